//! One level of the general sweep: the cells that start at one point.

use std::{collections::BTreeMap, ops::Range};

use super::{
    chains::{Chains, Edge},
    program::{Area, Builder, Place, RoutineId, Step},
};
use crate::geometry::Turn;

/// What the sweep does behind one edge.
pub(super) struct Behind {
    /// Sweeps the edge's block, and writes the sums in `floors` to the outer area.
    pub sweep: RoutineId,
    /// For each far corner: where the sum over the floors that go on from this edge is written.
    pub floors: Vec<(usize, u64)>,
    pub floors_len: u64,
}

/// The roofs that start with one edge and have one far corner.
#[derive(Clone, Copy)]
pub(super) struct Roof {
    pub end: usize,
    pub edge: usize,
    /// Adds the outer area to (and subtracts it from) each such roof's part of the edge's block.
    pub spread: [RoutineId; 2],
}

pub(super) struct Frame<'a> {
    chains: &'a Chains,
    builder: &'a Builder,
    behind: &'a [Behind],
    roofs: &'a [Roof],
    point: usize,
    /// The last edge of the prefix, unless the prefix is part of the upper boundary.
    arriving: Option<Edge>,
    /// The edges that matter. Behind a steeper one, the arriving edge could never be covered.
    edges: Range<usize>,
    steps: Vec<Step>,
    scratch_len: u64,
    /// The blocks of edges that are not stored, once written.
    transient: BTreeMap<usize, Place>,
    /// By direction and far corner: the sum over a chord's floors so far.
    chords: BTreeMap<(usize, usize), Place>,
    /// By far corner: the sum over the floors that the arriving edge can begin or continue.
    handed_up: BTreeMap<usize, u64>,
    handed_len: u64,
    /// Whether each edge's block is copied to the outer area when the sweep enters it.
    records: bool,
}

impl<'a> Frame<'a> {
    pub fn new(
        chains: &'a Chains,
        builder: &'a Builder,
        behind: &'a [Behind],
        roofs: &'a [Roof],
        point: usize,
        arriving: Option<Edge>,
    ) -> Self {
        let edges = chains.leaving[point].clone();
        Self {
            // Scratch space starts with room for what a deeper level hands up.
            scratch_len: edges.clone().map(|edge| behind[edge].floors_len).max().unwrap_or(0),
            chains,
            builder,
            behind,
            roofs,
            point,
            arriving,
            edges,
            steps: Vec::new(),
            transient: BTreeMap::new(),
            chords: BTreeMap::new(),
            handed_up: BTreeMap::new(),
            handed_len: 0,
            records: false,
        }
    }

    /// The steps, and the fields `floors` and `floors_len` of [`Behind`].
    pub fn sweep_for_caller(mut self) -> (Vec<Step>, Vec<(usize, u64)>, u64) {
        if !self.chains.complete {
            let needed = |&index: &usize| {
                let edge = self.chains.edges[index];
                let ends = self.behind[index].floors.iter().map(|floor| floor.0);
                ends.chain(edge.ends_floors.then_some(edge.to)).any(|end| self.hands_up(edge, end))
            };
            self.edges.end = self.edges.clone().rfind(needed).map_or(self.edges.start, |last| last + 1);
        }
        self.sweep(usize::MAX);
        (self.steps, self.handed_up.into_iter().collect(), self.handed_len)
    }

    /// Sweeps up to the steepest edge, and moves that edge's block to the front.
    pub fn sweep_to_boundary(mut self) -> Vec<Step> {
        let last = self.edges.end - 1;
        let to = self.chains.edges[last].to;
        self.sweep(self.direction(to));
        let block = self.block_to_add_to(last);
        self.steps.push(Step::copy(Area::Block.at(0), block, self.chains.size[to]));
        self.steps
    }

    /// Sweeps every edge, and copies each block as it is entered to the outer area, back to back.
    pub fn sweep_and_record(mut self) -> Vec<Step> {
        self.records = true;
        self.sweep(usize::MAX);
        self.steps
    }

    /// Lays only the cells whose floors start no steeper than the ray through `to`.
    pub fn sweep_through(mut self, to: usize) -> Vec<Step> {
        self.sweep(self.direction(to) + 1);
        self.steps
    }

    fn direction(&self, to: usize) -> usize {
        self.chains.rules.geometry.direction(self.point, to)
    }

