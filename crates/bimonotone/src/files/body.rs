//! The rows of data in a table, under their names.

use super::{
    names::Names,
    numbers::{evidence, is_number, plain, unit_sign},
    profile::{DATES_AS_NUMBERS, Profile, no_numbers},
    roles::{self, Role},
    settings::{Decimal, Settings},
    table::{Kind, Row, Syntax, Table},
    words,
};
use crate::{
    geometry::Number,
    runtime::{Error, Message, Result, Setting, message, quoted},
};

/// The most columns that a message lists.
const COLUMNS_LISTED: usize = 12;

pub(super) struct Body<'a> {
    pub table: &'a Table,
    pub settings: &'a Settings,
    pub rows: Vec<Row<'a>>,
    pub width: usize,
    /// The names of the columns, or none.
    pub header: Vec<String>,
    /// Other lines above the data that line up with its columns, such as a comment, the nearest first.
    pub other_names: Vec<Vec<String>>,
}

impl<'a> Body<'a> {
    pub fn new(table: &'a Table, settings: &'a Settings) -> Result<Self> {
        let mut body =
            Self { table, settings, rows: Vec::new(), width: 0, header: Vec::new(), other_names: Vec::new() };
        match table.listed() {
            Some(named) => body.take_list(named || settings.header),
            None => body.take_lines()?,
        }
        if body.rows.is_empty() {
            return Err(no_numbers(table));
        }
        Ok(body)
    }

    fn take_list(&mut self, named: bool) {
        self.rows = self.table.rows().skip(usize::from(named)).collect();
        if let Some(first) = self.table.rows().next() {
            self.width = first.len;
            self.header = (0..first.len).filter(|_| named).map(|column| first.shown(column).into()).collect();
        }
    }

    fn take_lines(&mut self) -> Result<()> {
        let profile = Profile::of(self.table, self.settings)?;
        let roles = roles::assign(self.table, &profile, self.settings)?;
        for note in roles::notes(self.table, &roles) {
            self.settings.options.note(note);
        }
        let lines = || self.table.rows().zip(roles.iter().copied());
        self.rows = lines().filter(|line| line.1 == Role::Data).map(|line| line.0).collect();
        let skipped = self.table.skipped.iter().flat_map(|table| table.rows()).map(|row| (row, Role::Title));
        let above: Vec<_> = skipped.chain(lines().take_while(|line| line.1 != Role::Data)).collect();
        Names { header: self.header, others: self.other_names } =
            Names::new(&profile, &above, &self.rows, self.settings);
        self.width = profile.width.max(self.header.len());
        Ok(())
    }

    pub fn name(&self, column: usize) -> Option<&str> {
        self.header.get(column).map(String::as_str)
    }

    /// The header, and then each other line that may name the columns.
    pub fn lines_of_names(&self) -> impl Iterator<Item = &[String]> {
        [&self.header].into_iter().chain(&self.other_names).map(Vec::as_slice)
    }

    pub fn describe(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let one = |column: usize| match self.name(column) {
            Some(name) if !name.is_empty() => format!("{} {}", column + 1, quoted(name)),
            _ => (column + 1).to_string(),
        };
        columns.into_iter().take(COLUMNS_LISTED).map(one).collect::<Vec<_>>().join(", ")
    }

    /// The column with this name, or else this number from 1.
    pub fn find(&self, wanted: &str) -> Result<usize> {
        let wanted = wanted.trim();
        let position =
            wanted.parse::<usize>().ok().and_then(|at| at.checked_sub(1)).filter(|&at| at < self.width);
        let tests: [fn(&str, &str) -> bool; 2] = [|a, b| a == b, |a, b| a.to_lowercase() == b.to_lowercase()];
        for (same, names) in
            tests.iter().flat_map(|same| self.lines_of_names().map(move |names| (same, names)))
        {
            match (0..names.len()).filter(|&column| same(&names[column], wanted)).collect::<Vec<_>>()[..] {
                [] => {}
                [column] => {
                    if position.is_some_and(|position| position != column) {
                        let text = format!(
                            "{wanted} is taken as the name of column {}, not as a number",
                            column + 1
                        );
                        self.settings.options.note(text);
                    }
                    return Ok(column);
                }
                _ => {
                    return Err(Error::input(format!(
                        "several columns are named {}; give a number",
                        quoted(wanted)
                    )));
                }
            }
        }
        position.ok_or_else(|| {
            let columns = self.describe(0..self.width);
            Error::input(format!("there is no column {}; the columns are {columns}", quoted(wanted)))
        })
    }

