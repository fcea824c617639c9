//! The edges that chains may use, and the dense ranking of chains.
//!
//! The chains from a point to the last one are ranked by their first edge, lowest slope first, and then by
//! the rest. So all chains with one prefix form one block, laid out alike for every prefix with that end.

use std::ops::Range;

use super::{order_type::OrderType, view::View};
use crate::{
    error::{Error, Result},
    geometry::{Configuration, Flags, Turn},
    memory::Budget,
    options::Options,
};

/// Planning takes cubic time in the points, so even thin configurations end here.
const MAX_POINTS: usize = 3000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    on_hull: bool,
    /// False for a level edge in a bimonotone family: the cell over it would need a falling side.
    pub ends_floors: bool,
    /// Where its chains start in the block of `from`.
    ///
    /// `None` for an edge that can only begin a roof, such as a vertical one face to face. Such an edge is
    /// covered before the sweep leaves `from`, so its chains need only scratch space.
    pub offset: Option<u64>,
}

pub(super) struct Chains {
    pub flags: Flags,
    pub geometry: OrderType,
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
    Error::limit(
        "this count is out of reach: the sweep would need petabytes of memory. Use fewer points; \
         bimonotone families reach further than --all, and --triangulations --full the furthest",
    )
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
    pub fn new(view: &View, flags: Flags, complete: bool, budget: Budget, options: &Options) -> Result<Self> {
        let points = view.len();
        let upper_boundary = view.boundary(Turn::Right);
        let successors = |boundary: &[usize]| {
            let mut next = vec![None; points];
            boundary.windows(2).for_each(|pair| next[pair[0]] = Some(pair[1]));
            next
        };
        let (lower, upper) = (successors(&view.boundary(Turn::Left)), successors(&upper_boundary));
        let mut chains = Self {
            flags,
            geometry: OrderType::new(points),
            edges: Vec::new(),
            leaving: vec![0..0; points],
            size: vec![1; points],
            upper_boundary,
            complete,
        };
        // First with a test that ignores the points inside cells: it stops a hopeless job after a few rows.
        let mut rough = vec![1.0; points];
        for from in (0..points - 1).rev() {
            options.check_cancel()?;
            let fan = chains.geometry.fill(view, from);
            chains.add_edges(view, from, &fan, lower[from], upper[from]);
            let stored =
                chains.edges[chains.leaving[from].clone()].iter().filter(|edge| edge.offset.is_some());
            rough[from] = stored.map(|edge| rough[edge.to]).sum();
            if rough[from] > (HOPELESS_STATES as f64).powi(2) {
                return Err(hopeless());
            }
            let tables = points * points / 2 * OrderType::BYTES_PER_PAIR;
            budget.require("planning this count", (tables + 4 * size_of_val(&chains.edges[..])) as f64)?;
        }
        for from in (0..points - 1).rev() {
            options.check_cancel()?;
            chains.lay_out(view, from, lower[from])?;
        }
        Ok(chains)
    }

    fn add_edges(
        &mut self,
        view: &View,
        from: usize,
        fan: &[usize],
        lower: Option<usize>,
        upper: Option<usize>,
    ) {
        // Face to face, an edge is a whole side. With T-junctions it joins neighbours, except under `--full`,
        // where a longer edge hides points that are corners on neither side: see `is_signed`.
        let long_edges = self.flags.allows_t_junctions() == self.flags.full;
        let before = (0..from).filter(|&before| view.allows(before, from));
        let steepest = before.reduce(|a, b| if view.turn(a, from, b) == Turn::Right { b } else { a });
        let start = self.edges.len();
        for &to in fan.iter().filter(|&&to| view.allows(from, to)) {
            let along =
                |next: Option<usize>| next.is_some_and(|n| self.geometry.turn(from, n, to) == Turn::Straight);
            let on_hull = along(lower) || along(upper);
            if self.geometry.points_on(from, to) > 0 && (on_hull || !long_edges) {
                continue;
            }
            let mut edge =
                Edge { from, to, on_hull, ends_floors: !view.is_least_slope(from, to), offset: None };
            let continues_roof = steepest.is_some_and(|before| match view.turn(before, from, to) {
                Turn::Right => true,
                Turn::Straight => self.sides_continue(edge),
                Turn::Left => false,
            });
            edge.offset = (self.complete || lower == Some(to) || continues_roof).then_some(0);
            self.edges.push(edge);
        }
        self.leaving[from] = start..self.edges.len();
    }

