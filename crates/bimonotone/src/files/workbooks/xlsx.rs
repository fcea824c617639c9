//! Excel's `.xlsx`. It is read cell by cell, since one stray cell far away would make a sheet's full range huge.

use std::io::Cursor;

use calamine::{DataRef, Reader, Sheet};
use hashbrown::{HashMap, HashSet};

use super::{
    Book, damaged,
    sheet::{Filling, is_percent},
    unpackable,
    xml::walk,
};
use crate::{
    files::{
        packed::{self, Archive},
        settings::Settings,
        table::{Looks, Place, Syntax, Table},
    },
    runtime::{Result, team},
};

pub(super) struct Xlsx<'a> {
    book: calamine::Xlsx<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
}

impl<'a> Xlsx<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let archive = unpackable(bytes)?;
        Ok(Self { book: calamine::Xlsx::new(Cursor::new(bytes)).map_err(damaged)?, archive })
    }
}

impl Book for Xlsx<'_> {
    fn sheets(&self) -> &[Sheet] {
        self.book.sheets_metadata()
    }

    /// Most sheets have neither merged cells nor formulas without a value, so it starts as if there were none.
    fn read(&mut self, sheet: usize, settings: &Settings) -> Result<Table> {
        let (name, Self { book, archive }) = (self.sheets()[sheet].name.clone(), self);
        let (plain, looks) = team(settings.options.thread_count().min(2))?.join(
            || read_cells(book, &name, Looks::default(), &HashSet::new(), settings),
            || looks(archive, sheet),
        );
        let ((mut table, has_empty), looks) = (plain?, looks?);
        // A script may write formulas without computing them. They look like empty cells, and a row of them like a gap.
        let mut formulas = HashSet::new();
        if has_empty {
            let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
            while let Some(cell) = cells.next_formula().map_err(damaged)? {
                formulas.extend((!cell.get_value().is_empty()).then(|| cell.get_position()));
            }
        }
        if formulas.is_empty() && looks.merged.is_empty() {
            table.looks.hidden = looks.hidden;
            return Ok(table);
        }
        Ok(read_cells(book, &name, looks, &formulas, settings)?.0)
    }
}

/// Also says whether any cell is there without a value.
fn read_cells(
    book: &mut calamine::Xlsx<Cursor<&[u8]>>,
    name: &str,
    looks: Looks,
    formulas: &HashSet<(u32, u32)>,
    settings: &Settings,
) -> Result<(Table, bool)> {
    let mut cells = match book.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok((Table::new(Syntax::Sheet), false)),
        cells => cells.map_err(damaged)?,
    };
    let formats = cells.styles().iter().map(|style| style.number_format.as_ref());
    let percents: Vec<bool> =
        formats.map(|own| own.is_some_and(|own| is_percent(own.format_id, &own.format_code))).collect();
    let (mut filling, mut has_empty) = (Filling::new(looks, settings), false);
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let ((row, column), value) = (cell.get_position(), cell.get_value());
        if matches!(value, DataRef::Float(_) | DataRef::Int(_)) && percents.get(style) == Some(&true) {
            filling.looks().percent.insert(column, row);
        }
        has_empty |= *value == DataRef::Empty;
        if *value != DataRef::Empty || formulas.contains(&(row, column)) {
            filling.add(Place { row, column }, value.clone())?;
        }
    }
    Ok((filling.finish()?, has_empty))
}

/// The hidden rows and the merged cells of the sheet at this place.
fn looks(archive: &mut Archive, sheet: usize) -> Result<Looks> {
    let (mut looks, mut next) = (Looks::default(), 0u32);
    let Some(part) = part_of(archive, sheet)? else { return Ok(looks) };
    walk(archive, &part, |tag| {
        if tag.is("row") {
            next = tag.number("r").unwrap_or(next.saturating_add(1));
            if matches!(tag.get("hidden").as_deref(), Some("1" | "true")) {
                looks.hidden.push(next.saturating_sub(1)..next);
            }
        } else if tag.is("mergeCell")
            && let Some((first, last)) = tag.get("ref").as_ref().and_then(|range| range.split_once(':'))
            && let Some((first, last)) = place(first).zip(place(last))
        {
            looks.merge(first, last.row);
        }
        !tag.is("row")
    })?;
    Ok(looks)
}

/// The name in the archive of the sheet at this place.
fn part_of(archive: &mut Archive, sheet: usize) -> Result<Option<String>> {
    let parts = packed::names(archive);
    let find = |end: &str| parts.iter().find(|part| part.to_lowercase().ends_with(&end.to_lowercase()));
    let Some((book, links)) = find("workbook.xml").zip(find("workbook.xml.rels")) else { return Ok(None) };
    let (mut ids, mut targets) = (Vec::new(), HashMap::new());
    walk(archive, book, |tag| {
        ids.extend(tag.is("sheet").then(|| tag.get("id")));
        true
    })?;
    walk(archive, links, |tag| {
        targets.insert(tag.get("Id"), tag.get("Target"));
        true
    })?;
    let target = ids.get(sheet).and_then(|id| targets.get(id)?.as_ref());
    Ok(target.and_then(|target| find(target.trim_start_matches('/'))).cloned())
}

/// That of a name such as `B7`.
fn place(name: &str) -> Option<Place> {
    let (letters, digits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let letter = |sum: u32, c: char| sum.checked_mul(26)?.checked_add(c.to_digit(36)? - 9);
    let column = letters.chars().try_fold(0, letter)?;
    Some(Place { row: digits.parse::<u32>().ok()?.checked_sub(1)?, column: column.checked_sub(1)? })
}
