//! Gives each line of a table one role.
//!
//! From the top, a table has titles, a header of one or more levels, units, data and footnotes, and any but the data
//! may be absent. Totals stand among the data; comments and ruled lines stand anywhere. All between the heading and the
//! footnotes is data, however faulty, so that reading it points at the fault.

use super::{
    heading,
    profile::Profile,
    settings::Settings,
    table::{Kind, Row, Table},
    totals, words,
};
use crate::runtime::{Error, Result, Setting, message};

/// The most runs of lines that get a note each.
const RUNS_NAMED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Comment,
    /// A comment that would be a row without its mark.
    Disabled,
    /// A line of dashes or the like.
    Ruling,
    Title,
    Header,
    /// A further line of names.
    Level,
    Units,
    Data,
    Totals,
    Footnote,
}

/// The role of each row. It fails at a line that may be data or not.
pub(super) fn assign(table: &Table, profile: &Profile, settings: &Settings) -> Result<Vec<Role>> {
    let mut roles: Vec<Role> =
        table.rows().map(|row| aside(profile, row, settings)).collect::<Result<_>>()?;
    let rows: Vec<Row> =
        table.rows().zip(&roles).filter(|entry| *entry.1 == Role::Data).map(|entry| entry.0).collect();
    let mut parts = top(profile, &rows, settings)?;
    let (start, end) = (parts.len(), end_of_data(profile, &rows).max(parts.len()));
    parts.resize(end, Role::Data);
    parts.resize(rows.len(), Role::Footnote);
    if !settings.keep_rows {
        totals::find(profile, &rows[start..end], settings)?
            .into_iter()
            .for_each(|at| parts[start + at] = Role::Totals);
    }
    roles.iter_mut().filter(|role| **role == Role::Data).zip(parts).for_each(|(role, part)| *role = part);
    Ok(roles)
}

/// The role of a line that stands outside the table's order, and [`Role::Data`] for any other.
fn aside(profile: &Profile, row: Row, settings: &Settings) -> Result<Role> {
    if row.is_comment {
        // `#12,0.5,3` in a table with labels. In one without, it is a row that was put aside.
        let is_joined =
            row.text(0).strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
        return match is_joined && row.width() <= profile.width && profile.has_values(row) {
            true if settings.keep_rows => Ok(Role::Data),
            true if profile.labels != Some(0) => Ok(Role::Disabled),
            false => Ok(Role::Comment),
            true => Err(Error::input(message!(
                "line ",
                row.line().to_string(),
                ": ",
                row.excerpt(),
                " may be a comment or a row; give ",
                Setting::KEEP_ROWS,
                " if it is a row, or put a space after the #"
            ))),
        };
    }
    let is_ruled = (0..row.len)
        .all(|column| row.kind(column) != Kind::Number && words::is_ruling(row.text(column)))
        && (0..row.len).any(|column| row.text(column).len() >= 3);
    Ok(if is_ruled { Role::Ruling } else { Role::Data })
}

/// The roles of the rows above the data.
fn top(profile: &Profile, rows: &[Row], settings: &Settings) -> Result<Vec<Role>> {
    let clear = rows.iter().position(|&row| profile.fits(row));
    let clear = clear.or_else(|| rows.iter().position(|row| row.count(Kind::Number) > 0)).unwrap_or(0);
    let data = &rows[clear..];
    // No line that could give a point is ever a title, so the header lies above the first such line.
    let reach = rows[..clear].iter().position(|&row| profile.has_values(row) && row.len >= profile.width);
    let is_names = |at: usize| heading::is_names(profile, rows[at], data);
    let names_each = |row: Row| profile.numeric.windows(2).all(|pair| row.text(pair[0]) != row.text(pair[1]));
    let mut header = (0..reach.unwrap_or(clear)).rfind(|&at| is_names(at));
    while let Some(at @ 1..) = header
        && is_names(at - 1)
        && rows[at].line() == rows[at - 1].line() + 1
        && (heading::is_units(profile, rows[at], data)
            || heading::is_spoilt_data(profile, rows[at], data)
            || heading::is_statistics(profile, rows[at]) && names_each(rows[at - 1]))
    {
        header = Some(at - 1);
    }
    let is_title = |at: usize| profile.is_prose(rows[at], rows[at + 1].line() > rows[at].line() + 1);
    let mut roles =
        vec![Role::Title; header.unwrap_or_else(|| (0..clear).take_while(|&at| is_title(at)).count())];
    roles.extend(header.map(|_| Role::Header));
    // Adds the units and the further levels of the header, which is the last line so far.
    let push_rest = |roles: &mut Vec<Role>| {
        let mut has_levels = roles.len() > 1 && is_names(roles.len() - 2);
        if rows.get(roles.len()).is_some_and(|&row| heading::is_units(profile, row, data)) {
            roles.push(Role::Units);
        }
        let is_level = |at: usize, has_levels| {
            at + 1 < rows.len()
                && heading::is_level(profile, rows[at], &rows[clear.max(at + 1)..], has_levels)
        };
        while is_level(roles.len(), has_levels) {
            roles.push(Role::Level);
            has_levels = true;
        }
    };
    if header.is_some() {
        push_rest(&mut roles);
    }
    // Names over groups of columns leave blanks or repeat, and the true header may be a row of numbers below them.
    let is_named = header.is_some_and(|at| names_each(rows[at]) || !settings.header);
    // Lines with a label alone are titles if names follow them.
    let is_bare = |row: &&Row| profile.count(**row, Kind::Missing) == profile.numeric.len();
    let first = roles.len() + rows[roles.len()..].iter().take_while(is_bare).count();
    if heading::holds_names(profile, &rows[first..], is_named, settings)? {
        roles = vec![Role::Title; first];
        roles.push(Role::Header);
        push_rest(&mut roles);
    }
    Ok(roles)
}

