//! The *lattice* of a sample: the points that have the x of one sample and the y of another.

use dashu_ratio::{RBig, Relaxed};

use super::outermost::outermost;
use crate::{
    fit::{Model, sample::Sample},
    geometry::{Plane, cross, doubled_area, monotone_chain, sides},
};

/// An area in doubles is good to ten digits if it is this share of the products that it is the difference of.
const CLEAR_AREA: f64 = 1e-5;
/// Two doubles hold a coordinate in the unit square to 32 digits, so an area in doubles must also be this large.
const LEAST_CLEAR_AREA: f64 = 1e-21;

/// Moving a corner by a share of a cell loses about its square, or that share of a heavy sample's weight. Twins are
/// this much closer than would lose the tolerance, and points nearer than the second share are always twins.
const TWINS: f64 = 0.1;
const NEAREST_TWINS: f64 = 1e-6;
/// A side of the support is neglected if it is less than this share of the next one, and of the data's spread.
const TWIN_CORNERS: f64 = 1e-6;
/// Points this close to a side, as a share of the data's spread, lay on it before they were rounded to doubles.
pub(super) const RIM: f64 = 1e-7;

/// A point of the lattice. Each coordinate is the sum of two doubles, so that near points keep their difference.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    /// Its place among the values of x, and among those of y.
    pub rank: Rank,
    high: [f64; 2],
    low: [f64; 2],
}

pub(super) type Rank = [u32; 2];

impl Point {
    #[inline]
    pub fn offset_to(&self, other: &Self) -> [f64; 2] {
        [0, 1].map(|axis| (other.high[axis] - self.high[axis]) + (other.low[axis] - self.low[axis]))
    }
}

/// One value of one variable, and a row of the data that has it.
struct Level {
    high: f64,
    low: f64,
    row: usize,
}

/// Coordinates start at 0 and stay below 1. A flipped variable is negated.
pub(super) struct Lattice<'a> {
    pub model: Model,
    /// Neighbours in this order mostly lie close.
    pub samples: Vec<Rank>,
    /// By sample. They add up to 1.
    pub weights: Vec<f64>,
    /// Under MTP2.
    pub outermost: Vec<Rank>,
    /// The corners of the support, counter-clockwise.
    pub support: Vec<Point>,
    /// Corners that are left out of it, since each is a twin of a neighbour, and their share of its area.
    pub twin_corners: Vec<Point>,
    pub neglected: f64,
    /// Points are *twins* if they are closer than this share of a cell. A mesh with both would have only needles
    /// between them.
    pub twins: f64,
    /// The area, in the data's units, that the unit square stands for, and its logarithm.
    pub unit_area: RBig,
    pub log_area: f64,
    levels: [Vec<Level>; 2],
    plane: &'a Plane,
    pub flipped: [bool; 2],
    /// An area here, for each unit of area in the plane's working coordinates.
    area_scale: f64,
    /// The rows of a linear map under which the samples look round.
    rounding: [[f64; 2]; 2],
}

impl<'a> Lattice<'a> {
    pub fn new(sample: &Sample<'a>, model: Model, tolerance: f64) -> Self {
        let (configuration, flipped) = (&sample.data.configuration, sample.data.flipped);
        let (plane, rows) = (configuration.plane(), configuration.sorted());
        let (mut ranks, mut area_scale, mut unit_area) = (vec![[0; 2]; rows.len()], 1.0, RBig::ONE);
        let levels = [0, 1].map(|axis| {
            let mut order: Vec<(f64, usize)> =
                rows.iter().map(|&row| plane.near(row)[axis]).zip(0..).collect();
            let compare = |a: &(f64, usize), b: &(f64, usize)| match a.0 == b.0 {
                true => plane.compare_on(axis, rows[a.1], rows[b.1]),
                false => a.0.total_cmp(&b.0),
            };
            order.sort_unstable_by(compare);
            let scale = 0.5f64.powi((order[order.len() - 1].0 - order[0].0).log2() as i32 + 1);
            if flipped[axis] {
                order.reverse();
            }
            let mut levels = Vec::new();
            for tied in order.chunk_by(|a, b| compare(a, b).is_eq()) {
                tied.iter().for_each(|entry| ranks[entry.1][axis] = levels.len() as u32);
                let row = rows[tied[0].1];
                let [high, low] = distance(plane, axis, [rows[order[0].1], row]).map(|part| part * scale);
                levels.push(Level { high, low, row });
            }
            area_scale *= if flipped[axis] { -scale } else { scale };
            unit_area *= &plane.step()[axis] / RBig::try_from(scale).unwrap_or(RBig::ONE);
            levels
        });
        let mut order: Vec<usize> = (0..ranks.len()).collect();
        let counts = levels.each_ref().map(Vec::len);
        order.sort_by_cached_key(|&at| (z_order(ranks[at], counts), ranks[at]));
        let heaviest = sample.weights.iter().copied().fold(0.0, f64::max);
        let mut lattice = Self {
            model,
            samples: order.iter().map(|&at| ranks[at]).collect(),
            weights: order.iter().map(|&at| sample.weights[at]).collect(),
            outermost: if model == Model::Mtp2 { outermost(&ranks) } else { Vec::new() },
            support: Vec::new(),
            twin_corners: Vec::new(),
            neglected: 0.0,
            twins: (TWINS * tolerance.sqrt().min(tolerance / heaviest)).max(NEAREST_TWINS),
            log_area: unit_area.to_f64().value().ln(),
            unit_area,
            levels,
            plane,
            flipped,
            area_scale,
            rounding: Default::default(),
        };
        let mut corners: Vec<Rank> = sample.hull.iter().map(|&at| ranks[at]).collect();
        if model == Model::Mtp2 {
            corners.extend([[0; 2], lattice.last_rank()]);
        }
        lattice.support = lattice.hull(corners);
        lattice.rounding = lattice.find_rounding();
        lattice.drop_twin_corners();
        lattice
    }

