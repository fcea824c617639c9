//! Finds the header, the rows of data and the wanted columns of a table, and reads them.

use std::{collections::BTreeMap, ops::Range};

use super::{
    Data, Decimal, Reader,
    numbers::{evidence, is_missing, is_number, plain},
    table::{Row, Syntax, Table},
};
use crate::{
    error::{Error, Result, quoted},
    geometry::flatten,
    number::Number,
};

pub(super) struct Layout<'a> {
    table: &'a Table,
    reader: &'a Reader,
    body: Range<usize>,
    /// The rows above the body that could name its columns, the likeliest first.
    headers: Vec<Vec<&'a str>>,
    width: usize,
}

impl<'a> Layout<'a> {
    pub fn new(table: &'a Table, reader: &'a Reader) -> Result<Self> {
        let rows = |range: Range<usize>| range.map(|row| table.row(row));
        let has_number = |row: Row| row.fields().any(is_number);
        // Titles could mislead, so judge the shape by later rows.
        let skipped = (table.len() / 3).min(100);
        let mut sample: Vec<Row> =
            rows(skipped..table.len()).filter(|&row| has_number(row)).take(200).collect();
        if sample.is_empty() {
            sample.extend(rows(0..skipped).filter(|&row| has_number(row)));
        }
        let mut widths = BTreeMap::new();
        sample.iter().for_each(|row| *widths.entry(row.width()).or_insert(0) += 1);
        let Some((&width, _)) = widths.iter().max_by_key(|entry| entry.1) else {
            return Err(Error::input(match table.len() {
                0 => "the input is empty: there are no points".into(),
                len => format!(
                    "there is no row of numbers; the last row starts with {}",
                    quoted(table.row(len - 1).get(0))
                ),
            }));
        };
        let width = if matches!(table.syntax, Syntax::Brackets { .. }) { table.row(0).len } else { width };
        let mostly_numbers = |&column: &usize| {
            2 * sample.iter().filter(|row| is_number(row.get(column))).count() > sample.len()
        };
        let numeric: Vec<usize> = (0..width).filter(mostly_numbers).collect();
        let (start, end) = match table.syntax {
            Syntax::Brackets { named } => (usize::from(named || reader.header), table.len()),
            _ => {
                let is_remark = |row: Row| {
                    row.fields().next().is_some_and(|first| first.starts_with(char::is_alphabetic))
                        && !has_number(row)
                        && row.fields().any(|field| !is_missing(field))
                        && row.width() != width
                };
                let end =
                    (0..table.len()).rfind(|&row| !is_remark(table.row(row))).map_or(0, |last| last + 1);
                (first_data_row(table, &numeric, width, reader.header).min(end), end)
            }
        };
        let mut layout = Self { table, reader, body: start..end, headers: Vec::new(), width };
        layout.note_doubts();
        layout.find_headers();
        Ok(layout)
    }

    /// Tells of the lines at either end that may be meant otherwise than they are read.
    fn note_doubts(&self) {
        let (table, Range { start, end }) = (self.table, self.body.clone());
        let note =
            |row: Row, text: &str| self.reader.options.note(&format!("line {} {text}", row.position(0).line));
        // A row that names the columns may well hold numbers.
        let could_be_data = |&row: &Row| row.width() != self.width && row.numbers() >= 2;
        if let Some(title) = (0..start).map(|row| table.row(row)).rfind(could_be_data) {
            note(title, "holds numbers, but is ignored as a title");
        }
        let is_summary = |field: &str| {
            ["total", "totals", "grand total", "sum", "mean", "average"]
                .iter()
                .any(|word| field.trim_end_matches(':').eq_ignore_ascii_case(word))
        };
        if let Some(last) =
            (end > start).then(|| table.row(end - 1)).filter(|row| row.fields().any(is_summary))
        {
            note(last, "looks like a summary, but is read as a row; remove it if it is one");
        }
        if end < table.len() {
            note(table.row(end), "and all after it are ignored as text");
        }
    }

    fn rows(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let table = self.table;
        self.body.clone().map(move |row| table.row(row))
    }