    /// The numbers of each column, and the positions of the rows that were dropped.
    pub fn read(&self, columns: &[usize]) -> Result<(Vec<Vec<Number>>, Vec<usize>)> {
        for &column in columns.iter().filter(|&&column| self.rows[0].text(column).contains('/')) {
            if let Some(row) = self.rows.iter().find(|row| words::is_date_with_a_slash(row.text(column))) {
                return Err(row.locate(column, Error::input(self.dates_in(column))));
            }
        }
        let mark = self.decimal_mark(columns)?;
        let mut values: Vec<Vec<Number>> =
            columns.iter().map(|_| Vec::with_capacity(self.rows.len())).collect();
        let (mut dropped, mut signs) = (Vec::new(), vec![None; columns.len()]);
        for (at, &row) in self.rows.iter().enumerate() {
            self.require_length(row, columns.len())?;
            let first_of = |kind: Kind| columns.iter().copied().find(|&column| row.kind(column) == kind);
            if let Some(column) = first_of(Kind::Text) {
                return Err(row.locate(column, self.not_a_number(row, column)));
            }
            if let Some(column) = first_of(Kind::Missing) {
                if !self.settings.skip_missing {
                    return Err(row.locate(column, self.missing(row, column, columns.len())));
                }
                dropped.push(at);
                continue;
            }
            for ((values, sign), &column) in values.iter_mut().zip(&mut signs).zip(columns) {
                values.push(parse(row, column, mark, sign).map_err(|error| row.locate(column, error))?);
            }
        }
        for (&column, _) in columns.iter().zip(signs).filter(|entry| entry.1 == Some(Some('%'))) {
            let column = self.describe([column]);
            self.settings.options.note(format!("column {column} is in percent, so 5% is read as 5"));
        }
        self.note_looks(columns);
        if let count @ 1.. = dropped.len() {
            let rows = if count == 1 { "row" } else { "rows" };
            self.settings.options.note(format!("dropped {count} {rows} with a missing value"));
        }
        Ok((values, dropped))
    }

    /// Tells where the numbers of a sheet are not what a person sees there.
    fn note_looks(&self, columns: &[usize]) {
        let (looks, note) = (&self.table.looks, |text: String| self.settings.options.note(text));
        let rows_before = |row: u32| self.rows.partition_point(|own| own.line() <= row);
        let hidden = || {
            looks.hidden.iter().flat_map(|rows| &self.rows[rows_before(rows.start)..rows_before(rows.end)])
        };
        if let Some(first) = hidden().next().map(|row| row.line()) {
            note(match hidden().count() {
                1 => format!("row {first} of the sheet is hidden, but it is read; delete it to leave it out"),
                count => format!(
                    "{count} rows of the sheet are hidden, from row {first} on, but they are read; delete them to leave them out"
                ),
            });
        }
        for &column in columns {
            let is_in_data = |last: Option<&u32>| last.is_some_and(|&last| last >= self.rows[0].line() - 1);
            let name = self.describe([column]);
            if is_in_data(looks.percent.get(&(column as u32))) {
                note(format!(
                    "column {name} is shown in percent, and 5% is read as the 0.05 that the sheet holds"
                ));
            }
            if is_in_data(looks.filled.get(&(column as u32))) {
                note(format!("column {name} has merged cells, whose values count in each of their rows"));
            }
        }
    }

    fn require_length(&self, row: Row, wanted: usize) -> Result<()> {
        let is_unplaced = self.table.syntax == Syntax::Spaces || self.table.listed().is_some();
        let is_long = row.len > self.width && row.width() > self.width && self.table.syntax != Syntax::Sheet;
        if is_long || is_unplaced && self.width > wanted && row.len < self.width {
            let message = message!(
                format!("this row has {} fields, but others have {}; correct it", row.width(), self.width),
                self.or_skip(row)
            );
            return Err(row.locate(row.width().min(self.width), Error::input(message)));
        }
        Ok(())
    }

