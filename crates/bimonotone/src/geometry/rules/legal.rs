//! What makes a cell legal. Every engine that lays cells on chains asks here.
//!
//! A cell is a floor and a roof with the same two ends. Each is cut into a fan of triangles from the far end. So the
//! inside of the cell is made of open triangles and open chords, and each rule looks at one of those, or at one edge.

use super::{order_type::OrderType, view::View};
use crate::{
    geometry::{Flags, Selection, Turn},
    runtime::{Options, Result},
};

/// The rules of one family, in one view. Points are given in their order.
pub(crate) struct Rules {
    pub view: View,
    pub flags: Flags,
    pub geometry: OrderType,
    /// The next point of the lower boundary, for those on it, and of the upper.
    pub lower: Vec<Option<usize>>,
    pub upper: Vec<Option<usize>>,
    /// The pieces that no cell may cover, and those that no side may hold.
    required: Vec<[usize; 2]>,
    forbidden: Vec<[usize; 2]>,
}

impl Rules {
    /// The selection must have no [obstacle](Selection::obstacle). Its compound conditions are left to the caller.
    pub fn new(selection: &Selection, view: View, options: &Options) -> Result<Self> {
        let mut rules = Self::unfilled(selection, view);
        for point in 0..rules.view.len() {
            options.check_cancel()?;
            rules.geometry.fill(&rules.view, point);
        }
        Ok(rules)
    }

    /// As [`new`](Self::new), for a caller that fills the geometry by itself.
    pub fn unfilled(selection: &Selection, view: View) -> Self {
        let [lower, upper] = [Turn::Left, Turn::Right].map(|bend| {
            let mut next = vec![None; view.len()];
            view.boundary(bend).windows(2).for_each(|pair| next[pair[0]] = Some(pair[1]));
            next
        });
        let required = selection.required().map(|piece| view.segment(piece)).collect();
        let forbidden = selection.forbidden().map(|piece| view.segment(piece)).collect();
        Self {
            flags: selection.flags,
            geometry: OrderType::new(view.len()),
            view,
            lower,
            upper,
            required,
            forbidden,
        }
    }

    pub fn is_on_top(&self, a: usize, b: usize) -> bool {
        self.upper[a].is_some_and(|next| self.geometry.turn(a, next, b) == Turn::Straight)
    }

    pub fn is_on_bottom(&self, a: usize, b: usize) -> bool {
        self.lower[a].is_some() && self.geometry.direction(a, b) == 0
    }

    pub fn is_on_hull(&self, a: usize, b: usize) -> bool {
        self.is_on_bottom(a, b) || self.is_on_top(a, b)
    }

    /// Whether a point may lie inside sides only, and so be no corner.
    pub fn may_skip_points(&self) -> bool {
        !self.flags.full
    }

    /// Whether one side may run straight through a point of a chain. On the hull, no other cell can have a corner
    /// there.
    pub fn may_run_straight(&self, is_on_hull: bool) -> bool {
        if is_on_hull { self.may_skip_points() } else { self.flags.allows_t_junctions() }
    }

    /// Whether a side may join two points.
    pub fn may_be_side(&self, a: usize, b: usize) -> bool {
        let may_hold_points = || self.may_skip_points() || self.may_run_straight(self.is_on_hull(a, b));
        self.view.allows(a, b)
            && (self.geometry.points_on(a, b) == 0 || may_hold_points())
            && !self.forbidden.iter().any(|&piece| self.view.overlaps(a, b, piece))
    }

    /// Whether an inner edge is a whole side. With T-junctions, and on the hull, an edge joins neighbours.
    pub fn has_whole_sides(&self) -> bool {
        !self.flags.allows_t_junctions() && self.may_skip_points()
    }

    /// With T-junctions and `--full`, a point may not lie inside a side both above and below. The sweep takes such
    /// points out by inclusion–exclusion: it may hide them in a long edge, and each one flips the sign.
    pub fn is_signed(&self) -> bool {
        self.flags.allows_t_junctions() && !self.may_skip_points()
    }

    /// Whether a chain may have this edge, if it hides no points for the sake of signs.
    pub fn is_plain_edge(&self, a: usize, b: usize) -> bool {
        (self.geometry.points_on(a, b) == 0 || self.has_whole_sides() && !self.is_on_hull(a, b))
            && self.may_be_side(a, b)
    }

    pub fn is_edge(&self, a: usize, b: usize) -> bool {
        if self.is_signed() { self.may_be_side(a, b) } else { self.is_plain_edge(a, b) }
    }

    /// Whether laying this edge counts with a minus sign.
    pub fn is_negative(&self, a: usize, b: usize) -> bool {
        self.is_signed() && self.geometry.points_on(a, b) % 2 == 1
    }

    /// Whether the open triangle may lie inside a cell.
    #[inline]
    pub fn is_clear(&self, a: usize, b: usize, c: usize) -> bool {
        (self.may_skip_points() || self.geometry.is_empty(a, b, c))
            && !self.required.iter().any(|&piece| self.view.meets([a, b, c], piece))
    }

    /// Whether the open chord may lie inside a cell, given that the triangles beside it are clear.
    #[inline]
    pub fn may_cover(&self, a: usize, b: usize) -> bool {
        (self.may_skip_points() || self.geometry.points_on(a, b) == 0)
            && !self.required.iter().any(|&piece| self.view.overlaps(a, b, piece))
    }

    /// Whether the chord may lie inside a cell with a further corner on either side of it.
    pub fn may_be_diagonal(&self, a: usize, b: usize) -> bool {
        !self.flags.triangulations && self.may_cover(a, b)
    }

    /// Whether a floor or a roof that has come to `point` may have a corner between there and its `end`.
    pub fn may_bend_after(&self, point: usize, is_corner: bool, end: usize) -> bool {
        if is_corner { self.may_be_diagonal(point, end) } else { self.may_cover(point, end) }
    }

    /// Whether the edge from `a` to `b` may come before a floor (`bend` left) or a roof (right) that runs from `b`
    /// through `c` to `end`.
    #[inline]
    pub fn continues(&self, [a, b, c]: [usize; 3], end: usize, bend: Turn) -> bool {
        let turn = self.geometry.turn(a, b, c);
        (turn == bend || turn == Turn::Straight && self.may_run_straight(self.is_on_hull(a, b)))
            && (self.geometry.turn(b, c, end) == Turn::Straight || self.may_bend_after(b, turn == bend, end))
            && self.is_clear(a, b, end)
    }
}