    fn lay_out(&mut self, view: &View, from: usize, lower: Option<usize>) -> Result<()> {
        let mut size = 0;
        for index in self.leaving[from].clone() {
            let edge @ Edge { to, .. } = self.edges[index];
            let under_roof = |before: usize| {
                let joins = match self.geometry.turn(before, from, to) {
                    Turn::Right => self.geometry.is_empty(before, from, to),
                    Turn::Straight => self.sides_continue(edge),
                    Turn::Left => false,
                };
                joins && view.allows(before, from)
            };
            let settled = self.complete || lower == Some(to) || !self.flags.full;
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
    ///
    /// On the hull no other cell can make a T-junction, so there a chain always holds every point.
    fn sides_continue(&self, edge: Edge) -> bool {
        if edge.on_hull { !self.flags.full } else { self.flags.allows_t_junctions() }
    }

    /// With T-junctions and `--full`, a point may not lie inside a side both above and below. Such points are
    /// taken out by inclusion–exclusion: each one hidden in a long edge flips the sign.
    pub fn is_signed(&self) -> bool {
        self.flags.allows_t_junctions() && self.flags.full
    }

    /// Whether laying this edge counts with a minus sign.
    pub fn is_negative(&self, edge: Edge) -> bool {
        self.is_signed() && self.geometry.points_on(edge.from, edge.to) % 2 == 1
    }

    /// Whether `edge` may come before a floor (`bend` left) or roof (right) that runs from `next` to `end`.
    pub fn continues(&self, edge: Edge, next: Edge, end: usize, bend: Turn) -> bool {
        let flat = self.geometry.turn(next.from, next.to, end) == Turn::Straight;
        let convex = flat || self.may_cover(next.from, end);
        let joins = match self.geometry.turn(edge.from, edge.to, next.to) {
            // A triangle may have its one bend further on.
            Turn::Straight => self.sides_continue(edge) && (convex || self.flags.triangulations),
            turn => turn == bend && convex,
        };
        joins && self.keeps_points_out(edge, end)
    }

    /// Whether a cell's floor or roof may leave `edge` for the far corner `end`, as far as `--full` cares.
    fn keeps_points_out(&self, edge: Edge, end: usize) -> bool {
        !self.flags.full || self.geometry.is_empty(edge.from, edge.to, end)
    }

    /// Whether the chord from `from` to `end` may run through the inside of a cell.
    pub fn may_cover(&self, from: usize, end: usize) -> bool {
        !self.flags.triangulations && (!self.flags.full || self.geometry.points_on(from, end) == 0)
    }

    /// How many pairs of edges meet end to start. The program has a step or so for each.
    pub fn joints(&self) -> f64 {
        self.edges.iter().map(|edge| self.leaving[edge.to].len() as f64).sum()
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
            let last =
                leaving.rfind(|&next| match self.geometry.turn(edge.from, edge.to, self.edges[next].to) {
                    Turn::Left => self.keeps_points_out(edge, self.edges[next].to),
                    Turn::Straight => self.sides_continue(edge),
                    Turn::Right => false,
                });
            below_edge[index] = last.map_or(0.0, |last| frame(&below_edge, leaving.start..last + 1));
        }
        self.upper_boundary.iter().map(|&point| frame(&below_edge, self.leaving[point].clone())).sum()
    }
}
