//! Holds the commands, flags and JSON keys against those that were released.
//!
//! Each is described by facts, one a line, so chosen that an addition keeps the old facts true.

use std::{collections::BTreeSet, env, fs};

use clap::{Arg, Command, CommandFactory, Parser};
use serde_json::Value;

use crate::commands::Cli;

// The crate's one released item.
fn _run(arguments: impl IntoIterator<Item = std::ffi::OsString>) -> u8 {
    crate::run(arguments)
}

/// Fails if a released fact no longer holds. For `scripts/record-release`, it then records the new ones.
fn keeps(file: &str, facts: &BTreeSet<String>) {
    let path = format!("tests/data/{file}");
    let released = fs::read_to_string(&path).unwrap();
    let lost: Vec<&str> = released.lines().filter(|&fact| !facts.contains(fact)).collect();
    assert!(lost.is_empty(), "this was released, and must stay true:\n{}", lost.join("\n"));
    if env::var_os("RECORD_RELEASE").is_some() {
        fs::write(path, facts.iter().map(|fact| format!("{fact}\n")).collect::<String>()).unwrap();
    }
}

/// The ways to write an argument. A positional one is known by its place.
fn spellings(argument: &Arg) -> Vec<String> {
    let longs = argument.get_long().into_iter().chain(argument.get_all_aliases().unwrap_or_default());
    let shorts = argument.get_short().into_iter().chain(argument.get_all_short_aliases().unwrap_or_default());
    let place = argument.get_index().map(|place| format!("<{place}>"));
    longs
        .map(|long| format!("--{long}"))
        .chain(shorts.map(|short| format!("-{short}")))
        .chain(place)
        .collect()
}

fn describe_command(path: &str, command: &Command, facts: &mut BTreeSet<String>) {
    let required = command.get_arguments().filter(|argument| argument.is_required_set());
    let mut required: Vec<String> = required.map(|argument| spellings(argument).remove(0)).collect();
    required.sort();
    facts.insert(format!("{path} requires [{}]", required.join(" ")));
    for argument in command.get_arguments() {
        let mut shape = format!("{:?}", argument.get_action());
        shape.extend(argument.get_value_delimiter().map(|mark| format!(", split at '{mark}'")));
        if argument.get_action().takes_values() {
            shape.extend(
                argument.get_default_values().iter().map(|value| format!(", default {}", value.display())),
            );
        }
        for name in spellings(argument) {
            facts.insert(format!("{path} {name}: {shape}"));
            for value in argument.get_possible_values() {
                facts
                    .extend(value.get_name_and_aliases().map(|value| format!("{path} {name} takes {value}")));
            }
        }
    }
    // clap's own `help` repeats the tree of commands.
    for inner in command.get_subcommands().filter(|inner| inner.get_name() != "help") {
        for name in inner.get_all_aliases().chain([inner.get_name()]) {
            describe_command(&format!("{path} {name}"), inner, facts);
        }
    }
}

#[test]
fn released_flags_are_kept() {
    let (mut command, mut facts) = (Cli::command(), BTreeSet::new());
    command.build();
    describe_command("bimonotone", &command, &mut facts);
    keeps("released-flags.txt", &facts);
}

fn describe_json(path: &str, value: &Value, facts: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(items) => {
            items.iter().for_each(|item| describe_json(&format!("{path}[]"), item, facts));
            "array"
        }
        Value::Object(entries) => {
            entries.iter().for_each(|(key, item)| describe_json(&format!("{path}.{key}"), item, facts));
            "object"
        }
    };
    facts.insert(format!("{path}: {kind}"));
}

/// Between them, these print every key. `MANY` stands for so many points that a fit of them has a gap.
const JSON_COMMANDS: &[&str] = &[
    "count 3x3 --verify",
    "count 3x3 --moduli",
    "count 3x3 --modulus 7",
    "count 3x3 --shard 1/2",
    "count 3x3 --by cells --orbits --with-edge 0,8 --without-edge 1,3",
    "compare 3x3",
    "compare 3x3 --memory 1",
    "compare 2x2x2",
    "count 2x2x2 --face-to-face --verify",
    "table --rows 3",
    "table --rows 3 --memory 1",
    "list 2x2",
    "sample 2x2 --seed 1",
    "check 2x2 [[0,1,2],[1,3,2]] --bimonotone",
    "check 3x3 [[0,1,7,6],[1,2,5,4],[4,5,8,7]]",
    "check 2x3 [[0,1,4,3],[1,2,5],[1,5,4]] --cone",
    "check 2x2 [[0,1,3]]",
    "check 2x2 [[0,1,9]]",
    "check [[4,0],[0,4],[0,0],[2,1],[1,2],[1,1]] [[0,1,3],[1,4,3],[1,2,4],[2,5,4],[2,0,5],[0,3,5],[3,4,5]]",
    "tent 2x2 --heights [0,1,1,0]",
    "fit [[0,0],[2,0],[0,2],[2,2],[1,1]]",
    "fit [[0,0],[2,0],[0,2],[2,2],[1,1]] --model both",
    "fit [0,1,3] --components 1",
    "count 3x3 --plan",
    "density classify ../bimonotone/tests/data/fit-v2-mixture.json [[2,55]]",
    "density region ../bimonotone/tests/data/fit-v2-mixture.json",
    "density region ../bimonotone/tests/data/fit-v2-one-variable.json",
    "fit MANY --tolerance 0.1",
    "fit MANY --tolerance 0.1 --model both",
    "density evaluate ../bimonotone/tests/data/fit-v1.json [[9,7.5],[-99,-99]]",
    "density sample ../bimonotone/tests/data/fit-v1.json --seed 1",
    "density marginal ../bimonotone/tests/data/fit-v1.json --axis x",
    "density marginal ../bimonotone/tests/data/fit-v1.json --axis y",
    "formula 3",
    "flips 3x3",
    "paper",
];

#[test]
fn released_json_keys_are_kept() {
    let mut facts = BTreeSet::new();
    let many: Vec<[u32; 2]> = (0..1500).map(|at| [at % 50, at % 50 + at / 50]).collect();
    for line in JSON_COMMANDS {
        let line = line.replace("MANY", &serde_json::to_string(&many).unwrap());
        let words: Vec<&str> = ["bimonotone"].into_iter().chain(line.split(' ')).chain(["--json"]).collect();
        let mut out = Vec::new();
        // Some of these end with status 1 or 3, and still print.
        let _ = Cli::try_parse_from(&words).unwrap().command.run(&mut out);
        assert!(!out.is_empty(), "{line}");
        let name = words[1..if words[1] == "density" { 3 } else { 2 }].join(" ");
        for value in serde_json::Deserializer::from_slice(&out).into_iter() {
            describe_json(&format!("{name} $"), &value.unwrap(), &mut facts);
        }
    }
    keeps("released-json.txt", &facts);
}
