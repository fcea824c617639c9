//! A family of subdivisions, and the choice of engine behind it.

mod engine;
mod members;
mod orbits;
mod regular;
mod residues;
mod samples;
mod verify;

use std::{
    fmt,
    sync::{Arc, Mutex},
    time::Duration,
};

use dashu_int::UBig;
pub use members::{Members, Shard};
pub use orbits::Orbits;
pub use samples::Samples;
pub use verify::{Independence, Verification};

use self::{engine::Engine, regular::Tested};
use crate::{
    checkpoint::Checkpoint,
    edge_subsets,
    error::{Error, ErrorKind, Result},
    flips::{self, FlipGraph},
    geometry::{Configuration, Flags, Selection, Subdivision},
    number::Count,
    options::Options,
    ranks::Ranks,
    regular::all_are_regular,
    sweep::Plan,
};

/// The most members that a search takes on: some hours of work.
const MAX_SEARCH: f64 = 4e9;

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

/// The subdivisions of a configuration that some [`Flags`] keep.
///
/// ```
/// use bimonotone::{Configuration, Family, Flags};
/// let family = Family::new(&Configuration::grid(3, 4)?, Flags::default());
/// assert_eq!(family.count()?, 34152);
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone)]
pub struct Family {
    selection: Selection,
    options: Options,
    /// The table behind ranks and samples, built when first needed.
    ranks: Arc<Mutex<Option<Arc<Ranks>>>>,
}

impl fmt::Debug for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Family");
        fields
            .field("configuration", &self.selection.configuration)
            .field("flags", &self.selection.flags)
            .finish_non_exhaustive()
    }
}

impl Family {
    /// The family. Nothing is computed yet.
    pub fn new(configuration: &Configuration, flags: Flags) -> Self {
        Self {
            selection: Selection::new(configuration, flags),
            options: Options::default(),
            ranks: Arc::default(),
        }
    }

