//! From ranks to members and back, by the number of ways to finish from each state.
//!
//! Turned upside down, those ways are what the sweep counts when it enters a prefix: the part of the chain beyond the
//! mark.

use std::{
    collections::BinaryHeap,
    sync::{Arc, Mutex},
};

use dashu_int::UBig;

use super::{
    counts::Counts,
    moves::{Moves, Path, Space, State, mark, set_mark},
};
use crate::{
    count::sweep::{Prefixes, Survey},
    geometry::Subdivision,
    runtime::{Error, Options, Result, locked},
};

pub(crate) struct Ranks {
    space: Arc<Space>,
    total: UBig,
    ways: Ways,
}

enum Ways {
    Table(Counts),
    Sweep(Box<Mutex<Prefixes>>),
}

impl Ranks {
    pub fn tabulated(space: Arc<Space>, options: &Options) -> Result<Self> {
        let counts = Counts::new(space.clone(), options)?;
        Ok(Self { space, total: counts.total().clone(), ways: Ways::Table(counts) })
    }

    /// `survey` is of the space's view after half a turn, and `total` the size of the family, found by other means.
    pub fn swept(space: Arc<Space>, survey: Survey, total: UBig, options: &Options) -> Result<Self> {
        let prefixes = Prefixes::new(survey, &total, options)?;
        let this = Self { space, total, ways: Ways::Sweep(Mutex::new(prefixes).into()) };
        if this.ways(this.space.bottom.clone(), options)? != this.total {
            return Err(Error::mismatch(
                "the ranks and the count of this family disagree; please report this",
            ));
        }
        Ok(this)
    }

    pub fn space(&self) -> Arc<Space> {
        self.space.clone()
    }

    pub fn total(&self) -> &UBig {
        &self.total
    }

    /// Whether many ranks at once take little longer than one.
    pub fn prefers_batches(&self) -> bool {
        matches!(self.ways, Ways::Sweep(_))
    }

    /// The state's chain as the sweep sees it, without the `hidden` points, and how many of its edges lie beyond the
    /// mark.
    fn turned(&self, state: &State, hidden: impl Fn(usize) -> bool) -> (Path, usize) {
        let mut chain: Path = self.space.chain(state).filter(|&point| !hidden(point)).collect();
        let (depth, last) =
            (chain.iter().filter(|&&point| point > mark(state)).count(), chain[chain.len() - 1]);
        chain.reverse();
        chain.iter_mut().for_each(|point| *point = last - *point);
        (chain, depth)
    }

    fn ways(&self, state: State, options: &Options) -> Result<UBig> {
        let prefixes = match &self.ways {
            Ways::Table(counts) => return Ok(counts.ways(state).clone()),
            Ways::Sweep(_) if self.space.is_top(&state) => return Ok(UBig::ONE),
            Ways::Sweep(prefixes) => prefixes,
        };
        // The sweep counts the ways in which a hidden point is no corner with a minus sign.
        let idle: Path =
            self.space.chain(&state).filter(|&point| self.space.is_idle(&state, point)).collect();
        let without = |set: u64| {
            self.turned(&state, |point| idle.binary_search(&point).is_ok_and(|at| set >> at & 1 == 1))
        };
        let chains: Vec<(Path, usize)> = (0..1 << idle.len()).map(without).collect();
        locked(prefixes).sum(chains.iter().map(|(chain, depth)| (&chain[..], *depth)), options)
    }

    /// When the sweep is in this state. Each move leads to an earlier time.
    fn time(&self, state: &State) -> Vec<usize> {
        let Ways::Sweep(prefixes) = &self.ways else { return Vec::new() };
        let (chain, depth) = self.turned(state, |_| false);
        locked(prefixes).time(&chain[..=depth])
    }

    /// Finds the moves that build the members of these ranks, which must be below the total. `lay` gets each, after
    /// the position of its rank. All go back through the sweep together, so that it needs each block only for a while.
    pub(super) fn descend(
        &self,
        ranks: Vec<UBig>,
        mut lay: impl FnMut(usize, Moves),
        options: &Options,
    ) -> Result<()> {
        let bottom = &self.space.bottom;
        let start = |(at, rank): (usize, UBig)| (self.time(bottom), at, bottom.clone(), rank);
        let mut open: BinaryHeap<_> = ranks.into_iter().enumerate().map(start).collect();
        while let Some((time, at, state, mut rank)) = open.pop() {
            options.check_cancel()?;
            self.forget_after(&time);
            let (moves, next) = self.step(state, &mut rank, options)?;
            lay(at, moves);
            if !self.space.is_top(&next) {
                open.push((self.time(&next), at, next, rank));
            }
        }
        self.forget_after(&[]);
        Ok(())
    }

