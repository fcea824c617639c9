use std::{io::Write, path::PathBuf};

use bimonotone::{Axis, Density, Number, Reader, Smoothed};
use clap::Subcommand;
use serde_json::{Map, Value, json};

use crate::{
    Outcome,
    arguments::{FileArgs, SampleArgs, parse_positive},
    console, outputs,
    plots::{PlotArgs, axis},
};

/// Use a saved fit: its values, probabilities, quantiles and regions, draws from it, and pictures
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone density evaluate cars.json '[[15,40],[20,60]]'
  bimonotone density quantiles cars.json --at '[10,20]' --levels 0.1,0.5,0.9
  bimonotone density region cars.json --mass 0.9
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

#[derive(clap::Args)]
struct Smoothing {
    /// Use the smoothed estimate, which is positive everywhere and has the sample's variances
    #[arg(long)]
    smooth: bool,
}

/// Values of one variable.
#[derive(clap::Args)]
struct Places {
    /// Where: a file with one value a line, -, or an inline list [default: evenly over the support]
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    at: Option<String>,
    /// Steps across the support
    #[arg(long, value_name = "N", default_value = "100", conflicts_with = "at", value_parser = parse_positive)]
    steps: usize,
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
        #[command(flatten)]
        smoothing: Smoothing,
    },
    /// The probability that X ≤ x and Y ≤ y, at some points
    Cdf {
        #[command(flatten)]
        common: Common,
        /// A file, - for standard input, or an inline list
        points: String,
        #[command(flatten)]
        file: FileArgs,
    },
    /// Quantiles of one variable, given the other
    Quantiles {
        #[command(flatten)]
        common: Common,
        /// The given variable: x, y or its name [default: the first]
        #[arg(long, value_name = "AXIS")]
        given: Option<String>,
        /// The levels, each from 0 to 1
        #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "0.1,0.5,0.9")]
        levels: Vec<f64>,
        #[command(flatten)]
        places: Places,
        /// The quantiles of this variable by itself, with nothing given
        #[arg(long, value_name = "AXIS", conflicts_with_all = ["given", "at", "steps"])]
        marginal: Option<String>,
    },
    /// The smallest region that holds some of the mass, as JSON
    Region {
        #[command(flatten)]
        common: Common,
        /// The mass, above 0 and up to 1
        #[arg(long, default_value = "0.9")]
        mass: f64,
    },
    /// Independent draws
    Sample {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        draws: SampleArgs,
        #[command(flatten)]
        smoothing: Smoothing,
    },
    /// The marginal density of one variable
    Marginal {
        #[command(flatten)]
        common: Common,
        /// The variable: x, y or its name [default: the first]
        #[arg(long)]
        axis: Option<String>,
        #[command(flatten)]
        places: Places,
        #[command(flatten)]
        smoothing: Smoothing,
        /// Print its distribution function, not its density
        #[arg(long, conflicts_with = "smooth")]
        cdf: bool,
    },
    /// Filled contours with the cells, or the log-density in three dimensions
    Draw {
        /// A fit that `fit -o FILE.json` saved, or - for standard input
        fit: String,
        /// The contours to write: .svg, .png, .pdf, or .tikz or .tex for LaTeX
        #[arg(short, long, value_name = "FILE", required_unless_present = "tent")]
        output: Option<PathBuf>,
        /// Put these points on top
        #[arg(long, value_name = "FILE", requires = "output")]
        data: Option<String>,
        /// Draw the log-density in three dimensions
        #[arg(long, value_name = "FILE", conflicts_with = "smooth")]
        tent: Option<PathBuf>,
        #[command(flatten)]
        smoothing: Smoothing,
        #[command(flatten)]
        file: FileArgs,
        #[command(flatten)]
        plot: Box<PlotArgs>,
    },
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        match self.action {
            Action::Evaluate { common, points, file, smoothing } => {
                let (density, smoothed) = smoothing.load(&common.fit)?;
                let log_pdf = |point| {
                    smoothed
                        .as_ref()
                        .map_or_else(|| density.log_pdf(point), |smoothed| smoothed.log_pdf(point))
                };
                let rows = read_points(&file, &density, &points)?.map(|[x, y]| (x, y, log_pdf([x, y])));
                common.write(
                    out,
                    ["x", "y", "density", "log_density"],
                    rows.map(|(x, y, log)| [x, y, log.exp(), log]),
                )
            }
            Action::Cdf { common, points, file } => {
                let density = load(&common.fit)?;
                let rows = read_points(&file, &density, &points)?.map(|[x, y]| [x, y, density.cdf([x, y])]);
                common.write(out, ["x", "y", "cdf"], rows)
            }
            Action::Quantiles { common, levels, marginal: Some(name), .. } => {
                let density = load(&common.fit)?;
                let axis = Axis::named(&name, density.names())?;
                let rows =
                    levels.into_iter().map(|level| Ok([level, density.marginal_quantile(axis, level)?]));
                common.write(
                    out,
                    ["level", LETTERS[axis as usize]],
                    rows.collect::<Outcome<Vec<_>>>()?.into_iter(),
                )
            }
            Action::Quantiles { common, given, levels, places, .. } => {
                let density = load(&common.fit)?;
                let given = axis(given.as_deref(), density.names())?;
                let pairs = places
                    .over(density.range(given))?
                    .flat_map(|at| levels.iter().map(move |&level| (at, level)));
                let rows =
                    pairs.map(|(at, level)| Ok([at, level, density.conditional_quantile(given, at, level)?]));
                let rows: Vec<[f64; 3]> = rows.collect::<Outcome<_>>()?;
                if let Some([at, ..]) = rows.iter().find(|row| row[2].is_nan()) {
                    let [low, high] = density.range(given);
                    console::note(&format!(
                        "the fit reaches from {low} to {high}, so at {at} its quantiles are NaN"
                    ));
                }
                common.write(
                    out,
                    [LETTERS[given as usize], "level", LETTERS[1 - given as usize]],
                    rows.into_iter(),
                )
            }
            Action::Region { common, mass } => {
                let region = load(&common.fit)?.region(mass)?;
                Ok(writeln!(
                    out,
                    "{}",
                    json!({"mass": region.mass, "threshold": region.threshold, "polygon": region.polygon})
                )?)
            }
            Action::Sample { common, draws, smoothing } => match smoothing.load(&common.fit)? {
                (density, None) => {
                    common.write(out, LETTERS, density.samples(draws.seed()).take(draws.number))
                }
                (_, Some(smoothed)) => {
                    common.write(out, LETTERS, smoothed.samples(draws.seed()).take(draws.number))
                }
            },
            Action::Marginal { common, axis: name, places, smoothing, cdf } => {
                let (density, smoothed) = smoothing.load(&common.fit)?;
                let axis = axis(name.as_deref(), density.names())?;
                let places = places
                    .over(smoothed.as_ref().map_or(density.range(axis), |smoothed| smoothed.range(axis)))?;
                let value = |at: f64| match &smoothed {
                    Some(smoothed) => smoothed.marginal(axis, at),
                    None if cdf => density.marginal_cdf(axis, at),
                    None => density.marginal(axis, at),
                };
                let names = [LETTERS[axis as usize], if cdf { "cdf" } else { "density" }];
                common.write(out, names, places.map(|at| [at, value(at)]))
            }
            Action::Draw { fit, output, data, tent, smoothing, file, plot } => {
                outputs::check(output.iter().chain(&tent), &[Some(&fit), data.as_deref()])?;
                let (density, smoothed) = smoothing.load(&fit)?;
                let read =
                    |data: String| reader(&file, &density).skip_missing(true).data(&data)?.observations(None);
                let plot = plot.plot(density.names(), data.map(read).transpose()?.as_ref())?;
                if let Some(path) = output {
                    smoothed
                        .map_or_else(|| density.plot(&plot), |smoothed| smoothed.plot(&plot))?
                        .save(path)?;
                }
                Ok(tent.iter().try_for_each(|path| density.tent_picture().save(path))?)
            }
        }
    }
}

