//! A naive counter that shares nothing with the sweep: it has no chains, no order of points and no residues.
//!
//! The part that is yet to be filled is known by its boundary, the *front*. Some cell lies on the front's first
//! segment, so the ways to fill it are a sum over those cells. Each front is counted once. For the members that a
//! symmetry fixes, each cell is laid with its images.

use std::{
    borrow::Cow,
    collections::{BTreeSet, HashMap},
};

use bimonotone::Flags;
use dashu_int::UBig;

use crate::brute_force::{P, cross};

/// Its first part makes the front move evenly from the lower right, along rising edges. What is yet to be filled lies to
/// its left.
type Segment = (P, P, P);
/// Under `--full`, it also has the points that are yet to become corners.
type Front = (BTreeSet<Segment>, BTreeSet<P>);

struct Witness {
    points: Vec<P>,
    hull: Vec<P>,
    flags: Flags,
    symmetry: HashMap<P, P>,
    /// The legal cells that have each segment.
    cells: HashMap<Segment, Vec<Vec<P>>>,
    known: HashMap<Front, UBig>,
}

fn segment(a: P, b: P) -> Segment {
    ([a[1] + b[1] - a[0] - b[0], a[0] + b[0]], a, b)
}

fn sides(cell: &[P]) -> impl Iterator<Item = (P, P)> + '_ {
    (0..cell.len()).map(|i| (cell[i], cell[(i + 1) % cell.len()]))
}

/// The points must be distinct, and `hull` has its corners counter-clockwise.
pub fn count(points: &[P], hull: &[P], flags: Flags) -> UBig {
    count_fixed(points, hull, flags, |point| point)
}

/// The members that an affine map leaves as they are.
pub fn count_fixed(points: &[P], hull: &[P], flags: Flags, map: impl Fn(P) -> P) -> UBig {
    let ((cells, known), symmetry) =
        (Default::default(), points.iter().map(|&point| (point, map(point))).collect());
    let mut witness = Witness { points: points.into(), hull: hull.into(), flags, symmetry, cells, known };
    points.iter().for_each(|&first| witness.find_cells(&mut vec![first]));
    let unused = points.iter().copied().filter(|_| flags.full).collect();
    witness.ways((witness.segments(hull).into_iter().collect(), unused))
}

impl Witness {
    /// Convex polygons, counter-clockwise from the least corner.
    fn find_cells(&mut self, path: &mut Vec<P>) {
        let is_allowed = |(a, b): (P, P)| self.flags.all || (b[0] - a[0]) * (b[1] - a[1]) >= 0;
        let is_convex =
            sides(path).all(|(a, b)| path.iter().all(|&c| c == a || c == b || cross(a, b, c) > 0));
        // Face to face, a point on a side is as lost as one inside.
        let least = i64::from(self.flags.allows_t_junctions() || path.len() < 3);
        let is_held = |&p: &P| !path.contains(&p) && sides(path).all(|(a, b)| cross(a, b, p) >= least);
        let holds_a_point = self.points.iter().any(is_held);
        if !is_convex || self.flags.full && holds_a_point || !sides(path).take(path.len() - 1).all(is_allowed)
        {
            return;
        }
        if path.len() >= 3 && sides(path).all(is_allowed) {
            for segment in self.segments(path) {
                self.cells.entry(segment).or_default().push(path.clone());
            }
        }
        for next in self.points.clone() {
            if next > path[0] && !path.contains(&next) && (path.len() < 3 || !self.flags.triangulations) {
                path.push(next);
                self.find_cells(path);
                path.pop();
            }
        }
    }

    /// Face to face, an inner side is one segment. Any other is cut at the points on it.
    fn segments(&self, cell: &[P]) -> Vec<Segment> {
        let mut segments = Vec::new();
        for (a, b) in sides(cell) {
            let is_cut = self.flags.allows_t_junctions()
                || sides(&self.hull).any(|(p, q)| cross(p, q, a) == 0 && cross(p, q, b) == 0);
            let is_on = |&p: &P| p == a || p == b || is_cut && cross(a, b, p) == 0 && (a < p) == (p < b);
            let mut on: Vec<P> = self.points.iter().copied().filter(is_on).collect();
            on.sort_by_key(|&p| (p[0] - a[0]).abs() + (p[1] - a[1]).abs());
            segments.extend(on.windows(2).map(|ends| segment(ends[0], ends[1])));
        }
        segments
    }

    /// The distinct images of a cell.
    fn orbit(&self, cell: Vec<P>) -> Vec<Vec<P>> {
        let mut orbit = vec![cell];
        loop {
            let mut image: Vec<P> =
                orbit[orbit.len() - 1].iter().map(|corner| self.symmetry[corner]).collect();
            if image.iter().all(|corner| orbit[0].contains(corner)) {
                return orbit;
            }
            if cross(image[0], image[1], image[2]) < 0 {
                image.reverse();
            }
            orbit.push(image);
        }
    }

    /// The front after a cell, if that fits.
    fn lay(&self, front: &Front, cell: &[P]) -> Option<Front> {
        let keeps_out = |&(_, p, q): &Segment| {
            sides(cell).any(|(a, b)| cross(a, b, p) <= 0 && cross(a, b, q) <= 0)
                || [1, -1].iter().any(|sign| cell.iter().all(|&corner| sign * cross(p, q, corner) >= 0))
        };
        front.0.iter().all(keeps_out).then_some(())?;
        let (mut open, mut unused) = front.clone();
        let closed = self.segments(cell);
        let new: Vec<Segment> =
            closed.iter().filter(|side| !open.remove(side)).map(|&(_, a, b)| segment(b, a)).collect();
        // A side that only overlaps another could never be matched.
        let overlap = |&(_, a, b): &Segment, &(_, p, q): &Segment| {
            cross(a, b, p) == 0 && cross(a, b, q) == 0 && a.min(b) < p.max(q) && p.min(q) < a.max(b)
        };
        let is_matched = !new.iter().any(|side| open.iter().any(|other| overlap(side, other)));
        open.extend(new);
        unused.retain(|point| !cell.contains(point));
        let is_buried = |point: &P| {
            closed.iter().any(|side| side.1 == *point) && open.iter().all(|side| side.1 != *point)
        };
        (is_matched && !unused.iter().any(is_buried)).then_some((open, unused))
    }

    fn ways(&mut self, front: Front) -> UBig {
        let Some(first) = front.0.first() else { return front.1.is_empty().into() };
        if let Some(known) = self.known.get(&front) {
            return known.clone();
        }
        let mut sum = UBig::ZERO;
        for cell in self.cells.get(first).cloned().unwrap_or_default() {
            if let Some(next) = self
                .orbit(cell)
                .iter()
                .try_fold(Cow::Borrowed(&front), |front, cell| self.lay(&front, cell).map(Cow::Owned))
            {
                sum += self.ways(next.into_owned());
            }
        }
        self.known.insert(front, sum.clone());
        sum
    }
}
