//! Rows of fields that remember what they hold and where they stood.

use std::{borrow::Cow, collections::BTreeMap, fmt, ops::Range};

use super::{
    numbers::{is_missing, is_number},
    settings::Homogeneous,
    source::{MAX_BYTES, too_large},
};
use crate::{
    geometry::Number,
    runtime::{Error, Result, quoted},
};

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

/// A cell of a sheet, counted from 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub row: u32,
    pub column: u32,
}

/// How a sheet looks, where that differs from what it holds. Rows and columns count from 0.
#[derive(Default)]
pub(super) struct Looks {
    pub hidden: Vec<Range<u32>>,
    /// By the first cell of some that are merged downwards: their last row.
    pub merged: BTreeMap<Place, u32>,
    /// By column: the last row that took the value of a merged cell, and the last with a number that is shown in
    /// percent.
    pub filled: BTreeMap<u32, u32>,
    pub percent: BTreeMap<u32, u32>,
}

impl Looks {
    pub fn merge(&mut self, first: Place, last_row: u32) {
        self.merged.extend((last_row > first.row).then_some((first, last_row)));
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
    /// Each field has its column, whatever stands beside it.
    Sheet,
    /// Every row is data, or with `named`, every row after the first.
    List { named: bool },
    /// As a list, but handed over by a program, so places are rows and columns from 0.
    Memory { named: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Empty, or a word such as `NA`.
    Missing,
    Number,
    Text,
}

struct Slot {
    /// Where the field ends in the table's text.
    end: u32,
    /// Its index in the table's values, counted from 1, or 0 for a field that came as text.
    value: u32,
    at: Position,
    kind: Kind,
}

#[derive(Default)]
pub(super) struct Table {
    pub syntax: Syntax,
    /// The columns of the coordinates, where the format says which they are.
    pub coordinates: Option<Range<usize>>,
    /// Where the weight is, if the format says that its rows are homogeneous.
    pub homogeneous: Option<Homogeneous>,
    pub looks: Looks,
    /// The lines that the user said to pass over at the start. They may still name the columns.
    pub skipped: Option<Box<Table>>,
    text: String,
    values: Vec<Number>,
    slots: Vec<Slot>,
    /// Where each row ends in `slots`, and whether it is marked as a comment.
    rows: Vec<(u32, bool)>,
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

    /// Whether the syntax alone tells data from names.
    pub fn listed(&self) -> Option<bool> {
        match self.syntax {
            Syntax::List { named } | Syntax::Memory { named } => Some(named),
            _ => None,
        }
    }

    pub fn push(&mut self, field: &str, at: Position) -> Result<()> {
        require_room(self.slots.len())?;
        let field = field.trim();
        if (self.text.len() + field.len()) as u64 > 2 * MAX_BYTES {
            return Err(too_large(MAX_BYTES));
        }
        self.text.push_str(field);
        let kind = match field {
            _ if is_number(field) => Kind::Number,
            _ if is_missing(field) => Kind::Missing,
            _ => Kind::Text,
        };
        self.slots.push(Slot { end: self.text.len() as u32, value: 0, at, kind });
        Ok(())
    }

    /// Adds a field that is known to be this number, so that no decimal mark applies to it.
    pub fn push_number(&mut self, number: Number, at: Position) -> Result<()> {
        require_room(self.slots.len())?;
        self.values.push(number);
        let (end, value) = (self.text.len() as u32, self.values.len() as u32);
        self.slots.push(Slot { end, value, at, kind: Kind::Number });
        Ok(())
    }

    /// Ends a row. Outside lists, one that holds nothing is dropped.
    pub fn end_row(&mut self) {
        let first = self.first_slot(self.len());
        let row = Row { table: self, first, len: self.slots.len() - first, is_comment: false };
        if row.len == 0 || self.listed().is_none() && row.width() == 0 {
            self.slots.truncate(first);
        } else {
            self.rows.push((self.slots.len() as u32, false));
        }
    }

    /// Ends a row whose line starts with the mark of a comment.
    pub fn end_comment(&mut self) {
        let before = self.len();
        self.end_row();
        self.rows[before..].iter_mut().for_each(|row| row.1 = true);
    }

    /// Drops the rows after this line.
    pub fn keep_until(&mut self, line: u32) {
        while self.len() > 0 && self.row(self.len() - 1).line() > line {
            self.rows.pop();
        }
    }

    fn first_slot(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |before| self.rows[before].0 as usize)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, row: usize) -> Row<'_> {
        let (first, (end, is_comment)) = (self.first_slot(row), self.rows[row]);
        Row { table: self, first, len: end as usize - first, is_comment }
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + Clone {
        (0..self.len()).map(|row| self.row(row))
    }
}

/// Past its end, a row has empty fields.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    table: &'a Table,
    first: usize,
    pub len: usize,
    pub is_comment: bool,
}

impl<'a> Row<'a> {
    fn slot(self, column: usize) -> Option<&'a Slot> {
        (column < self.len).then(|| &self.table.slots[self.first + column])
    }

    pub fn kind(self, column: usize) -> Kind {
        self.slot(column).map_or(Kind::Missing, |slot| slot.kind)
    }

    /// The field, if it came as a number.
    pub fn value(self, column: usize) -> Option<&'a Number> {
        self.table.values.get((self.slot(column)?.value as usize).checked_sub(1)?)
    }

    /// The field's text, which is empty if it came as a number.
    pub fn text(self, column: usize) -> &'a str {
        let Some(slot) = self.slot(column) else { return "" };
        let start = (self.first + column).checked_sub(1).map_or(0, |before| self.table.slots[before].end);
        &self.table.text[start as usize..slot.end as usize]
    }

    /// The field as a person sees it.
    pub fn shown(self, column: usize) -> Cow<'a, str> {
        self.value(column).map_or(self.text(column).into(), |number| number.to_f64().to_string().into())
    }

    pub fn is_blank(self, column: usize) -> bool {
        self.kind(column) == Kind::Missing && self.text(column).is_empty()
    }

    /// How many fields are of this kind.
    pub fn count(self, kind: Kind) -> usize {
        (0..self.len).filter(|&column| self.kind(column) == kind).count()
    }

    /// The length without empty fields at the end.
    pub fn width(self) -> usize {
        (0..self.len).rfind(|&column| !self.is_blank(column)).map_or(0, |last| last + 1)
    }

    pub fn line(self) -> u32 {
        self.table.slots[self.first].at.line
    }

    /// How many lines there are from its own to the table's last, with both.
    pub fn lines_to_end(self) -> usize {
        (self.table.row(self.table.len() - 1).line() - self.line()) as usize + 1
    }

    /// The start of the row, for a message.
    pub fn excerpt(self) -> String {
        let filled = (0..self.len).filter(|&column| !self.is_blank(column)).take(20);
        quoted(&filled.map(|column| self.shown(column)).collect::<Vec<_>>().join(" "))
    }

    /// An error at one of the row's fields.
    pub fn locate(self, column: usize, error: Error) -> Error {
        let last = self.table.slots[self.first + column.min(self.len - 1)].at;
        match self.table.syntax {
            Syntax::Memory { named: true } => {
                let name = self.table.row(0).shown(column);
                error.at(format!("row {}, column '{}'", last.line, name.escape_debug()))
            }
            Syntax::Memory { named: false } => error.at(format!("row {}, column {column}", last.line)),
            _ => error
                .at(Position { column: last.column + column.saturating_sub(self.len - 1) as u32, ..last }),
        }
    }
}