    /// Sets the resources for all later work.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// The members in which the segment between two points lies wholly on sides of cells.
    ///
    /// ```
    /// use bimonotone::{Configuration, Family, Flags};
    /// let family = Family::new(&Configuration::grid(3, 3)?, Flags::default());
    /// assert_eq!((family.including([0, 8])?.count()?, family.excluding([0, 8])?.count()?), (256.into(), 272.into()));
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](ErrorKind::Input) unless the two are different points of the configuration.
    pub fn including(&self, ends: [usize; 2]) -> Result<Self> {
        self.with_condition(ends, true)
    }

    /// The members that [`including`](Self::including) leaves out. It fails as that does, and with
    /// [`Limit`](ErrorKind::Limit) past 16 such segments that have further points on them.
    pub fn excluding(&self, ends: [usize; 2]) -> Result<Self> {
        self.with_condition(ends, false)
    }

    fn with_condition(&self, ends: [usize; 2], is_wanted: bool) -> Result<Self> {
        let mut family = Self { ranks: Arc::default(), ..self.clone() };
        family.selection.add(ends, is_wanted).map(|()| family)
    }

    /// The points.
    pub fn configuration(&self) -> &Configuration {
        &self.selection.configuration
    }

    /// The flags.
    pub fn flags(&self) -> Flags {
        self.selection.flags
    }

    /// The exact number of members. If there is a plain reason for it to be 0, a note gives that.
    ///
    /// # Errors
    ///
    /// [`Limit`](ErrorKind::Limit) if it needs more memory or time than the [`Options`] allow, and
    /// [`Cancelled`](ErrorKind::Cancelled) if it is stopped. [`Input`](ErrorKind::Input) for a checkpoint that is damaged or of another job.
    pub fn count(&self) -> Result<Count> {
        self.count_by(Method::Auto)
    }

    /// The exact number of members, by the given method.
    pub fn count_by(&self, method: Method) -> Result<Count> {
        self.check_fit(method)?;
        if self.is_ruled_out() {
            return Ok(Count(UBig::ZERO));
        }
        if self.needs_regularity_tests() {
            return self.count_shard(Shard::WHOLE);
        }
        let (points, flags, options) =
            (&self.selection.configuration, self.selection.flags, &self.options.started());
        let count = match method {
            Method::Auto | Method::Sweep => self.count_terms(method, options)?,
            Method::EdgeSubsets => {
                // The search passes through subdivisions that the other flags reject.
                self.size_for_search(Flags::default().all(flags.all), "--method edge-subsets")?;
                edge_subsets::count(
                    points,
                    flags,
                    self.size_for_search(flags, "--method edge-subsets")?,
                    options,
                )?
            }
            Method::Flips => {
                flips::count(points, flags.all, self.size_for_search(flags, "--method flips")?, options)?
            }
        };
        Ok(Count(count))
    }

    /// Counts each term of a family with compound conditions in a folder of its own.
    fn count_terms(&self, method: Method, options: &Options) -> Result<UBig> {
        let count = |selection: &Selection, checkpoint: Option<&Checkpoint>| match method {
            Method::Sweep => {
                Plan::general(selection, options)?.compile(selection, options)?.count(checkpoint)
            }
            _ => engine::count(selection, checkpoint, options),
        };
        with_checkpoint(&self.selection, Shard::WHOLE, method, options, |checkpoint| {
            match self.selection.compound().next() {
                None => count(&self.selection, checkpoint),
                Some(_) => engine::sum_over_terms(&self.selection, |term, number| {
                    let options = options.with_checkpoint_in(&format!("term-{number}"));
                    with_checkpoint(term, Shard::WHOLE, method, &options, |checkpoint| {
                        count(term, checkpoint)
                    })
                }),
            }
        })
    }

    /// The number of members in one [`shard`](Self::shard). This spreads a regular count over machines.
    pub fn count_shard(&self, shard: Shard) -> Result<Count> {
        if self.is_tested() {
            return Ok(self
                .count_tested(shard, Tested::Members, &self.options.started())?
                .into_iter()
                .sum::<u64>()
                .into());
        }
        let ranks = shard.ranks(&self.count()?.0);
        Ok(Count(ranks.end - ranks.start))
    }

    /// Whether a subdivision is a member. Only the test of regularity can fail.
    pub fn contains(&self, subdivision: &Subdivision) -> Result<bool> {
        let flags = self.selection.flags;
        Ok(*subdivision.configuration() == self.selection.configuration
            && (flags.all || subdivision.is_bimonotone())
            && (flags.allows_t_junctions() || subdivision.is_face_to_face())
            && (!flags.triangulations || subdivision.is_triangulation())
            && (!flags.full || subdivision.is_full())
            && self.selection.is_met_by(subdivision)
            && (!flags.regular || subdivision.regularity(&self.options)?.is_regular()))
    }

    /// Whether the count tests members one by one, so that shards divide its work.
    #[doc(hidden)]
    pub fn is_tested(&self) -> bool {
        self.needs_regularity_tests() && self.selection.obstacle().is_none()
    }

    /// Whether the count is a sweep, so that residues divide its work.
    #[doc(hidden)]
    pub fn is_swept(&self) -> bool {
        !self.needs_regularity_tests()
            && self.selection.obstacle().is_none()
            && self.selection.compound().next().is_none()
            && Engine::choose(&self.selection, &self.options)
                .map_or(true, |engine| matches!(engine, Engine::Sweep(_)))
    }

    fn needs_regularity_tests(&self) -> bool {
        self.selection.flags.regular && !all_are_regular(&self.selection.configuration)
    }

    /// The flip graph of the members, which must be the full triangulations, bimonotone or all.
    pub fn flip_graph(&self) -> Result<FlipGraph> {
        if !self.selection.flags.is_full_triangulations()
            || self.selection.flags.regular
            || self.selection.has_conditions()
        {
            return Err(Error::input(
                "a flip graph is built on the family of --triangulations --full, without --regular or conditions on edges",
            ));
        }
        let size = if self.selection.obstacle().is_some() {
            0.0
        } else {
            self.size_for_search(self.selection.flags, "this flip graph")?
        };
        FlipGraph::new(
            &self.selection.configuration,
            self.selection.flags.all,
            self.members()?,
            size,
            &self.options.started(),
        )
    }

    fn check_fit(&self, method: Method) -> Result<()> {
        let misfit = match method {
            Method::EdgeSubsets | Method::Flips if self.options.checkpoint_settings().is_some() => {
                "the paper's algorithms keep no checkpoint; drop --method, or --checkpoint"
            }
            Method::EdgeSubsets | Method::Flips if self.selection.flags.regular => {
                "the paper's algorithms do not test regularity; drop --method, or --regular"
            }
            Method::EdgeSubsets | Method::Flips if self.selection.has_conditions() => {
                "the paper's algorithms take no conditions on edges; drop --method"
            }
            Method::EdgeSubsets if self.selection.flags.triangulations => {
                "--method edge-subsets does not count triangulations; drop --method, or --triangulations"
            }
            Method::Flips if !self.selection.flags.is_full_triangulations() => {
                "--method flips counts full triangulations only; add --triangulations --full, or drop --method"
            }
            Method::Flips
                if !self.selection.flags.all && self.selection.configuration.grid_shape().is_none() =>
            {
                "flips are only proved to reach every bimonotone triangulation on a grid; drop --method, or add --all"
            }
            _ => return Ok(()),
        };
        Err(Error::input(misfit))
    }

    /// How many members a search would visit one by one. Fails if that would never end.
    fn size_for_search(&self, flags: Flags, search: &str) -> Result<f64> {
        // A family that the sweep cannot count in moments is far beyond any search.
        let quick = self.options.clone().time_limit(Duration::from_secs(3)).started();
        let size = match engine::quick_count(&self.selection.with_flags(flags), &quick) {
            Err(error) if error.kind() == ErrorKind::Limit => None,
            count => Some(count?.to_f64().value()),
        };
        size.filter(|&size| size <= MAX_SEARCH).ok_or_else(|| {
            Error::limit(format!(
                "{search} is out of reach: it visits subdivisions one by one, and stops at {MAX_SEARCH:e}; \
                 use fewer points, or a plain count"
            ))
        })
    }

    /// Tells the user if there is a plain reason for the family to be empty.
    fn is_ruled_out(&self) -> bool {
        self.selection.obstacle().inspect(|reason| self.options.note(reason)).is_some()
    }
}

/// Runs `work` with the checkpoint that the options ask for, if any.
fn with_checkpoint<T>(
    selection: &Selection,
    shard: Shard,
    method: Method,
    options: &Options,
    work: impl FnOnce(Option<&Checkpoint>) -> Result<T>,
) -> Result<T> {
    // A count by a chosen method is meant as a check, so it must not take over another method's result.
    let job =
        format!("{}{}", selection.describe(), if method == Method::Sweep { " --method sweep" } else { "" });
    match Checkpoint::open(options, &selection.configuration, job.trim(), [shard.index, shard.of])? {
        Some(checkpoint) => work(Some(&checkpoint)).map_err(|error| checkpoint.explain(error)),
        None => work(None),
    }
}