    fn find_headers(&mut self) {
        for row in (self.body.start.saturating_sub(3)..self.body.start).rev().map(|row| self.table.row(row)) {
            let mut names: Vec<&str> = row.fields().take(row.width()).collect();
            // R's write.table leaves out the name of its column of row names.
            if names.len() + 1 == self.width
                && names.len() > 1
                && row.len < self.width
                && self.starts_with_row_names()
            {
                names.insert(0, "");
            }
            // Under spaces, a name with a space in it shifts all after it.
            if names.len() == self.width || names.len() > self.width && self.table.syntax != Syntax::Spaces {
                self.headers.push(names);
            }
        }
        // A row of units lies under the names, and group names above them leave blanks.
        let is_units = |names: &Vec<&str>| names.iter().any(|name| name.starts_with(['(', '[']));
        self.headers.sort_by_key(|names| (is_units(names), names.iter().skip(1).any(|name| name.is_empty())));
        self.width = self.headers.first().map_or(self.width, Vec::len);
    }

    fn starts_with_row_names(&self) -> bool {
        let mut seen = hashbrown::HashSet::new();
        self.rows().map(|row| row.get(0)).all(|name| seen.insert(name) && evidence(name).is_none())
    }

    fn name(&self, column: usize) -> Option<&'a str> {
        self.headers.first().and_then(|names| names.get(column).copied())
    }

    fn describe(&self, columns: impl Iterator<Item = usize>) -> String {
        let one = |column: usize| match self.name(column) {
            Some(name) if !name.is_empty() => format!("{} {}", column + 1, quoted(name)),
            _ => (column + 1).to_string(),
        };
        columns.take(12).map(one).collect::<Vec<_>>().join(", ")
    }

    fn find(&self, wanted: &str) -> Result<usize> {
        let wanted = wanted.trim();
        let same: [fn(&str, &str) -> bool; 2] = [|a, b| a == b, |a, b| a.to_lowercase() == b.to_lowercase()];
        for (same, names) in
            same.into_iter().flat_map(|same| self.headers.iter().map(move |names| (same, names)))
        {
            match (0..names.len()).filter(|&column| same(names[column], wanted)).collect::<Vec<_>>()[..] {
                [] => {}
                [column] => return Ok(column),
                _ => {
                    return Err(Error::input(format!(
                        "several columns are named {}; give a number",
                        quoted(wanted)
                    )));
                }
            }
        }
        let number = wanted.parse::<usize>().ok().filter(|number| (1..=self.width).contains(number));
        number.map(|number| number - 1).ok_or_else(|| {
            Error::input(format!(
                "there is no column {}; the columns are {}",
                quoted(wanted),
                self.describe(0..self.width)
            ))
        })
    }

    /// The columns that could be meant: those with a number, or with a name and no value at all.
    fn candidates(&self, least: usize) -> Vec<usize> {
        let could_be_meant = |&column: &usize| {
            let named = self.name(column).is_some_and(|name| !name.is_empty());
            self.rows().any(|row| is_number(row.get(column)))
                || named && self.rows().all(|row| is_missing(row.get(column)))
        };
        let mut columns: Vec<usize> = (0..self.width).filter(could_be_meant).collect();
        let is_index = |name: &str| ["", "Unnamed: 0", "...1"].contains(&name);
        if columns.len() > least && columns[0] == 0 && self.name(0).is_some_and(is_index) {
            columns.remove(0);
        }
        columns
    }

    pub fn single_column(&self) -> Result<Vec<Number>> {
        let columns = self.candidates(1);
        if columns.len() > 1 && self.body.len() > 1 {
            return Err(Error::input(format!(
                "expected one number a line, but the columns {} hold numbers; for decimal commas, give --decimal comma",
                self.describe(columns.into_iter())
            )));
        }
        Ok(self.read(&columns)?.0.concat())
    }

    pub fn data(&self) -> Result<Data> {
        let extra = self.reader.extra_column.as_deref().map(|name| self.find(name)).transpose()?;
        let named = |name: &String| {
            (0..self.width).find(|&column| !name.is_empty() && self.name(column) == Some(name))
        };
        let likely: Vec<usize> = self.reader.likely_columns.iter().filter_map(named).collect();
        let mut columns = match &self.reader.columns {
            Some([x, y]) => vec![self.find(x)?, self.find(y)?],
            None if likely.len() == 2 && likely[0] != likely[1] => likely.clone(),
            None => self
                .candidates(2 + usize::from(extra.is_some()))
                .into_iter()
                .filter(|&column| Some(column) != extra)
                .collect(),
        };
        if columns.len() == 2 && columns[0] == columns[1] {
            return Err(Error::input("--columns names one column twice; give two different ones"));
        }
        let homogeneous = self.table.syntax == Syntax::Brackets { named: false };
        if columns.len() == 3 && self.headers.is_empty() && self.rows().all(|row| row.get(columns[0]) == "1")
        {
            columns.remove(0); // polymake's rows
        }
        if columns.len() < 2 && self.width == 2 && extra.is_none() {
            columns = vec![0, 1]; // Reading them will point at the first bad field.
        }
        if columns.len() < 2 {
            let besides = self
                .reader
                .extra_column
                .as_ref()
                .map_or(String::new(), |name| format!(" besides {}", quoted(name)));
            return Err(Error::input(format!(
                "a point needs two coordinates, but there are fewer than two columns of numbers{besides}"
            )));
        }
        if columns.len() > 2 && !homogeneous {
            return Err(Error::input(format!(
                "the columns {} could all be meant, and points in space are not supported; pick two with --columns",
                self.describe(columns.into_iter())
            )));
        }
        let is_named = |column: usize, name: &str| {
            self.name(column).is_some_and(|given| given.eq_ignore_ascii_case(name))
        };
        if self.reader.columns.is_none()
            && likely != columns
            && is_named(columns[0], "y")
            && is_named(columns[1], "x")
        {
            columns.swap(0, 1);
        }
        let names =
            self.name(columns[0]).zip(self.name(columns[1])).map(|(x, y)| [x.to_owned(), y.to_owned()]);
        let (mut values, dropped) = self.read(&[&columns[..], extra.as_slice()].concat())?;
        let extra = extra.and_then(|_| values.pop());
        let [x, y] = if values.len() > 2 { flatten(&values)? } else { [0, 1] };
        let is_one = |column: usize| values[column].iter().all(|value| *value == Number::from(1));
        if (0..values.len()).any(|column| column != x && column != y && !is_one(column)) {
            self.reader.options.note(&format!(
                "the points lie on a slanted plane; coordinates {} and {} are taken as x and y, and slopes depend on that choice",
                x + 1,
                y + 1
            ));
        }
        let (xs, ys) = (std::mem::take(&mut values[x]), std::mem::take(&mut values[y]));
        Ok(Data { points: xs.into_iter().zip(ys).map(|(x, y)| [x, y]).collect(), extra, names, dropped })
    }

    /// The numbers of each column, and the rows that were dropped.
    fn read(&self, columns: &[usize]) -> Result<(Vec<Vec<Number>>, Vec<usize>)> {
        let mark = self.decimal_mark(columns)?;
        let (mut values, mut dropped) = (vec![Vec::new(); columns.len()], Vec::new());
        for (at, row) in self.rows().enumerate() {
            let strict = matches!(self.table.syntax, Syntax::Spaces | Syntax::Brackets { .. })
                && self.width > columns.len();
            if row.width() > self.width || strict && row.len < self.width {
                let message = format!("this row has {} fields, but others have {}", row.width(), self.width);
                return Err(Error::input(message).at(row.position(row.width().min(self.width))));
            }
            if let Some(&column) = columns.iter().find(|&&column| is_missing(row.get(column))) {
                if self.reader.skip_missing {
                    dropped.push(at);
                    continue;
                }
                let field = quoted(row.get(column));
                let is_list = columns.len() == 1 || self.body.len() == 1;
                let way_out = if is_list {
                    "put a number there"
                } else {
                    "remove the row, or for a fit, give --skip-missing"
                };
                let message = format!("the value {field} is missing or not finite; {way_out}");
                return Err(Error::input(message).at(row.position(column)));
            }
            for (values, &column) in values.iter_mut().zip(columns) {
                values.push(parse(row.get(column), mark).map_err(|error| error.at(row.position(column)))?);
            }
        }
        if let count @ 1.. = dropped.len() {
            self.reader.options.note(&format!(
                "dropped {count} row{} with a missing value",
                if count == 1 { "" } else { "s" }
            ));
        }
        Ok((values, dropped))
    }

    fn decimal_mark(&self, columns: &[usize]) -> Result<Decimal> {
        let fields = || {
            self.rows()
                .flat_map(|row| columns.iter().map(move |&column| (row.get(column), row.position(column))))
        };
        let mark = self.reader.decimal.or_else(|| fields().find_map(|field| evidence(field.0)));
        // "1,234" and "1.234" are numbers under both marks.
        let two_faced = |mark: char| {
            fields().find(|field| field.0.contains(mark) && is_number(field.0) && evidence(field.0).is_none())
        };
        let (mark, doubtful) = match mark {
            Some(mark) if self.reader.decimal.is_some() => return Ok(mark),
            Some(Decimal::Comma) => (Decimal::Comma, two_faced('.')),
            None if self.table.syntax == Syntax::Semicolons && two_faced('.').is_none() => {
                (Decimal::Comma, None)
            }
            _ => (Decimal::Point, two_faced(',')),
        };
        doubtful.map_or(Ok(mark), |(field, position)| {
            let message = format!(
                "the mark in {} may set off thousands or decimals; give --decimal point or --decimal comma",
                quoted(field)
            );
            Err(Error::input(message).at(position))
        })
    }
}

