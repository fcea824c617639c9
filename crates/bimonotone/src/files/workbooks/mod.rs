//! Workbooks: Excel's `.xlsx` and `.xls`, and OpenDocument's `.ods`.
//!
//! calamine reads their values. It does not tell how a sheet *looks*, so [`xlsx`], [`xls`] and [`ods`] each find the
//! hidden rows, merged cells and percent formats themselves, and [`sheet`] makes a table of both.

mod ods;
mod sheet;
mod xls;
mod xlsx;
mod xml;

use std::panic;

use calamine::{Sheet, SheetVisible};

use super::{
    packed::{self, Archive, Workbook},
    settings::Settings,
    source::{MAX_BYTES, too_large},
    table::{Kind, Table},
};
use crate::runtime::{Error, Result, Setting, message, quoted};

/// XML takes some times the room of the same table as text.
const MAX_UNPACKED: u64 = 4 * MAX_BYTES;
/// Sheets of `.xls` and `.ods` are held whole, with their empty cells, each in 56 bytes. A full `.xls` has 17 million.
const MAX_CELLS: usize = 5_000_000;
/// A sheet with fewer rows of numbers holds notes or settings.
const FEWEST_ROWS: usize = 3;

trait Book {
    fn sheets(&self) -> &[Sheet];

    /// The table in the sheet at this place.
    fn read(&mut self, sheet: usize, settings: &Settings) -> Result<Table>;
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("this is not a readable workbook ({cause}); export it as CSV"))
}

fn too_many_cells() -> Error {
    Error::limit(format!("the sheets span over {MAX_CELLS} cells; save the table as .xlsx or CSV"))
}

/// The parts of a workbook, unless they unpack past the limit. Their stated sizes may be false.
fn unpackable(bytes: &[u8]) -> Result<Archive<'_>> {
    let mut archive = packed::open(bytes)?;
    if archive.decompressed_size().is_some_and(|size| size > u128::from(MAX_UNPACKED)) {
        return Err(too_large(MAX_UNPACKED));
    }
    let mut total = 0;
    for at in 0..archive.len() {
        total += packed::unpacked_size(archive.by_index(at).map_err(damaged)?, MAX_UNPACKED)?;
        if total > MAX_UNPACKED {
            return Err(too_large(MAX_UNPACKED));
        }
    }
    Ok(archive)
}

pub(super) fn table(bytes: &[u8], kind: Workbook, settings: &Settings) -> Result<Table> {
    // The parsers index into tables that a damaged file can cut short.
    let parse = panic::AssertUnwindSafe(|| match kind {
        Workbook::Xlsx => choose_sheet(&mut xlsx::Xlsx::new(bytes)?, settings),
        Workbook::Xls => choose_sheet(&mut xls::Xls::new(bytes)?, settings),
        Workbook::Ods => choose_sheet(&mut ods::Ods::new(bytes)?, settings),
    });
    panic::catch_unwind(parse).unwrap_or_else(|_| Err(damaged("its contents are inconsistent")))
}

/// A hidden sheet is read only if it is asked for, or no other has numbers.
fn choose_sheet(book: &mut dyn Book, settings: &Settings) -> Result<Table> {
    let names: Vec<String> = book.sheets().iter().map(|sheet| sheet.name.clone()).collect();
    let (visible, hidden): (Vec<usize>, Vec<usize>) =
        (0..names.len()).partition(|&at| book.sheets()[at].visible == SheetVisible::Visible);
    let announce = |at: usize| {
        let kind = if hidden.contains(&at) { "hidden sheet" } else { "sheet" };
        settings.options.note(format!("reading the {kind} {}", quoted(&names[at])));
    };
    if let Some(wanted) = &settings.sheet {
        let at = packed::choose(&names, wanted, "sheet")?;
        // A number counts the hidden sheets too, which the user does not see.
        if hidden.iter().any(|&other| other <= at) {
            announce(at);
        }
        return book.read(at, settings);
    }
    for group in [&visible, &hidden] {
        let mut found = Vec::new();
        for &at in group {
            let table = book.read(at, settings)?;
            let numeric = table.rows().filter(|row| row.count(Kind::Number) > 0);
            if numeric.take(FEWEST_ROWS).count() == FEWEST_ROWS || names.len() == 1 {
                found.push((at, table));
            }
        }
        if found.len() > 1 {
            let found: Vec<String> = found.iter().map(|sheet| names[sheet.0].clone()).collect();
            let message = message!(
                "the sheets ",
                packed::listed(&found),
                " all hold numbers; pick one with ",
                Setting::SHEET
            );
            return Err(Error::input(message));
        }
        if let Some((at, table)) = found.pop() {
            if at > 0 || hidden.contains(&at) {
                announce(at);
            }
            return Ok(table);
        }
    }
    Ok(Table::default())
}
