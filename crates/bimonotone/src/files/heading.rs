//! Tells names and units from the first rows of data.

use super::{
    profile::{Profile, ROWS_COMPARED},
    settings::Settings,
    table::{Kind, Row, Syntax},
    words,
};
use crate::runtime::{Error, Result, Setting, message};

/// Whole numbers in this range may be years that name columns.
const YEARS: std::ops::RangeInclusive<f64> = 1800.0..=2100.0;
/// A first row `0,1` above this many rows without a whole number is hardly a point.
const ROWS_WITHOUT_INTEGERS: usize = 10;
/// Few tables have more columns than this without names.
const NUMBERED_COLUMNS: f64 = 20.0;

/// The names in a line, one for each column, if they line up with the columns.
pub(super) fn names(profile: &Profile, row: Row, data: &[Row]) -> Option<Vec<String>> {
    let mut names: Vec<String> = (0..row.len).map(|column| row.shown(column).into_owned()).collect();
    if row.is_comment {
        names[0] = names[0].trim_start_matches(['#', '/', ' ']).into();
    }
    // pandas ends the header of a table that it wraps with a backslash.
    names.pop_if(|last| last == "\\" && row.len > 1);
    let is_label = names[0].is_empty() && row.is_comment || names[0].ends_with(':') || names[0] == "%";
    if profile.syntax == Syntax::Spaces && names.len() == profile.width + 1 && is_label {
        names.remove(0);
    }
    let last = profile.numeric.last().copied().unwrap_or(0);
    // R's write.table leaves out the name of its column of row names.
    let lacks_first =
        names.len() + 1 == profile.width && (names.len() == last || profile.syntax == Syntax::Spaces);
    if lacks_first && names.len() > 1 && profile.syntax != Syntax::Sheet && starts_with_row_names(data) {
        names.insert(0, String::new());
    }
    let lines_up = match profile.syntax {
        Syntax::Spaces => names.len() == profile.width,
        Syntax::Sheet => true,
        _ => names.len() > last,
    };
    lines_up.then_some(names)
}

/// Row names are text or whole numbers, and distinct.
fn starts_with_row_names(data: &[Row]) -> bool {
    let mut seen = hashbrown::HashSet::new();
    let is_name = |row: &Row| row.kind(0) == Kind::Text || row.text(0).bytes().all(|b| b.is_ascii_digit());
    data.iter().all(|row| seen.insert(row.text(0)) && (is_name(row) || row.count(Kind::Number) < 2))
}

/// Whether a line without numbers names the numeric columns. An index may go without a name.
pub(super) fn is_names(profile: &Profile, row: Row, data: &[Row]) -> bool {
    let Some(names) = names(profile, row, data) else { return false };
    let name = |column: usize| names.get(column).map_or("", String::as_str);
    let has_index = profile.numeric.first().is_some_and(|&column| name(column).is_empty());
    let needed = (profile.numeric.len() - usize::from(has_index)).clamp(1, 2);
    let texts = if names.len() == row.len { profile.count(row, Kind::Text) } else { row.count(Kind::Text) };
    let numbers =
        if names.len() == row.len { profile.count(row, Kind::Number) } else { row.count(Kind::Number) };
    // One name may well be `trace`, or a bracketed number.
    let values = profile.texts(row).filter(|text| words::stands_for_a_value(text));
    let is_censored = values.clone().any(|text| text.starts_with(['<', '>'])) || values.count() == texts;
    // A label with separators in it pushes its row's numbers past the last column.
    let is_shifted = (profile.width..row.len).any(|column| row.kind(column) == Kind::Number);
    texts >= needed && numbers == 0 && !is_censored && !is_shifted
}

/// Whether a line under the names gives their units.
pub(super) fn is_units(profile: &Profile, row: Row, data: &[Row]) -> bool {
    let units = profile.texts(row).filter(|text| words::is_unit(text)).count();
    profile.count(row, Kind::Number) == 0
        && 2 * units >= profile.count(row, Kind::Text).max(1)
        && !profile.texts(row).any(words::stands_for_a_value)
        && (profile.texts(row).all(words::is_unit) || !has_usual_label(profile, row, data))
}

/// Whether a line under the names is a further level of them, as pandas writes for grouped columns, or names the index.
/// Its first field is then like that of no row, or its words are such as `mean`.
pub(super) fn is_level(profile: &Profile, row: Row, data: &[Row], has_levels: bool) -> bool {
    let index = profile.labels.unwrap_or(0);
    let below = || data.iter().take(ROWS_COMPARED);
    let own = words::pattern(row.text(index));
    let is_unlike = match profile.labels {
        Some(_) => below().all(|other| words::pattern(other.text(index)) != own),
        None => profile.numeric.len() > 2 && starts_with_row_names(data),
    };
    let mut names = (0..row.len).filter(|&column| column != index && !row.is_blank(column)).peekable();
    if row.count(Kind::Number) > 0
        || !profile.is_aligned(row)
        || profile.texts(row).any(words::stands_for_a_value)
    {
        return false;
    }
    match names.peek().copied() {
        None => is_unlike && (has_levels || words::heads_labels(row.text(index))),
        Some(_) if names.any(|column| row.kind(column) != Kind::Text) => false,
        Some(_) => is_unlike || is_statistics(profile, row),
    }
}

