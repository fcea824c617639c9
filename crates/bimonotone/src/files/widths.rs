//! Text in columns of fixed width. There a label may have spaces in it, and a missing value be left blank.

use std::ops::Range;

use super::{
    numbers::{is_missing, is_number},
    source::is_comment,
    table::{Kind, Position, Row, Syntax, Table},
};
use crate::runtime::Result;

/// Fewer rows line up by chance.
const FEWEST_ROWS: usize = 3;

/// A word, and where its characters stand in the line.
struct Word<'a> {
    text: &'a str,
    span: Range<usize>,
}

fn words(line: &str) -> impl Iterator<Item = Word<'_>> {
    let mut start = 0;
    let word = move |text| {
        let span = start..start + str::chars(text).count();
        start = span.end + 1;
        Word { text, span }
    };
    line.split(' ').map(word).filter(|word| !word.text.is_empty())
}

/// The table by the places of its characters, if its words do not make one, but stand in columns.
/// `spaced` is the same text, split at every space.
pub(super) fn table(text: &str, spaced: &Table) -> Option<Result<Table>> {
    let rows: Vec<Row> = spaced.rows().filter(|row| !row.is_comment).collect();
    let has_point = |row: &Row| row.count(Kind::Number) >= 2;
    // Titles and footnotes that are set off by a blank line may hold numbers too.
    let block = rows.chunk_by(|a, b| a.line() + 1 == b.line()).max_by_key(|block| block.len())?;
    let (first, last) = (block.iter().position(has_point)?, block.iter().rposition(has_point)?);
    let (data, above) = (&block[first..=last], first.checked_sub(1).map(|at| block[at]));
    let is_even = data.iter().all(|row| row.len == data[0].len);
    if data.len() < FEWEST_ROWS || is_even && above.is_none_or(|names| names.len == data[0].len) {
        return None;
    }
    let lines: Vec<&str> = text.lines().collect();
    let line = |row: &Row| lines[row.line() as usize - 1];
    let is_padded = |row: &Row| line(row).trim().contains("  ");
    let is_plain = data.iter().all(|row| !line(row).contains(['\t', '"']));
    if !is_plain || !data.iter().any(is_padded) || is_even && !above.as_ref().is_some_and(is_padded) {
        return None;
    }
    let spans = spans(data.iter().map(line));
    // Two numbers in one span show that these are no columns.
    let is_single = |field: &String| field.split(' ').filter(|word| is_number(word)).count() < 2;
    // By span: its numbers, less its other words.
    let mut balances = vec![0i64; spans.len()];
    for fields in data.iter().map(|row| fields(line(row), &spans)) {
        fields.iter().all(is_single).then_some(())?;
        for (balance, field) in balances.iter_mut().zip(&fields).filter(|entry| !is_missing(entry.1)) {
            *balance += if is_number(field) { 1 } else { -1 };
        }
    }
    // The words of a label may line up by chance, with one space between them. If all have as many, they are columns.
    let mut columns: Vec<(Range<usize>, i64)> = spans.into_iter().zip(balances).collect();
    columns.dedup_by(|(next, own), (kept, other)| {
        let is_one_label = !is_even && *own < 0 && *other < 0 && kept.end + 1 == next.start;
        kept.end = if is_one_label { next.end } else { kept.end };
        is_one_label
    });
    let has_points = columns.iter().filter(|column| column.1 > 0).count() >= 2;
    has_points.then(|| split(&lines, &Vec::from_iter(columns.into_iter().map(|column| column.0))))
}

/// The runs of places at which some line has a character.
fn spans<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<Range<usize>> {
    let mut is_used = Vec::new();
    for Word { span, .. } in lines.flat_map(words) {
        is_used.resize(is_used.len().max(span.end), false);
        is_used[span].fill(true);
    }
    let marks: String = is_used.into_iter().map(|is_used| if is_used { 'x' } else { ' ' }).collect();
    words(&marks).map(|word| word.span).collect()
}

/// A word goes to the column that it overlaps most. One that touches none goes with a word that is one space away, or
/// else to the nearest column.
fn fields(line: &str, columns: &[Range<usize>]) -> Vec<String> {
    let nearest = |Word { span, .. }: &Word| {
        let overlap =
            |at: usize| span.end.min(columns[at].end) as isize - span.start.max(columns[at].start) as isize;
        let next = columns.partition_point(|column| column.end <= span.start);
        let near = next.saturating_sub(1)..columns.len().min(next + 2);
        near.map(|at| (overlap(at), at)).max().unwrap_or_default()
    };
    let (mut fields, words) = (vec![String::new(); columns.len()], Vec::from_iter(words(line)));
    for phrase in words.chunk_by(|a, b| a.span.end + 1 == b.span.start) {
        let touched = |word: &Word| Some(nearest(word)).filter(|found| found.0 > 0).map(|found| found.1);
        let mut column = phrase.iter().find_map(touched).unwrap_or_else(|| nearest(&phrase[0]).1);
        for word in phrase {
            column = touched(word).unwrap_or(column);
            let gap = if fields[column].is_empty() { "" } else { " " };
            fields[column].extend([gap, word.text]);
        }
    }
    fields
}

fn split(lines: &[&str], columns: &[Range<usize>]) -> Result<Table> {
    let mut table = Table::new(Syntax::Separated);
    for (text, line) in lines.iter().zip(1..) {
        for (field, column) in fields(text, columns).iter().zip(1..) {
            table.push(field, Position { line, column })?;
        }
        if is_comment(text) { table.end_comment() } else { table.end_row() }
    }
    Ok(table)
}
