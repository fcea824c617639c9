//! Data as doubles in the unit square, for statistics that need neither their units nor exact geometry.

use std::f64::consts::PI;

use super::density::Place;
use crate::runtime::random::uniforms;

/// So many directions are spread evenly round the half circle, once the data are made round.
const DIRECTIONS: u32 = 8;

/// The weighted mean and covariance of some points.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    pub weight: f64,
    pub mean: Place,
    pub covariance: [[f64; 2]; 2],
}

impl Moments {
    pub fn of(points: impl Iterator<Item = (Place, f64)> + Clone) -> Self {
        let (mut weight, mut sums, mut products) = (0.0, [0.0; 2], [0.0; 3]);
        for ([x, y], own) in points.clone() {
            weight += own;
            sums = [sums[0] + own * x, sums[1] + own * y];
        }
        let mean = sums.map(|sum| sum / weight);
        for (place, own) in points {
            let [x, y] = [place[0] - mean[0], place[1] - mean[1]];
            products = [products[0] + own * x * x, products[1] + own * x * y, products[2] + own * y * y];
        }
        let [xx, xy, yy] = products.map(|product| product / weight);
        Self { weight, mean, covariance: [[xx, xy], [xy, yy]] }
    }

    pub fn of_rows(rows: &[Place]) -> Self {
        Self::of(rows.iter().map(|&row| (row, 1.0)))
    }

    /// Linear functions, by their coefficients, that look at the points from all sides. The variables come first.
    pub fn directions(&self, variables: usize) -> Vec<[f64; 2]> {
        let [[xx, xy], [_, yy]] = self.covariance;
        let (slope, rest) = (xy / xx, yy - xy * xy / xx);
        let turned = |step: u32| {
            let (sin, cos) = (PI * f64::from(step) / f64::from(DIRECTIONS)).sin_cos();
            [cos / xx.sqrt() - sin * slope / rest.sqrt(), sin / rest.sqrt()]
        };
        let oblique = (1..DIRECTIONS).map(turned).filter(|_| variables == 2 && rest > 0.0);
        [[1.0, 0.0], [0.0, 1.0]].into_iter().take(variables).chain(oblique).collect()
    }
}

pub(super) fn project(direction: [f64; 2], place: Place) -> f64 {
    direction[0] * place[0] + direction[1] * place[1]
}

/// The distinct values of one coordinate, rising.
pub(super) fn distinct(places: &[Place], axis: usize) -> Vec<f64> {
    let mut values: Vec<f64> = places.iter().map(|place| place[axis]).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    values
}

/// Distinct points, in sorted order. Those of one variable have y = 0.
pub(super) struct Cloud {
    pub variables: usize,
    pub places: Vec<Place>,
    /// They add up to 1.
    pub weights: Vec<f64>,
    /// The number of rows that they stand for, if the weights were whole numbers.
    pub rows: Option<f64>,
}

impl Cloud {
    /// How many rows of equal weight would tell as much.
    pub fn size(&self) -> f64 {
        self.rows.unwrap_or_else(|| self.weights.iter().map(|weight| weight * weight).sum::<f64>().recip())
    }

    /// So many rows of equal weight, at even steps through the weights. For all [`rows`](Self::rows), these are those.
    pub fn resampled(&self, count: usize) -> Vec<Place> {
        let (mut rows, mut so_far) = (Vec::with_capacity(count), 0.0);
        for (&place, weight) in self.places.iter().zip(&self.weights) {
            so_far += weight * count as f64;
            rows.resize((so_far.round() as usize).clamp(rows.len(), count), place);
        }
        rows
    }

    /// The same with rounding undone: each value is moved at random, up to halfway to its neighbours.
    pub fn jittered(&self, count: usize) -> Vec<Place> {
        let (mut rows, mut uniform) = (self.resampled(count), uniforms(0));
        for axis in 0..self.variables {
            let values = distinct(&rows, axis);
            for row in rows.iter_mut().filter(|_| values.len() > 1) {
                let at = values.partition_point(|&value| value < row[axis]);
                let gap = |above: usize| values[above.clamp(1, values.len() - 1) - 1..][..2].to_vec();
                let [down, up] = [at, at + 1].map(gap).map(|ends| (ends[1] - ends[0]) / 2.0);
                row[axis] += (down + up) * uniform() - down;
            }
        }
        rows
    }
}
