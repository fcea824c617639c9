//! The names of a table's columns: those in its header, and those in other lines above the data.

use super::{
    heading,
    profile::Profile,
    roles::Role,
    settings::Settings,
    table::{Kind, Row},
    words,
};

/// The most lines above the data in which a column's name is looked for.
const LINES_OF_NAMES: usize = 3;

#[derive(Default)]
pub(super) struct Names {
    /// Empty if there is none.
    pub header: Vec<String>,
    /// Other lines that line up with the columns, such as a comment, the nearest first.
    pub others: Vec<Vec<String>>,
}

impl Names {
    /// `above` has the lines above the data, from the top. Those that the user said to pass over count as titles.
    pub fn new(profile: &Profile, above: &[(Row, Role)], data: &[Row], settings: &Settings) -> Self {
        let names = |row: Row| heading::names(profile, row, data);
        let is_header = |names: &Vec<String>| {
            names.len() == profile.width && !names.iter().any(|name| words::is_prose_word(name))
        };
        let header = match above.iter().find(|line| line.1 == Role::Header).or(above.last()) {
            Some(&(row, Role::Header)) => names(row),
            Some(&(row, Role::Comment)) if row.count(Kind::Number) == 0 => names(row).filter(is_header),
            _ => None,
        };
        let others = above.iter().rev().filter(|line| line.1 != Role::Header).take(LINES_OF_NAMES);
        let mut others: Vec<Vec<String>> = others.filter_map(|line| names(line.0)).collect();
        // Outside the header, a small number is no name, but means the column at that place.
        let is_place = |name: &&mut String| name.parse().is_ok_and(|place: usize| place <= profile.width);
        others.iter_mut().flatten().filter(is_place).for_each(String::clear);
        // Under a header of two levels, a column is also known by both of its names, as in "mass mean".
        let levels = above.iter().rev().filter(|line| !line.0.is_comment).take(LINES_OF_NAMES);
        let levels: Vec<Vec<String>> = levels.filter_map(|line| names(line.0)).collect();
        for pair in levels.windows(2) {
            others.push(
                pair[1].iter().zip(&pair[0]).map(|(upper, lower)| format!("{upper} {lower}")).collect(),
            );
        }
        let mut own = Self { header: header.unwrap_or_default(), others };
        own.prefer(settings);
        own
    }

    /// The line that has the names which were asked for is the header.
    fn prefer(&mut self, settings: &Settings) {
        let has_all = |names: &Vec<String>| {
            settings.wanted().all(|wanted| names.iter().any(|name| name.eq_ignore_ascii_case(wanted)))
        };
        if !has_all(&self.header)
            && let Some(at) = self.others.iter().position(has_all)
        {
            std::mem::swap(&mut self.header, &mut self.others[at]);
        }
    }
}
