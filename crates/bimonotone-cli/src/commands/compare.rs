use std::{io::Write, time::Duration};

use bimonotone::{Comparison, ComparisonRow, Count};
use serde_json::json;

use crate::{
    Outcome,
    arguments::{InputArgs, ResourceArgs, flags_json},
    console,
};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);

/// Count each family, bimonotone beside all, with the share
///
/// A count that does not fit in memory, or in --time-limit (10 seconds each by default), is marked as out of reach.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  bimonotone compare 4x4\n  bimonotone compare two-row:7,4 --json\n  bimonotone compare 2x2x2"
)]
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

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        let options =
            self.resources.options().time_limit(self.resources.time_limit.unwrap_or(DEFAULT_TIME_LIMIT));
        let comparison = match self.input.read_box(&[])? {
            Some(grid) => Comparison::of_box(&grid, self.regular, &options)?,
            None => Comparison::new(&self.input.read()?, self.regular, &options)?,
        };
        if comparison.rows().iter().any(|row| row.bimonotone.is_none() || row.all.is_none()) {
            console::note(
                "for a count that is out of reach, `count` gives the reason; --time-limit may help",
            );
        }
        if !self.json {
            return Ok(write!(out, "{comparison}")?);
        }
        let entry = |row: &ComparisonRow| {
            let [bimonotone, all] =
                [&row.bimonotone, &row.all].map(|count| count.as_ref().map(Count::to_string));
            json!({ "name": row.name, "family": flags_json(row.flags), "bimonotone": bimonotone, "all": all, "share": row.share() })
        };
        Ok(writeln!(
            out,
            "{}",
            json!({ "families": comparison.rows().iter().map(entry).collect::<Vec<_>>() })
        )?)
    }
}
