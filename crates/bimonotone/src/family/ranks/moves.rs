//! The cells that can be laid on a chain, one by one.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use smallvec::{SmallVec, smallvec};

use crate::{
    geometry::{OrderType, Rules, Selection, Turn, View},
    runtime::{
        Error, Options, Result,
        bitsets::{has, ones},
    },
};

const MAX_POINTS: usize = 12_000;

/// A bit for each point on the chain; under `--full` with T-junctions, another for each point that is no corner
/// yet; and a last word with the mark, and above it a bit for each compound condition that some cell has met.
pub(super) type State = SmallVec<[u64; 5]>;
pub(super) type Path = SmallVec<[usize; 24]>;

const MARK: u64 = u32::MAX as u64;

pub(super) fn mark(state: &State) -> usize {
    (state[state.len() - 1] & MARK) as usize
}

pub(super) fn set_mark(state: &mut State, mark: usize) {
    let last = state.len() - 1;
    state[last] = state[last] & !MARK | mark as u64;
}

/// The states of one family, and the moves between them.
pub(crate) struct Space {
    pub rules: Rules,
    /// Words in each set of points.
    words: usize,
    /// The segments of several pieces that members lack.
    compound: Vec<[usize; 2]>,
    pub(super) bottom: State,
    top: State,
    /// By pair of points: 0 if not yet known, else 1 + whether a floor can go on from that edge.
    extends: Vec<AtomicU8>,
}

/// A convex piece of the chain, from position `start` to some end.
#[derive(Clone, Copy)]
pub(super) struct Floor {
    pub start: usize,
    pub takes_flat_roof: bool,
    pub takes_arched_roofs: bool,
}

impl Space {
    /// The selection must have no obstacle.
    pub fn new(selection: &Selection, options: &Options) -> Result<Self> {
        let points = selection.configuration.sorted().len();
        if points > MAX_POINTS {
            return Err(Error::limit(format!(
                "lists and samples take at most {MAX_POINTS} points, not {points}"
            )));
        }
        options
            .budget()
            .require("this list", (points * points / 2 * (OrderType::BYTES_PER_PAIR + 1)) as f64)?;
        let rules = Rules::new(
            selection,
            View::with_few_columns(&selection.configuration, selection.flags),
            options,
        )?;
        let words = points.div_ceil(64);
        let compound: Vec<[usize; 2]> = selection.compound().map(|ends| rules.view.segment(ends)).collect();
        let [bottom, mut top] = [Turn::Left, Turn::Right].map(|bend| {
            let mut state: State = smallvec![0; words * if rules.is_signed() { 2 } else { 1 } + 1];
            for point in rules.view.boundary(bend) {
                set(&mut state, point);
            }
            state
        });
        (0..compound.len()).for_each(|condition| meet(&mut top, condition));
        let extends = (0..points * points / 2).map(|_| AtomicU8::new(0)).collect();
        Ok(Self { rules, words, compound, bottom, top, extends })
    }

    /// Whether the cells laid so far are a member.
    pub(super) fn is_top(&self, state: &State) -> bool {
        let last = state.len() - 1;
        state[..self.words] == self.top[..self.words] && state[last] & !MARK == self.top[last]
    }

    pub(super) fn chain(&self, state: &State) -> impl Iterator<Item = usize> {
        ones(&state[..self.words])
    }

    /// Whether a point of the chain has yet to become a corner.
    pub(super) fn is_idle(&self, state: &State, point: usize) -> bool {
        self.rules.is_signed() && has(state, 64 * self.words + point)
    }

    /// The chain's points, as far as a cell can end. Were the mark to pass an edge from which no floor goes on,
    /// that edge could never be covered.
    pub(super) fn reach(&self, state: &State) -> Path {
        let (mut chain, mut last) = (Path::new(), None);
        for point in self.chain(state) {
            chain.push(point);
            if last.replace(point).is_some_and(|last| !self.can_be_passed(last, point)) {
                break;
            }
        }
        let is_lost = |condition: usize| {
            !has(state, met(state, condition)) && self.has_passed(state, self.compound[condition])
        };
        chain.truncate(if (0..self.compound.len()).any(is_lost) { 1 } else { usize::MAX });
        chain
    }

    /// Whether no part of a segment lies above the chain.
    fn has_passed(&self, state: &State, [from, to]: [usize; 2]) -> bool {
        let (view, chain) = (&self.rules.view, self.chain(state).collect::<Path>());
        chain.windows(2).all(|edge| {
            let is_above = |end: usize| {
                (edge[0]..edge[1]).contains(&end) && view.turn(edge[0], edge[1], end) == Turn::Left
            };
            let is_under = (from..to).contains(&edge[0]) && view.turn(from, to, edge[0]) == Turn::Right;
            !(is_above(from) || is_above(to) || is_under)
        })
    }

