//! The edges that chains may use, and the dense ranking of chains.
//!
//! The chains from a point to the last one are ranked by their first edge, lowest slope first, and then by
//! the rest. So all chains with one prefix form one block, laid out alike for every prefix with that end.

use std::ops::Range;

use super::program::Step;
use crate::{
    geometry::{Configuration, OrderType, Rules, Selection, Turn, View},
    runtime::{Budget, Error, Options, Result, Setting, message},
};

/// Planning takes cubic time in the points, so even thin configurations end here.
const MAX_POINTS: usize = 3000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    /// False for a level edge in a bimonotone family: the cell over it would need a falling side.
    pub ends_floors: bool,
    /// Where its chains start in the block of `from`.
    ///
    /// `None` for an edge that can only begin a roof, such as a vertical one face to face. Such an edge is
    /// covered before the sweep leaves `from`, so its chains need only scratch space.
    pub offset: Option<u64>,
}

pub(super) struct Chains {
    pub rules: Rules,
    pub edges: Vec<Edge>,
    /// The edges that leave each point, by slope.
    pub leaving: Vec<Range<usize>>,
    /// The size of each point's block.
    pub size: Vec<u64>,
    pub upper_boundary: Vec<usize>,
    /// Whether every chain is stored and finished, as folding needs.
    pub complete: bool,
}

/// The error for a sweep with too many states for any machine.
pub(super) fn hopeless() -> Error {
    Error::limit(message!(
        "this count is out of reach: the sweep would need petabytes of memory. Use fewer points; ",
        "bimonotone families reach further than ",
        Setting::ALL,
        ", and ",
        Setting::TRIANGULATIONS,
        " ",
        Setting::FULL,
        " the furthest"
    ))
}

/// More states than any machine holds.
pub(super) const HOPELESS_STATES: u64 = 1 << 48;

pub(super) fn check_points(configuration: &Configuration) -> Result<()> {
    let points = configuration.sorted().len();
    if points > MAX_POINTS {
        return Err(Error::limit(format!(
            "this count is out of reach: the general sweep takes at most {MAX_POINTS} points, not {points}"
        )));
    }
    Ok(())
}

impl Chains {
    pub fn new(
        selection: &Selection,
        view: View,
        complete: bool,
        budget: Budget,
        options: &Options,
    ) -> Result<Self> {
        let points = view.len();
        let mut chains = Self {
            upper_boundary: view.boundary(Turn::Right),
            rules: Rules::unfilled(selection, view),
            edges: Vec::new(),
            leaving: vec![0..0; points],
            size: vec![1; points],
            complete,
        };
        // First with a test that ignores the points inside cells: it stops a hopeless job after a few rows.
        let mut rough = vec![1.0; points];
        for from in (0..points - 1).rev() {
            options.check_cancel()?;
            let fan = chains.rules.geometry.fill(&chains.rules.view, from);
            chains.add_edges(from, &fan);
            let stored =
                chains.edges[chains.leaving[from].clone()].iter().filter(|edge| edge.offset.is_some());
            rough[from] = stored.map(|edge| rough[edge.to]).sum();
            if rough[from] > (HOPELESS_STATES as f64).powi(2) {
                return Err(hopeless());
            }
            budget.require("planning this count", chains.table_bytes())?;
        }
        for from in (0..points - 1).rev() {
            options.check_cancel()?;
            chains.lay_out(from)?;
        }
        Ok(chains)
    }

    fn add_edges(&mut self, from: usize, fan: &[usize]) {
        let view = &self.rules.view;
        let before = (0..from).filter(|&before| view.allows(before, from));
        let steepest = before.reduce(|a, b| if view.turn(a, from, b) == Turn::Right { b } else { a });
        let start = self.edges.len();
        for &to in fan.iter().filter(|&&to| self.rules.is_edge(from, to)) {
            let mut edge = Edge { from, to, ends_floors: !view.is_least_slope(from, to), offset: None };
            let continues_roof = steepest.is_some_and(|before| match view.turn(before, from, to) {
                Turn::Right => true,
                Turn::Straight => self.sides_continue(edge),
                Turn::Left => false,
            });
            edge.offset =
                (self.complete || self.rules.lower[from] == Some(to) || continues_roof).then_some(0);
            self.edges.push(edge);
        }
        self.leaving[from] = start..self.edges.len();
    }

