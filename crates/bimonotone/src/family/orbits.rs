//! A family up to its symmetries, and by the number of cells.

use std::sync::Arc;

use dashu_int::UBig;

use super::{Family, Members, Method, Shard, regular::Tested};
use crate::{
    count::{Plan, Question, Task, answer, foresee, planner::Estimate},
    geometry::{Count, Permutation},
    runtime::{Error, Options, Result, map_in_parallel},
};

/// The classes of a family's members under its symmetries. Made by [`Family::orbits`].
///
/// A *symmetry* is an affine map that permutes the points, and the edges of each kind of condition. For a bimonotone
/// family it also keeps the pair of axis directions, and rising slopes.
#[derive(Clone, Debug)]
pub struct Orbits {
    family: Family,
    symmetries: Arc<[Permutation]>,
}

impl Family {
    /// The members up to symmetry. This finds the symmetries; nothing else is computed yet.
    ///
    /// ```
    /// use bimonotone::{Configuration, Family, Flags};
    /// let orbits = Family::new(&Configuration::grid(3, 3)?, Flags::default().all(true)).orbits();
    /// assert_eq!((orbits.symmetries().len(), orbits.count()?), (8, 331.into()));
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    pub fn orbits(&self) -> Orbits {
        Orbits { family: self.clone(), symmetries: self.selection.symmetries().into() }
    }
}

impl Orbits {
    /// Sets the resources for all later work.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { family: self.family.with_options(options), ..self }
    }

    /// For each symmetry, the image of each point. The identity comes first.
    pub fn symmetries(&self) -> &[Vec<usize>] {
        &self.symmetries
    }

    /// The number of classes. It is found by Burnside's lemma, and in a regular family by testing one member of each.
    ///
    /// # Errors
    ///
    /// As [`Family::count`], which reaches further.
    pub fn count(&self) -> Result<Count> {
        let family = self.family.clone().with_options(self.family.options.started());
        if !family.is_tested() {
            let all = vec![family.count()?.0];
            return Ok(Count(self.mean(all, Question::Count, &family.options)?.into_iter().sum()));
        }
        let options = family.options.with_checkpoint_in("orbits");
        Ok(family.count_tested(Shard::WHOLE, Tested::Classes, &options)?.into_iter().sum::<u64>().into())
    }

    /// Each number of cells that occurs, rising, with how many classes have it.
    pub fn count_by_cells(&self) -> Result<Vec<(usize, Count)>> {
        self.family.by_cells(Tested::Classes, |options| {
            let all = answer(self.family.task(Question::ByCells, Method::Auto, options))?;
            self.mean(all, Question::ByCells, options)
        })
    }

    /// What [`count`](Self::count) would take. That is not known if the symmetric members need a search.
    ///
    /// # Errors
    ///
    /// As [`Family::plan`].
    pub fn plan(&self) -> Result<Plan> {
        let (family, options) = (&self.family, self.family.options.started());
        if family.needs_regularity_tests() || family.selection.obstacle().is_some() {
            return family.plan(Method::Auto);
        }
        let task = family.task(Question::Count, Method::Auto, &options);
        let mut whole = foresee(task)?;
        for kind in self.kinds() {
            let fixed = foresee(Task { symmetry: Some(kind.map), ..task })?;
            let engine = if fixed.cost.seconds > whole.cost.seconds { fixed.engine } else { whole.engine };
            whole = Estimate { engine, cost: whole.cost.then(fixed.cost) };
        }
        Ok(whole.into())
    }

    /// One member of each class, in the order of [`Family::members`], and in as little memory.
    pub fn members(&self) -> Result<Members> {
        self.shard(Shard::WHOLE)
    }

    /// Those of [`members`](Self::members) that are in one [shard](Family::shard) of the family.
    pub fn shard(&self, shard: Shard) -> Result<Members> {
        self.family.listed(shard, Some(self.symmetries.clone()))
    }

    /// The symmetries but the identity, by kind.
    fn kinds(&self) -> Vec<Kind<'_>> {
        let (group, points) = (&self.symmetries, self.family.configuration().sorted());
        let holds = |law: &dyn Fn(usize) -> bool| points.iter().all(|&point| law(point));
        let mut kinds = Vec::<Kind>::new();
        for k in &group[1..] {
            // g and k are alike if gh = hk or kgh = h for some h.
            let is_alike = |g: &Permutation| {
                group.iter().any(|h| holds(&|p| g[h[p]] == h[k[p]]) || holds(&|p| k[g[h[p]]] == h[p]))
            };
            match kinds.iter_mut().find(|kind| is_alike(kind.map)) {
                Some(kind) => kind.maps += 1,
                None => kinds.push(Kind { map: k, maps: 1 }),
            }
        }
        kinds
    }

    /// The mean over the symmetries of the members that each leaves as they are, given those of the identity.
    fn mean(&self, mut sums: Vec<UBig>, question: Question, options: &Options) -> Result<Vec<UBig>> {
        if sums.iter().all(UBig::is_zero) {
            return Ok(sums);
        }
        let (kinds, options) = (self.kinds(), options.without_checkpoint());
        let threads = options.thread_count().min(kinds.len()).max(1);
        let task = self.family.task(question, Method::Auto, &options);
        let fixed = |kind: &Kind| {
            answer(Task { symmetry: Some(kind.map), budget: task.budget.share(threads), ..task })
        };
        for (counts, kind) in map_in_parallel(threads, &kinds, fixed)?.into_iter().zip(&kinds) {
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count * kind.maps);
        }
        let order = self.symmetries.len();
        if sums.iter().any(|sum| sum % order != 0) {
            return Err(Error::mismatch(
                "the counts of Burnside's lemma have no whole mean; please report this",
            ));
        }
        Ok(sums.into_iter().map(|sum| sum / order).collect())
    }
}

/// A symmetry leaves as many members as they are as its inverse and its conjugates do.
struct Kind<'a> {
    map: &'a Permutation,
    /// How many symmetries it stands for.
    maps: usize,
}
