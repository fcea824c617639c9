use std::{io::Write, path::PathBuf};

use bimonotone::{Axis, Density, Number, Reader};
use clap::Subcommand;
use serde_json::{Map, Value};

use crate::{
    Outcome,
    arguments::{FileArgs, SampleArgs, parse_positive},
    outputs,
};

/// Use a saved fit: evaluate it, sample from it, take a marginal, or draw it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone density evaluate cars.json '[[15,40],[20,60]]'
  bimonotone density sample cars.json -n 100 --seed 1
  bimonotone density marginal cars.json --axis y
  bimonotone density draw cars.json --data cars.csv -o cars.svg")]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Args)]
struct Common {
    /// A fit that `fit -o FILE.json` saved, or - for standard input
    fit: String,
    /// Print one JSON object a line, in place of CSV
    #[arg(long)]
    json: bool,
}

#[derive(Subcommand)]
enum Action {
    /// The density and its logarithm at some points; outside the support the density is 0
    Evaluate {
        #[command(flatten)]
        common: Common,
        /// A file, - for standard input, or an inline list
        points: String,
        #[command(flatten)]
        file: FileArgs,
    },
    /// Independent draws
    Sample {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        draws: SampleArgs,
    },
    /// The marginal density of one variable
    Marginal {
        #[command(flatten)]
        common: Common,
        /// The variable: x, y or its name [default: the first]
        #[arg(long)]
        axis: Option<String>,
        /// Where: a file with one value a line, -, or an inline list [default: evenly over the support]
        #[arg(long, value_name = "VALUES")]
        at: Option<String>,
        /// Steps across the support
        #[arg(long, value_name = "N", default_value = "100", conflicts_with = "at", value_parser = parse_positive)]
        steps: usize,
    },
    /// Filled contours with the cells, or the log-density in three dimensions
    Draw {
        /// A fit that `fit -o FILE.json` saved, or - for standard input
        fit: String,
        /// The contours to write: .svg, .png, or .tikz or .tex for LaTeX
        #[arg(short, long, value_name = "FILE", required_unless_present = "tent")]
        output: Option<PathBuf>,
        /// Put these points on top
        #[arg(long, value_name = "FILE", requires = "output")]
        data: Option<String>,
        /// Draw the log-density in three dimensions
        #[arg(long, value_name = "FILE")]
        tent: Option<PathBuf>,
        #[command(flatten)]
        file: FileArgs,
    },
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        match self.action {
            Action::Evaluate { common, points, file } => {
                let density = Density::load(&common.fit)?;
                let points = reader(&file, &density).data(&points)?.points;
                let points = points.iter().map(|point| point.each_ref().map(Number::to_f64));
                let rows = points.map(|[x, y]| [x, y, density.pdf([x, y]), density.log_pdf([x, y])]);
                common.write(out, ["x", "y", "density", "log_density"], rows)
            }
            Action::Sample { common, draws } => common.write(
                out,
                ["x", "y"],
                Density::load(&common.fit)?.samples(draws.seed()).take(draws.number),
            ),
            Action::Marginal { common, axis, at, steps } => {
                let density = Density::load(&common.fit)?;
                let axis = axis.map_or(Ok(Axis::X), |name| Axis::named(&name, density.names()))?;
                let name = if axis == Axis::X { "x" } else { "y" };
                let [low, high] = density.range(axis);
                let places: Box<dyn Iterator<Item = f64>> = match at {
                    Some(at) => {
                        Box::new(Reader::default().numbers(&at)?.into_iter().map(|value| value.to_f64()))
                    }
                    None => Box::new((0..=steps).map(|step| low + (high - low) * step as f64 / steps as f64)),
                };
                common.write(out, [name, "density"], places.map(|at| [at, density.marginal(axis, at)]))
            }
            Action::Draw { fit, output, data, tent, file } => {
                outputs::check(output.iter().chain(&tent), &[Some(&fit), data.as_deref()])?;
                let density = Density::load(&fit)?;
                let read =
                    |data: String| reader(&file, &density).skip_missing(true).data(&data)?.observations(None);
                let data = data.map(read).transpose()?;
                output.iter().try_for_each(|path| density.picture(data.as_ref()).save(path))?;
                Ok(tent.iter().try_for_each(|path| density.tent_picture().save(path))?)
            }
        }
    }
}

/// Points for a fit are read from the columns that it was made of, if the file has them.
fn reader(file: &FileArgs, density: &Density) -> Reader {
    let [x, y] = density.names();
    file.reader().likely_columns(x, y)
}

impl Common {
    fn write<const N: usize>(
        &self,
        out: &mut dyn Write,
        names: [&str; N],
        rows: impl Iterator<Item = [f64; N]>,
    ) -> Outcome {
        if !self.json {
            writeln!(out, "{}", names.join(","))?;
        }
        for row in rows {
            if self.json {
                let entries: Map<String, Value> =
                    names.iter().zip(row).map(|(&name, value)| (name.into(), value.into())).collect();
                writeln!(out, "{}", Value::from(entries))?;
            } else {
                writeln!(out, "{}", row.map(|value| format!("{value:?}")).join(","))?;
            }
        }
        Ok(())
    }
}