/// Whether a line's names are all such as `mean` and `max`.
pub(super) fn is_statistics(profile: &Profile, row: Row) -> bool {
    profile.count(row, Kind::Text) > 0 && profile.texts(row).all(|text| words::summary(text).is_some())
}

/// Whether a line of text under another is rather a row of data with words for values.
pub(super) fn is_spoilt_data(profile: &Profile, row: Row, data: &[Row]) -> bool {
    let mut texts = profile.texts(row);
    let first = texts.next().unwrap_or_default();
    let is_head = profile.labels.is_some_and(|column| words::heads_labels(row.text(column)));
    texts.clone().next().is_some() && texts.all(|text| text == first)
        || !is_head
            && has_usual_label(profile, row, data)
            && words::pattern(first) != words::pattern(label(profile, row))
        || !is_head && profile.texts(row).all(|text| text.starts_with(|c: char| c.is_ascii_digit()))
}

fn label<'a>(profile: &Profile, row: Row<'a>) -> &'a str {
    profile.labels.map_or("", |column| row.text(column))
}

/// Whether the row's label is written as one of those below it.
fn has_usual_label(profile: &Profile, row: Row, below: &[Row]) -> bool {
    let own = words::pattern(label(profile, row));
    !own.is_empty()
        && below.iter().take(ROWS_COMPARED).any(|&other| words::pattern(label(profile, other)) == own)
}

/// Whether the first line that looks like data holds names instead. It fails where the line may be either.
/// `is_named` says that there are names above it.
pub(super) fn holds_names(
    profile: &Profile,
    rows: &[Row],
    is_named: bool,
    settings: &Settings,
) -> Result<bool> {
    let [row, below @ ..] = rows else { return Ok(false) };
    let doubt = doubt(profile, *row, below, is_named);
    if settings.header {
        return Ok(!is_named || doubt.is_some());
    }
    let has = |name: &str| (0..row.len).any(|column| row.shown(column) == name);
    let is_position = |name: &str| name.parse().is_ok_and(|at: usize| at <= profile.width);
    let mut wanted = settings.wanted().filter(|name| !is_position(name)).peekable();
    if !is_named && wanted.peek().is_some() && wanted.all(has) {
        return Ok(true);
    }
    match doubt {
        _ if settings.keep_rows => Ok(false),
        None => Ok(false),
        Some(Doubt { likely: Likely::Names, .. }) if !is_named => Ok(true),
        Some(Doubt { likely: likely @ (Likely::Data | Likely::Size), reason, .. }) => {
            let line = row.line();
            let way_out = match likely {
                Likely::Size => message!(Setting::SKIP_LINES.number(line), " if it is no point"),
                _ => message!(Setting::HEADER, " if it holds names"),
            };
            settings.options.note(message!("line {line} is read as data, but {reason}; give ", way_out));
            Ok(false)
        }
        Some(Doubt { column, reason, .. }) => Err(row.locate(
            column,
            Error::input(message!(
                row.excerpt(),
                " may be a row of data or not, as {reason}; give ",
                Setting::HEADER,
                " if it holds names, ",
                Setting::SKIP_LINES.number(row.line()),
                " to pass over it, or ",
                Setting::KEEP_ROWS,
                " if it is data"
            )),
        )),
    }
}

/// Something that sets a first row apart from the others.
struct Doubt {
    column: usize,
    reason: &'static str,
    likely: Likely,
}

enum Likely {
    Names,
    Either,
    /// Data, or else names; and data, or else the size of the table.
    Data,
    Size,
}

