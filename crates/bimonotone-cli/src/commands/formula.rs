use std::io::Write;

use bimonotone::Formula;
use clap::ValueEnum;
use serde_json::json;

use crate::Outcome;

/// Derive the paper's closed form for two rows, m points over N
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  bimonotone formula 4\n  bimonotone formula 12 --all --format latex")]
pub struct Arguments {
    /// Points in the bottom row
    n: usize,
    /// All subdivisions (Theorem 2), not only bimonotone ones (Theorem 1)
    #[arg(long)]
    all: bool,
    /// How to write the formula
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Print JSON
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    #[value(alias = "tex")]
    Latex,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        let formula = Formula::new(self.n, self.all)?;
        let from = formula.holds_from();
        if self.json {
            let coefficients: Vec<String> = formula.coefficients().iter().map(ToString::to_string).collect();
            let report = json!({
                "n": self.n,
                "all": self.all,
                "coefficients": coefficients,
                "holds_from": from,
                "text": formula.to_string(),
                "latex": formula.latex(),
            });
            return Ok(writeln!(out, "{report}")?);
        }
        let below = if self.all || self.n == 1 { "" } else { ", and 0 below that" };
        Ok(match self.format {
            Format::Text => writeln!(out, "{formula}\nfor m >= {from}{below}"),
            Format::Latex => writeln!(out, "{} \\qquad (m \\ge {from})", formula.latex()),
        }?)
    }
}
