//! The reader's settings, and the way from an input to its points.

use std::borrow::Cow;

use super::{
    body::Body,
    brackets,
    data::Data,
    delimited,
    entries::{self, Entry},
    lists, meshes,
    packed::{self, Format},
    points,
    settings::{Decimal, Homogeneous, Settings},
    source::{self, Source},
    table::{Kind, Row, Table},
};
use crate::{
    geometry::{Configuration, Number},
    runtime::{Error, Options, Result, Setting, message},
};

/// A gzip file in a zip archive has two.
const MOST_WRAPPINGS: usize = 2;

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
pub struct Reader(Settings);

impl Reader {
    /// Takes x and y from these columns, each given by name or by number from 1.
    #[must_use]
    pub fn columns(self, x: &str, y: &str) -> Self {
        Self(Settings { columns: Some(vec![x.into(), y.into()]), ..self.0 })
    }

    /// Reads one variable, from this column. The y of each point is then 0.
    #[must_use]
    pub fn column(self, x: &str) -> Self {
        Self(Settings { columns: Some(vec![x.into()]), ..self.0 })
    }

    /// Reads one variable if the input has a single column, besides any [extra one](Self::extra_column).
    #[must_use]
    pub fn allow_one_column(self, allows_one_column: bool) -> Self {
        Self(Settings { allows_one_column, ..self.0 })
    }

    /// Marks a variable, `x`, `y` or the name of its column, as one whose logarithm is to be fitted. A value of 0 or
    /// less in it is then an error with its line.
    #[must_use]
    pub fn logged(mut self, variable: &str) -> Self {
        self.0.logged.push(variable.into());
        self
    }

    /// Takes x and y from the columns with these names if the input has both, and no others were chosen.
    #[doc(hidden)]
    #[must_use]
    pub fn likely_columns(self, x: &str, y: &str) -> Self {
        self.for_variables(&[x, y])
    }

    /// The same for the one or two variables of a fit.
    #[doc(hidden)]
    #[must_use]
    pub fn for_variables(self, names: &[&str]) -> Self {
        Self(Settings { likely_columns: Some(names.iter().map(|&name| name.into()).collect()), ..self.0 })
    }

    /// Also reads this column, such as heights or weights.
    #[must_use]
    pub fn extra_column(self, column: &str) -> Self {
        Self(Settings { extra_column: Some(column.into()), ..self.0 })
    }

    /// Settles the decimal mark.
    #[must_use]
    pub fn decimal(self, mark: Decimal) -> Self {
        Self(Settings { decimal: Some(mark), ..self.0 })
    }

    /// Takes the first row as names even if they look like numbers.
    #[must_use]
    pub fn header(self, header: bool) -> Self {
        Self(Settings { header, ..self.0 })
    }

    /// Reads lines as data that could also be names, totals or comments.
    #[must_use]
    pub fn keep_rows(self, keep_rows: bool) -> Self {
        Self(Settings { keep_rows, ..self.0 })
    }

    /// Passes over this many lines at the start of a text, or rows of a sheet.
    #[must_use]
    pub fn skip_lines(self, skip_lines: usize) -> Self {
        Self(Settings { skip_lines, ..self.0 })
    }

    /// Passes over this many lines at the end, counted from the last that is not blank.
    #[must_use]
    pub fn skip_footer(self, skip_footer: usize) -> Self {
        Self(Settings { skip_footer, ..self.0 })
    }

    /// Divides the coordinates of each row by its first or last one.
    #[must_use]
    pub fn homogeneous(self, weight: Homogeneous) -> Self {
        Self(Settings { homogeneous: Some(weight), ..self.0 })
    }

    /// Reads this sheet of a workbook, file of a zip archive, or list of a polymake object, given by name or by number
    /// from 1.
    #[must_use]
    pub fn sheet(self, sheet: &str) -> Self {
        Self(Settings { sheet: Some(sheet.into()), ..self.0 })
    }

    /// Drops rows with a missing value, and says how many in a note.
    #[must_use]
    pub fn skip_missing(self, skip_missing: bool) -> Self {
        Self(Settings { skip_missing, ..self.0 })
    }