/// What the columns of the two variables are called, whatever their names.
const LETTERS: [&str; 2] = ["x", "y"];

fn load(fit: &str) -> Outcome<Density> {
    let density = Density::load(fit)?;
    if !density.report().converged() {
        console::note(&format!("this fit {}", console::in_flags(&density.report().verdict_message())));
    }
    let [first, second] = density.names();
    if first == LETTERS[1] || second == LETTERS[0] {
        console::note(&format!(
            "in the output, x stands for the fit's first variable and y for its second, so x is {first:?} and y is {second:?}"
        ));
    }
    Ok(density)
}

impl Smoothing {
    fn load(&self, fit: &str) -> Outcome<(Density, Option<Smoothed>)> {
        let density = load(fit)?;
        let smoothed = self.smooth.then(|| density.smoothed()).transpose()?;
        smoothed.iter().filter_map(Smoothed::doubt).for_each(|doubt| console::note(&doubt));
        Ok((density, smoothed))
    }
}

impl Places {
    fn over(&self, [low, high]: [f64; 2]) -> Outcome<Box<dyn Iterator<Item = f64>>> {
        let steps = self.steps;
        let Some(at) = &self.at else {
            return Ok(Box::new(
                (0..=steps).map(move |step| low + (high - low) * step as f64 / steps as f64),
            ));
        };
        // Like the levels, a few values may go without brackets.
        let is_list = at.contains(',') && at.split(',').all(|value| value.parse::<Number>().is_ok());
        let values = Reader::default().numbers(&if is_list { format!("[{at}]") } else { at.clone() })?;
        Ok(Box::new(values.into_iter().map(|value| value.to_f64())))
    }
}

fn read_points(
    file: &FileArgs,
    density: &Density,
    input: &str,
) -> Outcome<impl Iterator<Item = [f64; 2]> + use<>> {
    Ok(reader(file, density).data(input)?.points.into_iter().map(|point| point.map(|value| value.to_f64())))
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
