use std::{io::Write, path::PathBuf};

use bimonotone::{Axis, Estimate, Number, Reader};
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
  bimonotone density classify geyser.json faithful.csv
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
    #[command(flatten)]
    smoothing: Smoothing,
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
    /// For a mixture, the likeliest component at some points, counted from 0, and the probability of each
    Classify {
        #[command(flatten)]
        common: Common,
        /// A file, - for standard input, or an inline list
        points: String,
        #[command(flatten)]
        file: FileArgs,
    },
    /// Quantiles of one variable, given the other if there is one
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
        /// Print its distribution function, not its density
        #[arg(long)]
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
        /// The column of those that has their weights
        #[arg(long, value_name = "COLUMN", requires = "data")]
        weights: Option<String>,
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
            Action::Evaluate { common, points, file } => {
                let fit = common.load()?;
                let answers = |point: &[f64]| {
                    let log = fit.log_pdf(point);
                    vec![log.exp(), log]
                };
                common.write_at(
                    out,
                    &read_points(&file, &fit, &points)?,
                    &fit,
                    &["density", "log_density"],
                    answers,
                )
            }
            Action::Cdf { common, points, file } => {
                let fit = common.load()?;
                common.write_at(out, &read_points(&file, &fit, &points)?, &fit, &["cdf"], |point| {
                    vec![fit.cdf(point)]
                })
            }
            Action::Classify { common, points, file } => {
                let fit = common.load()?;
                common.classify(out, &read_points(&file, &fit, &points)?, &fit)
            }
            Action::Quantiles { common, given, levels, places, marginal } => {
                let fit = common.load()?;
                if marginal.is_none() && (fit.names().len() == 2 || given.is_some() || places.at.is_some()) {
                    return common.conditional_quantiles(
                        out,
                        &fit,
                        axis(given.as_deref(), &fit.names())?,
                        &levels,
                        &places,
                    );
                }
                let axis = axis(marginal.as_deref(), &fit.names())?;
                let rows =
                    levels.into_iter().map(|level| Ok(vec![level, fit.marginal_quantile(axis, level)?]));
                common.write(out, &["level", LETTERS[axis as usize]], rows.collect::<Outcome<Vec<_>>>()?)
            }
            Action::Region { common, mass } => {
                let fit = common.load()?;
                let region = fit.region(mass)?;
                let mut answer = json!({"mass": region.mass, "threshold": region.threshold});
                match &region.polygons[..] {
                    _ if fit.names().len() == 1 => answer["intervals"] = json!(region.intervals),
                    [polygon] if !fit.is_mixture() => answer["polygon"] = json!(polygon),
                    polygons => answer["polygons"] = json!(polygons),
                }
                Ok(writeln!(out, "{answer}")?)
            }
            Action::Sample { common, draws } => {
                let fit = common.load()?;
                common.write(out, &LETTERS[..fit.names().len()], fit.samples(draws.seed()).take(draws.number))
            }
            Action::Marginal { common, axis: name, places, cdf } => {
                let fit = common.load()?;
                let axis = axis(name.as_deref(), &fit.names())?;
                let row =
                    |at: f64| vec![at, if cdf { fit.marginal_cdf(axis, at) } else { fit.marginal(axis, at) }];
                let names = [LETTERS[axis as usize], if cdf { "cdf" } else { "density" }];
                common.write(out, &names, places.over(fit.range(axis))?.map(row))
            }
            Action::Draw { fit, output, data, weights, tent, smoothing, file, plot } => {
                outputs::check(output.iter().chain(&tent), &[Some(&fit), data.as_deref()])?;
                let fit = smoothing.load(&fit)?;
                let reader =
                    weights.iter().fold(reader(&file, &fit), |reader, name| reader.extra_column(name));
                let read = |data: String| reader.skip_missing(true).data(&data)?.dataset(None);
                let plot = plot.plot(&fit.names(), data.map(read).transpose()?.as_ref())?;
                output.iter().try_for_each(|path| fit.plot(&plot)?.save(path))?;
                Ok(tent.iter().try_for_each(|path| fit.tent_picture()?.save(path))?)
            }
        }
    }
}

/// What the columns of the variables are called, whatever their names.
const LETTERS: [&str; 2] = ["x", "y"];
/// The one column of whole numbers.
const COMPONENT: &str = "component";

