//! Coordinates, and the few predicates through which all geometry sees them.

use std::cmp::Ordering;

use dashu_int::{IBig, ops::Gcd};
use dashu_ratio::{RBig, Relaxed};

use super::scaling::{in_unit_interval, scale};
use crate::runtime::{Error, Result};

/// Which way a path turns at its middle point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Turn {
    Right,
    Straight,
    Left,
}

impl Turn {
    pub fn reversed(self) -> Self {
        match self {
            Self::Right => Self::Left,
            Self::Straight => Self::Straight,
            Self::Left => Self::Right,
        }
    }
}

impl From<Ordering> for Turn {
    fn from(sign: Ordering) -> Self {
        match sign {
            Ordering::Less => Self::Right,
            Ordering::Equal => Self::Straight,
            Ordering::Greater => Self::Left,
        }
    }
}

/// Twice the signed area of a triangle. It cannot overflow while coordinates differ by less than 2^63.
pub(crate) fn cross(a: [i64; 2], b: [i64; 2], c: [i64; 2]) -> i128 {
    let along = |p: [i64; 2], axis: usize| i128::from(p[axis] - a[axis]);
    along(b, 0) * along(c, 1) - along(b, 1) * along(c, 0)
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if a == 0 || b == 0 { a | b } else { a.gcd(b) }
}

/// Points with rational coordinates.
#[derive(Clone, Debug)]
pub(crate) enum Plane {
    /// Each point is `origin + step * integers`, axis by axis, with integers below 2^61 and no common factor.
    Scaled { origin: [RBig; 2], step: [RBig; 2], integers: Vec<[i64; 2]> },
    /// Any other points, with doubles near their offsets from the first, to filter predicates.
    Rational { exact: Vec<[RBig; 2]>, near: Vec<[f64; 2]> },
}

impl Plane {
    pub fn new(exact: Vec<[RBig; 2]>) -> Self {
        let scaled = |axis: usize| scale(exact.iter().map(move |point| &point[axis]));
        if let Some((x0, dx, xs)) = scaled(0)
            && let Some((y0, dy, ys)) = scaled(1)
        {
            let integers = xs.into_iter().zip(ys).map(|(x, y)| [x, y]).collect();
            return Self::Scaled { origin: [x0, y0], step: [dx, dy], integers };
        }
        let offset = |point: &[RBig; 2]| [0, 1].map(|axis| (&point[axis] - &exact[0][axis]).to_f64().value());
        Self::Rational { near: exact.iter().map(offset).collect(), exact }
    }

