//! The ways in which a user may ask for a count.

use crate::{
    geometry::Selection,
    runtime::{Error, Options, Result, Setting, message},
};

/// How a family is counted. All methods that accept a job give the same number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The fastest path that fits.
    #[default]
    Auto,
    /// The general sweep, for any points and any family. Regular members are still tested one by one.
    Sweep,
    /// The paper's Algorithm 1, a search over sets of edges. It does not count triangulations.
    EdgeSubsets,
    /// The paper's Algorithm 2, a search over flips. It counts full triangulations: all of any points, or the
    /// bimonotone ones of a grid.
    Flips,
}

impl Method {
    /// Fails unless the method takes this family and these options.
    pub(super) fn check(self, selection: &Selection, options: &Options) -> Result<()> {
        let (flags, drop_it) = (selection.flags, message!("drop ", Setting::METHOD));
        let misfit = match self {
            Self::Auto | Self::Sweep => return Ok(()),
            _ if options.saving().is_some() => {
                message!("the paper's algorithms keep no checkpoint; ", drop_it, ", or ", Setting::CHECKPOINT)
            }
            _ if flags.regular => message!(
                "the paper's algorithms do not test regularity; ",
                drop_it,
                ", or ",
                Setting::REGULAR
            ),
            _ if selection.has_conditions() => {
                message!("the paper's algorithms take no conditions on edges; ", drop_it)
            }
            Self::EdgeSubsets if flags.triangulations => message!(
                Setting::METHOD.word("edge-subsets"),
                " does not count triangulations; ",
                drop_it,
                ", or ",
                Setting::TRIANGULATIONS
            ),
            Self::Flips if !flags.is_full_triangulations() => message!(
                Setting::METHOD.word("flips"),
                " counts full triangulations only; add ",
                Setting::TRIANGULATIONS,
                " ",
                Setting::FULL,
                ", or ",
                drop_it
            ),
            Self::Flips if !flags.all && selection.configuration.grid_shape().is_none() => message!(
                "flips are only proved to reach every bimonotone triangulation on a grid; ",
                drop_it,
                ", or add ",
                Setting::ALL
            ),
            _ => return Ok(()),
        };
        Err(Error::input(misfit))
    }
}
