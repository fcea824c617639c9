//! Each kind of family, bimonotone beside all.

use std::fmt;

use super::layout;
use crate::{
    family::{
        Family,
        boxes::{BoxFamily, BoxGrid},
    },
    geometry::{Configuration, Count, Flags},
    runtime::{Options, Result, within_reach},
};

/// For each kind of family, the bimonotone count beside that of all slopes. It prints as a table.
///
/// ```
/// use bimonotone::{Comparison, Configuration, Options};
/// let comparison = Comparison::new(&Configuration::grid(3, 3)?, false, &Options::default())?;
/// assert_eq!(comparison.rows()[0].share(), Some(528.0 / 2224.0));
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comparison(Vec<ComparisonRow>);

/// One kind of family. A count that is out of reach is `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComparisonRow {
    /// What the kind is called.
    pub name: &'static str,
    /// The flags of the bimonotone family.
    pub flags: Flags,
    /// Its size.
    pub bimonotone: Option<Count>,
    /// The size of the family with sides of any slope.
    pub all: Option<Count>,
}

impl ComparisonRow {
    /// The first count over the second.
    pub fn share(&self) -> Option<f64> {
        self.bimonotone.as_ref()?.share_of(self.all.as_ref()?)
    }
}

impl Comparison {
    /// Counts each kind, or with `regular`, the regular members of each face-to-face kind. The time limit holds for
    /// each count.
    ///
    /// # Errors
    ///
    /// Only if a count is cancelled, or fails a check.
    pub fn new(points: &Configuration, regular: bool, options: &Options) -> Result<Self> {
        Self::of(regular, options, |flags, options| Family::new(points, flags).with_options(options).count())
    }

    /// The same on a box.
    pub fn of_box(grid: &BoxGrid, regular: bool, options: &Options) -> Result<Self> {
        Self::of(regular, options, |flags, options| BoxFamily::new(grid, flags).with_options(options).count())
    }

    fn of(regular: bool, options: &Options, count: impl Fn(Flags, Options) -> Result<Count>) -> Result<Self> {
        let mut rows = Vec::new();
        for (name, flags) in Flags::kinds(regular) {
            // Every family would repeat the notes of the first.
            let options = if rows.is_empty() { options.clone() } else { options.without_notes() };
            let count = |all: bool| within_reach(count(flags.all(all), options.clone())).map(Result::ok);
            rows.push(ComparisonRow { name, flags, bimonotone: count(false)?, all: count(true)? });
        }
        Ok(Self(rows))
    }

    /// One for each kind.
    pub fn rows(&self) -> &[ComparisonRow] {
        &self.0
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = vec![["family", "bimonotone", "all", "share"].map(String::from).to_vec()];
        for row in &self.0 {
            let [bimonotone, all] = [&row.bimonotone, &row.all]
                .map(|count| count.as_ref().map_or("out of reach".into(), Count::to_string));
            let share = match row.share() {
                Some(share) if share > 0.0 && share < 1e-3 => format!("{share:.2e}"),
                Some(share) => format!("{share:.4}"),
                None => "-".into(),
            };
            text.push(vec![
                format!("{}{}", row.name, if row.flags.regular { ", regular" } else { "" }),
                bimonotone,
                all,
                share,
            ]);
        }
        f.write_str(&layout::aligned(&text, 1))
    }
}
