//! Text with commas, semicolons, tabs, bars or spaces between its fields.

use super::{
    numbers,
    settings::Decimal,
    source::is_comment,
    table::{Kind, Position, Row, Syntax, Table},
    widths, words,
};
use crate::runtime::{Error, Result};

/// In the order in which they win a tie.
const SEPARATORS: [u8; 5] = *b"\t;,| ";

/// Enough lines to get past any title, and few enough to split with every separator.
const LINES_JUDGED: usize = 300;

/// `skipped` has the lines that the user said to pass over at the start.
pub(super) fn table(
    text: &str,
    skipped: &str,
    least_columns: usize,
    decimal: Option<Decimal>,
) -> Result<Table> {
    let separator = separator(text, least_columns, decimal);
    let mut table = split(text, separator)?;
    if separator == b' ' {
        table = widths::table(text, &table).transpose()?.unwrap_or(table);
    }
    table.skipped = split(skipped, separator).ok().map(Box::new);
    Ok(table)
}

fn separator(text: &str, least_columns: usize, decimal: Option<Decimal>) -> u8 {
    let filled = || text.lines().filter(|line| !line.trim().is_empty());
    let mut lines: Vec<&str> = filled().filter(|line| !is_comment(line)).take(LINES_JUDGED).collect();
    if lines.len() < 2 {
        lines = filled().take(LINES_JUDGED).collect(); // Every row's label may start with #.
    }
    // Titles could mislead, so judge by later lines.
    let sample = lines[lines.len() / 3..].join("\n");
    // In a single column, "0,5" is one number only if the user says so or other lines have no comma.
    if least_columns == 1
        && decimal != Some(Decimal::Comma)
        && lines.iter().all(|line| line.contains(',') && !line.contains([';', '\t']))
    {
        return b',';
    }
    if split(&sample, b'\t').is_ok_and(|table| is_plain(&table)) {
        return b'\t';
    }
    let mut best = (SEPARATORS[0], (0, 0, false));
    // Spaces inside fields, as in `Plot 1`, must not outvote a separator that every line has equally often.
    let is_certain = |&separator: &u8| {
        let counts = || lines.iter().map(|line| line.trim().matches(char::from(separator)).count());
        let table = || split(&sample, separator).unwrap_or_default();
        counts().min() == counts().max()
            && counts().min() > Some(0)
            && lines.iter().any(|line| line.contains(|c: char| c.is_alphabetic() && !"eE".contains(c)))
            && table().rows().any(|row| row.count(Kind::Number) > 0)
    };
    let has_certain = b"\t;|".iter().any(is_certain);
    for separator in SEPARATORS.into_iter().filter(|&separator| separator != b' ' || !has_certain) {
        let score = split(&sample, separator).map_or((1, 0, false), |table| score(&table, least_columns));
        if score > best.1 {
            best = (separator, score);
        }
    }
    best.0
}

/// Whether most rows with digits have a number, those with two are equally long, and no field holds several. Gaps and
/// footnotes can then not make another separator seem better.
fn is_plain(table: &Table) -> bool {
    let points = || table.rows().filter(|row| row.count(Kind::Number) >= 2);
    let is_run = |row: Row| {
        (0..row.len).any(|at| row.kind(at) == Kind::Text && words::stands_for_a_value(row.text(at)))
    };
    let with_digits =
        table.rows().filter(|row| (0..row.len).any(|at| row.text(at).contains(|c: char| c.is_ascii_digit())));
    points().count() > 0
        && 2 * table.rows().filter(|row| row.count(Kind::Number) > 0).count() > with_digits.count()
        && points().map(|row| row.len).min() == points().map(|row| row.len).max()
        && !table.rows().any(is_run)
}

/// Rows with enough numbers, then the share of fields that are numbers, then whether all rows are equally long.
fn score(table: &Table, least_columns: usize) -> (usize, usize, bool) {
    let numbers = || table.rows().map(|row| row.count(Kind::Number));
    let filled: usize = table.rows().map(|row| row.len - row.count(Kind::Missing)).sum();
    let even = table.rows().all(|row| row.len == table.row(0).len);
    (
        numbers().filter(|&found| found >= least_columns).count(),
        numbers().sum::<usize>() * 1000 / filled.max(1),
        even,
    )
}

fn split(text: &str, separator: u8) -> Result<Table> {
    if separator == b' ' {
        return split_at_spaces(text);
    }
    // A quote in a comment must not open a field.
    let is_risky = |line: &str| is_comment(line) && line.contains('"');
    if text.contains('"') && text.lines().any(is_risky) {
        let tame = |line: &str| if is_risky(line) { line.replace('"', " ") } else { line.into() };
        return split(&text.lines().map(tame).collect::<Vec<_>>().join("\n"), separator);
    }
    let mut table = Table::new(if separator == b';' { Syntax::Semicolons } else { Syntax::Separated });
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record).map_err(|error| Error::input(error.to_string()))? {
        let (line, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        // A record's position is that of the blank lines before it.
        let rest = text[start..].trim_start_matches('\n');
        let line = (line + text.len() - start - rest.len()) as u32;
        for (field, column) in record.iter().zip(1..) {
            let position = Position { line, column };
            if field.contains('\n')
                && field.lines().skip(1).any(|inner| {
                    inner.split(char::from(separator)).filter(|part| numbers::is_number(part.trim())).count()
                        > 1
                })
            {
                return Err(Error::input(
                    "a quote that opens here swallows the rows below; close or remove it",
                )
                .at(position));
            }
            // A quote after a space is not seen as one by the CSV rules.
            table.push(unquoted(field.trim()), position)?;
        }
        end_line(&mut table, rest.lines().next().unwrap_or_default());
    }
    Ok(table)
}

fn split_at_spaces(text: &str) -> Result<Table> {
    let mut table = Table::new(Syntax::Spaces);
    for (row, line) in text.lines().zip(1..) {
        let mut quoted = false;
        let ends_field = |c: char| {
            quoted ^= c == '"';
            !quoted && c.is_whitespace()
        };
        // A remark may follow the numbers.
        let ends_in_number =
            |(before, _): &(&str, _)| before.split_whitespace().last().is_some_and(numbers::is_number);
        let fields = row.split_once(" # ").filter(ends_in_number).map_or(row, |(before, _)| before);
        for (field, column) in fields.split(ends_field).filter(|field| !field.is_empty()).zip(1..) {
            table.push(unquoted(field), Position { line, column })?;
        }
        end_line(&mut table, row);
    }
    Ok(table)
}

fn end_line(table: &mut Table, line: &str) {
    if is_comment(line) { table.end_comment() } else { table.end_row() }
}

fn unquoted(field: &str) -> &str {
    let inside = |quote: char| field.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(field)
}
