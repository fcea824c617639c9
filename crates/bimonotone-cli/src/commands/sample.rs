use std::io::Write;

use bimonotone::Count;

use crate::{
    Outcome,
    arguments::{JobArgs, SampleArgs},
    cells::CellsOutput,
};

/// Draw members of a family at random, independently and exactly uniformly
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone sample 8x8 -n 3 --seed 1
  bimonotone sample 5x5 --all -n 12 | bimonotone draw 5x5 - -o sheet.svg")]
pub struct Arguments {
    #[command(flatten)]
    draws: SampleArgs,
    #[command(flatten)]
    output: CellsOutput,
    #[command(flatten)]
    job: JobArgs,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        let family = self.job.family()?;
        self.output.require_sense(&family)?;
        let samples = family.samples(self.draws.seed())?;
        self.job.note_reading(&family);
        self.output.write(out, Count::default(), samples.take(self.draws.number))
    }
}
