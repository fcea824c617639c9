//! What the user has said about an input.

use crate::runtime::{Error, Options, Result, Setting, message};

/// The mark between the whole and the fractional part of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// Where homogeneous rows have the weight `w`, by which the other coordinates are divided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Homogeneous {
    /// `w x y`, as in polymake.
    First,
    /// `x y w`, as in TOPCOM.
    Last,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    /// One or two.
    pub columns: Option<Vec<String>>,
    /// The names of the variables of a fit. If there is one, a row has one coordinate.
    pub likely_columns: Option<Vec<String>>,
    /// Whether an input with a single column is one of one variable.
    pub allows_one_column: bool,
    /// The variables whose logarithms are to be fitted.
    pub logged: Vec<String>,
    pub extra_column: Option<String>,
    pub decimal: Option<Decimal>,
    pub homogeneous: Option<Homogeneous>,
    pub header: bool,
    pub keep_rows: bool,
    pub skip_lines: usize,
    pub skip_footer: usize,
    pub sheet: Option<String>,
    pub skip_missing: bool,
    pub options: Options,
}

impl Settings {
    pub fn require_no_sheet(&self) -> Result<()> {
        match self.sheet {
            Some(_) => {
                Err(Error::input(message!("this is no workbook, so it has no sheets; drop ", Setting::SHEET)))
            }
            None => Ok(()),
        }
    }

    /// Whether the rows are known to have one coordinate.
    pub fn has_one_variable(&self) -> bool {
        self.columns.as_ref().or(self.likely_columns.as_ref()).is_some_and(|names| names.len() == 1)
    }

    /// The columns that were asked for.
    pub fn wanted(&self) -> impl Iterator<Item = &str> + Clone {
        self.columns.iter().flatten().chain(&self.extra_column).map(|name| name.trim())
    }
}
