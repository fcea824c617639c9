//! A configuration as seen from one of the directions in which it can be swept.

use std::ops::Range;

use crate::geometry::{Configuration, Flags, Turn, monotone_chain};

/// The distinct points, renumbered in sweep order, as if reflected so that this is by x, then y.
#[derive(Clone)]
pub(crate) struct View {
    configuration: Configuration,
    /// The configuration's index of each point.
    order: Vec<usize>,
    /// Whether the reflection swaps left and right turns.
    mirrored: bool,
    major: usize,
    /// The axis on which the segments with the least slope of a bimonotone family have no extent.
    level: usize,
    all: bool,
    /// In a view round the last point: how many points, the first ones, lie with it on one side of the hull.
    first_ray: usize,
}

impl View {
    /// Orders by the `major` axis, then by the other, each descending if its flag is set.
    pub fn new(configuration: &Configuration, flags: Flags, major: usize, descending: [bool; 2]) -> Self {
        let plane = configuration.plane();
        let on = |key: usize, a: usize, b: usize| {
            let (a, b) = if descending[key] { (b, a) } else { (a, b) };
            plane.compare_on(major ^ key, a, b)
        };
        let mut order = configuration.sorted().to_vec();
        order.sort_by(|&a, &b| on(0, a, b).then_with(|| on(1, a, b)));
        let mirrored = (major == 1) ^ descending[0] ^ descending[1];
        let configuration = configuration.clone();
        Self { configuration, order, mirrored, major, level: 1 - major, all: flags.all, first_ray: 0 }
    }

    /// Orders counter-clockwise round the first corner of the hull, which comes last. A projective map makes that a
    /// view by x, in which the whole hull but one side is the lower boundary.
    ///
    /// The corner is taken to lie a hair off the line of that side, so that the side's points are on the lower boundary
    /// too.
    pub fn round_a_corner(configuration: &Configuration, flags: Flags) -> Self {
        let (plane, mut view) = (configuration.plane(), Self::new(configuration, flags, 0, [false; 2]));
        let (corner, next) = (view.order.remove(0), configuration.hull()[1]);
        view.order.reverse();
        view.order.sort_by(|&a, &b| Turn::Straight.cmp(&plane.turn(corner, a, b)));
        view.first_ray =
            view.order.partition_point(|&point| plane.turn(corner, next, point) == Turn::Straight);
        view.order[..view.first_ray].reverse();
        view.order.push(corner);
        view
    }

    /// Of the views by x and by y, the one with fewer columns. Few, tall columns make few chains.
    pub fn with_few_columns(configuration: &Configuration, flags: Flags) -> Self {
        let [by_x, by_y] = [0, 1].map(|major| Self::new(configuration, flags, major, [false; 2]));
        if by_y.columns().len() < by_x.columns().len() { by_y } else { by_x }
    }

    /// The points in the opposite order, with above and below swapped.
    pub fn half_turned(&self) -> Self {
        Self { order: self.order.iter().rev().copied().collect(), ..self.clone() }
    }

    /// The points in the opposite order, with above and below as they are.
    pub fn mirrored(&self) -> Self {
        Self { mirrored: !self.mirrored, level: 1 - self.level, ..self.half_turned() }
    }

    pub fn first_ray(&self) -> usize {
        self.first_ray
    }

    /// The configuration's index of a point.
    pub fn index(&self, point: usize) -> usize {
        self.order[point]
    }

    /// For each point, how many different values along an axis of the configuration are smaller than its own.
    pub fn ranks(&self, axis: usize) -> Vec<usize> {
        let compare = |&a: &usize, &b: &usize| self.configuration.plane().compare_on(axis, a, b);
        let mut values = self.order.clone();
        values.sort_by(compare);
        values.dedup_by(|a, b| compare(a, b).is_eq());
        self.order.iter().map(|point| values.partition_point(|value| compare(value, point).is_lt())).collect()
    }

