//! The classes of densities.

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