    #[inline]
    fn can_be_passed(&self, a: usize, b: usize) -> bool {
        let known = &self.extends[b * (b - 1) / 2 + a];
        if known.load(Relaxed) == 0 {
            known.store(1 + u8::from(self.rules.upper[a] == Some(b) || self.floor_goes_on(a, b)), Relaxed);
        }
        known.load(Relaxed) == 2
    }

    #[cold]
    fn floor_goes_on(&self, a: usize, b: usize) -> bool {
        let rules = &self.rules;
        (b + 1..rules.view.len()).any(|c| match rules.geometry.turn(a, b, c) {
            Turn::Left => rules.view.allows(b, c) && rules.is_clear(a, b, c),
            Turn::Straight => rules.may_run_straight(false) || rules.lower[b].is_some(),
            Turn::Right => false,
        })
    }

    /// A floor of the number of chains that counting meets: those that the mark can pass from end to end.
    pub fn rough_chain_count(&self, options: &Options) -> Result<f64> {
        let mut paths = vec![1.0; self.rules.view.len()];
        for b in 1..paths.len() {
            options.check_cancel()?;
            paths[b] = (0..b)
                .filter(|&a| self.rules.is_plain_edge(a, b) && self.can_be_passed(a, b))
                .map(|a| paths[a])
                .sum();
            if paths[b] > 1e15 {
                break;
            }
        }
        Ok(paths.into_iter().fold(1.0, f64::max))
    }

    /// The floors that end at position `end` of the chain, the shortest first.
    pub(super) fn floors(&self, state: &State, chain: &[usize], end: usize) -> SmallVec<[Floor; 8]> {
        let (rules, far) = (&self.rules, chain[end]);
        let mut floors =
            smallvec![Floor { start: end - 1, takes_flat_roof: false, takes_arched_roofs: true }];
        for start in (0..end - 1).rev() {
            let [a, b, c] = [0, 1, 2].map(|step| chain[start + step]);
            if !rules.continues([a, b, c], far, Turn::Left)
                || self.is_idle(state, b) && rules.geometry.turn(a, b, c) == Turn::Straight
            {
                break;
            }
            let is_bent = rules.geometry.turn(a, b, far) != Turn::Straight;
            floors.push(Floor {
                start,
                takes_flat_roof: is_bent && rules.may_be_side(a, far),
                takes_arched_roofs: !is_bent || rules.may_be_diagonal(a, far),
            });
        }
        floors
    }

    /// Steps `roof` to the next arched roof that ends at `far`. It starts as the first corner alone, and holds
    /// the corners but the last.
    pub(super) fn next_roof(&self, roof: &mut Path, far: usize) -> bool {
        let (rules, mut from) = (&self.rules, roof[roof.len() - 1] + 1);
        loop {
            let last = roof[roof.len() - 1];
            let may_bend = roof.len() == 1 || rules.may_be_diagonal(last, far);
            let fits = |&next: &usize| {
                rules.geometry.turn(last, far, next) == Turn::Left
                    && !matches!(roof[..], [.., a, b] if rules.geometry.turn(a, b, next) != Turn::Right)
                    && rules.view.allows(next, far)
                    && rules.may_be_side(last, next)
                    && rules.is_clear(last, next, far)
            };
            match (from..if may_bend { far } else { 0 }).find(fits) {
                Some(next) => {
                    roof.push(next);
                    if rules.may_be_side(next, far) {
                        return true;
                    }
                    from = next + 1;
                }
                None if roof.len() == 1 => return false,
                None => from = roof.pop().map_or(0, |tried| tried + 1),
            }
        }
    }

    /// The state with a bare chord in place of `floor`, marked at its start, ready for a flat roof or an arched one.
    pub(super) fn chord(&self, state: &State, floor: &[usize], is_arched: bool) -> State {
        let (view, mut state, far) = (&self.rules.view, State::from_slice(state), floor[floor.len() - 1]);
        floor[1..floor.len() - 1].iter().for_each(|&point| clear(&mut state, point));
        if self.rules.is_signed() {
            floor.iter().for_each(|&point| clear(&mut state, 64 * self.words + point));
        }
        set_mark(&mut state, floor[0]);
        for (condition, &segment) in self.compound.iter().enumerate() {
            let is_diagonal = is_arched && view.turn(floor[0], floor[1], far) != Turn::Straight;
            if self.cuts(floor, far, segment) || is_diagonal && view.overlaps(floor[0], far, segment) {
                meet(&mut state, condition);
            }
        }
        state
    }

