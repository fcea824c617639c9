use std::io::Write;

use bimonotone::Shard;

use crate::{
    Outcome,
    arguments::{JobArgs, orbits_of, parse_shard},
    cells::CellsOutput,
    console::Pace,
};

/// List the subdivisions in a family, one a line, in a fixed order
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone list 3x3 --face-to-face
  bimonotone list 30x30 --limit 1
  bimonotone list 4x4 --triangulations --full --all --shard 2/8 --format topcom")]
pub struct Arguments {
    /// Stop after this many
    #[arg(long, value_name = "K")]
    limit: Option<usize>,
    /// Only part I of N; the parts 1 to N, joined, are the whole list
    #[arg(long, value_name = "I/N", value_parser = parse_shard, default_value = "1/1")]
    shard: Shard,
    /// Only one member of each class under the symmetries of the points and the family
    #[arg(long)]
    orbits: bool,
    #[command(flatten)]
    output: CellsOutput,
    #[command(flatten)]
    job: JobArgs,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        let planar = [
            ("--orbits", self.orbits),
            ("--shard", self.shard != Shard::new(1, 1)?),
            ("--format", !self.output.is_json()),
        ];
        if let Some(family) = self.job.box_family(&planar)? {
            let mut pace = Pace::default();
            for member in family.members()?.take(self.limit.unwrap_or(usize::MAX)) {
                writeln!(out, "{}", serde_json::json!(member?))?;
                pace.flush_now_and_then(out)?;
            }
            return Ok(());
        }
        let family = self.job.family()?;
        self.output.require_sense(&family)?;
        let members =
            if self.orbits { orbits_of(&family).shard(self.shard) } else { family.shard(self.shard) }?;
        self.job.note_reading(&family);
        self.output.write_list(out, members, self.limit.unwrap_or(usize::MAX))
    }
}
