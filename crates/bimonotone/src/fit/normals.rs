//! Mixtures of normal densities, by EM. They start a mixture of fits, and are the alternative in the test of
//! log-concavity.

use std::f64::consts::TAU;

use super::{
    cloud::Moments,
    density::{Place, log_sum},
};

/// EM ends when the mean log-likelihood gains less than this, or after so many steps. Neither use needs the optimum.
const LEAST_GAIN: f64 = 1e-4;
const MOST_STEPS: usize = 100;
/// No component is thinner than this correlation makes it.
const MOST_CORRELATION: f64 = 1.0 - 1e-9;

#[derive(Clone, Copy)]
struct Normal {
    mean: Place,
    /// Half the inverse covariance: its entries xx, xy and yy.
    precision: [f64; 3],
    /// The logarithm of its share of the mixture, times its peak.
    log_peak: f64,
}

impl Normal {
    fn new(moments: Moments, rows: usize, least_variances: [f64; 2]) -> Self {
        let [xx, yy] = [0, 1].map(|axis| moments.covariance[axis][axis].max(least_variances[axis]));
        let bound = MOST_CORRELATION * (xx * yy).sqrt();
        let xy = moments.covariance[0][1].clamp(-bound, bound);
        let determinant = xx * yy - xy * xy;
        Self {
            mean: moments.mean,
            precision: [yy, -xy, xx].map(|entry| entry / determinant / 2.0),
            log_peak: (moments.weight / rows as f64 / TAU / determinant.sqrt()).ln(),
        }
    }

    fn log_pdf(&self, place: Place) -> f64 {
        let ([x, y], [xx, xy, yy]) = ([place[0] - self.mean[0], place[1] - self.mean[1]], self.precision);
        self.log_peak - (xx * x * x + 2.0 * xy * x * y + yy * y * y)
    }
}

/// The variance of a constant y at which the density of x and y is that of x.
pub(super) const NO_VARIABLE: f64 = 1.0 / TAU;

pub(super) struct Normals {
    components: Vec<Normal>,
    /// The mean log-likelihood of the rows that it was fitted to.
    pub likelihood: f64,
}

impl Normals {
    /// From centres that chance spreads over the rows. It has fewer components if some are left without a row.
    pub fn fit(
        rows: &[Place],
        count: usize,
        least_variances: [f64; 2],
        uniform: &mut impl FnMut() -> f64,
    ) -> Self {
        let nearest = nearest_centres(rows, count, least_variances, uniform);
        let mut shares: Vec<Vec<f64>> =
            (0..count).map(|own| nearest.iter().map(|&centre| f64::from(centre == own)).collect()).collect();
        let mut mixture = Self { components: Vec::new(), likelihood: f64::NEG_INFINITY };
        for _ in 0..MOST_STEPS {
            shares.retain(|shares| shares.iter().sum::<f64>() > f64::EPSILON);
            let moments =
                shares.iter().map(|shares| Moments::of(rows.iter().copied().zip(shares.iter().copied())));
            mixture.components =
                moments.map(|moments| Normal::new(moments, rows.len(), least_variances)).collect();
            let mut likelihood = 0.0;
            for (at, &row) in rows.iter().enumerate() {
                let whole = mixture.log_pdf(row);
                likelihood += whole / rows.len() as f64;
                for (shares, component) in shares.iter_mut().zip(&mixture.components) {
                    shares[at] = (component.log_pdf(row) - whole).exp();
                }
            }
            if likelihood - std::mem::replace(&mut mixture.likelihood, likelihood) < LEAST_GAIN {
                break;
            }
        }
        mixture
    }

    pub fn log_pdf(&self, place: Place) -> f64 {
        log_sum(self.components.iter().map(|component| component.log_pdf(place)))
    }

    /// For each component, the logarithm of its part of the density at each place.
    pub fn parts(&self, places: &[Place]) -> Vec<Vec<f64>> {
        let part = |component: &Normal| places.iter().map(|&place| component.log_pdf(place)).collect();
        self.components.iter().map(part).collect()
    }
}

/// The seeding of k-means++: each centre is a row, drawn by its squared distance from the centres so far.
fn nearest_centres(
    rows: &[Place],
    count: usize,
    least_variances: [f64; 2],
    uniform: &mut impl FnMut() -> f64,
) -> Vec<usize> {
    let covariance = Moments::of_rows(rows).covariance;
    let variances = [0, 1].map(|axis| covariance[axis][axis].max(least_variances[axis]));
    let (mut nearest, mut distances) = (vec![0; rows.len()], vec![1.0; rows.len()]);
    for number in 0..count {
        let mut rest = uniform() * distances.iter().sum::<f64>();
        let is_drawn = |distance: &f64| {
            rest -= distance;
            rest < 0.0
        };
        let centre = rows[distances.iter().position(is_drawn).unwrap_or(0)];
        for (at, row) in rows.iter().enumerate() {
            let distance = (0..2).map(|axis| (row[axis] - centre[axis]).powi(2) / variances[axis]).sum();
            if number == 0 || distance < distances[at] {
                (nearest[at], distances[at]) = (number, distance);
            }
        }
    }
    nearest
}
