//! Tells totals and other summaries from rows of data, by their labels and by their arithmetic.

use super::{
    profile::Profile,
    settings::Settings,
    table::{Kind, Row},
    words::{self, Summary},
};
use crate::runtime::{Error, Result, Setting, message};

/// How far a labelled total may be from the sum, as a share of it, since its terms may have been rounded.
const ROUNDING: f64 = 0.01;
/// Without a telling label, a sum must have this many terms: the far corner of a square is the sum of two others.
const TERMS_OF_AN_UNLABELLED_SUM: usize = 4;

/// The positions of the summaries among the rows, rising. It fails where a row may be one or not.
pub(super) fn find(profile: &Profile, rows: &[Row], settings: &Settings) -> Result<Vec<usize>> {
    let doubt = |row: Row, reason: &str| doubt(row, reason, settings);
    let labelled: Vec<(usize, Summary)> =
        rows.iter().enumerate().filter_map(|(at, &row)| Some((at, summary(row)?))).collect();
    if labelled.len() == rows.len() {
        return Ok(Vec::new());
    }
    let (mut found, mut unproved) = (Vec::new(), Vec::new());
    // The summaries that end the table begin here.
    let tail =
        rows.len() - labelled.iter().rev().zip((0..rows.len()).rev()).take_while(|(a, b)| a.0 == *b).count();
    let is_plain = |at: &usize| labelled.binary_search_by_key(at, |entry| entry.0).is_err();
    let sums = |range: std::ops::Range<usize>| Sums::of(profile, range.filter(is_plain).map(|at| rows[at]));
    let (mut whole, mut group) = (None, 0);
    for &(at, kind) in &labelled {
        let follows_one =
            found.last().is_some_and(|&last| last + 1 == at) && (at > tail || kind == Summary::Plain);
        let is_at_an_end = at == 0 || at >= tail;
        if follows_one
            || is_at_an_end
                && whole.get_or_insert_with(|| sums(0..rows.len())).explain(profile, rows[at], kind)
            || kind != Summary::Weak && sums(group..at).explain(profile, rows[at], kind)
        {
            found.push(at);
        } else if kind == Summary::Plain || kind == Summary::Within && at + 1 == rows.len() {
            unproved.push(at);
        } else if at + 1 == rows.len() && words::names_the_whole(rows[at].text(profile.labels.unwrap_or(0))) {
            let line = rows[at].line();
            let footer = rows[at].lines_to_end() + settings.skip_footer;
            settings.options.note(message!(
                "line {line} is read as data; give ",
                Setting::SKIP_FOOTER.number(footer),
                " if it sums up the others"
            ));
        }
        group = at + 1;
    }
    // Inside a table that has no proved summary, `Total` is a label like any other.
    if let Some(&at) = unproved.iter().find(|&&at| at == 0 || at >= tail || !found.is_empty()) {
        return Err(doubt(
            rows[at],
            "its label says so, but its numbers are no sums or means of the other rows",
        ));
    }
    if let Some(&row) = found.last().filter(|&&at| at > 0).and_then(|at| rows.get(at + 1)) {
        return Err(doubt(row, "it follows the last totals"));
    }
    if let [above @ .., last] = rows
        && found.is_empty()
        && is_unlabelled_sum(profile, above, *last)
    {
        let lacks_label = |row: &Row| profile.labels.is_some_and(|column| row.is_blank(column));
        if !lacks_label(last) || above.iter().any(lacks_label) {
            return Err(doubt(*last, "it is the sum of the rows above it"));
        }
        found.push(above.len());
    }
    Ok(found)
}

fn summary(row: Row) -> Option<Summary> {
    words::summary(row.text((0..row.len).find(|&column| row.kind(column) == Kind::Text)?))
}

fn doubt(row: Row, reason: &str, settings: &Settings) -> Error {
    Error::input(message!(
        "line ",
        row.line().to_string(),
        ": ",
        row.excerpt(),
        " may be a summary, as {reason}; give ",
        Setting::KEEP_ROWS,
        " if it is data, ",
        Setting::SKIP_LINES.number(row.line()),
        " if the data start below it, ",
        Setting::SKIP_FOOTER.number(row.lines_to_end() + settings.skip_footer),
        " if they end above it, or else remove it"
    ))
}

/// For each numeric column, its sum and the number of terms.
struct Sums(Vec<(f64, usize)>);

impl Sums {
    fn of<'a>(profile: &Profile, rows: impl Iterator<Item = Row<'a>>) -> Self {
        let mut sums = vec![(0.0, 0); profile.numeric.len()];
        for row in rows {
            for (sum, &column) in sums.iter_mut().zip(&profile.numeric) {
                profile.approximate(row, column).inspect(|value| *sum = (sum.0 + value, sum.1 + 1));
            }
        }
        Self(sums)
    }

    /// Whether half of the row's numbers or more are sums or means. Some columns, such as rates, do not add up.
    fn explain(&self, profile: &Profile, row: Row, label: Summary) -> bool {
        // Between spaces, a label of another length shifts the numbers.
        let shift = if profile.is_aligned(row) { 0 } else { row.len as isize - profile.width as isize };
        let says_mean = (0..row.len)
            .map(|at| row.text(at).to_lowercase())
            .any(|text| ["mean", "av", "all"].iter().any(|word| text.contains(word)));
        let (mut explained, mut numbers) = (0, 0);
        for (&(sum, terms), &column) in self.0.iter().zip(&profile.numeric) {
            let Some(value) = column.checked_add_signed(shift).and_then(|at| profile.approximate(row, at))
            else {
                continue;
            };
            let is_near = |other: f64| (value - other).abs() <= ROUNDING * other.abs();
            numbers += 1;
            explained += usize::from(terms > 1 && (is_near(sum) || says_mean && is_near(sum / terms as f64)));
        }
        explained > 0 && if label == Summary::Plain { 2 * explained >= numbers } else { explained == numbers }
    }
}

/// Only sums of positive terms count, which lets the test end at once on most tables.
fn is_unlabelled_sum(profile: &Profile, above: &[Row], last: Row) -> bool {
    let least_terms = match profile.labels {
        Some(column) if last.is_blank(column) => 2,
        _ => TERMS_OF_AN_UNLABELLED_SUM,
    };
    let is_sum = |&column: &usize| {
        let Some(total) = profile.approximate(last, column) else { return true };
        let (mut rest, mut terms, slack) = (total, 0, total * 1e-9);
        for value in above.iter().filter_map(|&row| profile.approximate(row, column)) {
            (rest, terms) = (rest - value, terms + usize::from(value > 0.0));
            if value < 0.0 || rest < -slack {
                return false;
            }
        }
        terms >= least_terms && rest <= slack
    };
    profile.count(last, Kind::Number) >= 2 && profile.numeric.iter().all(is_sum)
}
