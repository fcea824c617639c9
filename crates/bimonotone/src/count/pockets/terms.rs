//! The recursion over pockets: each state is a sum of products of other states.
//!
//! The points are ordered round a corner of the hull, so that all but one side of the hull is the lower boundary. A
//! chain then falls apart wherever it touches the hull. A *pocket* is the region under a path that leads from one
//! boundary point to another through inner points only.

use crate::{
    geometry::{Rules, Turn},
    runtime::bitsets::ones,
};

/// A set of inner points, by their order.
pub(super) type Inner = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// The ways to fill the pocket so that each cell that could come off starts before `at`.
    Filled,
    /// A cell is open over the path's link from `at`: the sum over its floors, and all that lies under them. Their
    /// first edge runs along that chord; or else along the hull; or else through the inside.
    Flat,
    Rim,
    Inside,
    /// The same for a floor that has come to `from`, and goes on to `at`: with a corner at `from` in any case, or by an
    /// edge that it may continue in a straight line.
    Turning,
    Running,
}

pub(super) const KINDS: [Kind; 6] =
    [Kind::Filled, Kind::Flat, Kind::Rim, Kind::Inside, Kind::Turning, Kind::Running];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub kind: Kind,
    /// The ends of the path, and the point that the kind speaks of.
    pub from: u16,
    pub to: u16,
    pub at: u16,
    pub path: Inner,
    /// Under `--full`, those on the path that are no corner of a cell above it.
    pub idle: Inner,
}

impl State {
    /// On a path without inner points.
    pub fn plain(kind: Kind, from: usize, to: usize) -> Self {
        let at = if matches!(kind, Kind::Flat | Kind::Rim | Kind::Inside) { from } else { to };
        Self { kind, from: from as u16, to: to as u16, at: at as u16, path: 0, idle: 0 }
    }
}

/// A product of up to two states. The second lays the rest of the same cell, and so does the first if it is alone.
#[derive(Clone, Copy, Default)]
pub(super) struct Term {
    pub factors: [Option<State>; 2],
    /// Whether a cell begins with it; and the points that it puts on the boundary of that cell, or else of the last.
    pub is_new_cell: bool,
    pub inner: Inner,
    pub ends: Option<[usize; 2]>,
}

impl Term {
    fn of(state: State) -> Self {
        Self { factors: [Some(state), None], ..Self::default() }
    }
}

pub(super) struct Recursion {
    pub rules: Rules,
    /// The points inside the hull, and those on its boundary.
    pub inner: Vec<usize>,
    pub boundary: Vec<usize>,
}

/// A floor in the making.
#[derive(Clone, Copy)]
struct Floor {
    /// The state that it is a term of, and its far corner.
    open: State,
    end: usize,
    /// Its inner points so far, and those that it runs straight through.
    inner: Inner,
    idle: Inner,
}

impl Recursion {
    pub fn new(rules: Rules) -> Self {
        let last = rules.view.len() - 1;
        let (boundary, inner) = (0..=last).partition(|&point| point == last || rules.lower[point].is_some());
        Self { rules, inner, boundary }
    }

    pub fn points(&self, set: Inner) -> impl Iterator<Item = usize> {
        ones(&[set.into()]).map(|at| self.inner[at]).collect::<smallvec::SmallVec<[usize; 16]>>().into_iter()
    }

    /// The inner points before a point.
    fn before(&self, point: usize) -> Inner {
        (1 << self.inner.partition_point(|&inner| inner < point)) - 1
    }

    /// The set of a point if it is an inner one, and else the empty set.
    fn only(&self, point: usize) -> Inner {
        self.before(point + 1) & !self.before(point)
    }

    /// The points of the first side of the hull are joined to the last point only by the last cell.
    pub fn is_edge(&self, a: usize, b: usize) -> bool {
        self.rules.is_plain_edge(a, b) && (a >= self.rules.view.first_ray() || b + 1 < self.rules.view.len())
    }

    /// The whole count. Its last cell has a side from the last point along the first side of the hull, to any point of
    /// that.
    pub fn whole(&self, visit: &mut dyn FnMut(Term)) {
        let (ray, last) = (self.rules.view.first_ray(), self.rules.view.len() - 1);
        for corner in 0..if self.rules.may_skip_points() { ray } else { 1 } {
            for kind in [Kind::Inside].into_iter().chain((corner + 1 == ray).then_some(Kind::Rim)) {
                visit(Term {
                    is_new_cell: true,
                    ends: Some([corner, last]),
                    ..Term::of(State::plain(kind, corner, last))
                });
            }
        }
    }

