//! The *poles* of a fit are the points at which its tent may have corners: the distinct samples,
//! and under MTP2 some points with one sample's x and another's y.

use hashbrown::HashMap;

use super::{Model, integral::masses, sample::Weighted};
use crate::{
    geometry::{Plane, cross},
    tent::{Lift, UpperHull, insertion_order},
};

/// Samples are twins if they differ by less than this share of the interquartile range.
const TWINS: f64 = 1e-7;
/// An area in doubles is good to ten digits if it is this share of the triangle's size.
const CLEAR_AREA: f64 = 1e-5;

#[derive(Clone)]
pub(super) struct Poles {
    /// The samples come first. They are scaled into the unit square, in an order that depends on nothing else.
    pub plane: Plane,
    /// For each sample; 1 on average.
    pub weights: Vec<f64>,
    /// For each pole, an earlier one nearby.
    pub neighbour: Vec<usize>,
    /// The corners of the support.
    pub support: Vec<usize>,
    /// The samples and those corners are the poles below this. All later ones are crossings that a search has made.
    pub given: usize,
    /// For each axis, the samples in their order along it, and along the other where they tie.
    pub orders: [Vec<usize>; 2],
    /// Each pole's rank among the samples' x and among their y, and the pole for each such pair.
    ranks: Vec<[usize; 2]>,
    by_ranks: HashMap<[usize; 2], usize>,
    /// For each row, the samples' ranks in x, in order; and for each column those in y.
    lines: [Vec<Vec<usize>>; 2],
    /// The side of the unit square, in the plane's working units.
    span: [f64; 2],
}

impl Poles {
    /// The samples span the unit square. Equal ones are merged.
    pub fn new(mut samples: Vec<Weighted>, model: Model) -> Self {
        samples.sort_by(|a, b| a.0.cmp(&b.0));
        samples.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        let mean = samples.iter().map(|sample| sample.1).sum::<f64>() / samples.len() as f64;
        let plane = |order: &[usize]| Plane::new(order.iter().map(|&at| samples[at].0.clone()).collect());
        let sorted: Vec<usize> = (0..samples.len()).collect();
        let order = insertion_order(&Lift::floating(&plane(&sorted), &sorted), sorted.iter().copied());
        let order: Vec<usize> = order.into_iter().map(|at| at as usize).collect();
        let (plane, len) = (plane(&order), samples.len());
        let mut ranks = vec![[0; 2]; len];
        let orders = [0, 1].map(|axis| {
            let mut along = sorted.clone();
            along.sort_by(|&a, &b| {
                plane.compare_on(axis, a, b).then_with(|| plane.compare_on(1 - axis, a, b))
            });
            for (level, rank) in along.chunk_by(|&a, &b| plane.compare_on(axis, a, b).is_eq()).zip(0..) {
                level.iter().for_each(|&pole| ranks[pole][axis] = rank);
            }
            along
        });
        let extremes = orders.each_ref().map(|along| [along[0], along[len - 1]]);
        let lines = [0, 1].map(|axis| {
            let mut lines = vec![Vec::new(); len];
            ranks.iter().for_each(|rank| lines[rank[1 - axis]].push(rank[axis]));
            lines.iter_mut().for_each(|line| line.sort_unstable());
            lines
        });
        let mut poles = Self {
            weights: order.iter().map(|&at| samples[at].1 / mean).collect(),
            neighbour: (0..len).map(|pole| pole.saturating_sub(1)).collect(),
            support: Vec::new(),
            given: len,
            orders,
            by_ranks: ranks.iter().copied().zip(0..).collect(),
            span: plane.step().map(|step| step.to_f64().value().recip()),
            ranks,
            lines,
            plane,
        };
        if model == Model::Mtp2 {
            for ends in [0, 1].map(|end| extremes.map(|along| along[end])) {
                poles.crossing(ends[0], ends[1]);
            }
        }
        (poles.support, poles.given) = (poles.plane.hull_of((0..poles.len()).collect()), poles.len());
        poles
    }

    pub fn len(&self) -> usize {
        self.plane.len()
    }

    pub fn rank(&self, pole: usize) -> [usize; 2] {
        self.ranks[pole]
    }

    /// Whether `b` lies above and to the right of `a`, or below and to the left. `None` if the segment falls.
    pub fn rises(&self, a: usize, b: usize) -> Option<bool> {
        let ([ax, ay], [bx, by]) = (self.ranks[a], self.ranks[b]);
        let (is_above, is_below) = (bx >= ax && by >= ay, bx <= ax && by <= ay);
        (is_above != is_below).then_some(is_above)
    }