fn parse(field: &str, mark: Decimal) -> Result<Number> {
    match plain(field, mark) {
        Some(text) => text.parse(),
        None if is_number(field) => Err(Error::input(format!(
            "{} has another decimal mark than the rest; make them agree, or check --decimal",
            quoted(field)
        ))),
        None => Err(Error::input(format!("{} is not a number", quoted(field)))),
    }
}

/// Rows above the first complete one are data too, faulty data, unless they are plainly text.
fn first_data_row(table: &Table, numeric: &[usize], width: usize, header: bool) -> usize {
    let is_complete = |row: Row| numeric.iter().all(|&column| is_number(row.get(column)));
    let is_text = |row: Row| {
        let has_words = row.fields().any(|field| !is_number(field) && !is_missing(field));
        let in_numeric = || numeric.iter().map(|&column| row.get(column));
        let all_missing = in_numeric().all(is_missing) && row.width() == width;
        let is_title = row.width() != width
            && row.get(0).starts_with(char::is_alphabetic)
            && !is_missing(row.get(0))
            && (table.syntax == Syntax::Spaces || numeric.contains(&0));
        // Where rows start with a label, one with more or fewer words in it shifts its numbers.
        let is_shifted =
            row.width() != width && !numeric.contains(&0) && row.numbers() >= numeric.len().max(2);
        has_words && !is_shifted && (is_title || !in_numeric().any(is_number) && !all_missing)
    };
    // pandas numbers unnamed columns from 0, after a blank for its index.
    let first = table.row(0);
    if first.len > 1
        && first.get(0).is_empty()
        && first.fields().skip(1).zip(0..).all(|(name, number)| name.parse() == Ok(number))
        && (first.len > 2 || is_counting(table))
    {
        return 1;
    }
    let complete = (0..table.len()).find(|&row| is_complete(table.row(row))).unwrap_or(table.len());
    let start = (0..complete).rfind(|&row| is_text(table.row(row))).map_or(0, |last| last + 1);
    let named = start > 0 && table.row(start - 1).width() >= width;
    start + usize::from(header && !named)
}

/// Whether the first column counts the rows after the first from 0.
fn is_counting(table: &Table) -> bool {
    (1..table.len()).all(|row| table.row(row).get(0).parse() == Ok(row - 1))
}
