//! Points with heights, and the filtered predicates on them.

use std::cmp::Ordering;

use dashu_ratio::{RBig, Relaxed};

use crate::geometry::{Plane, Turn, filtered_turn};

/// The points of a plane, each with a height.
pub(crate) struct Lift<'a> {
    plane: &'a Plane,
    heights: &'a [RBig],
    /// Doubles near each point and its height.
    near: Vec<[f64; 3]>,
}

impl<'a> Lift<'a> {
    pub fn new(plane: &'a Plane, heights: &'a [RBig]) -> Self {
        let near = |(point, height): (usize, &RBig)| {
            let [x, y] = plane.near(point);
            [x, y, height.to_f64_fast()]
        };
        Self { plane, heights, near: heights.iter().enumerate().map(near).collect() }
    }

    pub fn len(&self) -> usize {
        self.near.len()
    }

    pub fn near(&self, point: usize) -> [f64; 2] {
        [self.near[point][0], self.near[point][1]]
    }

    #[inline]
    pub fn turn(&self, a: usize, b: usize, c: usize) -> Turn {
        filtered_turn([self.near(a), self.near(b), self.near(c)]).unwrap_or_else(|| self.plane.turn(a, b, c))
    }

    /// Whether `point` lies above, on or below the plane through a counter-clockwise triangle.
    #[inline]
    pub fn side_of_plane(&self, [a, b, c]: [usize; 3], point: usize) -> Ordering {
        let origin = self.near[point];
        let offset =
            |corner: usize| std::array::from_fn::<f64, 3, _>(|axis| self.near[corner][axis] - origin[axis]);
        let [u, v, w] = [offset(a), offset(b), offset(c)];
        let below = u[2] * (v[0] * w[1] - v[1] * w[0])
            + v[2] * (w[0] * u[1] - w[1] * u[0])
            + w[2] * (u[0] * v[1] - u[1] * v[0]);
        // On each axis an offset is off by at most `error`, and with that it stays below `reach`. The last
        // term keeps the products clear of underflow.
        let spread: [f64; 3] = std::array::from_fn(|axis| u[axis].abs() + v[axis].abs() + w[axis].abs());
        let error: [f64; 3] =
            std::array::from_fn(|axis| 8.0 * f64::EPSILON * (origin[axis].abs() + spread[axis]) + 1e-90);
        let reach: [f64; 3] = std::array::from_fn(|axis| spread[axis] + 3.0 * error[axis]);
        let bound =
            error[0] * reach[1] * reach[2] + reach[0] * error[1] * reach[2] + reach[0] * reach[1] * error[2];
        if below.is_finite() && below.abs() > 4.0 * bound {
            return if below < 0.0 { Ordering::Greater } else { Ordering::Less };
        }
        self.exact_side([a, b, c, point])
    }

    #[cold]
    fn exact_side(&self, [a, b, c, d]: [usize; 4]) -> Ordering {
        let triangles = [[a, b, c], [d, c, b], [d, a, c], [d, b, a]];
        let heights = [d, a, b, c].map(|point| self.heights[point].as_relaxed());
        let area = |[p, q, r]: [usize; 3]| self.plane.doubled_area(p, q, r);
        let sum = triangles
            .into_iter()
            .zip(heights)
            .fold(Relaxed::ZERO, |sum, (triangle, height)| sum + area(triangle) * height);
        sum.cmp(&Relaxed::ZERO)
    }
}
