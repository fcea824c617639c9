//! The classes of densities, and their two variables.

use std::{fmt, str::FromStr};

use crate::runtime::{Error, Result, quoted};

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