    /// Integer points that include two neighbouring values on each axis.
    pub fn from_grid_points(integers: Vec<[i64; 2]>) -> Self {
        Self::Scaled { origin: [RBig::ZERO; 2], step: [RBig::ONE; 2], integers }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Scaled { integers, .. } => integers.len(),
            Self::Rational { exact, .. } => exact.len(),
        }
    }

    /// Small integer points that differ from the real ones by a shift and a positive scale of each axis.
    pub fn integers(&self) -> Option<&[[i64; 2]]> {
        match self {
            Self::Scaled { integers, .. } => Some(integers),
            Self::Rational { .. } => None,
        }
    }

    pub fn point(&self, index: usize) -> [RBig; 2] {
        match self {
            Self::Scaled { origin, step, integers } => {
                [0, 1].map(|axis| &origin[axis] + &step[axis] * IBig::from(integers[index][axis]))
            }
            Self::Rational { exact, .. } => exact[index].clone(),
        }
    }

    /// The point in working coordinates: the small integers where there are some, else the true ones.
    pub fn working(&self, index: usize) -> [RBig; 2] {
        self.integers().map_or_else(|| self.point(index), |integers| integers[index].map(RBig::from))
    }

    /// The true length of one working unit on each axis.
    pub fn step(&self) -> [RBig; 2] {
        if let Self::Scaled { step, .. } = self { step.clone() } else { [RBig::ONE; 2] }
    }

    /// Doubles near the working coordinates, up to a common shift.
    #[inline]
    pub fn near(&self, index: usize) -> [f64; 2] {
        match self {
            Self::Scaled { integers, .. } => integers[index].map(|value| value as f64),
            Self::Rational { near, .. } => near[index],
        }
    }

    /// Twice the signed area of a triangle, in working coordinates.
    pub fn doubled_area(&self, a: usize, b: usize, c: usize) -> Relaxed {
        match self {
            Self::Scaled { integers, .. } => cross(integers[a], integers[b], integers[c]).into(),
            Self::Rational { exact, .. } => doubled_area([&exact[a], &exact[b], &exact[c]]),
        }
    }

    pub fn compare_on(&self, axis: usize, a: usize, b: usize) -> Ordering {
        match self {
            Self::Scaled { integers, .. } => integers[a][axis].cmp(&integers[b][axis]),
            Self::Rational { exact, .. } => exact[a][axis].cmp(&exact[b][axis]),
        }
    }

    /// Orders by x, then y.
    pub fn compare(&self, a: usize, b: usize) -> Ordering {
        self.compare_on(0, a, b).then_with(|| self.compare_on(1, a, b))
    }

    /// Whether the segment has a negative slope.
    pub fn falls(&self, a: usize, b: usize) -> bool {
        let across = self.compare_on(0, a, b);
        across.is_ne() && across == self.compare_on(1, b, a)
    }

    #[inline]
    pub fn turn(&self, a: usize, b: usize, c: usize) -> Turn {
        match self {
            Self::Scaled { integers, .. } => cross(integers[a], integers[b], integers[c]).cmp(&0).into(),
            Self::Rational { near, .. } => filtered_turn([near[a], near[b], near[c]])
                .unwrap_or_else(|| self.doubled_area(a, b, c).cmp(&Relaxed::ZERO).into()),
        }
    }

    /// Whether a point lies on a segment, and is neither of its ends.
    pub fn is_between(&self, [a, b]: [usize; 2], point: usize) -> bool {
        let order = self.compare(a, point);
        order.is_ne() && order == self.compare(point, b) && self.turn(a, b, point) == Turn::Straight
    }

    /// Orders the rays from `centre` through two points counter-clockwise.
    pub fn compare_rays(&self, centre: usize, a: usize, b: usize) -> Ordering {
        let half = |point: usize| self.compare(point, centre);
        half(a).cmp(&half(b)).then_with(|| Turn::Straight.cmp(&self.turn(centre, a, b)))
    }

    /// The corners of the hull of distinct points sorted by [`compare`](Self::compare), counter-clockwise.
    pub fn hull(&self, sorted: &[usize]) -> Vec<usize> {
        let convex = |a, b, c| self.turn(a, b, c) == Turn::Left;
        let mut halves = [
            monotone_chain(sorted.iter().copied(), convex),
            monotone_chain(sorted.iter().rev().copied(), convex),
        ];
        halves.iter_mut().for_each(|half| _ = half.pop());
        halves.concat()
    }

    /// On each axis, the least value and the range.
    pub fn extents(&self) -> [(RBig, RBig); 2] {
        [0, 1].map(|axis| {
            let by_axis = |&a: &usize, &b: &usize| self.compare_on(axis, a, b);
            let ends = [(0..self.len()).min_by(by_axis), (0..self.len()).max_by(by_axis)];
            let [low, high] = ends.map(|end| self.point(end.unwrap_or(0))[axis].clone());
            (low.clone(), high - low)
        })
    }

    /// The points scaled into the unit square, and the true width of their box over its height.
    pub fn in_unit_square(&self) -> (Vec<[f64; 2]>, f64) {
        let axes = [0, 1]
            .map(|axis| (0..self.len()).map(|index| self.point(index)[axis].clone()).collect::<Vec<_>>());
        let [(_, width), (_, height)] = self.extents();
        let [xs, ys] = axes.map(|values| in_unit_interval(&values));
        (xs.into_iter().zip(ys).map(Into::into).collect(), (width / height).to_f64().value())
    }

    /// The corners of the hull of any points.
    pub fn hull_of(&self, mut points: Vec<usize>) -> Vec<usize> {
        points.sort_unstable_by(|&a, &b| self.compare(a, b));
        points.dedup();
        self.hull(&points)
    }
}

/// The chain through sorted points that is left when each middle point that `keeps` rejects is dropped.
pub(crate) fn monotone_chain(
    sorted: impl Iterator<Item = usize>,
    keeps: impl Fn(usize, usize, usize) -> bool,
) -> Vec<usize> {
    let mut chain: Vec<usize> = Vec::new();
    for next in sorted {
        while matches!(chain[..], [.., a, b] if !keeps(a, b, next)) {
            chain.pop();
        }
        chain.push(next);
    }
    chain
}

/// The turn, if rounding cannot have changed it. Overflow and underflow fail the test.
#[inline]
pub(crate) fn filtered_turn([a, b, c]: [[f64; 2]; 3]) -> Option<Turn> {
    let value = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    let size = |axis: usize| a[axis].abs() + b[axis].abs() + c[axis].abs() + 1e-140;
    let sure = value.is_finite() && value.abs() > 16.0 * f64::EPSILON * size(0) * size(1);
    sure.then_some(if value > 0.0 { Turn::Left } else { Turn::Right })
}

pub(crate) fn doubled_area([a, b, c]: [&[RBig; 2]; 3]) -> Relaxed {
    let along = |p: &[RBig; 2], axis: usize| p[axis].as_relaxed() - a[axis].as_relaxed();
    along(b, 0) * along(c, 1) - along(b, 1) * along(c, 0)
}

/// The sides of a polygon, as pairs of corners.
pub(crate) fn sides<T: Copy>(corners: &[T]) -> impl Iterator<Item = [T; 2]> + Clone + '_ {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

pub(super) const MAX_POINTS: usize = 10_000_000;

pub(super) fn check_size(points: f64) -> Result<()> {
    if points > MAX_POINTS as f64 {
        return Err(Error::limit(format!(
            "that is more than the limit of {MAX_POINTS} points; use a smaller input"
        )));
    }
    Ok(())
}
