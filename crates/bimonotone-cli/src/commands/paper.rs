use std::io::Write;

use bimonotone::Claim;
use serde_json::json;

use crate::{FALSE, Failure, Outcome, arguments::ResourceArgs};

/// Recompute the paper's tables and test its statements, beside the printed values
#[derive(clap::Args)]
#[command(after_help = "The exit status is 1 on any mismatch.\n\nExample:\n  bimonotone paper")]
pub struct Arguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    resources: ResourceArgs,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        report(out, &bimonotone::check_paper(&self.resources.options_without_notes())?, self.json)
    }
}

fn report(out: &mut dyn Write, claims: &[Claim], json: bool) -> Outcome {
    let failed = claims.iter().filter(|claim| !claim.holds).count();
    if json {
        let entry = |claim: &Claim| {
            let Claim { source, subject, printed, computed, method, holds, .. } = claim;
            json!({ "source": source, "subject": subject, "printed": printed, "computed": computed, "method": method, "holds": holds })
        };
        writeln!(
            out,
            "{}",
            json!({ "holds": failed == 0, "claims": claims.iter().map(entry).collect::<Vec<_>>() })
        )?;
    } else {
        for group in claims.chunk_by(|a, b| (&a.source, &a.method) == (&b.source, &b.method)) {
            writeln!(out, "{} (method: {})", group[0].source, group[0].method)?;
            let row = |claim: &Claim| {
                let verdict = if claim.holds { "  ok" } else { "  MISMATCH" };
                let printed = claim.printed.as_deref().unwrap_or("(blank)");
                vec![
                    verdict.into(),
                    claim.subject.clone(),
                    format!("paper: {printed}"),
                    format!("ours: {}", claim.computed),
                ]
            };
            write!(out, "{}", bimonotone::aligned(&group.iter().map(row).collect::<Vec<_>>(), 4))?;
        }
        writeln!(out, "\n{} of {} checks hold", claims.len() - failed, claims.len())?;
    }
    if failed == 0 { Ok(()) } else { Err(Failure::Status(FALSE)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mismatch_has_status_1() {
        let mut claims = bimonotone::check_paper(&Default::default()).unwrap();
        claims[3].holds = false;
        let mut out = Vec::new();
        assert!(matches!(report(&mut out, &claims, false), Err(Failure::Status(1))));
        assert_eq!(String::from_utf8(out).unwrap().matches("MISMATCH").count(), 1);
    }
}
