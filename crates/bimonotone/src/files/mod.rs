//! Reading points, numbers and cells from the files that people have.
//!
//! Bytes become a [`table::Table`] of text fields, through [`sheet`], [`brackets`] or [`delimited`].
//! Then [`layout`] finds the header and the columns, and [`numbers`] reads their fields exactly.

mod brackets;
mod cells;
mod delimited;
mod graphs;
mod layout;
mod numbers;
mod peers;
mod saved_fit;
mod sheet;
mod source;
mod table;

pub use cells::{Cells, CellsReader};
pub use graphs::GraphFormat;
pub use peers::CellFormat;

use self::{layout::Layout, source::Source, table::Table};
use crate::{
    error::{Error, Result},
    fit::Observations,
    geometry::{Configuration, Point},
    number::Number,
    options::Options,
};

/// The mark between the whole and the fractional part of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// Reads every kind of input. Its settings are only needed where a file is ambiguous.
///
/// An input is a grid (`3x4`), two rows (`two-row:5,3`), an inline list, a path, or `-` for standard input.
///
/// ```
/// let reader = bimonotone::Reader::default();
/// assert_eq!(reader.configuration("[[0,0],[4,0],[3,2]]")?.len(), 3);
/// assert_eq!(reader.parse(b"x;y\n0,5;1\n")?.points[0][0].to_string(), "1/2");
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    columns: Option<[String; 2]>,
    likely_columns: [String; 2],
    extra_column: Option<String>,
    decimal: Option<Decimal>,
    header: bool,
    sheet: Option<String>,
    skip_missing: bool,
    options: Options,
}

/// The rows of an input, before any geometry.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Data {
    /// The points, in input order.
    pub points: Vec<Point>,
    /// The values of [`Reader::extra_column`], if one was named.
    pub extra: Option<Vec<Number>>,
    /// The names of the two columns, if the input gives them.
    pub names: Option<[String; 2]>,
    /// The positions of the rows that were dropped for a missing value.
    dropped: Vec<usize>,
}

impl Data {
    /// The rows as data for a fit, under their names. `weights` has one for each row of the input, even for one that
    /// was dropped. Without it the extra column gives the weights, if there is one.
    pub fn observations(self, weights: Option<Vec<Number>>) -> Result<Observations> {
        let weights = match weights {
            Some(weights) => {
                Observations::require_weights(&weights, self.points.len() + self.dropped.len())?;
                let kept = weights
                    .into_iter()
                    .enumerate()
                    .filter(|(row, _)| self.dropped.binary_search(row).is_err());
                kept.map(|(_, weight)| weight).collect()
            }
            None => self.extra.unwrap_or_else(|| vec![Number::from(1); self.points.len()]),
        };
        let observations = Observations::weighted(self.points, weights)?;
        Ok(self.names.iter().fold(observations, |observations, [x, y]| observations.named(x, y)))
    }
}

impl Reader {
    /// Takes x and y from these columns, each given by name or by number from 1.
    #[must_use]
    pub fn columns(self, x: &str, y: &str) -> Self {
        Self { columns: Some([x.into(), y.into()]), ..self }
    }

    /// Takes x and y from the columns with these names if the input has both, and no others were chosen.
    #[doc(hidden)]
    #[must_use]
    pub fn likely_columns(self, x: &str, y: &str) -> Self {
        Self { likely_columns: [x.into(), y.into()], ..self }
    }

    /// Also reads this column, such as heights or weights.
    #[must_use]
    pub fn extra_column(self, column: &str) -> Self {
        Self { extra_column: Some(column.into()), ..self }
    }

    /// Settles the decimal mark.
    #[must_use]
    pub fn decimal(self, mark: Decimal) -> Self {
        Self { decimal: Some(mark), ..self }
    }

    /// Takes the first row as names even if they look like numbers.
    #[must_use]
    pub fn header(self, header: bool) -> Self {
        Self { header, ..self }
    }

    /// Reads this sheet of a workbook, given by name or by number from 1.
    #[must_use]
    pub fn sheet(self, sheet: &str) -> Self {
        Self { sheet: Some(sheet.into()), ..self }
    }

    /// Drops rows with a missing value, and says how many in a note.
    #[must_use]
    pub fn skip_missing(self, skip_missing: bool) -> Self {
        Self { skip_missing, ..self }
    }

    /// Sends notes to the observer of these options.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// The input as a configuration.
    pub fn configuration(&self, input: &str) -> Result<Configuration> {
        self.shorthand(input).unwrap_or_else(|| Configuration::new(self.data(input)?.points))
    }

    /// The input's rows.
    pub fn data(&self, input: &str) -> Result<Data> {
        if let Some(configuration) = self.shorthand(input) {
            return Ok(Data { points: configuration?.points().collect(), ..Data::default() });
        }
        let source = Source::new(input);
        self.parse(&source.read()?).map_err(|error| source.locate(error))
    }

    /// The rows in the contents of a file.
    pub fn parse(&self, bytes: &[u8]) -> Result<Data> {
        Layout::new(&self.table(bytes, 2)?, self)?.data()
    }

    /// A single column of numbers, such as heights: a file with one a line, `-`, an inline list, or just one.
    pub fn numbers(&self, input: &str) -> Result<Vec<Number>> {
        if input != "-"
            && !std::path::Path::new(input).exists()
            && let Ok(number) = input.parse()
        {
            return Ok(vec![number]);
        }
        let source = Source::new(input);
        let plain = Self { decimal: self.decimal, options: self.options.clone(), ..Self::default() };
        let read = |bytes: Vec<u8>| Layout::new(&plain.table(&bytes, 1)?, &plain)?.single_column();
        read(source.read()?).map_err(|error| source.locate(error))
    }

    /// A grid or two rows, which have no columns to choose from.
    fn shorthand(&self, input: &str) -> Option<Result<Configuration>> {
        let configuration = shorthand(input)?;
        Some(match &self.extra_column {
            Some(column) => Err(Error::input(format!(
                "{input} has no column {column:?}, and no file has that name; an inline list goes in brackets"
            ))),
            None if self.columns.is_some() || self.sheet.is_some() => Err(Error::input(format!(
                "{input} is no file, so --columns and --sheet do not apply; drop them"
            ))),
            None => configuration,
        })
    }

    fn table(&self, bytes: &[u8], least_columns: usize) -> Result<Table> {
        if bytes.starts_with(b"PK\x03\x04") {
            return sheet::table(bytes, self.sheet.as_deref(), &self.options);
        }
        if self.sheet.is_some() {
            return Err(Error::input("this is no workbook, so it has no sheets; drop --sheet"));
        }
        let text = source::decode(bytes, &self.options)?;
        if brackets::starts_a_list(&text) {
            brackets::table(&text, least_columns, &self.options)
        } else {
            delimited::table(&text, least_columns, self.decimal)
        }
    }
}

/// A grid or two rows, if the input has that form.
fn shorthand(input: &str) -> Option<Result<Configuration>> {
    let size = |text: &str| {
        let digits = text.trim();
        (!digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()))
            .then(|| digits.parse().unwrap_or(usize::MAX))
    };
    let pair = |(a, b)| size(a).zip(size(b));
    if let Some(rows) = input.strip_prefix("two-row:") {
        let rows = rows
            .split_once(',')
            .and_then(pair)
            .ok_or_else(|| Error::input("two rows are written as two-row:5,3"));
        return Some(rows.and_then(|(top, bottom)| Configuration::two_row(top, bottom)));
    }
    input.split_once(['x', 'X', '×']).and_then(pair).map(|(rows, cols)| Configuration::grid(rows, cols))
}