fn doubt(profile: &Profile, row: Row, below: &[Row], is_named: bool) -> Option<Doubt> {
    let found = |column: usize, reason, is_decisive| {
        Some(Doubt { column, reason, likely: if is_decisive { Likely::Names } else { Likely::Either } })
    };
    let columns: Vec<usize> =
        profile.numeric.iter().copied().filter(|&at| row.kind(at) == Kind::Number).collect();
    let values: Vec<f64> = columns.iter().filter_map(|&column| profile.approximate(row, column)).collect();
    let later = || {
        let rows = below.iter().take(ROWS_COMPARED);
        rows.flat_map(|&row| columns.iter().filter_map(move |&column| profile.approximate(row, column)))
    };
    let counts_from =
        |start: u8| values.iter().zip(start..=u8::MAX).all(|(&value, at)| value == f64::from(at));
    let (first, texts) = (columns.first().copied().unwrap_or(0), profile.count(row, Kind::Text));
    let is_words = !profile.texts(row).any(words::stands_for_a_value);
    let own = label(profile, row);
    let is_head = words::heads_labels(own)
        && !below.iter().take(ROWS_COMPARED).any(|&other| words::heads_labels(label(profile, other)));
    let index = profile.labels.unwrap_or(0);
    let lacks_label =
        row.is_blank(index) && below.iter().take(ROWS_COMPARED).all(|other| !other.is_blank(index));

    let is_year = |value: &f64| value.fract() == 0.0 && YEARS.contains(value);
    let is_monotone = values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b);
    let years_below = later().filter(is_year).count();
    if values.len() >= 2 && values.iter().all(is_year) && is_monotone && 2 * years_below < later().count() {
        let has_corner = profile.numeric.first().is_some_and(|&column| row.is_blank(column));
        let is_odd = !own.is_empty() && !has_usual_label(profile, row, below) && years_below == 0;
        let is_decisive = is_head || lacks_label || has_corner || is_odd || texts > 0 && is_words;
        return found(first, "its numbers could be years", is_decisive);
    }
    if is_head && values.len() >= 2 {
        return found(first, "its label could name a column", false);
    }
    if is_named || below.is_empty() {
        return None;
    }
    // pandas and R number unnamed columns, after a blank for the index.
    let is_numbering = counts_from(0) || counts_from(1) && values.len() >= 2;
    let is_counted =
        || below.iter().zip(0u32..).all(|(row, at)| profile.approximate(*row, 0) == Some(at.into()));
    if row.is_blank(0) && values.len() + 1 == row.len && is_numbering && (row.len > 2 || is_counted()) {
        return found(first, "it numbers the columns", true);
    }
    let is_short =
        profile.syntax != Syntax::Sheet && profile.numeric.last().is_some_and(|&last| row.len <= last);
    if !profile.is_aligned(row) || is_short || row.width() > profile.width {
        return found(row.len.min(profile.width), "it is not as long as the others", false);
    }
    if let Some(&column) = profile.numeric.iter().find(|&&column| row.kind(column) == Kind::Text) {
        let is_decisive = is_words && texts > values.len() && column < first && row.len >= profile.width;
        return found(column, "it has text where the others have numbers", is_decisive);
    }
    if lacks_label && row.is_blank(0) && values.len() >= 2 {
        return found(0, "only it has no label", false);
    }
    let [rows, width] = [below.len(), profile.width].map(|size| size as f64);
    let may_be_size =
        profile.labels.is_none() && below.len() > 2 && values.iter().all(|value| value.fract() == 0.0);
    if may_be_size && (values == [rows, width] || values == [width, rows]) {
        return found(first, "it gives the size of the table", false);
    }
    if may_be_size && values.first() == Some(&rows) {
        return Some(Doubt {
            column: first,
            reason: "it starts with the number of rows",
            likely: Likely::Size,
        });
    }
    // Some of the numbered columns may have been left out.
    let is_small = |value: &f64| value.fract() == 0.0 && (0.0..NUMBERED_COLUMNS).contains(value);
    let may_be_numbering = values.iter().all(is_small) && values.is_sorted_by(|a, b| a < b);
    if values.len() < 2 || !(is_numbering || may_be_numbering) || below.len() <= 2 {
        return None;
    }
    // How far each number lies outside the values below it, for their range as the unit.
    let distance = |(&column, value): (&usize, &f64)| {
        let own = below.iter().take(ROWS_COMPARED).filter_map(|&row| profile.approximate(row, column));
        let [low, high] = own.fold([f64::MAX, f64::MIN], |[low, high], own| [low.min(own), high.max(own)]);
        (low - value).max(value - high) / (high - low)
    };
    let distances = || columns.iter().zip(&values).map(distance);
    let (is_far, is_long) =
        (distances().any(|distance| distance > 1.0), below.len() >= ROWS_WITHOUT_INTEGERS);
    let is_only_whole = is_numbering && later().all(|value| value.fract() != 0.0);
    let is_like_data = is_long || later().any(|value| value.fract() != 0.0);
    let is_outside = is_like_data && distances().all(|distance| distance > 0.0);
    let is_hardly_a_point = is_only_whole && (is_far || is_long) && profile.syntax != Syntax::Spaces;
    let likely = if is_hardly_a_point { Likely::Either } else { Likely::Data };
    let doubt = Doubt { column: first, reason: "it numbers the columns", likely };
    (is_far && is_numbering || is_only_whole || is_outside).then_some(doubt)
}
