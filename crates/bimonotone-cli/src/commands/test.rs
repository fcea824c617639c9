use std::io::Write;

use bimonotone::Test;
use clap::ValueEnum;
use serde_json::json;

use crate::{
    Failure, LIMIT, Outcome,
    arguments::{DataArgs, ResourceArgs, seed_or_new},
};

/// Test whether two variables depend positively (MTP2), or whether a density is log-concave
///
/// A small p-value speaks against the null hypothesis. A large one does not show that it holds, nor that there is any
/// dependence.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone test cars.csv --seed 1
  bimonotone test survey.csv --columns age,income --replicates 999 --json
  bimonotone test faithful.csv --null log-concave --seed 1")]
pub struct Arguments {
    #[command(flatten)]
    input: DataArgs,
    /// The hypothesis to test
    #[arg(long, value_enum, default_value = "mtp2")]
    null: Null,
    /// For MTP2, how many times to shuffle; the least possible p-value is 1/(B + 1)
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

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Null {
    /// Positive dependence, given log-concavity: what MTP2 costs in likelihood, against data in which y is shuffled
    Mtp2,
    /// Log-concavity, of one or two variables: the split likelihood ratio, which is valid at every sample size
    LogConcave,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        let (data, seed, options) = (self.input.read()?, seed_or_new(self.seed), self.resources.options());
        let test = match self.null {
            Null::Mtp2 if data.names().len() == 1 => {
                return Err(Failure::Usage(
                    "dependence takes two variables; for one, give --null log-concave".into(),
                ));
            }
            Null::Mtp2 => data.observations()?.test(self.replicates, seed, &options)?,
            Null::LogConcave => data.test_log_concavity(seed, &options)?,
        };
        self.report(&test, out)?;
        let is_cut_short = self.null == Null::Mtp2 && test.replicates < self.replicates;
        if is_cut_short { Err(Failure::Status(LIMIT)) } else { Ok(()) }
    }

    fn report(&self, test: &Test, out: &mut dyn Write) -> Outcome {
        if self.json {
            let report =
                json!({"statistic": test.statistic, "p_value": test.p_value, "replicates": test.replicates});
            return Ok(writeln!(out, "{report}")?);
        }
        let p_value = match (test.p_value * 1e6).round() / 1e6 {
            0.0 => format!("{:.1e}", test.p_value),
            rounded => rounded.to_string(),
        };
        let (repeats, null) = match self.null {
            Null::Mtp2 => ("replicates", "positive dependence (MTP2)"),
            Null::LogConcave => ("splits", "log-concavity"),
        };
        let rows = [
            ("statistic", format!("{:.6}", test.statistic)),
            ("p-value", p_value),
            (repeats, test.replicates.to_string()),
        ];
        write!(out, "{}", bimonotone::aligned(&rows.map(|(name, value)| vec![name.into(), value]), 1))?;
        Ok(writeln!(out, "a small p-value speaks against {null}")?)
    }
}
