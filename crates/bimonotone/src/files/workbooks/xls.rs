//! Excel's `.xls`, up to 2003. It is a stream of *records*: a kind, a length and so many bytes.

use std::io::{Cursor, Read};

use calamine::{Range, Reader, Sheet, XlsError, XlsOptions};
use hashbrown::HashMap;

use super::{
    Book, MAX_CELLS, damaged,
    sheet::{is_percent, of_ranges},
    too_many_cells,
};
use crate::{
    files::{
        settings::Settings,
        table::{Looks, Place, Table},
    },
    runtime::Result,
};

/// The kinds of record that tell how a sheet looks.
const END: u16 = 0x000a;
const SHEET: u16 = 0x0085;
const STYLE: u16 = 0x00e0;
const FORMAT: u16 = 0x041e;
const ROW: u16 = 0x0208;
const NUMBERS: u16 = 0x00bd;
/// A double, a short number, and a formula.
const NUMBER: [u16; 3] = [0x0203, 0x027e, 0x0006];
/// The flag of a hidden row.
const HIDDEN: u16 = 0x20;

pub(super) struct Xls<'a> {
    book: calamine::Xls<Cursor<&'a [u8]>>,
    stream: Vec<u8>,
}

struct Record<'a> {
    kind: u16,
    bytes: &'a [u8],
}

impl Record<'_> {
    /// The 16 bits at this place among such words, or 0 past the end.
    fn word(&self, at: usize) -> u16 {
        self.bytes.as_chunks().0.get(at).copied().map_or(0, u16::from_le_bytes)
    }
}

/// Those of the workbook's head, or of one sheet.
fn records(mut rest: &[u8]) -> impl Iterator<Item = Record<'_>> {
    std::iter::from_fn(move || {
        let (&[a, b, c, d], after) = rest.split_first_chunk()?;
        let bytes;
        (bytes, rest) = after.split_at_checked(u16::from_le_bytes([c, d]).into())?;
        Some(Record { kind: u16::from_le_bytes([a, b]), bytes }).filter(|record| record.kind != END)
    })
}

impl<'a> Xls<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
        if file.exists("EncryptedPackage") {
            return Err(damaged("it has a password"));
        }
        let mut options = XlsOptions::default();
        options.max_cells = MAX_CELLS;
        let book =
            calamine::Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
                XlsError::CellLimitExceeded { .. } => too_many_cells(),
                error => damaged(error),
            })?;
        let (name, mut stream) = (if file.exists("Workbook") { "Workbook" } else { "Book" }, Vec::new());
        let source = file.open_stream(name).map_err(damaged)?;
        source.take(bytes.len() as u64).read_to_end(&mut stream).map_err(damaged)?;
        Ok(Self { book, stream })
    }

    /// The hidden rows and the percent formats of the sheet at this place.
    fn looks(&self, sheet: usize) -> Looks {
        let (mut starts, mut styles, mut codes) = (Vec::new(), Vec::new(), HashMap::new());
        for record in records(&self.stream) {
            match record.kind {
                SHEET => starts.push(usize::from(record.word(0)) | usize::from(record.word(1)) << u16::BITS),
                STYLE => styles.push(record.word(1)),
                FORMAT => {
                    // The code follows its number and its length, in one or two bytes a character.
                    let code = record.bytes.iter().skip(4).filter(|&&byte| byte != 0);
                    codes.insert(record.word(0), code.map(|&byte| char::from(byte)).collect::<String>());
                }
                _ => {}
            }
        }
        let percent = |id: &u16| is_percent(Some((*id).into()), codes.get(id).map_or("", String::as_str));
        let (percents, mut looks): (Vec<bool>, _) = (styles.iter().map(percent).collect(), Looks::default());
        let own = starts.get(sheet).and_then(|&start| self.stream.get(start..)).unwrap_or_default();
        for record in records(own) {
            let [row, column] = [0, 1].map(|at| u32::from(record.word(at)));
            if record.kind == ROW && record.word(6) & HIDDEN != 0 {
                looks.hidden.push(row..row + 1);
            }
            // After the row and the column, each number has its style and two words.
            let count = match record.kind {
                NUMBERS => (record.bytes.len() / 6).saturating_sub(1),
                kind => usize::from(NUMBER.contains(&kind)),
            };
            let is_shown_so = |at: &usize| percents.get(usize::from(record.word(2 + 3 * at))) == Some(&true);
            looks.percent.extend((0..count).filter(is_shown_so).map(|at| (column + at as u32, row)));
        }
        looks
    }
}

impl Book for Xls<'_> {
    fn sheets(&self) -> &[Sheet] {
        self.book.sheets_metadata()
    }

    fn read(&mut self, sheet: usize, settings: &Settings) -> Result<Table> {
        let (name, mut looks) = (self.sheets()[sheet].name.clone(), self.looks(sheet));
        for range in self.book.merge_cells_by_sheet_name(&name).map_err(damaged)? {
            looks.merge(Place { row: range.start.0, column: range.start.1 }, range.end.0);
        }
        // Here a formula always has a value.
        of_ranges(&self.book.worksheet_range(&name).map_err(damaged)?, &Range::empty(), looks, settings)
    }
}
