use std::io::Write;

use bimonotone::{Count, ErrorKind, Family, Plan, Shard, Verification};
use serde_json::{Value, json};

use crate::{
    Failure, Outcome,
    arguments::{CheckpointArgs, JobArgs, LONG_RUNS, MethodArg, orbits_of, parse_shard},
    console,
};

/// Count the subdivisions in a family, exactly
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("part").conflicts_with_all(["method", "verify"]), after_help = "\
Examples:
  bimonotone count 3x4
  bimonotone count 7x7 --triangulations --full --all --verify
  bimonotone count '[[0,0],[4,0],[3,2],[1,2]]' --lattice --face-to-face --all
  bimonotone count 6x6 --by cells --with-edge 0,7
  bimonotone count 5x5 --triangulations --full --all --orbits
  bimonotone count 2x3x3 --face-to-face
  bimonotone count 12x12 --plan
  bimonotone count 11x11 --checkpoint saved --checkpoint-every 60")]
pub struct Arguments {
    /// Print a line for each number of cells that occurs: that number, a tab and its count
    #[arg(long, value_enum, value_name = "WHAT", conflicts_with_all = ["part", "method", "verify"])]
    by: Option<By>,
    /// Count the classes under the symmetries of the points and the family
    #[arg(long, conflicts_with_all = ["part", "method", "verify"])]
    orbits: bool,
    /// How to count
    #[arg(long, value_enum, default_value = "auto")]
    method: MethodArg,
    /// Confirm the count by a second route, and say how independent that was
    #[arg(long)]
    verify: bool,
    /// Count nothing, but print the engine, the time and the memory that the count would take
    #[arg(long, conflicts_with_all = ["part", "verify"])]
    plan: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    saving: CheckpointArgs,
    /// Count only part I of N; the parts add up to the whole. This spreads a --regular count over machines
    #[arg(long, value_name = "I/N", value_parser = parse_shard, group = "part", help_heading = LONG_RUNS)]
    shard: Option<Shard>,
    /// Print primes whose residues determine the count, one a line
    #[arg(long, group = "part", help_heading = LONG_RUNS)]
    moduli: bool,
    /// Print the count modulo P, which takes one pass
    #[arg(long, value_name = "P", group = "part", help_heading = LONG_RUNS)]
    modulus: Option<u64>,
    /// Print the count that has these residues, given in the order of --moduli
    #[arg(long, value_name = "R,R,...", value_delimiter = ',', group = "part", help_heading = LONG_RUNS)]
    join: Vec<u64>,
    #[command(flatten)]
    job: JobArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum By {
    Cells,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        if let Some(family) = self.job.box_family(&self.planar_flags())? {
            if self.plan {
                return self.print_plan(out, &family.plan()?);
            }
            let count = family.count()?;
            return self
                .conclude(out, json!({ "family": self.job.describe() }), &count, || family.verify(&count));
        }
        let family = self.job.family()?.with_options(self.saving.add_to(self.job.resources.options())?);
        if !self.plan {
            return self.count(&family, out);
        }
        let plan = match (self.orbits, self.by) {
            (true, Some(_)) => return Err(Failure::Usage("--plan takes --orbits or --by, not both".into())),
            (true, None) => family.orbits().plan()?,
            (false, Some(By::Cells)) => family.plan_by_cells()?,
            (false, None) => family.plan(self.method.into())?,
        };
        self.print_plan(out, &plan)
    }

    fn print_plan(&self, out: &mut dyn Write, plan: &Plan) -> Outcome {
        let Plan { engine, seconds, bytes, least_bytes, .. } = *plan;
        let report =
            json!({ "engine": engine, "bytes": bytes, "least_bytes": least_bytes, "seconds": seconds });
        Ok(self.print(out, &report, &plan.to_string())?)
    }

