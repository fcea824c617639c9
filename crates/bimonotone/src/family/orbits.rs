//! A family up to its symmetries, and by the number of cells.

use std::sync::Arc;

use dashu_int::{UBig, ops::BitTest};

use super::{Family, Members, Shard, engine, regular::Tested};
use crate::{
    error::{Error, Result},
    geometry::Permutation,
    invariant,
    number::Count,
    options::Options,
    parallel::map_in_parallel,
};

/// Room in a weighted count for a sum over up to 12 symmetries.
const SPARE_BITS: usize = 4;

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

    /// Each number of cells that occurs, rising, with how many members have it. It keeps no checkpoint.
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
        self.by_cells(Tested::Members, |bits, options| engine::weighted_count(&self.selection, bits, options))
    }

    /// `weighted` gives the counts as one number, for a number of bits each.
    fn by_cells(
        &self,
        tested: Tested,
        weighted: impl Fn(usize, &Options) -> Result<UBig>,
    ) -> Result<Vec<(usize, Count)>> {
        let options = self.options.without_checkpoint().started();
        if self.is_ruled_out() {
            return Ok(Vec::new());
        }
        if self.needs_regularity_tests() {
            let counts = self.count_tested(Shard::WHOLE, tested, &options)?.into_iter().enumerate();
            return Ok(counts
                .filter(|entry| entry.1 > 0)
                .map(|(cells, count)| (cells, count.into()))
                .collect());
        }
        let bits = engine::quick_count(&self.selection, &options)?.bit_len() + SPARE_BITS;
        Ok(engine::by_cells(&weighted(bits, &options)?, bits)
            .map(|(cells, count)| (cells, Count(count)))
            .collect())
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
            return self.mean(family.count()?.0, 0, &family.options).map(Count);
        }
        let options = family.options.with_checkpoint_in("orbits");
        Ok(family.count_tested(Shard::WHOLE, Tested::Classes, &options)?.into_iter().sum::<u64>().into())
    }

    /// Each number of cells that occurs, rising, with how many classes have it.
    pub fn count_by_cells(&self) -> Result<Vec<(usize, Count)>> {
        let weighted = |bits, options: &Options| {
            self.mean(engine::weighted_count(&self.family.selection, bits, options)?, bits, options)
        };
        self.family.by_cells(Tested::Classes, weighted)
    }

    /// One member of each class, in the order of [`Family::members`], and in as little memory.
    pub fn members(&self) -> Result<Members> {
        self.shard(Shard::WHOLE)
    }

    /// Those of [`members`](Self::members) that are in one [shard](Family::shard) of the family.
    pub fn shard(&self, shard: Shard) -> Result<Members> {
        self.family.walk(shard, Some(self.symmetries.clone()))
    }

    /// The mean over the symmetries of the members that each leaves as they are, given those of the identity.
    fn mean(&self, all: UBig, cell_bits: usize, options: &Options) -> Result<UBig> {
        if all.is_zero() {
            return Ok(all);
        }
        // A map has as many as its inverse and its conjugates: g and k are alike if gh = hk or kgh = h for some h.
        let (group, mut kinds) = (&self.symmetries, Vec::<(&Permutation, usize)>::new());
        for k in &group[1..] {
            let holds = |law: &dyn Fn(usize) -> bool| {
                self.family.configuration().sorted().iter().all(|&point| law(point))
            };
            let is_alike = |g: &Permutation| {
                group.iter().any(|h| holds(&|p| g[h[p]] == h[k[p]]) || holds(&|p| k[g[h[p]]] == h[p]))
            };
            match kinds.iter_mut().find(|kind| is_alike(kind.0)) {
                Some(kind) => kind.1 += 1,
                None => kinds.push((k, 1)),
            }
        }
        let threads = options.thread_count().min(kinds.len()).max(1);
        let (budget, selection) = (options.budget().share(threads), &self.family.selection);
        let fixed = |&(map, times): &(&Permutation, usize)| {
            Ok(engine::sum_over_terms(selection, |term, _| {
                invariant::count(term, map, cell_bits, budget, options)
            })? * times)
        };
        let sum = map_in_parallel(threads, &kinds, fixed)?.into_iter().sum::<UBig>() + all;
        if &sum % group.len() != 0 {
            return Err(Error::mismatch(
                "the counts of Burnside's lemma have no whole mean; please report this",
            ));
        }
        Ok(sum / group.len())
    }
}
