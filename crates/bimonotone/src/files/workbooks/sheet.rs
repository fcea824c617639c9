//! Makes a table of the cells of a sheet.

use std::collections::BTreeMap;

use calamine::{Data, DataRef, Range};

use crate::{
    files::{
        settings::Settings,
        table::{Looks, Place, Position, Syntax, Table},
        words::{DATE, UNCOMPUTED},
    },
    geometry::Number,
    runtime::Result,
};

/// No spreadsheet has more.
const MAX_COLUMNS: u32 = 1 << 14;

/// Takes the cells that hold something, row by row.
pub(super) struct Filling<'a> {
    settings: &'a Settings,
    table: Table,
    skipped: Table,
    /// The present row, and its cells by column.
    row: u32,
    cells: Vec<(u32, DataRef<'a>)>,
    /// By column: the value of a merged cell that reaches down from an earlier row, and its last row.
    reaching: BTreeMap<u32, (DataRef<'a>, u32)>,
}

impl<'a> Filling<'a> {
    pub fn new(looks: Looks, settings: &'a Settings) -> Self {
        let mut table = Table::new(Syntax::Sheet);
        table.looks = looks;
        let skipped = Table::new(Syntax::Sheet);
        Self { settings, table, skipped, row: 0, cells: Vec::new(), reaching: BTreeMap::new() }
    }

    pub fn looks(&mut self) -> &mut Looks {
        &mut self.table.looks
    }

    /// An empty value stands for a formula that was never computed.
    pub fn add(&mut self, Place { row, column }: Place, value: DataRef<'a>) -> Result<()> {
        if row != self.row {
            self.end_row()?;
            self.row = row;
        }
        self.cells.push((column.min(MAX_COLUMNS), value));
        Ok(())
    }

    /// A merged cell counts in each of its rows that has a cell of its own. One that is merged across does not count in
    /// each column: that is a title far more often than a point with equal coordinates.
    fn end_row(&mut self) -> Result<()> {
        let (row, own) = (self.row, self.cells.len());
        self.reaching.retain(|_, reaching| reaching.1 >= row);
        for (&column, (value, _)) in &self.reaching {
            if own > 0 && self.cells[..own].iter().all(|cell| cell.0 != column) {
                self.cells.push((column, value.clone()));
                self.table.looks.filled.insert(column, row);
            }
        }
        for (column, value) in &self.cells[..own] {
            if let Some(&last) = self.table.looks.merged.get(&Place { row, column: *column }) {
                self.reaching.insert(*column, (value.clone(), last));
            }
        }
        self.cells.sort_by_key(|cell| cell.0);
        let line = row.saturating_add(1);
        let table =
            if line as usize <= self.settings.skip_lines { &mut self.skipped } else { &mut self.table };
        let mut next = 0;
        for (column, value) in self.cells.drain(..) {
            (next..column).try_for_each(|gap| table.push("", Position { line, column: gap + 1 }))?;
            push(table, &value, Position { line, column: column + 1 })?;
            next = column + 1;
        }
        table.end_row();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Table> {
        self.end_row()?;
        let end = self.table.rows().next_back().map_or(0, |row| row.line());
        self.table.keep_until(end.saturating_sub(self.settings.skip_footer.try_into().unwrap_or(u32::MAX)));
        self.table.skipped = Some(Box::new(self.skipped));
        Ok(self.table)
    }
}

/// The table of a sheet that is held whole.
pub(super) fn of_ranges(
    values: &Range<Data>,
    formulas: &Range<String>,
    looks: Looks,
    settings: &Settings,
) -> Result<Table> {
    let place = |start: Option<(u32, u32)>, row: usize, column: usize| {
        let start = start.unwrap_or_default();
        Place { row: start.0 + row as u32, column: start.1 + column as u32 }
    };
    let uncomputed =
        formulas.used_cells().map(|(row, column, _)| (place(formulas.start(), row, column), &Data::Empty));
    let computed =
        values.used_cells().map(|(row, column, value)| (place(values.start(), row, column), value));
    let cells: BTreeMap<Place, &Data> = uncomputed.chain(computed).collect();
    let mut filling = Filling::new(looks, settings);
    for (place, value) in cells {
        let value = match value {
            Data::Int(value) => DataRef::Int(*value),
            Data::Float(value) => DataRef::Float(*value),
            Data::String(text) => DataRef::SharedString(text),
            Data::Bool(value) => DataRef::Bool(*value),
            Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => DataRef::SharedString(DATE),
            Data::Error(error) => DataRef::Error(error.clone()),
            Data::Empty => DataRef::Empty,
        };
        filling.add(place, value)?;
    }
    filling.finish()
}

fn push(table: &mut Table, cell: &DataRef, at: Position) -> Result<()> {
    match cell {
        DataRef::Int(value) => table.push_number((*value).into(), at),
        DataRef::Float(value) if value.is_finite() => table.push_number(as_shown(*value)?, at),
        DataRef::String(text) => table.push(text, at),
        DataRef::SharedString(text) => table.push(text, at),
        DataRef::Bool(value) => table.push(&value.to_string(), at),
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => table.push(DATE, at),
        DataRef::Empty => table.push(UNCOMPUTED, at),
        DataRef::Float(_) | DataRef::Error(_) => table.push("#N/A", at),
    }
}

/// A spreadsheet shows and compares 15 digits, so that its 0.1 + 0.2 is 0.3.
fn as_shown(value: f64) -> Result<Number> {
    format!("{value:.14e}").parse()
}

/// Whether a format of Excel's shows a number times 100. A sign in quotes or after a backslash is only text.
pub(super) fn is_percent(id: Option<u32>, code: &str) -> bool {
    /// The built-in formats `0%` and `0.00%`.
    const BUILT_IN: [Option<u32>; 2] = [Some(9), Some(10)];
    BUILT_IN.contains(&id) || code.split('"').step_by(2).any(|bare| bare.replace("\\%", "").contains('%'))
}