    fn lay_out(&mut self, from: usize) -> Result<()> {
        let (rules, mut size) = (&self.rules, 0);
        for index in self.leaving[from].clone() {
            let edge @ Edge { to, .. } = self.edges[index];
            let under_roof = |before: usize| {
                let joins = match rules.geometry.turn(before, from, to) {
                    Turn::Right => rules.is_clear(before, from, to),
                    Turn::Straight => self.sides_continue(edge),
                    Turn::Left => false,
                };
                joins && rules.view.allows(before, from)
            };
            let settled = self.complete || rules.lower[from] == Some(to) || rules.may_skip_points();
            let stored = edge.offset.is_some() && (settled || (0..from).rev().any(under_roof));
            self.edges[index].offset = stored.then_some(size);
            size += if stored { self.size[to] } else { 0 };
            if size > HOPELESS_STATES {
                return Err(hopeless());
            }
        }
        self.size[from] = size;
        Ok(())
    }

    /// Whether one side of a cell may run straight through an end of this edge.
    fn sides_continue(&self, edge: Edge) -> bool {
        self.rules.may_run_straight(self.rules.is_on_hull(edge.from, edge.to))
    }

    /// Whether `edge` may come before a floor (`bend` left) or roof (right) that runs from `next` to `end`.
    pub fn continues(&self, edge: Edge, next: Edge, end: usize, bend: Turn) -> bool {
        self.rules.continues([edge.from, edge.to, next.to], end, bend)
    }

    /// The number of the edge between two points, if there is one.
    pub fn edge(&self, from: usize, to: usize) -> Option<usize> {
        let (leaving, key) =
            (self.leaving[from].clone(), |to: usize| (self.rules.geometry.direction(from, to), to));
        Some(leaving.start + self.edges[leaving].binary_search_by_key(&key(to), |edge| key(edge.to)).ok()?)
    }

    /// The least memory that a program takes: a step or so for each pair of edges that meet end to start.
    pub fn planning_bytes(&self) -> f64 {
        let joints: usize = self.edges.iter().map(|edge| self.leaving[edge.to].len()).sum();
        (joints as f64 * size_of::<Step>() as f64).max(self.table_bytes())
    }

    fn table_bytes(&self) -> f64 {
        (self.size.len().pow(2) / 2 * OrderType::BYTES_PER_PAIR + 4 * size_of_val(&self.edges[..])) as f64
    }

    /// About the work of compiling an edge: a step for each edge that follows it and each far corner.
    pub fn steps_behind(&self, edge: &Edge) -> f64 {
        self.leaving[edge.to].len() as f64 * (self.size.len() - edge.to) as f64
    }

    pub fn steps(&self) -> f64 {
        self.edges.iter().map(|edge| self.steps_behind(edge)).sum()
    }

    /// The largest block that the sweep holds.
    pub fn largest_block(&self) -> u64 {
        self.upper_boundary.iter().map(|&point| self.size[point]).fold(1, u64::max)
    }

    /// A rough measure of the sweep's time, for choosing among views.
    pub fn cost(&self) -> f64 {
        let mut below_edge = vec![0.0; self.edges.len()];
        let frame = |below_edge: &[f64], edges: Range<usize>| -> f64 {
            edges.map(|next| self.size[self.edges[next].to] as f64 + below_edge[next]).sum()
        };
        for (index, &edge) in self.edges.iter().enumerate() {
            let mut leaving = self.leaving[edge.to].clone();
            let last = leaving.rfind(|&next| {
                match self.rules.geometry.turn(edge.from, edge.to, self.edges[next].to) {
                    Turn::Left => self.rules.is_clear(edge.from, edge.to, self.edges[next].to),
                    Turn::Straight => self.sides_continue(edge),
                    Turn::Right => false,
                }
            });
            below_edge[index] = last.map_or(0.0, |last| frame(&below_edge, leaving.start..last + 1));
        }
        self.upper_boundary.iter().map(|&point| frame(&below_edge, self.leaving[point].clone())).sum()
    }
}