    fn hull(&self, mut ranks: Vec<Rank>) -> Vec<Point> {
        ranks.sort_unstable();
        ranks.dedup();
        let points: Vec<Point> = ranks.into_iter().map(|rank| self.point(rank)).collect();
        let is_convex = |a: usize, b: usize, c: usize| self.area([&points[a], &points[b], &points[c]]) > 0.0;
        let halves =
            [monotone_chain(0..points.len(), is_convex), monotone_chain((0..points.len()).rev(), is_convex)];
        halves.iter().flat_map(|half| &half[..half.len() - 1]).map(|&at| points[at]).collect()
    }

    /// Of two twins, the one stays that ends a horizontal or vertical side, since creases may end anywhere on those.
    fn drop_twin_corners(&mut self) {
        let (all, mut at) = (self.support.clone(), 0);
        while at < self.support.len() && self.support.len() > 3 {
            let len = self.support.len();
            let [before, own, after] = [len - 1, 0, 1].map(|step| &self.support[(at + step) % len]);
            let lengths =
                [before, after].map(|other| self.round(own.offset_to(other))).map(|[x, y]| x.hypot(y));
            let far = if lengths[0] < lengths[1] { after } else { before };
            let is_twin = lengths[0].min(lengths[1]) < TWIN_CORNERS * lengths[0].max(lengths[1]).min(1.0);
            if is_twin && (self.model != Model::Mtp2 || (0..2).all(|axis| own.rank[axis] != far.rank[axis])) {
                self.neglected += self.area([before, own, after]) / self.round_area();
                self.support.remove(at);
            } else {
                at += 1;
            }
        }
        let stays = |corner: &Point| self.support.iter().any(|other| other.rank == corner.rank);
        let first = all.iter().position(stays).unwrap_or(0);
        self.twin_corners =
            all[first..].iter().chain(&all[..first]).filter(|corner| !stays(corner)).copied().collect();
    }

    pub fn is_on_boundary(&self, point: &Point) -> bool {
        sides(&self.support).any(|[from, to]| self.area([&from, &to, point]) == 0.0)
    }

    /// Whether the points lie on one side of the support, but for rounding.
    pub fn is_along_boundary(&self, points: [&Point; 3]) -> bool {
        sides(&self.support).any(|[from, to]| {
            let most = RIM * self.distance(&from, &to) * self.round_area();
            points.iter().all(|point| self.area([&from, &to, point]) < most)
        })
    }

    pub fn supports(&self, point: &Point) -> bool {
        sides(&self.support).all(|[from, to]| self.area([&from, &to, point]) >= 0.0)
    }

    /// Weights play no part: a mesh must be as well shaped among the light points as among the heavy ones.
    fn find_rounding(&self) -> [[f64; 2]; 2] {
        let mean = |value: &dyn Fn([f64; 2]) -> f64| {
            self.samples.iter().map(|&rank| value(self.point(rank).high)).sum::<f64>()
                / self.samples.len() as f64
        };
        let [x0, y0] = [0, 1].map(|axis| mean(&|place| place[axis]));
        let variance = mean(&|[x, _]| (x - x0).powi(2));
        // An MTP2 density has no negative covariance, whatever the data have.
        let least_slope = if self.model == Model::Mtp2 { 0.0 } else { f64::NEG_INFINITY };
        let slope = (mean(&|[x, y]| (x - x0) * (y - y0)) / variance).max(least_slope);
        let rest = mean(&|[x, y]| (y - y0 - slope * (x - x0)).powi(2)).sqrt().max(f64::EPSILON);
        [[variance.sqrt().recip(), 0.0], [-slope / rest, rest.recip()]]
    }

    #[inline]
    pub fn point(&self, rank: Rank) -> Point {
        let [x, y] = [0, 1].map(|axis| &self.levels[axis][rank[axis] as usize]);
        Point { rank, high: [x.high, y.high], low: [x.low, y.low] }
    }

