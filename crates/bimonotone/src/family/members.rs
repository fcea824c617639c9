//! A family's members: in order, and by rank.

use std::{fmt, sync::Arc};

use dashu_int::UBig;

use super::{Family, engine, regular::Sieve};
use crate::{
    error::{Error, Result},
    geometry::Subdivision,
    number::Count,
    options::Options,
    parallel::locked,
    ranks::{Ranks, Space, Walk},
};

/// One of several consecutive parts of a family, of equal size to within one member.
///
/// A regular family is cut where the face-to-face family is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(super) index: u64,
    pub(super) of: u64,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { index: 1, of: 1 };

    /// Part `index` of `of`, counted from 1.
    pub fn new(index: u64, of: u64) -> Result<Self> {
        if !(1..=of).contains(&index) {
            return Err(Error::input(format!(
                "there is no shard {index}/{of}; shards I/N run from I = 1 to N"
            )));
        }
        Ok(Self { index, of })
    }

    pub(super) fn ranks(self, total: &UBig) -> std::ops::Range<UBig> {
        total * (self.index - 1) / self.of..total * self.index / self.of
    }
}

/// Writes `2/8`.
impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.of)
    }
}

impl Family {
    /// The members, in an order that depends on nothing but the points and the flags.
    ///
    /// This needs no count, and its memory does not grow with the number of members.
    ///
    /// ```
    /// use bimonotone::{Configuration, Family, Flags};
    /// let family = Family::new(&Configuration::grid(2, 2)?, Flags::default());
    /// let lines: Vec<String> = family.members()?.map(|member| Ok(member?.to_string())).collect::<bimonotone::Result<_>>()?;
    /// assert_eq!(lines, ["[[0,1,3],[0,3,2]]", "[[0,1,3,2]]"]);
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    pub fn members(&self) -> Result<Members> {
        let options = self.options.started();
        let walk = self.space(&options)?.map(|space| Walk::new(space, &options));
        Ok(Members { run: Run { walk, left: None }, first_rank: UBig::ZERO, sieve: self.sieve(), options })
    }

    /// One part of [`members`](Self::members), found by rank without a walk through the parts before it.
    pub fn shard(&self, shard: Shard) -> Result<Members> {
        if shard.of == 1 {
            return self.members();
        }
        let options = self.options.started();
        let all = self.ranks(&options)?;
        let ranks = shard.ranks(all.as_ref().map_or(&UBig::ZERO, |all| all.total()));
        let start = |all: Arc<Ranks>| {
            let mut walk = Walk::new(all.space(), &options);
            walk.jump(&all, ranks.start.clone(), &options).map(|()| walk)
        };
        let walk = all.filter(|_| !ranks.is_empty()).map(start).transpose()?;
        let run = Run { walk, left: Some(ranks.end - &ranks.start) };
        Ok(Members { run, first_rank: ranks.start, sieve: self.sieve(), options })
    }

    /// The member at this position of [`members`](Self::members), counted from 0, if there are that many.
    ///
    /// In a regular family this tests all members before it.
    pub fn nth(&self, rank: &Count) -> Result<Option<Subdivision>> {
        if rank.0.is_zero() || self.needs_regularity_tests() {
            let Ok(rank) = u32::try_from(&rank.0) else {
                return Err(Error::limit(
                    "a regular member is found by testing all before it, and this one is too far on",
                ));
            };
            let mut members = self.members()?;
            members.by_ref().take(rank as usize).try_for_each(|member| member.map(drop))?;
            return members.next().transpose();
        }
        let options = self.options.started();
        let Some(ranks) = self.ranks(&options)?.filter(|ranks| rank.0 < *ranks.total()) else {
            return Ok(None);
        };
        Ok(ranks.members(vec![rank.0.clone()], &options)?.pop())
    }

    pub(super) fn sieve(&self) -> Option<Sieve> {
        self.needs_regularity_tests().then(Sieve::default)
    }

    /// `None` if the family is plainly empty.
    pub(super) fn space(&self, options: &Options) -> Result<Option<Arc<Space>>> {
        Ok((!self.is_ruled_out()).then(|| Space::new(&self.selection, options)).transpose()?.map(Arc::new))
    }

    pub(super) fn ranks(&self, options: &Options) -> Result<Option<Arc<Ranks>>> {
        let mut known = locked(&self.ranks);
        if known.is_none() {
            let ranks = |space| {
                Ranks::new(&self.selection, space, || engine::quick_count(&self.selection, options), options)
            };
            *known = self.space(options)?.map(ranks).transpose()?.map(Arc::new);
        }
        Ok(known.clone())
    }
}

/// The iterator of [`Family::members`] and [`Family::shard`]. It ends after its first error.
pub struct Members {
    run: Run,
    first_rank: UBig,
    sieve: Option<Sieve>,
    options: Options,
}

impl fmt::Debug for Members {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Members").field("first_rank", &self.first_rank).finish_non_exhaustive()
    }
}

/// A walk, to its end or for a number of members.
struct Run {
    walk: Option<Walk>,
    left: Option<UBig>,
}

impl Run {
    fn advance(&mut self, options: &Options) -> Result<Option<&mut Walk>> {
        let Some(walk) = self.walk.as_mut().filter(|_| self.left != Some(UBig::ZERO)) else {
            return Ok(None);
        };
        let found = walk.advance(options)?;
        self.left.iter_mut().for_each(|left| *left -= 1u8);
        Ok(found.then_some(walk))
    }
}

impl Members {
    /// The position in the whole list at which this part starts; for a regular family, in the face-to-face list.
    pub fn first_rank(&self) -> Count {
        Count(self.first_rank.clone())
    }

    /// Appends the next member to `text` as it prints, and says whether there was one.
    /// For long lists this is several times as fast as printing each [`Subdivision`].
    pub fn append_next(&mut self, text: &mut String) -> Result<bool> {
        if self.sieve.is_some() {
            return Ok(self.next().transpose()?.map(|member| text.push_str(&member.to_string())).is_some());
        }
        let found =
            self.run.advance(&self.options).map(|walk| walk.map(|walk| walk.append_json(text)).is_some());
        found.inspect_err(|_| self.end())
    }

    fn try_next(&mut self) -> Result<Option<Subdivision>> {
        let mut source = || Ok(self.run.advance(&self.options)?.map(|walk| walk.member()));
        let Some(sieve) = &mut self.sieve else { return source() };
        loop {
            match sieve.next(&mut source, &self.options)? {
                Some((_, false)) => {}
                tested => return Ok(tested.map(|tested| tested.0)),
            }
        }
    }

    fn end(&mut self) {
        (self.run.walk, self.sieve) = (None, None);
    }
}

impl Iterator for Members {
    type Item = Result<Subdivision>;

    fn next(&mut self) -> Option<Self::Item> {
        self.try_next().inspect_err(|_| self.end()).transpose()
    }
}
