//! A fit as versioned JSON.

use serde::{Deserialize, Serialize};

use super::source::{Source, decode, without_comments};
use crate::{
    fit::{Axis, Density, FitReport, Model, Stop},
    geometry::{Configuration, Number, Subdivision},
    runtime::{Error, Result, write_file},
};

const FORMAT: &str = "bimonotone-fit";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Stop", rename_all = "snake_case")]
enum SavedStop {
    GapClosed,
    NoMoreGain,
    TimeLimit,
    Stalled,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    #[serde(flatten)]
    header: Header,
    model: String,
    names: [String; 2],
    flipped: [bool; 2],
    mean_log_likelihood: f64,
    observations: usize,
    #[serde(with = "SavedStop")]
    stop: Stop,
    gap: Option<f64>,
    tolerance: f64,
    rounds: usize,
    /// These follow from the rest, and are only written.
    #[serde(skip_deserializing)]
    converged: bool,
    #[serde(skip_deserializing)]
    mean: [f64; 2],
    #[serde(skip_deserializing)]
    covariance: [[f64; 2]; 2],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sample_covariance: Option<[[f64; 2]; 2]>,
    points: Vec<[String; 2]>,
    log_density: Vec<f64>,
    cells: Vec<Vec<usize>>,
}

impl Density {
    /// The fit as one line of JSON, which every later release can read.
    pub fn to_json(&self) -> String {
        let FitReport { mean_log_likelihood, observations, sample_covariance, stop, gap, tolerance, rounds } =
            *self.report();
        let saved = Saved {
            header: Header { format: FORMAT.into(), version: VERSION },
            model: self.model().to_string(),
            names: self.names().map(Into::into),
            flipped: [Axis::X, Axis::Y].map(|axis| self.is_flipped(axis)),
            mean_log_likelihood,
            observations,
            stop,
            gap,
            tolerance,
            rounds,
            converged: self.report().converged(),
            mean: self.mean(),
            covariance: self.covariance(),
            sample_covariance,
            points: self
                .subdivision()
                .configuration()
                .points()
                .map(|point| point.map(|value| value.to_string()))
                .collect(),
            log_density: self.log_density().into(),
            cells: self.subdivision().cells().map(Into::into).collect(),
        };
        serde_json::to_string(&saved).expect("all keys are strings")
    }

    /// The inverse of [`to_json`](Self::to_json). It checks the cells, concavity, and that the mass is 1.
    pub fn from_json(json: &str) -> Result<Self> {
        let unreadable = |cause: &dyn std::fmt::Display| {
            Error::input(format!(
                "this is not a saved fit ({cause}); a fit is saved under a name that ends in .json"
            ))
        };
        if json.trim_start().starts_with(r#"{"mtp2":"#) {
            return Err(Error::input(
                "this holds the fits of both models; save them under a name that ends in .json, which gives a file for each",
            ));
        }
        let header: Header = serde_json::from_str(json).map_err(|error| unreadable(&error))?;
        if header.format != FORMAT {
            return Err(unreadable(&"its format is another"));
        }
        if header.version != VERSION {
            return Err(Error::input(format!(
                "this fit has format version {}, and this release reads {VERSION}; upgrade bimonotone",
                header.version
            )));
        }
        let saved: Saved = serde_json::from_str(json).map_err(|error| unreadable(&error))?;
        if saved.log_density.len() != saved.points.len() {
            return Err(unreadable(&"points and log_density differ in length"));
        }
        let points = saved.points.iter().map(|[x, y]| Ok([x.parse::<Number>()?, y.parse()?]));
        let configuration = Configuration::new(points.collect::<Result<Vec<_>>>()?)?;
        let subdivision =
            Subdivision::new(&configuration, &saved.cells).map_err(|fault| unreadable(&fault))?;
        let model = saved.model.parse()?;
        if model == Model::Mtp2 && !subdivision.is_bimonotone() {
            return Err(unreadable(&"a side falls, which MTP2 rules out"));
        }
        let Saved {
            mean_log_likelihood, observations, sample_covariance, stop, gap, tolerance, rounds, ..
        } = saved;
        let report =
            FitReport { mean_log_likelihood, observations, sample_covariance, stop, gap, tolerance, rounds };
        let density = Self::new(model, subdivision, saved.log_density, saved.names, saved.flipped, report)?;
        if density.is_concave() { Ok(density) } else { Err(unreadable(&"its log_density is not concave")) }
    }

    /// Writes [`to_json`](Self::to_json) to a file.
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<()> {
        write_file(path, |file| writeln!(file, "{}", self.to_json()))
    }

    /// Reads a saved fit from a file, or from standard input for `-`.
    pub fn load(input: &str) -> Result<Self> {
        let source = Source::new(input);
        decode(&source.read()?)
            .and_then(|text| Self::from_json(&without_comments(&text)))
            .map_err(|error| source.locate(error))
    }
}
