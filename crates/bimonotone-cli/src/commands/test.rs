use std::io::Write;

use bimonotone::Test;
use serde_json::json;

use crate::{
    Failure, LIMIT, Outcome,
    arguments::{DataArgs, ResourceArgs, seed_or_new},
};

/// Test whether two variables depend positively (MTP2), given that their density is log-concave
///
/// The statistic is what MTP2 costs in mean log-likelihood. It is compared with that of data in which y is shuffled.
/// A small p-value speaks against MTP2. A large one does not show that there is any dependence.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone test cars.csv --seed 1
  bimonotone test survey.csv --columns age,income --replicates 999 --json")]
pub struct Arguments {
    #[command(flatten)]
    input: DataArgs,
    /// How many times to shuffle; the least possible p-value is 1/(B + 1)
    #[arg(long, value_name = "B", default_value = "199")]
    replicates: usize,
    /// The same seed gives the same p-value [default: a new one each time]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    resources: ResourceArgs,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        let test =
            self.input.read()?.test(self.replicates, seed_or_new(self.seed), &self.resources.options())?;
        self.report(&test, out)?;
        if test.replicates < self.replicates { Err(Failure::Status(LIMIT)) } else { Ok(()) }
    }

    fn report(&self, test: &Test, out: &mut dyn Write) -> Outcome {
        if self.json {
            let report =
                json!({"statistic": test.statistic, "p_value": test.p_value, "replicates": test.replicates});
            return Ok(writeln!(out, "{report}")?);
        }
        let rows = [
            ("statistic", format!("{:.6}", test.statistic)),
            ("p-value", ((test.p_value * 1e6).round() / 1e6).to_string()),
            ("replicates", test.replicates.to_string()),
        ];
        write!(out, "{}", bimonotone::aligned(&rows.map(|(name, value)| vec![name.into(), value]), 1))?;
        Ok(writeln!(out, "a small p-value speaks against positive dependence (MTP2)")?)
    }
}
