//! A family's counts, and their plans.

use std::time::Duration;

use dashu_int::UBig;

use super::{Family, Method, Shard, regular::Tested};
use crate::{
    count::{Plan, Question, answer, foresee, offers, pockets::POCKETS, quick_count, two_rows::TWO_ROWS},
    geometry::{Count, Flags},
    paper::{
        FlipGraph,
        algorithms::{edge_subsets, flips},
    },
    runtime::{Error, Options, Result, Setting, message, within_reach},
};

/// The most members that a search takes on: some hours of work.
const MAX_SEARCH: f64 = 4e9;
/// A family that the engines cannot count in this time is far beyond any search.
const SIZING_TIME: Duration = Duration::from_secs(3);

impl Family {
    /// The exact number of members. If there is a plain reason for it to be 0, a note gives that.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if it needs more memory or time than the [`Options`] allow, and
    /// [`Cancelled`](crate::ErrorKind::Cancelled) if it is stopped. [`Input`](crate::ErrorKind::Input) for a checkpoint
    /// that is damaged or of another job.
    pub fn count(&self) -> Result<Count> {
        self.count_by(Method::Auto)
    }

    /// The exact number of members, by the given method.
    pub fn count_by(&self, method: Method) -> Result<Count> {
        method.check(&self.selection, &self.options)?;
        if self.is_ruled_out() {
            return Ok(Count(UBig::ZERO));
        }
        if self.needs_regularity_tests() {
            return self.count_shard(Shard::WHOLE);
        }
        let (points, flags, options) = (self.configuration(), self.flags(), &self.options.started());
        let count = match method {
            Method::Auto | Method::Sweep => {
                answer(self.task(Question::Count, method, options))?.into_iter().sum()
            }
            Method::EdgeSubsets => {
                // The search passes through subdivisions that the other flags reject.
                self.size_for_search(Flags::default().all(flags.all), "the search over sets of edges")?;
                edge_subsets::count(points, flags, self.size_for_search(flags, "that search")?, options)?
            }
            Method::Flips => {
                flips::count(points, flags.all, self.size_for_search(flags, "the search by flips")?, options)?
            }
        };
        Ok(Count(count))
    }

    /// The number of members in one [`shard`](Self::shard). This spreads a regular count over machines.
    pub fn count_shard(&self, shard: Shard) -> Result<Count> {
        if self.is_tested() {
            let by_cells = self.count_tested(shard, Tested::Members, &self.options.started())?;
            return Ok(by_cells.into_iter().sum::<u64>().into());
        }
        let ranks = shard.ranks(&self.count()?.0);
        Ok(Count(ranks.end - ranks.start))
    }

    /// Each number of cells that occurs, rising, with how many members have it.
    ///
    /// ```
    /// use bimonotone::{Configuration, Family, Flags};
    /// let square = Family::new(&Configuration::grid(2, 2)?, Flags::default().all(true));
    /// assert_eq!(square.count_by_cells()?, [(1, 1.into()), (2, 2.into())]);
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`count`](Self::count), which reaches a little further.
    pub fn count_by_cells(&self) -> Result<Vec<(usize, Count)>> {
        self.by_cells(Tested::Members, |options| answer(self.task(Question::ByCells, Method::Auto, options)))
    }

    /// `count` gives the list by cells of a family whose members need no test.
    pub(super) fn by_cells(
        &self,
        tested: Tested,
        count: impl Fn(&Options) -> Result<Vec<UBig>>,
    ) -> Result<Vec<(usize, Count)>> {
        let options = self.options.with_checkpoint_in("by-cells").started();
        let counts = if self.is_ruled_out() {
            Vec::new()
        } else if self.needs_regularity_tests() {
            // Their checkpoint holds only a sum.
            let counts = self.count_tested(Shard::WHOLE, tested, &options.without_checkpoint())?;
            counts.into_iter().map(UBig::from).collect()
        } else {
            count(&options)?
        };
        Ok(counts.into_iter().map(Count).enumerate().filter(|(_, count)| *count != 0).collect())
    }

    /// What [`count_by`](Self::count_by) would take. If the count does not fit the memory, this is the plan that needs
    /// the least.
    ///
    /// ```
    /// use bimonotone::{Configuration, Family, Flags, Method};
    /// let plan = Family::new(&Configuration::grid(3, 100)?, Flags::default()).plan(Method::Auto)?;
    /// assert_eq!(plan.engine, "strips");
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if no machine could do the count, or planning it passes a limit.
    pub fn plan(&self, method: Method) -> Result<Plan> {
        method.check(&self.selection, &self.options)?;
        match method {
            Method::Auto | Method::Sweep => self.plan_of(Question::Count, method),
            Method::EdgeSubsets => Ok(Plan::unknown("edge subsets")),
            Method::Flips => Ok(Plan::unknown("flips")),
        }
    }

    /// What [`count_by_cells`](Self::count_by_cells) would take. It fails as [`plan`](Self::plan) does.
    pub fn plan_by_cells(&self) -> Result<Plan> {
        self.plan_of(Question::ByCells, Method::Auto)
    }

    fn plan_of(&self, question: Question, method: Method) -> Result<Plan> {
        let options = self.options.started();
        let estimate = if self.is_ruled_out() || !self.needs_regularity_tests() {
            foresee(self.task(question, method, &options))?
        } else {
            self.foresee_tests(&options)?
        };
        Ok(estimate.into())
    }

    /// Whether the count is a sweep, so that residues divide its work.
    #[doc(hidden)]
    pub fn is_swept(&self) -> bool {
        let is_plain = self.selection.obstacle().is_none() && self.selection.compound().next().is_none();
        let guess = || offers(self.task(Question::Count, Method::Auto, &self.options)).guess().ok().flatten();
        let is_sweep = || guess().is_none_or(|guess| ![TWO_ROWS, POCKETS].contains(&guess.engine));
        !self.needs_regularity_tests() && is_plain && is_sweep()
    }

    /// The flip graph of the members, which must be the full triangulations, bimonotone or all.
    pub fn flip_graph(&self) -> Result<FlipGraph> {
        let flags = self.flags();
        if !flags.is_full_triangulations() || flags.regular || self.selection.has_conditions() {
            return Err(Error::input(message!(
                "a flip graph is built on the family of ",
                Setting::TRIANGULATIONS,
                " ",
                Setting::FULL,
                ", without ",
                Setting::REGULAR,
                " or conditions on edges"
            )));
        }
        let size = self.size_for_search(flags, "this flip graph")?;
        FlipGraph::new(self.configuration(), flags.all, self.members()?, size, &self.options.started())
    }

    /// How many members a search would visit one by one. Fails if that would never end.
    pub(super) fn size_for_search(&self, flags: Flags, search: &str) -> Result<f64> {
        let quick = self.options.silent().within(SIZING_TIME);
        let size = within_reach(quick_count(&self.selection.with_flags(flags), &quick))?.ok();
        size.map(|size| size.to_f64().value()).filter(|&size| size <= MAX_SEARCH).ok_or_else(|| {
            Error::limit(format!(
                "{search} is out of reach: it visits subdivisions one by one, and stops at {MAX_SEARCH:e}; \
                 use fewer points, or a plain count"
            ))
        })
    }
}