    pub fn terms(&self, state: State, visit: &mut dyn FnMut(Term)) {
        let [from, to, at] = [state.from, state.to, state.at].map(usize::from);
        match state.kind {
            Kind::Filled => self.last_cells(state, visit),
            Kind::Flat | Kind::Rim | Kind::Inside => {
                let end = self.points(state.path).find(|&point| point > at).unwrap_or(to);
                self.floors(Floor { open: state, end, inner: 0, idle: 0 }, None, at, visit);
            }
            Kind::Turning | Kind::Running => {
                for kind in [Kind::Flat, Kind::Rim, Kind::Inside] {
                    let is_along_hull =
                        kind == Kind::Rim || kind == Kind::Flat && self.rules.is_on_bottom(from, at);
                    let is_corner = state.kind == Kind::Turning || !is_along_hull;
                    if (is_corner || self.rules.may_run_straight(true))
                        && (kind == Kind::Flat || self.rules.may_bend_after(from, is_corner, at))
                    {
                        visit(Term::of(State { kind, at: state.from, ..state }));
                    }
                }
            }
        }
    }

    /// Either no cell that starts at the last point before the mark could come off, or one does.
    fn last_cells(&self, state: State, visit: &mut dyn FnMut(Term)) {
        let (rules, [from, to]) = (&self.rules, [state.from, state.to].map(usize::from));
        let path: Vec<usize> = [from].into_iter().chain(self.points(state.path)).chain([to]).collect();
        let first = path.partition_point(|&point| point < state.at.into()) - 1;
        let start = path[first];
        if first > 0 {
            visit(Term::of(State { at: start as u16, ..state }));
        } else if path.len() == 2 && rules.lower[from] == Some(to) {
            return visit(Term::default());
        }
        for last in first + 1..path.len() {
            let (roof, end) = (&path[first..=last], path[last]);
            let is_legal = |three: &[usize]| {
                let is_straight = rules.geometry.turn(three[0], three[1], three[2]) == Turn::Straight;
                rules.continues([three[0], three[1], three[2]], end, Turn::Right)
                    && !(is_straight && state.idle & self.only(three[1]) != 0)
            };
            if !roof.windows(3).all(is_legal) {
                continue;
            }
            let inner = state.path & self.before(end) & !self.before(start + 1);
            let idle = state.idle & !(inner | self.only(start) | self.only(end));
            let is_arched = rules.geometry.turn(start, roof[1], end) != Turn::Straight;
            for kind in [Kind::Flat, Kind::Rim, Kind::Inside] {
                let is_legal = match kind {
                    Kind::Flat => is_arched,
                    _ => !is_arched || rules.may_be_diagonal(start, end),
                };
                if is_legal {
                    let open = State { kind, at: start as u16, path: state.path & !inner, idle, ..state };
                    visit(Term { is_new_cell: true, inner, ends: Some([start, end]), ..Term::of(open) });
                }
            }
        }
    }

    /// Goes on with a floor from `point`, up to its far corner or to the next point of the hull.
    fn floors(&self, floor: Floor, before: Option<usize>, point: usize, visit: &mut dyn FnMut(Term)) {
        let (rules, Floor { open, end, .. }) = (&self.rules, floor);
        // Only one edge runs along the hull.
        let reach = if before.is_none() && open.kind == Kind::Rim {
            rules.lower[point].unwrap_or(point).min(end)
        } else {
            end
        };
        for next in point + 1..=reach {
            let (bend, mut floor) = (rules.geometry.turn(point, next, end), floor);
            let is_legal = bend != Turn::Right
                && match before {
                    Some(before) => rules.continues([before, point, next], end, Turn::Left),
                    None if bend == Turn::Straight => open.kind == Kind::Flat,
                    None => {
                        open.kind == if rules.is_on_bottom(point, next) { Kind::Rim } else { Kind::Inside }
                    }
                };
            if !is_legal || !self.is_edge(point, next) {
                continue;
            }
            if rules.is_signed()
                && before.is_some_and(|before| rules.geometry.turn(before, point, next) == Turn::Straight)
            {
                floor.idle |= self.only(point);
            }
            let (path, idle) = (open.path | floor.inner, open.idle | floor.idle);
            let term = Term { inner: floor.inner, ends: Some([point, next]), ..Term::default() };
            if next == end {
                visit(Term {
                    factors: [Some(State { kind: Kind::Filled, at: end as u16, path, idle, ..open }), None],
                    ..term
                });
            } else if rules.lower[next].is_none() {
                self.floors(
                    Floor { inner: floor.inner | self.only(next), ..floor },
                    Some(point),
                    next,
                    visit,
                );
            } else if rules.is_clear(point, next, end) {
                let (head, next_place) = (self.before(next), next as u16);
                let runs_on = rules.lower[next]
                    .is_some_and(|after| rules.geometry.turn(point, next, after) == Turn::Straight);
                let kind = if runs_on { Kind::Running } else { Kind::Turning };
                let pocket = State {
                    kind: Kind::Filled,
                    to: next_place,
                    at: next_place,
                    path: path & head,
                    idle: idle & head,
                    ..open
                };
                let rest = State {
                    kind,
                    from: next_place,
                    at: end as u16,
                    path: path & !head,
                    idle: idle & !head,
                    ..open
                };
                visit(Term { factors: [Some(pocket), Some(rest)], ..term });
            }
        }
    }
}
