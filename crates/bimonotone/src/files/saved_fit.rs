//! A fit as versioned JSON. Version 1 is a [`Density`]. Version 2 is any other [`Estimate`], so a release that knows only
//! the first refuses it.

use serde::{Deserialize, Serialize};

use super::source::{Source, decode, without_comments};
use crate::{
    fit::{Axis, Density, Estimate, FitReport, Model, Stop},
    geometry::{Configuration, Number, Subdivision},
    runtime::{Error, Result, write_file},
};

const FORMAT: &str = "bimonotone-fit";
const DENSITY_VERSION: u32 = 1;
const ESTIMATE_VERSION: u32 = 2;
/// The proportions of a mixture add up to 1 but for this.
const PROPORTION_SLACK: f64 = 1e-9;

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
}

impl Header {
    fn new(version: u32) -> Self {
        Self { format: FORMAT.into(), version }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Stop", rename_all = "snake_case")]
enum SavedStop {
    GapClosed,
    NoMoreGain,
    TimeLimit,
    Stalled,
    Collapsed,
}

#[derive(Serialize, Deserialize)]
struct SavedReport {
    mean_log_likelihood: f64,
    observations: usize,
    #[serde(with = "SavedStop")]
    stop: Stop,
    gap: Option<f64>,
    tolerance: f64,
    rounds: usize,
    /// This and the moments follow from the rest, and are only written.
    #[serde(skip_deserializing)]
    converged: bool,
    #[serde(skip_deserializing)]
    mean: Vec<f64>,
    #[serde(skip_deserializing)]
    covariance: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sample_covariance: Option<Vec<Vec<f64>>>,
}

/// The part of a matrix that belongs to so many variables.
fn corner(matrix: [[f64; 2]; 2], variables: usize) -> Vec<Vec<f64>> {
    matrix[..variables].iter().map(|row| row[..variables].into()).collect()
}

impl SavedReport {
    fn new(report: &FitReport, mean: Vec<f64>, covariance: Vec<Vec<f64>>) -> Self {
        let FitReport { mean_log_likelihood, observations, stop, gap, tolerance, rounds, .. } = *report;
        // JSON has no infinity, and the variance of a logged variable may overflow.
        let sample = report
            .sample_covariance
            .filter(|matrix| matrix.as_flattened().iter().all(|entry| entry.is_finite()));
        let (converged, sample_covariance) =
            (report.converged(), sample.map(|matrix| corner(matrix, mean.len())));
        Self {
            mean_log_likelihood,
            observations,
            stop,
            gap,
            tolerance,
            rounds,
            converged,
            mean,
            covariance,
            sample_covariance,
        }
    }

    fn of(density: &Density, variables: usize) -> Self {
        Self::new(
            density.report(),
            density.mean()[..variables].into(),
            corner(density.covariance(), variables),
        )
    }

    fn report(self, variables: usize) -> Result<FitReport> {
        let Self { mean_log_likelihood, observations, stop, gap, tolerance, rounds, .. } = self;
        let padded = |matrix: Vec<Vec<f64>>| {
            let is_square = matrix.len() == variables && matrix.iter().all(|row| row.len() == variables);
            let entry = |u: usize, v: usize| if u.max(v) < variables { matrix[u][v] } else { 0.0 };
            let padded = is_square.then(|| [0, 1].map(|u| [0, 1].map(|v| entry(u, v))));
            padded.ok_or_else(|| unreadable(&"its sample_covariance has the wrong size"))
        };
        let sample_covariance = self.sample_covariance.map(padded).transpose()?;
        Ok(FitReport { mean_log_likelihood, observations, sample_covariance, stop, gap, tolerance, rounds })
    }
}

#[derive(Serialize, Deserialize)]
struct SavedDensity {
    #[serde(flatten)]
    header: Header,
    model: String,
    names: [String; 2],
    flipped: [bool; 2],
    #[serde(flatten)]
    report: SavedReport,
    points: Vec<[String; 2]>,
    log_density: Vec<f64>,
    cells: Vec<Vec<usize>>,
}

impl SavedDensity {
    fn new(density: &Density) -> Self {
        let points = density.subdivision().configuration().points();
        Self {
            header: Header::new(DENSITY_VERSION),
            model: density.model().to_string(),
            names: density.names().map(Into::into),
            flipped: [Axis::X, Axis::Y].map(|axis| density.is_flipped(axis)),
            report: SavedReport::of(density, 2),
            points: points.map(|point| point.map(|value| value.to_string())).collect(),
            log_density: density.log_density().into(),
            cells: density.subdivision().cells().map(Into::into).collect(),
        }
    }

    fn density(self) -> Result<Density> {
        if self.log_density.len() != self.points.len() {
            return Err(unreadable(&"points and log_density differ in length"));
        }
        let points = self.points.iter().map(|[x, y]| Ok([x.parse::<Number>()?, y.parse()?]));
        let configuration = Configuration::new(points.collect::<Result<Vec<_>>>()?)?;
        let subdivision =
            Subdivision::new(&configuration, &self.cells).map_err(|fault| unreadable(&fault))?;
        let model = self.model.parse()?;
        if model == Model::Mtp2 && !subdivision.is_bimonotone() {
            return Err(unreadable(&"a side falls, which MTP2 rules out"));
        }
        concave(Density::new(
            model,
            subdivision,
            self.log_density,
            self.names,
            self.flipped,
            self.report.report(2)?,
        )?)
    }
}

#[derive(Default, Serialize, Deserialize)]
struct SavedKnots {
    knots: Vec<f64>,
    log_density: Vec<f64>,
}

impl FromIterator<[f64; 2]> for SavedKnots {
    fn from_iter<I: IntoIterator<Item = [f64; 2]>>(pairs: I) -> Self {
        let (knots, log_density) = pairs.into_iter().map(|[knot, height]| (knot, height)).unzip();
        Self { knots, log_density }
    }
}

/// A component of one variable.
#[derive(Serialize, Deserialize)]
struct SavedStrip {
    name: String,
    #[serde(flatten)]
    report: SavedReport,
    #[serde(flatten)]
    knots: SavedKnots,
}

impl SavedStrip {
    fn new(strip: &Density) -> Self {
        Self {
            name: strip.names()[0].into(),
            report: SavedReport::of(strip, 1),
            knots: strip.knots().collect(),
        }
    }

    fn density(self) -> Result<Density> {
        let SavedKnots { knots, log_density } = self.knots;
        if knots.len() != log_density.len() || knots.len() < 2 || !knots.is_sorted_by(|a, b| a < b) {
            return Err(unreadable(&"it needs two or more rising knots, each with its log_density"));
        }
        concave(Density::strip(&self.name, &knots, &log_density, self.report.report(1)?)?)
    }
}

#[derive(Serialize, Deserialize)]
struct SavedEstimate<C> {
    #[serde(flatten)]
    header: Header,
    model: String,
    names: Vec<String>,
    logged: Vec<bool>,
    #[serde(flatten)]
    report: SavedReport,
    /// Those of a single component of one variable again, in the data's units. They are only written.
    #[serde(flatten, skip_deserializing)]
    knots: Option<SavedKnots>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    history: Vec<f64>,
    proportions: Vec<f64>,
    components: Vec<C>,
}

impl<C: Serialize> SavedEstimate<C> {
    fn json(estimate: &Estimate, component: fn(&Density) -> C) -> String {
        let names = estimate.names();
        json(&Self {
            header: Header::new(ESTIMATE_VERSION),
            model: estimate.model().to_string(),
            logged: [Axis::X, Axis::Y][..names.len()].iter().map(|&axis| estimate.is_logged(axis)).collect(),
            names: names.into_iter().map(Into::into).collect(),
            report: SavedReport::new(estimate.report(), estimate.mean(), estimate.covariance()),
            knots: estimate.knots().map(SavedKnots::from_iter),
            history: estimate.history().into(),
            proportions: estimate.proportions(),
            components: estimate.fits().map(component).collect(),
        })
    }

    fn estimate(self, component: fn(C) -> Result<Density>) -> Result<Estimate> {
        let (variables, count) = (self.names.len(), self.components.len());
        let is_whole = (self.proportions.iter().sum::<f64>() - 1.0).abs() < PROPORTION_SLACK;
        if self.proportions.len() != count || !is_whole || self.proportions.iter().any(|&share| share <= 0.0)
        {
            return Err(unreadable(
                &"each component needs a positive proportion, and those must add up to 1",
            ));
        }
        if self.logged.len() != variables || count > 1 && self.history.is_empty() {
            return Err(unreadable(&"it needs one entry of logged for each name, and a mixture its history"));
        }
        let fits: Vec<Density> = self.components.into_iter().map(component).collect::<Result<_>>()?;
        if fits.iter().any(|fit| fit.model().to_string() != self.model) {
            return Err(unreadable(&"a component has another model than the whole"));
        }
        let logged = [0, 1].map(|axis| self.logged.get(axis) == Some(&true));
        let components = self.proportions.into_iter().zip(fits).collect();
        Ok(Estimate::new(self.names, logged, components, self.report.report(variables)?, self.history))
    }
}

fn json(saved: &impl Serialize) -> String {
    serde_json::to_string(saved).expect("all keys are strings")
}

fn parse<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T> {
    serde_json::from_str(json).map_err(|error| unreadable(&error))
}

fn unreadable(cause: &dyn std::fmt::Display) -> Error {
    Error::input(format!("this is not a saved fit ({cause}); a fit is saved under a name that ends in .json"))
}

fn concave(density: Density) -> Result<Density> {
    if density.is_concave() { Ok(density) } else { Err(unreadable(&"its log_density is not concave")) }
}

/// Reads a file, or standard input for `-`.
fn load<T>(input: &str, from_json: fn(&str) -> Result<T>) -> Result<T> {
    let source = Source::new(input);
    decode(&source.read()?)
        .and_then(|text| from_json(&without_comments(&text)))
        .map_err(|error| source.locate(error))
}

impl Estimate {
    /// The fit as one line of JSON, which every later release can read. Smoothing is not saved.
    pub fn to_json(&self) -> String {
        match self.plain_density() {
            Some(density) => density.to_json(),
            None if self.names().len() == 1 => SavedEstimate::json(self, SavedStrip::new),
            None => SavedEstimate::json(self, SavedDensity::new),
        }
    }

    /// The inverse of [`to_json`](Self::to_json). It checks the cells, concavity, and that the mass is 1.
    pub fn from_json(json: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Names {
            names: Vec<String>,
        }
        if json.trim_start().starts_with(r#"{"mtp2":"#) {
            return Err(Error::input(
                "this holds the fits of both models; save them under a name that ends in .json, which gives a file for each",
            ));
        }
        let Header { format, version } = parse(json)?;
        match version {
            _ if format != FORMAT => Err(unreadable(&"its format is another")),
            DENSITY_VERSION => Ok(parse::<SavedDensity>(json)?.density()?.into()),
            ESTIMATE_VERSION => match parse::<Names>(json)?.names.len() {
                1 => parse::<SavedEstimate<_>>(json)?.estimate(SavedStrip::density),
                2 => parse::<SavedEstimate<_>>(json)?.estimate(SavedDensity::density),
                _ => Err(unreadable(&"it has neither one name nor two")),
            },
            _ => Err(Error::input(format!(
                "this fit has format version {version}, and this release reads up to {ESTIMATE_VERSION}; upgrade bimonotone"
            ))),
        }
    }

    /// Writes [`to_json`](Self::to_json) to a file.
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<()> {
        write_file(path, |file| writeln!(file, "{}", self.to_json()))
    }

    /// Reads a saved fit of any kind from a file, or from standard input for `-`.
    pub fn load(input: &str) -> Result<Self> {
        load(input, Self::from_json)
    }

    fn plain_density(&self) -> Option<&Density> {
        self.density().filter(|_| !self.is_mixture() && !self.is_logged(Axis::X) && !self.is_logged(Axis::Y))
    }
}

impl Density {
    /// The fit as one line of JSON, which every later release can read.
    pub fn to_json(&self) -> String {
        json(&SavedDensity::new(self))
    }

    /// The inverse of [`to_json`](Self::to_json). It checks the cells, concavity, and that the mass is 1.
    pub fn from_json(json: &str) -> Result<Self> {
        let other = || {
            Error::input("this fit is of one variable, of logarithms, or a mixture; read it as an Estimate")
        };
        Estimate::from_json(json)?.plain_density().cloned().ok_or_else(other)
    }

    /// Writes [`to_json`](Self::to_json) to a file.
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<()> {
        write_file(path, |file| writeln!(file, "{}", self.to_json()))
    }

    /// Reads a saved fit from a file, or from standard input for `-`.
    pub fn load(input: &str) -> Result<Self> {
        load(input, Self::from_json)
    }
}