    /// A segment of the configuration, as one of this view.
    pub fn segment(&self, ends: [usize; 2]) -> [usize; 2] {
        let [a, b] =
            ends.map(|end| self.order.iter().position(|&point| point == end).expect("ends are first copies"));
        [a.min(b), a.max(b)]
    }

    /// The views under the symmetries of a square that keep the family.
    pub fn each(configuration: &Configuration, flags: Flags) -> impl Iterator<Item = Self> {
        let signs = [[false, false], [true, true], [false, true], [true, false]];
        let signs = signs.into_iter().take(if flags.all { 4 } else { 2 });
        signs.flat_map(move |signs| [0, 1].map(|major| Self::new(configuration, flags, major, signs)))
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    #[inline]
    pub fn turn(&self, a: usize, b: usize, c: usize) -> Turn {
        let turn = self.configuration.plane().turn(self.order[a], self.order[b], self.order[c]);
        if turn == Turn::Straight && self.first_ray > 1 {
            let mut sorted = [a, b, c];
            sorted.sort_unstable();
            if sorted[0] < sorted[1] && sorted[1] < self.first_ray && sorted[2] == self.len() - 1 {
                return if (a < b) ^ (b < c) ^ (c < a) { Turn::Right } else { Turn::Left };
            }
        }
        if self.mirrored { turn.reversed() } else { turn }
    }

    /// Whether the segment from `a` to `b` has more than a point in common with another.
    pub fn overlaps(&self, a: usize, b: usize, [from, to]: [usize; 2]) -> bool {
        a < to && from < b && [from, to].iter().all(|&end| self.turn(a, b, end) == Turn::Straight)
    }

    /// Whether a segment meets an open triangle: whether no side of either keeps them apart.
    pub fn meets(&self, [a, b, c]: [usize; 3], ends @ [from, to]: [usize; 2]) -> bool {
        if to <= a || c <= from {
            return false;
        }
        let beside = [self.turn(from, to, a), self.turn(from, to, b), self.turn(from, to, c)];
        if !(beside.contains(&Turn::Left) && beside.contains(&Turn::Right)) {
            return false;
        }
        let inwards = self.turn(a, b, c);
        inwards != Turn::Straight
            && [[a, b], [b, c], [c, a]]
                .iter()
                .all(|&[p, q]| ends.iter().any(|&end| self.turn(p, q, end) == inwards))
    }

    /// Whether the family's condition on slopes lets a side join the two points.
    #[inline]
    pub fn allows(&self, a: usize, b: usize) -> bool {
        self.all || !self.configuration.plane().falls(self.order[a], self.order[b])
    }

    /// Whether the segment has the least slope that the family allows.
    pub fn is_least_slope(&self, a: usize, b: usize) -> bool {
        !self.all && self.configuration.plane().compare_on(self.level, self.order[a], self.order[b]).is_eq()
    }

    /// The points on the lower (`Turn::Left`) or upper (`Turn::Right`) boundary, straight ones included.
    pub fn boundary(&self, bend: Turn) -> Vec<usize> {
        monotone_chain(0..self.len(), |a, b, c| self.turn(a, b, c) != bend.reversed())
    }

    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    /// The points at each place along the major axis.
    pub fn columns(&self) -> Vec<Range<usize>> {
        let columns =
            self.order.chunk_by(|&a, &b| self.configuration.plane().compare_on(self.major, a, b).is_eq());
        columns.scan(0, |end, column| Some(std::mem::replace(end, *end + column.len())..*end)).collect()
    }

    /// A counter-clockwise polygon of this view, as one of the configuration, from its smallest index.
    pub fn polygon(&self, corners: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut polygon: Vec<usize> = corners.map(|corner| self.order[corner]).collect();
        if self.mirrored {
            polygon.reverse();
        }
        let first = (0..polygon.len()).min_by_key(|&at| polygon[at]).unwrap_or(0);
        polygon.rotate_left(first);
        polygon
    }
}
