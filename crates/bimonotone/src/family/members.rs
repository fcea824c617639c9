//! A family's members: in order, and by rank.

use std::{fmt, sync::Arc, time::Duration};

use dashu_int::UBig;

use super::{
    Family, Shard,
    ranks::{Space, Walk},
    sieve::Sieve,
};
use crate::{
    count::quick_count,
    geometry::{Count, Permutation, Subdivision},
    runtime::{Error, Options, Result, within_reach},
};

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
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) for more than 12,000 points. The iterator ends with an error if it is
    /// cancelled or runs out of time.
    pub fn members(&self) -> Result<Members> {
        self.listed(Shard::WHOLE, None)
    }

    /// One part of [`members`](Self::members), found by rank without a walk through the parts before it.
    pub fn shard(&self, shard: Shard) -> Result<Members> {
        self.listed(shard, None)
    }

    /// With symmetries, only one member of each class.
    pub(super) fn listed(&self, shard: Shard, symmetries: Option<Arc<[Permutation]>>) -> Result<Members> {
        let (options, is_thinned) = (self.options.started(), symmetries.is_some());
        let start = |space: Arc<Space>| Walk::new(space, symmetries.unwrap_or_default(), &options);
        let (mut run, mut first_rank) = (Run { walk: None, left: None, is_thinned }, UBig::ZERO);
        if shard.of == 1 {
            run.walk = self.space(&options)?.map(start);
            if let Some(walk) = run.walk.as_mut().filter(|_| self.selection.has_conditions())
                && !walk.finds_a_member_soon(&options)?
                && self.is_counted_empty(&options)?
            {
                run.walk = None;
            }
        } else if let Some(all) = self.ranks(&options)? {
            let ranks = shard.ranks(all.total());
            run.walk = (!ranks.is_empty()).then(|| start(all.space()));
            run.walk.iter_mut().try_for_each(|walk| walk.jump(&all, ranks.start.clone(), &options))?;
            (run.left, first_rank) = (Some(ranks.end - &ranks.start), ranks.start);
        }
        Ok(Members { run, first_rank, sieve: self.sieve(), options })
    }

    /// Conditions may leave nothing, and a walk would take for ever to see that.
    fn is_counted_empty(&self, options: &Options) -> Result<bool> {
        /// A count that takes longer would delay a list which may well have members.
        const PATIENCE: Duration = Duration::from_secs(20);
        let count = within_reach(quick_count(&self.selection, &options.within(PATIENCE)))?;
        Ok(count.is_ok_and(|count| count.is_zero()))
    }

    /// The member at this position of [`members`](Self::members), counted from 0, if there are that many.
    ///
    /// In a regular family this tests all members before it.
    pub fn nth(&self, rank: &Count) -> Result<Option<Subdivision>> {
        if rank.0.is_zero() || self.needs_regularity_tests() {
            let rank = u32::try_from(&rank.0).map_err(|_| too_far_on())?;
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

    /// The position of a subdivision in [`members`](Self::members), counted from 0, if it is a member.
    ///
    /// In a regular family this tests all members before it.
    pub fn rank(&self, member: &Subdivision) -> Result<Option<Count>> {
        let options = self.options.started();
        if !self.contains(member)? {
            return Ok(None);
        }
        let rank = self.ranks(&options)?.map(|ranks| ranks.rank(member, &options)).transpose()?;
        if !self.needs_regularity_tests() {
            return Ok(rank.map(Count));
        }
        u32::try_from(rank.unwrap_or_default()).map_err(|_| too_far_on())?;
        let mut before = self.members()?.take_while(|other| other.as_ref() != Ok(member));
        before.try_fold(0u64, |rank, other| other.map(|_| rank + 1)).map(|rank| Some(rank.into()))
    }
}

fn too_far_on() -> Error {
    Error::limit("a regular member is found by testing all before it, and this one is too far on")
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
    /// Whether it passes over the members that do not stand for their class.
    is_thinned: bool,
}

impl Run {
    fn advance(&mut self, options: &Options) -> Result<Option<&mut Walk>> {
        let Some(walk) = self.walk.as_mut() else { return Ok(None) };
        while self.left != Some(UBig::ZERO) && walk.advance(options)? {
            self.left.iter_mut().for_each(|left| *left -= 1u8);
            if !self.is_thinned || walk.class_size().is_some() {
                return Ok(Some(walk));
            }
        }
        Ok(None)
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
