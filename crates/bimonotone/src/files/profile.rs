//! The shape that most rows of a table have, and how single lines compare with it.

use std::collections::BTreeMap;

use super::{
    numbers::{evidence, plain},
    settings::{Decimal, Settings},
    table::{Kind, Row, Syntax, Table},
    words,
};
use crate::{
    geometry::Number,
    runtime::{Error, Result},
};

/// How many rows stand for all where labels or decimal marks are compared.
pub(super) const ROWS_COMPARED: usize = 200;

pub(super) const DATES_AS_NUMBERS: &str = "turn them into numbers, such as the days since a start";

pub(super) struct Profile {
    pub syntax: Syntax,
    /// The usual number of fields.
    pub width: usize,
    /// The columns that hold more numbers than text.
    pub numeric: Vec<usize>,
    /// The first other column with text.
    pub labels: Option<usize>,
    longest_label: usize,
    /// Good enough to compare values; the mark of the columns that are read is decided with more care.
    mark: Decimal,
}

impl Profile {
    pub fn of(table: &Table, settings: &Settings) -> Result<Self> {
        // Titles may hold a number, and comments anything, so those count only if nothing else does.
        let with = |least: usize, comments: bool| {
            table.rows().filter(move |row| row.is_comment == comments && row.count(Kind::Number) >= least)
        };
        let mut choices = [with(2, false), with(1, false), with(2, true)].into_iter();
        let Some(rows) = choices.find(|rows| rows.clone().next().is_some()) else {
            return Err(no_numbers(table));
        };
        let mut lengths = BTreeMap::new();
        rows.clone().for_each(|row| *lengths.entry(row.len).or_insert(0usize) += 1);
        let usual = match table.syntax {
            Syntax::Sheet => lengths.last_key_value(),
            _ => lengths.iter().max_by_key(|entry| entry.1),
        };
        let width = usual.map_or(0, |entry| *entry.0);
        let rows = rows.filter(|row| table.syntax != Syntax::Spaces || row.len == width);
        let mut tally = vec![[0usize; 2]; width];
        for row in rows.clone() {
            for (column, [numbers, texts]) in tally.iter_mut().enumerate().take(row.len) {
                *numbers += usize::from(row.kind(column) == Kind::Number);
                *texts += usize::from(row.kind(column) == Kind::Text);
            }
        }
        let is_numeric = |column: &usize| tally[*column][0] >= tally[*column][1].max(1);
        let numeric: Vec<usize> = (0..width).filter(is_numeric).collect();
        let labels = (0..width).find(|column| !is_numeric(column) && tally[*column][1] > 0);
        let compared = || rows.clone().take(ROWS_COMPARED);
        let longest_label = compared().filter_map(|row| Some(row.text(labels?).len())).max().unwrap_or(0);
        let seen =
            || compared().find_map(|row| numeric.iter().find_map(|&column| evidence(row.text(column))));
        let usual_mark = if table.syntax == Syntax::Semicolons { Decimal::Comma } else { Decimal::Point };
        let mark = settings.decimal.or_else(seen).unwrap_or(usual_mark);
        Ok(Self { syntax: table.syntax, width, numeric, labels, longest_label, mark })
    }

    /// How many of the numeric columns hold this kind of field in the row.
    pub fn count(&self, row: Row, kind: Kind) -> usize {
        self.numeric.iter().filter(|&&column| row.kind(column) == kind).count()
    }

    /// The row's text in the numeric columns.
    pub fn texts<'a>(&self, row: Row<'a>) -> impl Iterator<Item = &'a str> + Clone {
        self.numeric
            .iter()
            .filter(move |&&column| row.kind(column) == Kind::Text)
            .map(move |&at| row.text(at))
    }

    /// Whether the row has enough numbers, in the right places, to give a point.
    pub fn has_values(&self, row: Row) -> bool {
        self.count(row, Kind::Number) >= self.numeric.len().clamp(1, 2) && self.is_aligned(row)
    }

    /// Whether nothing tells the row from the data.
    pub fn fits(&self, row: Row) -> bool {
        self.has_values(row) && self.count(row, Kind::Text) == 0
    }

    /// Between spaces, a row of another length has its fields in unknown columns.
    pub fn is_aligned(&self, row: Row) -> bool {
        self.syntax != Syntax::Spaces || row.len == self.width
    }

    /// Whether the row is running text, and no row of data with values missing or mistyped.
    /// `is_set_off` says that a blank line stands between it and the data.
    pub fn is_prose(&self, row: Row, is_set_off: bool) -> bool {
        let Some(first) = (0..row.len).find(|&column| !row.is_blank(column)) else { return true };
        let (text, numbers) = (row.text(first), row.count(Kind::Number));
        if words::starts_a_note(text) {
            return !self.fits(row);
        }
        let has_pair = (1..row.len).any(|at| [at - 1, at].iter().all(|&at| row.kind(at) == Kind::Number));
        if has_pair || self.texts(row).next().is_some_and(words::stands_for_a_value) {
            return false;
        }
        if !self.is_aligned(row) {
            return row.count(Kind::Text) > numbers;
        }
        let blanks = self.numeric.iter().filter(|&&column| row.is_blank(column)).count();
        let is_long = text.len() > self.longest_label && text.contains(' ');
        match (self.count(row, Kind::Number), self.count(row, Kind::Text)) {
            (1.., _) => false,
            // A label alone: are its values missing? If `NA` stands for them, they are.
            (0, 0) => {
                let is_short = self.syntax != Syntax::Sheet && row.len == 1;
                blanks == self.numeric.len()
                    && row.kind(first) == Kind::Text
                    && (is_set_off || is_short || is_long)
            }
            (0, _) => blanks > 0 || row.width() > self.width || is_set_off,
        }
    }

    /// A field's value, near enough to compare.
    pub fn approximate(&self, row: Row, column: usize) -> Option<f64> {
        let text = || plain(row.text(column), self.mark)?.parse().ok();
        row.value(column).map(Number::to_f64).or_else(text)
    }
}

pub(super) fn no_numbers(table: &Table) -> Error {
    Error::input(match table.rows().rfind(|row| !row.is_comment) {
        None => "the input is empty: there are no points".into(),
        Some(last) if (0..last.len).any(|column| words::is_date(last.text(column))) => {
            format!("there are dates or times, but no numbers; {DATES_AS_NUMBERS}")
        }
        Some(last) => format!("there is no row of numbers; the last row is {}", last.excerpt()),
    })
}
