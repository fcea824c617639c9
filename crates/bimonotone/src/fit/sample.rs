//! The distinct points of the data as a fit sees them: flipped as was asked, and scaled into the unit square.

use dashu_ratio::RBig;

use super::{Observations, cloud::Cloud};

/// The points that share one value of a variable.
pub(super) type Level = smallvec::SmallVec<[usize; 2]>;

pub(super) struct Sample<'a> {
    pub data: &'a Observations,
    /// On each axis, the least value of the data before flipping, and the range.
    extents: [(RBig, RBig); 2],
    pub unit: Vec<[f64; 2]>,
    /// They add up to 1.
    pub weights: Vec<f64>,
    /// The corners of the hull, in rising order.
    pub hull: Vec<usize>,
}

impl<'a> Sample<'a> {
    pub fn new(data: &'a Observations) -> Self {
        let (plane, sorted) = (data.configuration.plane(), data.configuration.sorted());
        let mut unit: Vec<[f64; 2]> = sorted.iter().map(|&point| plane.near(point)).collect();
        for axis in 0..2 {
            let [low, high] = [f64::min, f64::max]
                .map(|end| unit.iter().map(|point| point[axis]).reduce(end).unwrap_or(0.0));
            let start = if data.flipped[axis] { high } else { low };
            unit.iter_mut().for_each(|point| point[axis] = (point[axis] - start).abs() / (high - low));
        }
        let largest = data.weights.iter().max().unwrap_or(&RBig::ONE).clone();
        let share =
            |weight: &RBig| if *weight == largest { 1.0 } else { (weight / &largest).to_f64().value() };
        let mut weights: Vec<f64> = data.weights.iter().map(share).collect();
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let position =
            |&corner: &usize| sorted.partition_point(|&point| plane.compare(point, corner).is_lt());
        let mut hull: Vec<usize> = data.configuration.hull().iter().map(position).collect();
        hull.sort_unstable();
        Self { data, extents: plane.extents(), unit, weights, hull }
    }

    pub fn len(&self) -> usize {
        self.unit.len()
    }

    /// One coordinate of a point in the data's units, in which a flipped variable is negated.
    pub fn exact(&self, at: usize, axis: usize) -> RBig {
        let configuration = &self.data.configuration;
        let value = std::mem::take(&mut configuration.plane().point(configuration.sorted()[at])[axis]);
        if self.data.flipped[axis] { -value } else { value }
    }

    /// The points in the order of one variable.
    pub fn levels(&self, axis: usize) -> Vec<Level> {
        let mut order: Vec<(f64, usize)> = self.unit.iter().map(|point| point[axis]).zip(0..).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        order.chunk_by(|a, b| a.0 == b.0).map(|level| level.iter().map(|entry| entry.1).collect()).collect()
    }

    /// The logarithm of the area that the unit square stands for.
    pub fn log_area(&self) -> f64 {
        self.extents.iter().map(|extent| extent.1.to_f64().value().ln()).sum()
    }

    /// The weighted mean of a function on the unit square.
    pub fn average(&self, function: impl Fn([f64; 2]) -> f64) -> f64 {
        self.unit.iter().zip(&self.weights).map(|(&point, weight)| weight * function(point)).sum()
    }

    pub fn mean(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.average(|point| point[axis]))
    }

    /// Whole weights are counts, so a table gives what its rows would.
    fn whole_rows(&self) -> Option<f64> {
        let weights = &self.data.weights;
        weights.iter().all(RBig::is_int).then(|| weights.iter().map(RBig::to_f64_fast).sum())
    }

    pub fn into_cloud(self) -> Cloud {
        Cloud { variables: 2, rows: self.whole_rows(), places: self.unit, weights: self.weights }
    }

    /// The usual estimate of the covariance, of the data as they were given.
    pub fn covariance_in_units(&self) -> [[f64; 2]; 2] {
        let span = |axis: usize| {
            self.extents[axis].1.to_f64().value() * if self.data.flipped[axis] { -1.0 } else { 1.0 }
        };
        let (covariance, size) = (self.covariance(), self.whole_rows().unwrap_or(self.data.rows as f64));
        [0, 1].map(|u| [0, 1].map(|v| covariance[u][v] * (span(u) * span(v)) / (1.0 - 1.0 / size)))
    }

    pub fn covariance(&self) -> [[f64; 2]; 2] {
        let mean = self.mean();
        [0, 1].map(|u| [0, 1].map(|v| self.average(|point| (point[u] - mean[u]) * (point[v] - mean[v]))))
    }
}