    /// Sends notes to the observer of these options.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self(Settings { options, ..self.0 })
    }

    /// The input as a configuration. A note tells of points that are collinear only up to rounding.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) if it cannot be read, can be read in two ways, or has no area. The message
    /// names the place.
    pub fn configuration(&self, input: &str) -> Result<Configuration> {
        self.shorthand(input).unwrap_or_else(|| self.configuration_of(self.data(input)?))
    }

    /// As [`configuration`](Self::configuration), for points that were read already.
    #[doc(hidden)]
    pub fn configuration_of(&self, data: Data) -> Result<Configuration> {
        data.require_pairs()?;
        let configuration = Configuration::new(data.points)?.in_space(data.embedding.0);
        if let Some(miss) = configuration.near_miss() {
            self.0.options.note(miss);
        }
        Ok(configuration)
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
        if self.0.has_one_variable() || self.is_column_with_decimal_commas(bytes) {
            return points::read(&Body::new(&self.table(bytes, 1)?, &self.0)?);
        }
        match self.table(bytes, 2) {
            // A flat list is no list of points.
            Err(error) if self.0.allows_one_column => {
                let table = self.table(bytes, 1).map_err(|_| error)?;
                points::read(&Body::new(&table, &self.0)?)
            }
            table => points::read(&Body::new(&table?, &self.0)?),
        }
    }

    /// Such a column would also pass for two of whole numbers, unless its name has a comma too.
    fn is_column_with_decimal_commas(&self, bytes: &[u8]) -> bool {
        let is_one_field =
            |row: Row| row.len <= 1 && (row.kind(0) == Kind::Number || !row.shown(0).contains(','));
        let is_possible =
            self.0.allows_one_column && self.0.decimal == Some(Decimal::Comma) && self.0.columns.is_none();
        is_possible && self.table(bytes, 1).is_ok_and(|table| table.rows().all(is_one_field))
    }

    /// Rows that a program holds, under the names of their columns, if they have any.
    #[doc(hidden)]
    pub fn entries(&self, names: &[String], rows: impl IntoIterator<Item = Vec<Entry>>) -> Result<Data> {
        let Settings { sheet, skip_lines, skip_footer, .. } = &self.0;
        if sheet.is_some() || *skip_lines > 0 || *skip_footer > 0 {
            return Err(Error::input(message!(
                "this is no file, so ",
                Setting::SHEET,
                ", ",
                Setting::SKIP_LINES,
                " and ",
                Setting::SKIP_FOOTER,
                " do not apply; drop them"
            )));
        }
        points::read(&Body::new(&entries::table(names, rows)?, &self.0)?)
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
        let plain = Self(Settings {
            decimal: self.0.decimal,
            options: self.0.options.clone(),
            ..Settings::default()
        });
        let read = |bytes: Vec<u8>| points::single_column(&Body::new(&plain.table(&bytes, 1)?, &plain.0)?);
        read(source.read()?).map_err(|error| source.locate(error))
    }

    /// The input's rows, and a number for each, such as a height or a weight. `numbers` is a column of the input if it
    /// [names one](Self::names_a_column), and else an input for [`numbers`](Self::numbers).
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) if either cannot be read, or both are standard input.
    pub fn data_with_numbers(&self, input: &str, numbers: &str) -> Result<(Data, Vec<Number>)> {
        if (input, numbers) == ("-", "-") {
            return Err(Error::input(
                "standard input cannot hold both the points and their numbers; give those as a file, or the name of a column",
            ));
        }
        if !Self::names_a_column(numbers) {
            return Ok((self.data(input)?, self.numbers(numbers)?));
        }
        let data = self.clone().extra_column(numbers).data(input)?;
        let numbers = data.extra.clone().unwrap_or_default();
        Ok((data, numbers))
    }

    /// Whether a word is neither `-`, an inline list nor a file.
    #[doc(hidden)]
    pub fn names_a_column(word: &str) -> bool {
        word != "-"
            && !word.starts_with(['[', '('])
            && !std::path::Path::new(word).metadata().is_ok_and(|file| !file.is_dir())
    }

    /// A grid or two rows, which have no columns to choose from.
    fn shorthand(&self, input: &str) -> Option<Result<Configuration>> {
        let configuration = shorthand(input)?;
        Some(match &self.0.extra_column {
            Some(column) => Err(Error::input(format!(
                "{input} has no column {column:?}, and no file has that name; an inline list goes in brackets"
            ))),
            None if self.0.columns.is_some() || self.0.sheet.is_some() => Err(Error::input(message!(
                "{input} is no file, so ",
                Setting::COLUMNS,
                " and ",
                Setting::SHEET,
                " do not apply; drop them"
            ))),
            None => configuration,
        })
    }

    fn table(&self, bytes: &[u8], least_columns: usize) -> Result<Table> {
        let (mut bytes, mut settings) = (Cow::Borrowed(bytes), self.0.clone());
        for _ in 0..=MOST_WRAPPINGS {
            bytes = Cow::Owned(match Format::of(&bytes)? {
                Format::Gzip => packed::gunzip(&bytes)?,
                Format::Zip => packed::unzip(&bytes, &mut settings.sheet)?,
                #[cfg(feature = "workbooks")]
                Format::Workbook(kind) => return super::workbooks::table(&bytes, kind, &settings),
                #[cfg(not(feature = "workbooks"))]
                Format::Workbook(_) => {
                    return Err(Error::input("this build reads no workbooks; export the sheet as CSV"));
                }
                Format::Text => return table_in_text(source::decode(&bytes)?, least_columns, &settings),
            });
        }
        Err(Error::input("this file is packed many times over; unpack it first"))
    }
}

fn table_in_text(text: String, least_columns: usize, settings: &Settings) -> Result<Table> {
    let (text, skipped) = source::without_ends(text, settings.skip_lines, settings.skip_footer);
    let first = text.lines().find(|line| !line.trim().is_empty() && !source::is_comment(line));
    if first.is_some_and(brackets::starts_a_list) {
        return lists::table(&source::without_comments(&text), least_columns, settings);
    }
    settings.require_no_sheet()?;
    let mesh = (least_columns > 1).then(|| meshes::table(&text, settings)).flatten();
    mesh.unwrap_or_else(|| delimited::table(&text, &skipped, least_columns, settings.decimal))
}

/// A grid or two rows, if the input has that form.
fn shorthand(input: &str) -> Option<Result<Configuration>> {
    let size = |text: &str| {
        let digits = text.trim();
        (!digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()))
            .then(|| digits.parse().unwrap_or(usize::MAX))
    };
    let pair = |(a, b)| size(a).zip(size(b));
    #[cfg(feature = "count")]
    if crate::BoxGrid::is_meant_by(input) {
        return Some(Err(Error::input(format!(
            "{input} is a box, and this is planar only; boxes can be counted, compared and listed (in Python, by box_subdivisions)"
        ))));
    }
    if let Some(rows) = input.strip_prefix("two-row:") {
        let rows = rows
            .split_once(',')
            .and_then(pair)
            .ok_or_else(|| Error::input("two rows are written as two-row:5,3"));
        return Some(rows.and_then(|(top, bottom)| Configuration::two_row(top, bottom)));
    }
    input.split_once(['x', 'X', '×']).and_then(pair).map(|(rows, cols)| Configuration::grid(rows, cols))
}
