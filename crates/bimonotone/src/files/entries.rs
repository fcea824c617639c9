//! Rows that a program hands over, in which numbers are numbers already.

use super::table::{Kind, Position, Syntax, Table};
use crate::{
    geometry::Number,
    runtime::{Error, Result},
};

/// One field of [`Reader::entries`](crate::Reader::entries).
#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum Entry {
    /// A number, to which no decimal mark applies.
    Number(Number),
    /// Anything else, which is read as a field of a file is.
    Text(String),
}

pub(super) fn table(names: &[String], rows: impl IntoIterator<Item = Vec<Entry>>) -> Result<Table> {
    let mut table = Table::new(Syntax::Memory { named: !names.is_empty() });
    names.iter().try_for_each(|name| table.push(name, Position { line: 0, column: 0 }))?;
    table.end_row();
    for (row, line) in rows.into_iter().zip(0..) {
        if row.is_empty() {
            return Err(Error::input(format!("row {line} is empty; remove it")));
        }
        for (entry, column) in row.into_iter().zip(0..) {
            match entry {
                Entry::Number(number) => table.push_number(number, Position { line, column })?,
                Entry::Text(text) => table.push(&text, Position { line, column })?,
            }
        }
        table.end_row();
    }
    if table.rows().next().is_some_and(|first| first.count(Kind::Text) == first.len) {
        table.syntax = Syntax::Memory { named: true };
    }
    Ok(table)
}
