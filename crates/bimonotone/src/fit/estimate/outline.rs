//! The boundary of a set in the plane, from its intersections with vertical lines.

use crate::fit::density::{Place, thickness};

/// The slab between two cuts is halved while straight sides across it may misplace more mass than this, up to so often.
const MISPLACED_MASS: f64 = 1e-8;
const MOST_HALVINGS: u32 = 20;
/// A corner is left out if that moves its ring by less than this share of the ring's thickness.
const STRAIGHT: f64 = 2e-5;

/// The set on one line.
pub(super) struct Cut {
    pub at: f64,
    /// The ends of its intervals, rising.
    pub ends: Vec<f64>,
    /// The highest density on the line.
    pub density: f64,
}

impl Cut {
    fn length(&self) -> f64 {
        self.ends.chunks(2).map(|interval| interval[1] - interval[0]).sum()
    }
}

/// Closed rings that have the set on their left. `cuts` run from left to right across all of it, and `cut` makes more.
pub(super) fn outline(cuts: Vec<Cut>, cut: impl Fn(f64) -> Cut) -> Vec<Vec<Place>> {
    let empty = |at: Option<&Cut>| Cut { at: at.map_or(0.0, |cut| cut.at), ends: Vec::new(), density: 0.0 };
    let (mut fine, last) = (vec![empty(cuts.first())], empty(cuts.last()));
    for next in cuts {
        refine(&mut fine, next, &cut, 0);
    }
    fine.push(last);
    rings(&fine).into_iter().map(|ring| simplified(&ring)).filter(|ring| ring.len() >= 3).collect()
}

/// Appends a cut, after any that the slab before it needs.
fn refine(cuts: &mut Vec<Cut>, right: Cut, cut: &impl Fn(f64) -> Cut, halvings: u32) {
    let left = &cuts[cuts.len() - 1];
    if left.at < right.at && halvings < MOST_HALVINGS && !(left.ends.is_empty() && right.ends.is_empty()) {
        let middle = cut(left.at.midpoint(right.at));
        let misplaced = if left.ends.len() == middle.ends.len() && middle.ends.len() == right.ends.len() {
            (0..middle.ends.len())
                .map(|end| (middle.ends[end] - left.ends[end].midpoint(right.ends[end])).abs())
                .sum()
        } else {
            left.length() + middle.length() + right.length()
        };
        if misplaced * (right.at - left.at) * middle.density.max(left.density).max(right.density)
            > MISPLACED_MASS
        {
            refine(cuts, middle, cut, halvings + 1);
            return refine(cuts, right, cut, halvings + 1);
        }
    }
    cuts.push(right);
}

/// An end of an interval.
#[derive(Clone, Copy, PartialEq)]
struct End {
    cut: usize,
    number: usize,
}

impl End {
    /// Whether the set lies above it.
    fn is_lower(self) -> bool {
        self.number.is_multiple_of(2)
    }
}

fn rings(cuts: &[Cut]) -> Vec<Vec<Place>> {
    let ends = |cut: usize| (0..cuts[cut].ends.len()).map(move |number| End { cut, number });
    let place = |end: End| [cuts[end.cut].at, cuts[end.cut].ends[end.number]];
    // A ring leaves a lower end to the right, and an upper end to the left.
    let mut next: Vec<Vec<Option<End>>> = cuts.iter().map(|cut| vec![None; cut.ends.len()]).collect();
    for left in 0..cuts.len() - 1 {
        let mut slab: Vec<End> = ends(left).chain(ends(left + 1)).collect();
        // Where the number of intervals changes, the slab is thin, and its sides join ends that follow each other.
        if cuts[left].ends.len() == cuts[left + 1].ends.len() {
            slab.sort_by_key(|end| end.number);
        } else {
            slab.sort_by(|&a, &b| place(a)[1].total_cmp(&place(b)[1]));
        }
        for side in slab.chunks(2) {
            let leaves = side[0].is_lower() == (side[0].cut == left);
            let (from, to) = if leaves { (side[0], side[1]) } else { (side[1], side[0]) };
            next[from.cut][from.number] = Some(to);
        }
    }
    let mut trace = |start: End| -> Vec<Place> {
        let mut at = start;
        let step = || {
            at = next[at.cut][at.number].take()?;
            Some(place(at))
        };
        std::iter::from_fn(step).collect()
    };
    (0..cuts.len()).flat_map(ends).map(&mut trace).filter(|ring| !ring.is_empty()).collect()
}

/// By Douglas and Peucker's method.
fn simplified(ring: &[Place]) -> Vec<Place> {
    let tolerance = STRAIGHT * thickness(ring).abs();
    let corner = |at: usize| ring[at % ring.len()];
    let (mut kept, mut runs) = (Vec::new(), vec![[0, ring.len()]]);
    while let Some([first, last]) = runs.pop() {
        let distance = |at: usize| distance_to_side(corner(at), [corner(first), corner(last)]);
        let farthest = (first + 1..last).max_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        match farthest.filter(|&at| distance(at) > tolerance) {
            Some(at) => runs.extend([[at, last], [first, at]]),
            None => kept.push(corner(first)),
        }
    }
    kept
}

fn distance_to_side(place: Place, [from, to]: [Place; 2]) -> f64 {
    let ([x, y], [u, v]) = ([place[0] - from[0], place[1] - from[1]], [to[0] - from[0], to[1] - from[1]]);
    let along = ((x * u + y * v) / (u * u + v * v).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (x - along * u).hypot(y - along * v)
}