    fn planar_flags(&self) -> [(&str, bool); 8] {
        [
            ("--by", self.by.is_some()),
            ("--orbits", self.orbits),
            ("--method", !matches!(self.method, MethodArg::Auto)),
            ("--checkpoint", self.saving.checkpoint.is_some()),
            ("--shard", self.shard.is_some()),
            ("--moduli", self.moduli),
            ("--modulus", self.modulus.is_some()),
            ("--join", !self.join.is_empty()),
        ]
    }

    fn print(&self, out: &mut dyn Write, report: &Value, text: &str) -> std::io::Result<()> {
        if self.json { writeln!(out, "{report}") } else { writeln!(out, "{text}") }.and_then(|()| out.flush())
    }

    fn count(&self, family: &Family, out: &mut dyn Write) -> Outcome {
        let mut report = json!({ "family": self.job.describe() });
        if self.moduli {
            let moduli: Vec<String> = family.moduli()?.iter().map(u64::to_string).collect();
            report["moduli"] = json!(moduli);
            return Ok(self.print(out, &report, &moduli.join("\n"))?);
        }
        if let Some(modulus) = self.modulus {
            let residue = family.residue(modulus)?.to_string();
            (report["modulus"], report["residue"]) = (json!(modulus.to_string()), json!(residue));
            return Ok(self.print(out, &report, &residue)?);
        }
        let orbits = self.orbits.then(|| orbits_of(family));
        if let Some(orbits) = &orbits {
            report["symmetries"] = json!(orbits.symmetries().len());
        }
        if let Some(By::Cells) = self.by {
            let counts = orbits.map_or_else(|| family.count_by_cells(), |orbits| orbits.count_by_cells())?;
            let mut total = Count::default();
            counts.iter().for_each(|(_, count)| total += count);
            report["count"] = json!(total.to_string());
            report["by_cells"] = counts
                .iter()
                .map(|(cells, count)| json!({ "cells": cells, "count": count.to_string() }))
                .collect();
            let lines: Vec<String> =
                counts.iter().map(|(cells, count)| format!("{cells}\t{count}")).collect();
            if self.json || !lines.is_empty() {
                self.print(out, &report, &lines.join("\n"))?;
            }
            return Ok(());
        }
        let count = match (orbits, self.shard) {
            (Some(orbits), _) => orbits.count()?,
            (_, Some(shard)) => {
                report["shard"] = json!(shard.to_string());
                family.count_shard(shard)?
            }
            _ if self.join.is_empty() => family.count_by(self.method.into())?,
            _ => {
                let moduli = family.moduli()?;
                if moduli.len() != self.join.len() {
                    return Err(Failure::Usage(format!(
                        "--join needs as many residues as --moduli has primes, {}, and has {}",
                        moduli.len(),
                        self.join.len()
                    )));
                }
                family
                    .join_residues(&moduli.into_iter().zip(self.join.iter().copied()).collect::<Vec<_>>())?
            }
        };
        if count != 0 {
            self.job.note_reading(family);
        }
        self.conclude(out, report, &count, || family.verify(&count, self.method.into()))
    }

    /// Prints a count, after a second computation if that was asked for.
    fn conclude(
        &self,
        out: &mut dyn Write,
        mut report: Value,
        count: &Count,
        verify: impl FnOnce() -> bimonotone::Result<Verification>,
    ) -> Outcome {
        report["count"] = json!(count.to_string());
        let verified = self.verify.then(verify).transpose();
        if let Ok(Some(second)) = &verified {
            report["verification"] = json!({ "route": second.route, "independence": second.independence.to_string(), "reason": second.reason });
            console::note(&format!(
                "confirmed by {}; independence is {}: {}",
                second.route, second.independence, second.reason
            ));
        }
        // A count that merely lacks a second route is still a result.
        if verified.as_ref().err().is_none_or(|error| error.kind() != ErrorKind::Mismatch) {
            self.print(out, &report, &count.to_string())?;
        }
        Ok(verified.map(drop)?)
    }
}
