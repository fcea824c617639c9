//! What the check of the paper reports, and how it counts.

use crate::{
    family::{Family, Method},
    geometry::{Configuration, Count, Flags},
    runtime::{Options, Result},
};

/// One entry of a table, or one statement, beside what was computed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claim {
    /// Where it stands in the paper, such as `Table 3`.
    pub source: String,
    /// The entry, or the range over which the statement was tested.
    pub subject: String,
    /// What the paper has; `None` for its blank cell.
    pub printed: Option<String>,
    /// What was computed.
    pub computed: String,
    /// How it was computed.
    pub method: String,
    /// Whether all agree.
    pub holds: bool,
}

pub(super) fn count(
    points: &Configuration,
    flags: Flags,
    method: Method,
    options: &Options,
) -> Result<Count> {
    Family::new(points, flags).with_options(options.clone()).count_by(method)
}