/// Where the footnotes begin: at the first line of prose after the last line that could give a point.
fn end_of_data(profile: &Profile, rows: &[Row]) -> usize {
    let gives_point = |&row: &Row| profile.has_values(row) && !profile.is_prose(row, false);
    let after = rows.iter().rposition(gives_point).map_or(rows.len(), |last| last + 1);
    let is_prose = |&at: &usize| profile.is_prose(rows[at], rows[at].line() > rows[at - 1].line() + 1);
    (after..rows.len()).find(is_prose).unwrap_or(rows.len())
}

/// A sentence for each run of lines that are passed over, other than comments and a header of plain names.
pub(super) fn notes(table: &Table, roles: &[Role]) -> Vec<String> {
    let (mut notes, mut at) = (Vec::new(), 0);
    for run in roles.chunk_by(|a, b| a == b) {
        let (first, last) = (table.row(at), table.row(at + run.len() - 1));
        at += run.len();
        let what = match run[0] {
            Role::Header if first.count(Kind::Number) > 0 && !first.is_blank(0) => "taken as the header",
            Role::Comment | Role::Header | Role::Data => continue,
            Role::Level => "taken as part of the header",
            Role::Disabled => "passed over as a comment",
            Role::Ruling => "passed over as ruling",
            Role::Title => "passed over as a title",
            Role::Units => "passed over as units",
            Role::Totals => "passed over as totals",
            Role::Footnote => "passed over as a footnote",
        };
        notes.push(match run.len() {
            1 => format!("line {} is {what}: {}", first.line(), first.excerpt()),
            _ => format!("lines {} to {} are {what}: {} and on", first.line(), last.line(), first.excerpt()),
        });
    }
    if notes.len() > RUNS_NAMED {
        let rest: Vec<String> = notes.split_off(RUNS_NAMED - 1);
        let lines: Vec<&str> = rest.iter().filter_map(|note| note.split(' ').nth(1)).collect();
        notes.push(format!("more is passed over in the same ways, from the lines {}", lines.join(", ")));
    }
    notes
}

#[cfg(test)]
mod tests {
    use super::{super::delimited, *};

    /// The first letter of each line's role, with `=` for totals, or the error.
    fn letters(text: &str) -> String {
        let (table, settings) = (delimited::table(text, "", 2, None).unwrap(), Settings::default());
        let letter =
            |role| if role == Role::Totals { "=".into() } else { format!("{role:?}")[..1].to_owned() };
        assign(&table, &Profile::of(&table, &settings).unwrap(), &settings)
            .map_or_else(|error| error.to_string(), |roles| roles.into_iter().map(letter).collect())
    }

    #[test]
    fn each_line_gets_its_role() {
        for (text, roles) in [
            (
                "Rivers\n# gauged\nflow,depth\nl/s,cm\n1,2\n2,5\n4,3\n-----\nTotal,10\nSource: us",
                "TCHUDDDR=F",
            ),
            ("day,a,b,c\nmon,1,2,\nwed,,,\nthu,4,7,1\nfri,6,6,2\nsat,,,", "HDDDDD"),
            ("Yields,,\nland,1990,2020\n,t,t\nA,1,2\nB,2,5\nNotes,,\n1 - rounded,,", "THUDDFF"),
            ("u,v\n<1,<2\n1,2\n2,5\nND,ND", "HDDDD"),
            ("u,v\nlow,low\n1,2\n2,5", "HDDD"),
            ("A,,\nB,1,2\nC,2,5", "DDD"),
            ("Data: y x\n2 1\n5 2", "HDD"),
            (
                "k,u,v\nA,1,2\nB,2,5\nSubtotal,3,7\nC,4,3\nD,5,7\nSubtotal,9,10\nTotal,12,17\nMax,5,7",
                "HDD=DD===",
            ),
            ("k,u,v\nA,1,2\nB,2,5\nC,4,3\n,7,10", "HDDD="),
            ("k,u,v\nBP,1,2\nTotal,2,5\nTotal Recall,4,3\nShell,1,1\nMax,5,7", "HDDDDD"),
            ("born,died\n1900,1980\n1910,1950\n1890,1970", "HDDD"),
            ("Price,a,b\nTicker,AB,AB\nDate,,\n2024-01-01,1,2\n2024-01-02,2,5", "HLLDD"),
            ("a,b\nmean,mean\n1,2\n2,5", "HLDD"),
            ("0,0\n1,0\n0,1\n1,1", "DDDD"),
        ] {
            assert_eq!(letters(text), roles, "{text}");
        }
    }
}