    /// Whether a segment meets the inside of the polygon that a path makes with its far corner.
    fn cuts(&self, path: &[usize], far: usize, segment: [usize; 2]) -> bool {
        let view = &self.rules.view;
        path.windows(2).filter(|edge| edge[1] != far).enumerate().any(|(at, edge)| {
            let is_diagonal = at > 0 && view.turn(edge[0], edge[1], far) != Turn::Straight;
            view.meets([edge[0], edge[1], far], segment)
                || is_diagonal && view.overlaps(edge[0], far, segment)
        })
    }

    /// Puts a roof on the chord that ends at `far`.
    pub(super) fn add_roof(&self, state: &mut State, roof: &[usize], far: usize) {
        let rules = &self.rules;
        for (&a, &b) in roof.iter().zip(roof[1..].iter().chain([&far])) {
            set(state, a);
            let kept = !rules.has_whole_sides() || rules.is_on_top(a, b);
            let on_side = (a + 1..b).filter(|&point| rules.geometry.turn(a, b, point) == Turn::Straight);
            for point in on_side.take(if kept { rules.geometry.points_on(a, b) } else { 0 }) {
                set(state, point);
                if rules.is_signed() {
                    set(state, 64 * self.words + point);
                }
            }
        }
        for condition in (0..self.compound.len()).filter(|&at| self.cuts(roof, far, self.compound[at])) {
            meet(state, condition);
        }
    }
}

/// The bit of a compound condition.
fn met(state: &State, condition: usize) -> usize {
    64 * state.len() - 1 - condition
}

fn meet(state: &mut State, condition: usize) {
    let bit = met(state, condition);
    set(state, bit);
}

fn set(state: &mut State, bit: usize) {
    state[bit / 64] |= 1 << (bit % 64);
}

fn clear(state: &mut State, bit: usize) {
    state[bit / 64] &= !(1 << (bit % 64));
}

/// The cells that can be laid in a state: by far corner, then shorter floors first, then the flat roof first.
pub(super) struct Moves {
    pub state: State,
    chain: Path,
    end: usize,
    /// The floors still to try at `end`, the current one last.
    floors: SmallVec<[Floor; 8]>,
    /// The current roof, without its far corner; empty before a floor's first.
    roof: Path,
}

impl Moves {
    pub fn new(space: &Space, state: State) -> Self {
        let chain = space.reach(&state);
        let end = chain.partition_point(|&point| point <= mark(&state)) - 1;
        Self { state, chain, end, floors: SmallVec::new(), roof: Path::new() }
    }

    /// Before the first cell at a far corner: the next such corner.
    pub fn next_end(&self) -> Option<usize> {
        self.chain.get(self.end + 1).copied()
    }

    /// Passes over the cells that end there.
    pub fn skip_end(&mut self) {
        self.end += 1;
    }

    /// Steps to the next cell, and gives the state after it.
    pub fn next(&mut self, space: &Space) -> Option<State> {
        loop {
            let Some(&floor) = self.floors.last() else {
                if self.end + 1 >= self.chain.len() {
                    return None;
                }
                self.end += 1;
                self.floors = space.floors(&self.state, &self.chain, self.end).into_iter().rev().collect();
                continue;
            };
            let (far, fresh) = (self.chain[self.end], self.roof.is_empty());
            if fresh {
                self.roof.push(self.chain[floor.start]);
            }
            if fresh && floor.takes_flat_roof
                || floor.takes_arched_roofs && space.next_roof(&mut self.roof, far)
            {
                let mut next =
                    space.chord(&self.state, &self.chain[floor.start..=self.end], self.roof.len() > 1);
                space.add_roof(&mut next, &self.roof, far);
                return Some(next);
            }
            self.floors.pop();
            self.roof.clear();
        }
    }

    /// The corners of the current cell, counter-clockwise, as indices of the configuration.
    pub fn cell(&self, space: &Space) -> Vec<usize> {
        let floor = &self.chain[self.floors[self.floors.len() - 1].start..=self.end];
        let bends = floor
            .windows(3)
            .filter(|p| space.rules.geometry.turn(p[0], p[1], p[2]) == Turn::Left)
            .map(|p| p[1]);
        space.rules.view.polygon(bends.chain([self.chain[self.end]]).chain(self.roof.iter().rev().copied()))
    }
}
