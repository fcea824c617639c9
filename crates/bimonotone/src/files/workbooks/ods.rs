//! OpenDocument's `.ods`.

use std::io::Cursor;

use calamine::{Reader, Sheet};

use super::{
    Book, MAX_CELLS, damaged,
    sheet::of_ranges,
    too_many_cells, unpackable,
    xml::{Tag, walk},
};
use crate::{
    files::{
        settings::Settings,
        table::{Looks, Place, Table},
    },
    runtime::Result,
};

pub(super) struct Ods<'a> {
    book: calamine::Ods<Cursor<&'a [u8]>>,
    /// By sheet.
    surveys: Vec<Survey>,
}

/// What a walk over a sheet has found. One tag may stand for any number of equal rows or cells.
#[derive(Default)]
struct Survey {
    looks: Looks,
    rows: std::ops::Range<u32>,
    column: u32,
    /// The rows and the columns up to the last that hold something.
    extent: [u32; 2],
}

impl Survey {
    fn visit(&mut self, tag: &Tag) {
        let count = |name: &str| tag.number(name).unwrap_or(1).max(1);
        if tag.is("table-row") {
            self.rows = self.rows.end..self.rows.end.saturating_add(count("number-rows-repeated"));
            self.column = 0;
            if matches!(tag.get("visibility").as_deref(), Some("collapse" | "filter")) {
                self.looks.hidden.push(self.rows.clone());
            }
        } else if tag.is("table-cell") || tag.is("covered-table-cell") {
            let first = Place { row: self.rows.start, column: self.column };
            self.column = self.column.saturating_add(count("number-columns-repeated"));
            self.looks.merge(first, first.row.saturating_add(count("number-rows-spanned") - 1));
            let values = ["value-type", "value", "string-value", "date-value", "time-value", "boolean-value"];
            if values.iter().chain(&["formula"]).any(|name| tag.get(name).is_some()) {
                self.extent = [self.rows.end, self.extent[1].max(self.column)];
            }
            if tag.get("value-type").as_deref() == Some("percentage") && self.cells() <= MAX_CELLS {
                let last = self.rows.end.saturating_sub(1);
                self.looks.percent.extend((first.column..self.column).map(|column| (column, last)));
            }
        }
    }

    fn cells(&self) -> usize {
        (self.extent[0].max(1) as usize).saturating_mul(self.extent[1] as usize)
    }
}

impl<'a> Ods<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let mut surveys: Vec<Survey> = Vec::new();
        walk(&mut unpackable(bytes)?, "content.xml", |tag| {
            surveys.extend(tag.is("table").then(Survey::default));
            if let Some(survey) = surveys.last_mut() {
                survey.visit(&tag);
            }
            !tag.is("table-cell")
        })?;
        if surveys.iter().map(Survey::cells).fold(0, usize::saturating_add) > MAX_CELLS {
            return Err(too_many_cells());
        }
        Ok(Self { book: calamine::Ods::new(Cursor::new(bytes)).map_err(damaged)?, surveys })
    }
}

impl Book for Ods<'_> {
    fn sheets(&self) -> &[Sheet] {
        self.book.sheets_metadata()
    }

    fn read(&mut self, sheet: usize, settings: &Settings) -> Result<Table> {
        let name = self.sheets()[sheet].name.clone();
        let values = self.book.worksheet_range(&name).map_err(damaged)?;
        let formulas = self.book.worksheet_formula(&name).map_err(damaged)?;
        let looks = self.surveys.get_mut(sheet).map(|survey| std::mem::take(&mut survey.looks));
        of_ranges(&values, &formulas, looks.unwrap_or_default(), settings)
    }
}
