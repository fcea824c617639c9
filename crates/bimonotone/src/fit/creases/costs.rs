//! The reduced cost of any crease: its cost in the objective's gradient, plus what the master's dual variables add.

use super::{
    grid::Location,
    master::Master,
    neighbours::Neighbours,
    nodes::{Nodes, Place, difference, square},
    pool::Pool,
    quadrature::{Gradient, Quadrature},
    trace::CostForm,
};
use crate::{
    error::Result, fit::poles::Poles, options::Options, parallel::map_in_parallel, random::scramble,
};

/// Items in one task of a thread.
const CHUNK: usize = 32;

/// All that pricing looks at.
pub(super) struct Costs<'a> {
    pub poles: &'a Poles,
    pub nodes: &'a Nodes,
    pub pool: &'a Pool,
    pub neighbours: Neighbours,
    pub quadrature: &'a Quadrature,
    /// By pole, in the quadrature's grid.
    pub locations: &'a [Location],
    pub gradient: &'a Gradient,
    pub master: &'a Master,
    /// The dual variables: by triangle of the master's grid, and by pole.
    pub forms: Vec<CostForm>,
    pub node_duals: Vec<[f64; 2]>,
    pub round: usize,
    pub options: &'a Options,
}

impl Costs<'_> {
    /// The cost of a crease from a place, at these locations in the two grids, to another, without the forces on its ends.
    pub fn between(&self, locations: [&Location; 2], from: Place, to: Place) -> Option<f64> {
        let mut cost = self.quadrature.cost(self.gradient, locations[0], from, to)?;
        let is_whole = self
            .master
            .grid
            .trace(locations[1], from, to, |piece| cost += piece.stress_cost(&self.forms[piece.triangle]));
        (is_whole && cost.is_finite()).then_some(cost)
    }

    /// The reduced cost of a crease from a node to a place with these dual variables.
    pub fn of_crease(&self, node: usize, to: Place, dual: [f64; 2]) -> Option<f64> {
        let from = self.nodes.place(node);
        let (span, dual) = (difference(from, to), difference(self.node_duals[node], dual));
        let between = self.between([&self.locations[node], &self.master.locations[node]], from, to)?;
        Some(between + (span[0] * dual[0] + span[1] * dual[1]) / square(span))
    }

    /// A number that looks random, and changes from round to round.
    pub fn draw(&self, key: [usize; 2]) -> usize {
        (scramble(scramble((self.round as u64) << 40 | key[0] as u64) ^ key[1] as u64) >> 32) as usize
    }

    pub fn in_parallel<T: Sync, U: Send>(&self, items: &[T], map: impl Fn(&T) -> U + Sync) -> Result<Vec<U>> {
        in_chunks(items, map, self.options)
    }
}

pub(super) fn in_chunks<T: Sync, U: Send>(
    items: &[T],
    map: impl Fn(&T) -> U + Sync,
    options: &Options,
) -> Result<Vec<U>> {
    let chunks: Vec<&[T]> = items.chunks(CHUNK).collect();
    let map = |chunk: &&[T]| options.check_cancel().map(|()| chunk.iter().map(&map).collect::<Vec<U>>());
    Ok(map_in_parallel(options.thread_count(), &chunks, map)?.into_iter().flatten().collect())
}