    /// What is wrong with a column of dates, and the way out.
    pub fn dates_in(&self, column: usize) -> String {
        format!("column {} holds dates or times; {DATES_AS_NUMBERS}", self.describe([column]))
    }

    fn not_a_number(&self, row: Row, column: usize) -> Error {
        let field = quoted(row.text(column));
        if words::is_date(row.text(column)) {
            return Error::input(message!(self.dates_in(column), self.or_skip(row)));
        }
        Error::input(message!("{field} is not a number; put a number or NA there", self.or_skip(row)))
    }

    fn missing(&self, row: Row, column: usize, wanted: usize) -> Error {
        let way_out = match wanted == 1 && !self.settings.allows_one_column || self.rows.len() == 1 {
            true => "put a number there".into(),
            false => {
                message!("remove the row, or for a fit, give ", Setting::SKIP_MISSING, self.or_skip(row))
            }
        };
        Error::input(message!("the value ", quoted(row.text(column)), " is missing or not finite; ", way_out))
    }

    /// The flag that passes over a faulty line, if no row between it and an end of the data gives a point.
    fn or_skip(&self, row: Row) -> Message {
        let is_among = |rows: &mut dyn Iterator<Item = &Row>| {
            let is_odd = |other: &&Row| match self.table.syntax {
                Syntax::Spaces if other.len != self.width => true,
                _ => other.count(Kind::Number) < self.width.min(2),
            };
            rows.take_while(is_odd).any(|other| other.line() == row.line())
        };
        match self.table.listed() {
            None if is_among(&mut self.rows.iter()) => {
                message!("; if the data start below this line, give ", Setting::SKIP_LINES.number(row.line()))
            }
            None if is_among(&mut self.rows.iter().rev()) => {
                message!(
                    "; if the data end above this line, give ",
                    Setting::SKIP_FOOTER.number(row.lines_to_end() + self.settings.skip_footer)
                )
            }
            _ => Message::default(),
        }
    }

    fn decimal_mark(&self, columns: &[usize]) -> Result<Decimal> {
        if let Some(mark) = self.settings.decimal {
            return Ok(mark);
        }
        let fields = || self.rows.iter().flat_map(|&row| columns.iter().map(move |&column| (row, column)));
        // "1,234" and "1.234" are numbers under both marks.
        let two_faced = |mark: char| {
            fields().find(|&(row, column)| {
                let text = row.text(column);
                text.contains(mark) && is_number(text) && evidence(text).is_none()
            })
        };
        let in_other_columns = || {
            let mut all = self.rows.iter().flat_map(|&row| (0..row.len).map(move |column| row.text(column)));
            two_faced('.').and_then(|_| all.find_map(evidence))
        };
        let seen = fields().find_map(|(row, column)| evidence(row.text(column)));
        let (mark, doubtful) = match seen.or_else(in_other_columns) {
            Some(Decimal::Comma) => (Decimal::Comma, two_faced('.')),
            None if self.table.syntax == Syntax::Semicolons && two_faced('.').is_none() => {
                (Decimal::Comma, None)
            }
            _ => (Decimal::Point, two_faced(',')),
        };
        doubtful.map_or(Ok(mark), |(row, column)| {
            let message = message!(
                "the mark in ",
                quoted(row.text(column)),
                " may set off thousands or decimals; give ",
                Setting::DECIMAL.word("point"),
                " or ",
                Setting::DECIMAL.word("comma")
            );
            Err(row.locate(column, Error::input(message)))
        })
    }
}

/// `sign` is the sign of a unit in the column's first value, once that is read. All must agree: 5% is not 5.
fn parse(row: Row, column: usize, mark: Decimal, sign: &mut Option<Option<char>>) -> Result<Number> {
    let field = row.text(column);
    if *sign.get_or_insert(unit_sign(field)) != unit_sign(field) {
        return Err(Error::input(format!(
            "{} and the values above it differ in their sign for a unit; write all in one unit",
            quoted(&row.shown(column))
        )));
    }
    if let Some(value) = row.value(column) {
        return Ok(value.clone());
    }
    let other_mark = || {
        let field = quoted(field);
        Error::input(message!(
            "{field} has another decimal mark than the rest; make them agree, or check ",
            Setting::DECIMAL
        ))
    };
    plain(field, mark).ok_or_else(other_mark)?.parse()
}
