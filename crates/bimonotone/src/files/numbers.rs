//! Fields as numbers, with decimal commas, marks between thousands, and signs such as `%`.

use std::borrow::Cow;

use super::settings::Decimal;
use crate::geometry::looks_like_number;

pub(super) fn starts_with_spreadsheet_error(text: &str) -> bool {
    let errors = ["#N/A", "#NV", "#DIV/0", "#VALUE", "#WERT", "#REF", "#NAME?", "#NUM!", "#NULL!", "#ERROR!"];
    errors.iter().any(|error| text.starts_with(error))
}

pub(super) fn is_missing(field: &str) -> bool {
    let bare = field.trim_start_matches(['-', '+', '–', '—']);
    let words =
        ["", ".", "..", "?", "NA", "N/A", "<NA>", "NaN", "NaT", "null", "None", "Inf", "Infinity", "∞"];
    words.iter().any(|word| word.eq_ignore_ascii_case(bare)) || starts_with_spreadsheet_error(field)
}

const UNIT_SIGNS: [char; 7] = ['%', '$', '€', '£', '¥', '₹', '°'];

/// The sign of a unit that the field carries, as in `5%` and `-$2`.
pub(super) fn unit_sign(field: &str) -> Option<char> {
    let ends = [field.trim_start_matches(['-', '+', '−']).chars().next(), field.chars().next_back()];
    ends.into_iter().flatten().find(|end| UNIT_SIGNS.contains(end))
}

/// The field with a decimal point and no other marks, if it is a number when `mark` is the decimal mark.
pub(super) fn plain(field: &str, mark: Decimal) -> Option<Cow<'_, str>> {
    if looks_like_number(field) && (mark == Decimal::Point || !field.contains('.')) {
        return Some(field.into());
    }
    if !field.bytes().any(|byte| byte.is_ascii_digit()) || field.starts_with(char::is_alphabetic) {
        return None;
    }
    if let Some(text) = from_fortran(field).filter(|_| mark == Decimal::Point) {
        return Some(text.into());
    }
    match unit_sign(field).and_then(|sign| field.split_once(sign)) {
        Some((before, after)) => {
            let bare = [before.trim(), after.trim()].concat();
            let at_an_end = after.is_empty() || ["", "-", "+", "−"].contains(&before);
            (at_an_end && unit_sign(&bare).is_none())
                .then(|| plain(&bare, mark))?
                .map(|text| text.into_owned().into())
        }
        None => ungrouped(field, mark).map(Cow::from),
    }
}

/// Fortran writes the exponent of a double after `D`, and one of three digits without any letter, as in `0.1234-105`.
/// A label such as `3D2` and a range such as `1.5-100` are no numbers.
fn from_fortran(field: &str) -> Option<String> {
    let (mantissa, exponent) = match field.split_once(['D', 'd', 'Q']) {
        Some(parts) => {
            Some(parts).filter(|parts| parts.0.contains('.') || parts.1.starts_with(['+', '-']))?
        }
        None => {
            let parts = field.split_at_checked(field.len().checked_sub("-100".len())?)?;
            let is_long = parts.0.split_once('.')?.1.len() >= "1234".len();
            let is_exponent = matches!(parts.1.as_bytes(), [b'+' | b'-', b'1'..=b'3', ..]);
            Some(parts).filter(|_| is_long && is_exponent)?
        }
    };
    Some(format!("{mantissa}e{exponent}")).filter(|text| looks_like_number(text))
}

fn ungrouped(field: &str, mark: Decimal) -> Option<String> {
    let (decimal, other) = if mark == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = field.split_once(decimal).unwrap_or((field, "0"));
    let digits = whole.trim_start_matches(['-', '+', '−']);
    // A plain space counts only beside a decimal mark, or two integers on a line would be one.
    let is_space = |c: char| c == ' ' && field.contains(decimal);
    let between = |c: char| [other, '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}'].contains(&c) || is_space(c);
    let groups: Vec<&str> = digits.split(between).collect();
    let first_fits = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
    let grouped = groups.len() == 1 || first_fits && groups[1..].iter().all(|group| group.len() == 3);
    let all_digits =
        !digits.is_empty() && groups.iter().all(|group| group.bytes().all(|b| b.is_ascii_digit()));
    let text = format!("{}{}.{fraction}", &whole[..whole.len() - digits.len()], groups.concat());
    (grouped && all_digits && !fraction.is_empty() && looks_like_number(&text)).then_some(text)
}

pub(super) fn is_number(field: &str) -> bool {
    plain(field, Decimal::Point).or_else(|| plain(field, Decimal::Comma)).is_some()
}

/// The decimal mark, if the field is a number under just one of the two.
pub(super) fn evidence(field: &str) -> Option<Decimal> {
    match field
        .contains(['.', ','])
        .then(|| [Decimal::Point, Decimal::Comma].map(|mark| plain(field, mark).is_some()))?
    {
        [true, false] => Some(Decimal::Point),
        [false, true] => Some(Decimal::Comma),
        _ => None,
    }
}