    /// Lays the cells whose floors start in a direction below `stop`.
    fn sweep(&mut self, stop: usize) {
        let (mut next, mut unseen) = (self.edges.start, 0);
        while next < self.edges.end {
            // A condition may rule out every edge in the direction of a chord.
            let chord = self.chords.range((unseen, 0)..).next().map_or(usize::MAX, |(chord, _)| chord.0);
            let direction = self.direction(self.chains.edges[next].to).min(chord);
            unseen = direction + 1;
            let ray = self.chords.range((direction, 0)..(direction + 1, 0));
            let ray: Vec<(usize, Place)> = ray.map(|(chord, &sum)| (chord.1, sum)).collect();
            for &(end, sum) in &ray {
                self.spread(self.roofs_over(end).0, sum);
            }
            while next < self.edges.end && self.direction(self.chains.edges[next].to) == direction {
                if direction < stop {
                    self.enter(next);
                }
                next += 1;
            }
            // By now each sum holds its flat floor too.
            for &(end, sum) in &ray {
                self.spread(self.roofs_over(end).1, sum);
            }
        }
    }

    fn enter(&mut self, index: usize) {
        let (edge, behind) = (self.chains.edges[index], &self.behind[index]);
        let Some(block) = self.block(index).filter(|_| self.chains.size[edge.to] > 0) else { return };
        if self.records {
            let before =
                self.chains.edges[self.edges.start..index].iter().map(|edge| self.chains.size[edge.to]);
            self.steps.push(Step::copy(Area::Outer.at(before.sum()), block, self.chains.size[edge.to]));
        }
        if edge.ends_floors {
            self.take_floor(edge, edge.to, block);
        }
        let used =
            |&(end, _): &(usize, u64)| self.hands_up(edge, end) || self.roofs_over(end) != (0..0, 0..0);
        if self.chains.complete || behind.floors.iter().any(used) {
            let areas = [block, Area::Scratch.at(0), Area::Scratch.at(self.scratch_len)];
            self.builder.call(&mut self.steps, behind.sweep, areas);
            for &(end, offset) in &behind.floors {
                self.take_floor(edge, end, Area::Scratch.at(offset));
            }
        }
    }

    /// Uses `counts`, the sum over the floors that start with `edge` and end at `end`.
    fn take_floor(&mut self, edge: Edge, end: usize, counts: Place) {
        let len = self.chains.size[end];
        if self.hands_up(edge, end) {
            let offset = *self.handed_up.entry(end).or_insert(self.handed_len);
            let step = if offset == self.handed_len { Step::copy } else { Step::add };
            self.steps.push(step(Area::Outer.at(offset), counts, len));
            self.handed_len = self.handed_len.max(offset + len);
        }
        let chord = (self.direction(end), end);
        let flat = chord.0 == self.direction(edge.to);
        let (flat_roofs, arched_roofs) = self.roofs_over(end);
        if let Some(&sum) = self.chords.get(&chord) {
            self.steps.push(Step::add(sum, counts, len));
        } else if flat {
            self.spread(arched_roofs, counts);
        } else if arched_roofs.is_empty() || !self.chains.rules.may_be_diagonal(self.point, end) {
            self.spread(flat_roofs, counts);
        } else {
            let sum = self.reserve(len);
            self.chords.insert(chord, sum);
            self.steps.push(Step::copy(sum, counts, len));
        }
    }

    fn hands_up(&self, edge: Edge, end: usize) -> bool {
        let continues = |arriving| self.chains.continues(arriving, edge, end, Turn::Left);
        self.chains.size[end] > 0 && self.arriving.is_some_and(continues)
    }

    /// The flat and the arched roofs to `end` that matter, as ranges of `roofs`; `0..0` where there is none.
    fn roofs_over(&self, end: usize) -> (Range<usize>, Range<usize>) {
        let start = self.roofs.partition_point(|roof| roof.end < end);
        let stop = self.roofs.partition_point(|roof| (roof.end, roof.edge) < (end, self.edges.end));
        let flat = |roof: &Roof| self.direction(self.chains.edges[roof.edge].to) == self.direction(end);
        let middle = start + self.roofs[start..stop].partition_point(flat);
        let range = |start: usize, stop: usize| if start < stop { start..stop } else { 0..0 };
        (range(start, middle), range(middle, stop))
    }

    fn spread(&mut self, roofs: Range<usize>, counts: Place) {
        for roof in &self.roofs[roofs] {
            let areas = [self.block_to_add_to(roof.edge), counts, Area::Scratch.at(0)];
            self.builder.call(&mut self.steps, roof.spread[0], areas);
        }
    }

    /// The edge's block, unless it is known to hold zeros.
    fn block(&self, edge: usize) -> Option<Place> {
        let stored = self.chains.edges[edge].offset.map(|offset| Area::Block.at(offset));
        stored.or_else(|| self.transient.get(&edge).copied())
    }

    fn block_to_add_to(&mut self, edge: usize) -> Place {
        self.block(edge).unwrap_or_else(|| {
            let len = self.chains.size[self.chains.edges[edge].to];
            let block = self.reserve(len);
            self.transient.insert(edge, block);
            self.steps.push(Step::clear(block, len));
            block
        })
    }

    fn reserve(&mut self, len: u64) -> Place {
        self.scratch_len += len;
        Area::Scratch.at(self.scratch_len - len)
    }
}
