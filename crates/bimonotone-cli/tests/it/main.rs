//! Tests of the program, run as a user runs it.

mod counting;
mod fits;
mod long_runs;
mod members;
mod outputs;
mod paper;
mod questions;
mod tents;

use assert_cmd::Command;

struct Run {
    status: i32,
    out: String,
    err: String,
}

/// Runs a command line, split at spaces, with `stdin` as its input.
fn run_with(line: &str, stdin: &str) -> Run {
    let output = Command::new(env!("CARGO_BIN_EXE_bimonotone"))
        .args(line.split(' '))
        .write_stdin(stdin)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

fn run(line: &str) -> Run {
    run_with(line, "")
}

/// The output of a command that must succeed.
fn ok(line: &str) -> String {
    let run = run(line);
    assert_eq!(run.status, 0, "{line}: {}", run.err);
    run.out
}

fn json(line: &str) -> serde_json::Value {
    serde_json::from_str(&ok(line)).unwrap()
}

fn fails(line: &str, status: i32, cause: &str) {
    let run = run(line);
    assert_eq!((run.status, run.out.as_str()), (status, ""), "{line}: {}", run.err);
    assert!(run.err.contains(cause), "{line}: {}", run.err);
}