impl Smoothing {
    fn load(&self, path: &str) -> Outcome<Estimate> {
        let fit = Estimate::load(path)?;
        if !fit.report().converged() {
            console::note(&format!("this fit {}", console::in_flags(&fit.verdict())));
        }
        if let [first, second] = fit.names()[..]
            && (first == LETTERS[1] || second == LETTERS[0])
        {
            console::note(&format!(
                "in the output, x stands for the fit's first variable and y for its second, so x is {first:?} and y is {second:?}"
            ));
        }
        let fit = if self.smooth { fit.smoothed()? } else { fit };
        fit.doubt().iter().for_each(|doubt| console::note(doubt));
        Ok(fit)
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

fn read_points(file: &FileArgs, fit: &Estimate, input: &str) -> Outcome<Vec<Vec<f64>>> {
    let (points, variables) = (reader(file, fit).data(input)?.points, fit.names().len());
    Ok(points.iter().map(|point| point[..variables].iter().map(Number::to_f64).collect()).collect())
}

/// Points for a fit are read from the columns that it was made of, if the file has them.
fn reader(file: &FileArgs, fit: &Estimate) -> Reader {
    file.reader().for_variables(&fit.names())
}

impl Common {
    fn load(&self) -> Outcome<Estimate> {
        self.smoothing.load(&self.fit)
    }

    fn classify(&self, out: &mut dyn Write, points: &[Vec<f64>], fit: &Estimate) -> Outcome {
        let shares: Vec<String> = (0..fit.proportions().len()).map(|number| format!("p{number}")).collect();
        let names: Vec<&str> = [COMPONENT].into_iter().chain(shares.iter().map(String::as_str)).collect();
        let mut outside = 0;
        self.write_at(out, points, fit, &names, |point| {
            let component = fit.classify(point);
            outside += usize::from(component.is_none());
            [component.map_or(f64::NAN, |number| number as f64)]
                .into_iter()
                .chain(fit.memberships(point))
                .collect()
        })?;
        if outside > 0 {
            let way_out =
                if fit.is_smoothed() { "" } else { "; --smooth classifies points outside the supports" };
            console::note(&format!("the density is 0 at {outside} of the points, so those get NaN{way_out}"));
        }
        Ok(())
    }

    fn conditional_quantiles(
        &self,
        out: &mut dyn Write,
        fit: &Estimate,
        given: Axis,
        levels: &[f64],
        places: &Places,
    ) -> Outcome {
        let (mut rows, [low, high]) = (Vec::new(), fit.range(given));
        for at in places.over([low, high])? {
            let quantiles = fit.conditional_quantiles(given, at, levels)?;
            rows.extend(levels.iter().zip(quantiles).map(|(&level, quantile)| vec![at, level, quantile]));
        }
        if let Some(at) = rows.iter().find(|row| row[2].is_nan()).map(|row| row[0]) {
            let gap = if (low..=high).contains(&at) { " with a gap" } else { "" };
            console::note(&format!(
                "the fit reaches from {low} to {high}{gap}, so at {at} its quantiles are NaN"
            ));
        }
        self.write(out, &[LETTERS[given as usize], "level", LETTERS[1 - given as usize]], rows)
    }

    /// Each point, and then the answers there.
    fn write_at(
        &self,
        out: &mut dyn Write,
        points: &[Vec<f64>],
        fit: &Estimate,
        names: &[&str],
        mut answers: impl FnMut(&[f64]) -> Vec<f64>,
    ) -> Outcome {
        let names = [&LETTERS[..fit.names().len()], names].concat();
        self.write(out, &names, points.iter().map(|point| [point.clone(), answers(point)].concat()))
    }

    fn write(
        &self,
        out: &mut dyn Write,
        names: &[&str],
        rows: impl IntoIterator<Item = Vec<f64>>,
    ) -> Outcome {
        if !self.json {
            writeln!(out, "{}", names.join(","))?;
        }
        for row in rows {
            let fields = names.iter().copied().zip(row);
            if self.json {
                let value = |name: &str, value: f64| {
                    if name == COMPONENT && value >= 0.0 { json!(value as u64) } else { json!(value) }
                };
                let entries: Map<String, Value> =
                    fields.map(|(name, number)| (name.into(), value(name, number))).collect();
                writeln!(out, "{}", Value::from(entries))?;
            } else {
                let text = |(name, value): (&str, f64)| {
                    if name == COMPONENT { value.to_string() } else { format!("{value:?}") }
                };
                writeln!(out, "{}", fields.map(text).collect::<Vec<_>>().join(","))?;
            }
        }
        Ok(())
    }
}
