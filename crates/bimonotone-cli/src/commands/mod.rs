//! The commands, one module each.

mod check;
mod compare;
mod count;
mod density;
mod draw;
mod fit;
mod flips;
mod formula;
mod list;
mod paper;
mod sample;
mod setup;
mod table;
mod tent;
mod test;

use std::io::Write;

use clap::{Parser, Subcommand};

use crate::Outcome;

/// Count, list, sample, check and draw subdivisions of points in the plane, and fit the densities that have them as shapes
///
/// A subdivision cuts the hull of the points into convex cells. It is bimonotone when no side has a negative slope.
#[derive(Parser)]
#[command(
    name = "bimonotone",
    bin_name = "bimonotone",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  bimonotone count 8x8
  bimonotone compare 4x4
  bimonotone sample 6x6 -n 4 | bimonotone draw 6x6 - -o sheet.svg
  bimonotone fit data.csv -o fit.png

Exit status: 0 done; 1 a check came out false; 2 bad usage or input; 3 a limit on size, memory or time."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    Count(count::Arguments),
    Compare(compare::Arguments),
    Table(table::Arguments),
    List(list::Arguments),
    Sample(sample::Arguments),
    Check(check::Arguments),
    Draw(draw::Arguments),
    Tent(tent::Arguments),
    Fit(Box<fit::Arguments>),
    Density(density::Arguments),
    Test(test::Arguments),
    Formula(formula::Arguments),
    Flips(flips::Arguments),
    Paper(paper::Arguments),
    Completions(setup::Completions),
    Man(setup::Manual),
}

impl Command {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        match self {
            Self::Count(arguments) => arguments.run(out),
            Self::Compare(arguments) => arguments.run(out),
            Self::Table(arguments) => arguments.run(out),
            Self::List(arguments) => arguments.run(out),
            Self::Sample(arguments) => arguments.run(out),
            Self::Check(arguments) => arguments.run(out),
            Self::Draw(arguments) => arguments.run(),
            Self::Tent(arguments) => arguments.run(out),
            Self::Fit(arguments) => arguments.run(out),
            Self::Density(arguments) => arguments.run(out),
            Self::Test(arguments) => arguments.run(out),
            Self::Formula(arguments) => arguments.run(out),
            Self::Flips(arguments) => arguments.run(out),
            Self::Paper(arguments) => arguments.run(out),
            Self::Completions(arguments) => arguments.run(out),
            Self::Man(arguments) => arguments.run(out),
        }
    }
}