    pub fn is_sample(&self, rank: Rank) -> bool {
        let counts = self.levels.each_ref().map(Vec::len);
        self.samples
            .binary_search_by_key(&(z_order(rank, counts), rank), |&rank| (z_order(rank, counts), rank))
            .is_ok()
    }

    /// The rank of the greatest x and the greatest y.
    pub fn last_rank(&self) -> Rank {
        self.levels.each_ref().map(|levels| levels.len() as u32 - 1)
    }

    /// The point in the data's units, in which a flipped variable is negated.
    pub fn exact(&self, rank: Rank) -> [RBig; 2] {
        [0, 1].map(|axis| self.exact_level(axis, &self.levels[axis][rank[axis] as usize]))
    }

    fn exact_level(&self, axis: usize, level: &Level) -> RBig {
        let value = std::mem::take(&mut self.plane.point(level.row)[axis]);
        if self.flipped[axis] { -value } else { value }
    }

    /// The least point of the lattice that is not below one in the data's units, or the greatest on an axis without
    /// such.
    pub fn rounded_up(&self, point: &[RBig; 2]) -> Rank {
        [0, 1].map(|axis| {
            let levels = &self.levels[axis];
            levels.partition_point(|level| self.exact_level(axis, level) < point[axis]).min(levels.len() - 1)
                as u32
        })
    }

    /// Whether the model lets a crease join two points.
    #[inline]
    pub fn allows(&self, [ax, ay]: Rank, [bx, by]: Rank) -> bool {
        self.model != Model::Mtp2 || !(ax < bx && ay > by || ax > bx && ay < by)
    }

    /// An offset, in coordinates in which the samples look round and have the variance 1.
    pub fn round(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.rounding.map(|row| row[0] * x + row[1] * y)
    }

    /// In those coordinates.
    pub fn distance(&self, from: &Point, to: &Point) -> f64 {
        let [x, y] = self.round(from.offset_to(to));
        (x * x + y * y).sqrt()
    }

    /// The area here of a unit square in those coordinates.
    pub fn round_area(&self) -> f64 {
        (self.rounding[0][0] * self.rounding[1][1]).recip()
    }

    /// Twice the signed area of a triangle. The sign is exact, and the value good to ten digits even in a sliver.
    #[inline]
    pub fn area(&self, [a, b, c]: [&Point; 3]) -> f64 {
        let (u, v) = (a.offset_to(b), a.offset_to(c));
        let (left, right) = (u[0] * v[1], u[1] * v[0]);
        match (left - right).abs() > CLEAR_AREA * left.abs() + LEAST_CLEAR_AREA {
            true => left - right,
            false => self.exact_area([a.rank, b.rank, c.rank]),
        }
    }

    #[inline(never)]
    fn exact_area(&self, corners: [Rank; 3]) -> f64 {
        let [a, b, c] = corners;
        if a == c || b == c || (0..2).any(|axis| a[axis] == b[axis] && a[axis] == c[axis]) {
            return 0.0;
        }
        let rows = corners.map(|rank| [0, 1].map(|axis| self.levels[axis][rank[axis] as usize].row));
        self.area_scale
            * match self.plane {
                Plane::Scaled { integers, .. } => {
                    let [a, b, c] = rows.map(|[x, y]| [integers[x][0], integers[y][1]]);
                    cross(a, b, c) as f64
                }
                Plane::Rational { exact, .. } => {
                    let corners = rows.map(|[x, y]| [exact[x][0].clone(), exact[y][1].clone()]);
                    doubled_area(corners.each_ref()).to_f64_fast()
                }
            }
    }
}

/// How far apart two rows are on one axis, in working coordinates, as the sum of two doubles.
fn distance(plane: &Plane, axis: usize, [from, to]: [usize; 2]) -> [f64; 2] {
    match plane {
        Plane::Scaled { integers, .. } => {
            let distance = (integers[to][axis] - integers[from][axis]).abs();
            [distance as f64, (distance - distance as f64 as i64) as f64]
        }
        Plane::Rational { exact, .. } => {
            let offset = exact[to][axis].as_relaxed() - exact[from][axis].as_relaxed();
            let high = offset.to_f64_fast();
            let low = (offset - Relaxed::try_from(high).unwrap_or_default()).to_f64_fast();
            [high, low].map(|part| part * high.signum())
        }
    }
}

/// The place along a curve that fills the lattice quadrant by quadrant.
fn z_order(rank: Rank, counts: [usize; 2]) -> u32 {
    let [x, y] = [0, 1].map(|axis| ((u64::from(rank[axis]) << u16::BITS) / counts[axis] as u64) as u32);
    (0..u16::BITS).fold(0, |key, bit| key | (x >> bit & 1) << (2 * bit) | (y >> bit & 1) << (2 * bit + 1))
}