    /// The next sample in a sample's row, for the axis 0, or in its column.
    pub fn next_sample(&self, sample: usize, axis: usize, is_forward: bool) -> Option<usize> {
        let mut ranks = self.ranks[sample];
        let line = &self.lines[axis][ranks[1 - axis]];
        let at = line.partition_point(|&rank| rank < ranks[axis]);
        ranks[axis] = *if is_forward { line.get(at + 1) } else { line[..at].last() }?;
        self.by_ranks.get(&ranks).copied()
    }

    /// Whether another sample lies at these ranks, or on the way there along the row or column of this one.
    pub fn has_sample_between(&self, sample: usize, ranks: [usize; 2]) -> bool {
        let own = self.ranks[sample];
        let axis = usize::from(own[0] == ranks[0]);
        let line = &self.lines[axis][own[1 - axis]];
        let at = line.partition_point(|&rank| rank < own[axis]);
        let next = if ranks[axis] > own[axis] { line.get(at + 1) } else { line[..at].last() };
        next.is_some_and(|next| next.abs_diff(own[axis]) <= ranks[axis].abs_diff(own[axis]))
    }

    /// The same poles, with the weight of each inner sample that has a twin very near by moved there.
    pub fn without_twins(&self) -> Self {
        let samples = 0..self.weights.len();
        let grain = [0, 1].map(|axis| {
            let mut values: Vec<f64> = samples.clone().map(|pole| self.offset(0, pole)[axis]).collect();
            values.sort_by(f64::total_cmp);
            (TWINS * (values[3 * values.len() / 4] - values[values.len() / 4])).max(4.0 * f64::EPSILON)
        });
        let key = |pole: usize| [0, 1].map(|axis| (self.offset(0, pole)[axis] / grain[axis]).round() as i64);
        let mut first: HashMap<[i64; 2], usize> =
            self.support.iter().map(|&pole| (key(pole), pole)).collect();
        let mut merged = self.clone();
        for pole in samples {
            let twin = *first.entry(key(pole)).or_insert(pole);
            if twin != pole && !self.support.contains(&pole) {
                (merged.weights[twin], merged.weights[pole]) =
                    (merged.weights[twin] + self.weights[pole], 0.0);
            }
        }
        merged
    }

    /// The derivative of the integral over a triangle by the value at each corner. They add up to the integral.
    pub fn masses(&self, triangle: [usize; 3], values: &[f64]) -> [f64; 3] {
        let (heights, area) = (triangle.map(|corner| values[corner]), self.area(triangle));
        masses(heights, heights.map(f64::exp)).map(|mass| area * mass)
    }

    /// The tent over some poles. Its triangles index `members`.
    pub fn tent(&self, members: &[usize], heights: impl Iterator<Item = f64>) -> UpperHull {
        UpperHull::of(&self.plane, members, heights)
    }

    /// The pole with the x of one and the y of another.
    pub fn crossing(&mut self, x_from: usize, y_from: usize) -> usize {
        let ranks = [self.ranks[x_from][0], self.ranks[y_from][1]];
        *self.by_ranks.entry(ranks).or_insert_with(|| {
            self.plane.push_crossing(x_from, y_from);
            self.ranks.push(ranks);
            self.neighbour.push(x_from);
            self.ranks.len() - 1
        })
    }

    /// The offset from one pole to another, in the unit square.
    pub fn offset(&self, from: usize, to: usize) -> [f64; 2] {
        let (from, to) = (self.plane.near(from), self.plane.near(to));
        [0, 1].map(|axis| (to[axis] - from[axis]) / self.span[axis])
    }

    /// Twice the signed area of a triangle, to nearly full precision even if it is a sliver.
    pub fn area(&self, [a, b, c]: [usize; 3]) -> f64 {
        if let Some(points) = self.plane.integers() {
            return cross(points[a], points[b], points[c]) as f64 / (self.span[0] * self.span[1]);
        }
        let (u, v) = (self.offset(a, b), self.offset(a, c));
        let (rough, size) = (u[0] * v[1] - u[1] * v[0], u[0].abs() + u[1].abs() + v[0].abs() + v[1].abs());
        if rough.abs() > CLEAR_AREA * size { rough } else { self.plane.doubled_area(a, b, c).to_f64_fast() }
    }
}
