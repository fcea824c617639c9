//! The flags for a picture of a density.

use bimonotone::{Axis, Dataset, Plot};
use clap::Args;

use crate::Outcome;

#[derive(Args)]
#[command(next_help_heading = "Picture")]
pub struct PlotArgs {
    /// Contours around the regions that hold these masses [default: 0.5,0.9,0.95]
    #[arg(long, value_name = "LIST", value_delimiter = ',', group = "contours")]
    masses: Vec<f64>,
    /// Contours at these densities
    #[arg(long, value_name = "LIST", value_delimiter = ',', group = "contours")]
    levels: Vec<f64>,
    /// Contours at evenly spaced densities
    #[arg(long, group = "contours")]
    bands: bool,
    /// Curves of these conditional quantiles, as in 0.1,0.5,0.9
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    quantiles: Vec<f64>,
    /// The variable that those quantiles are given: x, y or its name [default: the first]
    #[arg(long, value_name = "AXIS", requires = "quantiles")]
    given: Option<String>,
    /// Draw the cells, however many they are
    #[arg(long, conflicts_with = "no_cells")]
    cells: bool,
    /// Leave the cells out
    #[arg(long)]
    no_cells: bool,
    /// Leave the data out
    #[arg(long)]
    no_dots: bool,
    /// A title
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// The label of the x axis [default: the variable's name]
    #[arg(long, value_name = "TEXT")]
    xlabel: Option<String>,
    /// The label of the y axis
    #[arg(long, value_name = "TEXT")]
    ylabel: Option<String>,
    /// The part of the x axis to show
    #[arg(long, value_name = "LOW,HIGH", value_parser = parse_limits, allow_hyphen_values = true)]
    xlim: Option<[f64; 2]>,
    /// The part of the y axis to show
    #[arg(long, value_name = "LOW,HIGH", value_parser = parse_limits, allow_hyphen_values = true)]
    ylim: Option<[f64; 2]>,
}

impl PlotArgs {
    /// `names` are those of the variables.
    pub fn plot(&self, names: &[&str], data: Option<&Dataset>) -> Outcome<Plot> {
        let mut plot = Plot::default().quantiles(axis(self.given.as_deref(), names)?, &self.quantiles);
        if !self.masses.is_empty() {
            plot = plot.masses(&self.masses);
        } else if !self.levels.is_empty() {
            plot = plot.levels(&self.levels);
        } else if self.bands {
            plot = plot.bands();
        }
        if self.cells || self.no_cells {
            plot = plot.cells(self.cells);
        }
        plot = data.filter(|_| !self.no_dots).into_iter().fold(plot, Plot::dataset);
        plot = self.title.as_deref().into_iter().fold(plot, Plot::title);
        for (axis, label, limits) in [(Axis::X, &self.xlabel, self.xlim), (Axis::Y, &self.ylabel, self.ylim)]
        {
            plot = label.iter().fold(plot, |plot, label| plot.label(axis, label));
            plot = limits.into_iter().fold(plot, |plot, [low, high]| plot.limits(axis, low, high));
        }
        plot.check()?;
        Ok(plot)
    }
}

/// The variable of this name, or without one the first.
pub fn axis(name: Option<&str>, names: &[&str]) -> Outcome<Axis> {
    Ok(name.map_or(Ok(Axis::X), |name| Axis::named_among(name, names))?)
}

fn parse_limits(text: &str) -> Result<[f64; 2], String> {
    let numbers = text
        .split_once(',')
        .and_then(|(low, high)| Some([low.trim().parse().ok()?, high.trim().parse().ok()?]));
    numbers.ok_or_else(|| "expected two numbers with a comma between them, as in 0,25".into())
}
