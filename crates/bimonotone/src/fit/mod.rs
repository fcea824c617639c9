//! Maximum-likelihood densities: log-concave, and log-concave and MTP2.
//!
//! Each model has its own [`search`], by [`patches`] or by [`creases`]. Both end on an exact tent ([`projection`]), on whose
//! [`mesh`] the [`cone`] solver finds the best function; its flat pieces are then merged into a [`shape`].

mod cone;
mod creases;
mod density;
mod estimate;
mod integral;
mod mesh;
mod observations;
mod patches;
mod poles;
mod projection;
mod search;
mod shape;

use std::{fmt, str::FromStr};

pub use density::Density;
pub use observations::Observations;

use crate::error::{Error, Result, quoted};

/// A class of densities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// Log-concave, and log-supermodular: the two variables depend positively.
    #[default]
    Mtp2,
    /// Log-concave.
    LogConcave,
}

/// One of the two variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// The first.
    X,
    /// The second.
    Y,
}

impl Axis {
    /// The variable that has this name among the two `names`, or else the one that is called `x` or `y`.
    pub fn named(name: &str, names: [&str; 2]) -> Result<Self> {
        match names.into_iter().chain(["x", "y"]).position(|known| known == name) {
            Some(at) => Ok([Self::X, Self::Y][at % 2]),
            None => {
                let choice = if names == ["x", "y"] {
                    "x or y".into()
                } else {
                    format!("x, y, {} or {}", quoted(names[0]), quoted(names[1]))
                };
                Err(Error::input(format!("there is no variable {}; use {choice}", quoted(name))))
            }
        }
    }
}

/// Why a fit stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The estimated gap to the optimum fell below the tolerance.
    GapClosed,
    /// The estimate stayed higher, but several rounds of the widest search gained less than the tolerance.
    NoMoreGain,
    /// The time limit came first.
    TimeLimit,
    /// The search reached its limit on rounds, or rounding errors ended it.
    Stalled,
}

/// How a fit went.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitReport {
    /// The natural logarithm of the density, in the data's units, averaged over the observations by weight.
    pub mean_log_likelihood: f64,
    /// The number of rows with a positive weight.
    pub observations: usize,
    /// Why it stopped.
    pub stop: Stop,
    /// An estimate of how far the mean log-likelihood is below the optimum, if the search got that far.
    pub gap: Option<f64>,
    /// The gap that was asked for.
    pub tolerance: f64,
    /// How many rounds the search took.
    pub rounds: usize,
}

impl FitReport {
    /// Whether the fit reached the optimum, to its tolerance. If not, it is still a density of its model.
    pub fn converged(&self) -> bool {
        matches!(self.stop, Stop::GapClosed | Stop::NoMoreGain)
    }

    /// One sentence on how convergence was judged.
    pub fn verdict(&self) -> String {
        let tolerance = self.tolerance;
        let rounds = format!("{} round{}", self.rounds, if self.rounds == 1 { "" } else { "s" });
        let gap = self.gap.map(|gap| if gap > 0.0 { format!("{gap:.1e}") } else { "0".into() });
        let bound = gap.as_ref().map_or("not known".into(), |gap| format!("only bounded by {gap}"));
        match self.stop {
            Stop::GapClosed => format!(
                "converged in {rounds}: the duality gap is estimated at {}, within the tolerance of {tolerance:e}",
                gap.unwrap_or_default()
            ),
            Stop::NoMoreGain => format!(
                "converged in {rounds}: the last ones gained less than the tolerance of {tolerance:e}, although the \
                 duality gap is {bound}"
            ),
            Stop::TimeLimit => {
                format!(
                    "stopped early by the time limit, after {rounds}, with the duality gap {bound}; raise --time-limit"
                )
            }
            Stop::Stalled => {
                format!(
                    "stopped early, after {rounds}, with the duality gap {bound}; a larger --tolerance may be met"
                )
            }
        }
    }
}

/// Writes `mtp2` or `log-concave`.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mtp2 => "mtp2",
            Self::LogConcave => "log-concave",
        })
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = [Self::Mtp2, Self::LogConcave].into_iter().find(|model| model.to_string() == text);
        found.ok_or_else(|| {
            Error::input(format!("there is no model {}; use mtp2 or log-concave", quoted(text)))
        })
    }
}