    fn forget_after(&self, time: &[usize]) {
        if let Ways::Sweep(prefixes) = &self.ways {
            locked(prefixes).forget_after(time);
        }
    }

    /// The move that leads to the member of this rank among those from a state, and the next state. The rank becomes
    /// that in there.
    fn step(&self, state: State, rank: &mut UBig, options: &Options) -> Result<(Moves, State)> {
        let (mut left, mut moves) =
            (self.ways(state.clone(), options)?, Moves::new(&self.space, state.clone()));
        // A later mark leaves just the cells that end beyond it, so one number passes all the moves at a far corner.
        while let Some(end) = moves.next_end() {
            let mut marked = state.clone();
            set_mark(&mut marked, end);
            let beyond = self.ways(marked, options)?;
            if &*rank + &beyond < left {
                break;
            }
            *rank -= std::mem::replace(&mut left, beyond) - &left;
            moves.skip_end();
        }
        while let Some(next) = moves.next(&self.space) {
            let ways = self.ways(next.clone(), options)?;
            if *rank < ways {
                return Ok((moves, next));
            }
            *rank -= ways;
        }
        Err(Error::mismatch("the moves of a list do not add up to its count; please report this"))
    }

    /// The members of these ranks, which must be below the total.
    pub fn members(&self, ranks: Vec<UBig>, options: &Options) -> Result<Vec<Subdivision>> {
        let mut members = vec![Vec::new(); ranks.len()];
        self.descend(ranks, |at, moves| members[at].push(moves.cell(&self.space)), options)?;
        let points = self.space.rules.view.configuration();
        Ok(members
            .iter()
            .map(|cells| Subdivision::from_cycles(points, cells.iter().map(Vec::as_slice)))
            .collect())
    }

    /// The rank of a member.
    pub fn rank(&self, member: &Subdivision, options: &Options) -> Result<UBig> {
        let (cells, mut rank) = (member.cells().collect::<hashbrown::HashSet<_>>(), UBig::ZERO);
        let mut moves = Moves::new(&self.space, self.space.bottom.clone());
        while let Some(next) = moves.next(&self.space) {
            options.check_cancel()?;
            if !cells.contains(&moves.cell(&self.space)[..]) {
                rank += self.ways(next, options)?;
            } else if self.space.is_top(&next) {
                self.forget_after(&[]);
                return Ok(rank);
            } else {
                self.forget_after(&self.time(&next));
                moves = Moves::new(&self.space, next);
            }
        }
        Err(Error::mismatch("a member is missing from its list; please report this"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Configuration, Flags, geometry::Selection, runtime::random::scramble};

    /// Families of this size would be tabulated, so the two ways can be held against each other.
    #[test]
    fn the_sweep_ranks_as_the_table_does() {
        let options = &Options::default();
        for seed in 0..120u64 {
            let draw = |at: u64, below: u64| scramble(seed << 16 | at) % below;
            let inside =
                (0..8 + seed % 17).map(|at| [draw(2 * at, 5), draw(2 * at + 1, 5)].map(|part| part as i64));
            let points = Configuration::new(inside.chain([[0, 0], [4, 4]])).unwrap();
            let flags = Flags::default().all(seed & 1 == 1).full(seed & 2 == 2);
            let mut selection = Selection::new(
                &points,
                flags.face_to_face(seed % 12 / 4 == 1).triangulations(seed % 12 / 4 == 2),
            );
            let _ = (seed >= 60).then(|| selection.add([0, 1], seed % 5 < 3));
            if selection.obstacle().is_some() || selection.compound().next().is_some() {
                continue;
            }
            let space = Arc::new(Space::new(&selection, options).unwrap());
            let table = Ranks::tabulated(space.clone(), options).unwrap();
            let survey = Survey::new(&selection, space.rules.view.half_turned(), options).unwrap();
            let swept = Ranks::swept(space, survey, table.total.clone(), options).unwrap();
            let ranks: Vec<UBig> =
                (0..30u8).map(|part| &table.total * part / 30u8).filter(|rank| *rank < table.total).collect();
            let members = swept.members(ranks.clone(), options).unwrap();
            assert_eq!(members, table.members(ranks.clone(), options).unwrap(), "{seed}");
            assert!(
                members
                    .iter()
                    .zip(&ranks)
                    .all(|(member, rank)| swept.rank(member, options).as_ref() == Ok(rank))
            );
        }
    }
}
