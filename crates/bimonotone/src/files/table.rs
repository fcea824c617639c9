//! Rows of text fields that remember where they stood.

use std::fmt;

use super::numbers::is_number;
use crate::error::{Error, Result};

const MAX_FIELDS: usize = 30_000_000;

/// A place in the input, counted from 1. In a table the column is that of the field, in a list the character's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// What the syntax says about a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Syntax {
    /// Fields may be empty, and rows may stop early.
    #[default]
    Separated,
    /// As [`Separated`](Self::Separated), and a comma in a number is likely a decimal mark.
    Semicolons,
    /// A short row cannot show which field it lacks.
    Spaces,
    /// Every row is data, or with `named`, every row after the first.
    Brackets { named: bool },
}

#[derive(Default)]
pub(super) struct Table {
    pub syntax: Syntax,
    text: String,
    /// Where each field ends in `text`.
    fields: Vec<(usize, Position)>,
    /// Where each row ends in `fields`.
    rows: Vec<usize>,
}

pub(super) fn require_room(fields: usize) -> Result<()> {
    if fields >= MAX_FIELDS {
        return Err(Error::limit(format!(
            "the input has over {MAX_FIELDS} fields; keep only the columns needed"
        )));
    }
    Ok(())
}

impl Table {
    pub fn new(syntax: Syntax) -> Self {
        Self { syntax, ..Self::default() }
    }

    pub fn push(&mut self, field: &str, position: Position) -> Result<()> {
        require_room(self.fields.len())?;
        self.text.push_str(field.trim());
        if self.text.len() as u64 > 2 * super::source::MAX_BYTES {
            return Err(super::source::too_large());
        }
        self.fields.push((self.text.len(), position));
        Ok(())
    }

    /// Ends a row. Outside brackets, one that holds nothing is dropped.
    pub fn end_row(&mut self) {
        let first = self.rows.last().copied().unwrap_or(0);
        let is_empty =
            self.start(first) == self.text.len() && !matches!(self.syntax, Syntax::Brackets { .. });
        if is_empty || first == self.fields.len() {
            self.fields.truncate(first);
        } else {
            self.rows.push(self.fields.len());
        }
    }

    fn start(&self, field: usize) -> usize {
        field.checked_sub(1).map_or(0, |before| self.fields[before].0)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, row: usize) -> Row<'_> {
        let first = row.checked_sub(1).map_or(0, |before| self.rows[before]);
        Row { table: self, first, len: self.rows[row] - first }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    table: &'a Table,
    first: usize,
    pub len: usize,
}

impl<'a> Row<'a> {
    /// The field, which is empty past the row's end.
    pub fn get(self, column: usize) -> &'a str {
        let Self { table, first, len } = self;
        if column < len {
            &table.text[table.start(first + column)..table.fields[first + column].0]
        } else {
            ""
        }
    }

    pub fn fields(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.len).map(move |column| self.get(column))
    }

    /// How many fields are numbers.
    pub fn numbers(self) -> usize {
        self.fields().filter(|field| is_number(field)).count()
    }

    /// The length without empty fields at the end.
    pub fn width(self) -> usize {
        (0..self.len).rfind(|&column| !self.get(column).is_empty()).map_or(0, |last| last + 1)
    }

    pub fn position(self, column: usize) -> Position {
        let last = self.table.fields[self.first + column.min(self.len - 1)].1;
        Position { column: last.column + column.saturating_sub(self.len - 1) as u32, ..last }
    }
}
