use std::{io::Write, time::Duration};

use bimonotone::{Count, Family, Flags};
use serde_json::json;

use super::{flags_json, within_reach};
use crate::{
    Outcome,
    arguments::{InputArgs, ResourceArgs},
    console, layout,
};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);

/// Count each family, bimonotone beside all, with the share
///
/// A count that does not fit in memory, or in --time-limit (10 seconds each by default), is marked as out of reach.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  bimonotone compare 4x4\n  bimonotone compare two-row:7,4 --json")]
pub struct Arguments {
    /// Compare the regular members of each face-to-face family
    #[arg(long)]
    regular: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    resources: ResourceArgs,
}

struct Row {
    name: &'static str,
    flags: Flags,
    /// Bimonotone, then all.
    counts: [Option<Count>; 2],
}

impl Row {
    fn share(&self) -> Option<f64> {
        self.counts[0].as_ref()?.share_of(self.counts[1].as_ref()?)
    }
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        let configuration = self.input.read()?;
        let limit = self.resources.time_limit.unwrap_or(DEFAULT_TIME_LIMIT);
        // Every family would repeat the notes of the first.
        let (options, quiet) = (
            self.resources.options().time_limit(limit),
            self.resources.options_without_notes().time_limit(limit),
        );
        let mut rows: Vec<Row> = Vec::new();
        for (name, flags) in Flags::kinds(self.regular) {
            let options = if rows.is_empty() { &options } else { &quiet };
            let count = |all: bool| {
                within_reach(
                    Family::new(&configuration, flags.all(all)).with_options(options.clone()).count(),
                )
            };
            rows.push(Row { name, flags, counts: [count(false)?.ok(), count(true)?.ok()] });
        }
        if rows.iter().any(|row| row.counts.contains(&None)) {
            console::note(
                "for a count that is out of reach, `count` gives the reason; --time-limit may help",
            );
        }
        if self.json { write_json(out, &rows) } else { write_text(out, &rows) }
    }
}

fn write_json(out: &mut dyn Write, rows: &[Row]) -> Outcome {
    let entry = |row: &Row| {
        let [bimonotone, all] = row.counts.each_ref().map(|count| count.as_ref().map(Count::to_string));
        json!({ "name": row.name, "family": flags_json(row.flags), "bimonotone": bimonotone, "all": all, "share": row.share() })
    };
    Ok(writeln!(out, "{}", json!({ "families": rows.iter().map(entry).collect::<Vec<_>>() }))?)
}

fn write_text(out: &mut dyn Write, rows: &[Row]) -> Outcome {
    let mut text = vec![["family", "bimonotone", "all", "share"].map(String::from).to_vec()];
    for row in rows {
        let [bimonotone, all] =
            row.counts.each_ref().map(|n| n.as_ref().map_or("out of reach".into(), Count::to_string));
        let share = match row.share() {
            Some(share) if share > 0.0 && share < 1e-3 => format!("{share:.2e}"),
            Some(share) => format!("{share:.4}"),
            None => "-".into(),
        };
        text.push(vec![
            format!("{}{}", row.name, if row.flags.regular { ", regular" } else { "" }),
            bimonotone,
            all,
            share,
        ]);
    }
    Ok(layout::aligned(out, &text, 1)?)
}
