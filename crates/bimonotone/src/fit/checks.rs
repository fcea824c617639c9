//! What every optimum obeys. A fit that does not is never called converged.

use std::f64::consts::TAU;

use super::{Density, Model, margin::Margin, sample::Sample};
use crate::runtime::{Options, Result, map_in_parallel};

/// Places in the unit square are this far off by rounding.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The moments of a density are known to this share of its spread, and so many times that rounding.
const MOMENT_PRECISION: f64 = 1e-4;
const MOMENT_ROUNDING: f64 = 1e3 * ROUNDING;

/// A margin is fitted until a round gains less than this share of the tolerance. Its gains fall about by halves.
const MARGIN_GAIN: f64 = 1e-3;

/// Densities of the model that are quick to find, by their mean log-likelihoods. The optimum is at least as high.
pub(super) struct Floors {
    /// The best normal density.
    pub normal: f64,
    /// The log-concave fit of each variable alone.
    pub margins: Vec<Margin>,
    log_area: f64,
}

impl Floors {
    pub fn new(sample: &Sample, model: Model, tolerance: f64, options: &Options) -> Result<Self> {
        let (centre, [[xx, xy], _]) = (sample.mean(), sample.covariance());
        let slope = if model == Model::Mtp2 { xy.max(0.0) / xx } else { xy / xx };
        let rest = sample.average(|[x, y]| (y - centre[1] - slope * (x - centre[0])).powi(2));
        let spreads = [xx, rest].map(|variance| variance.sqrt() + ROUNDING * (1.0 + slope.abs()));
        // They take no longer than sorting the data does.
        let (log_area, options) = (sample.log_area(), options.without_time_limit());
        let margins = map_in_parallel(options.thread_count(), &[0, 1], |&axis| {
            Margin::of_sample(sample, axis, MARGIN_GAIN * tolerance, &options)
        })?;
        Ok(Self { normal: -1.0 - (TAU * spreads[0] * spreads[1]).ln() - log_area, margins, log_area })
    }

    pub fn highest(&self) -> f64 {
        let product = self
            .margins
            .iter()
            .map(|margin| if margin.is_converged { margin.likelihood } else { f64::NEG_INFINITY });
        self.normal.max(product.sum::<f64>() - self.log_area)
    }

    /// Whether a fit is not below these, has the data's mean, and has no larger variances, as far as its tolerance
    /// asks.
    ///
    /// A tilt by a linear or a concave quadratic function stays in the model. If the mean is off by d deviations, one
    /// gains about d²/2; if a variance is too large by the share d, one gains at least about d²/8.
    pub fn admit(&self, sample: &Sample, fit: &Density) -> bool {
        let (report, means) = (fit.report(), [sample.mean(), fit.unit_mean()]);
        let (own, fitted) = (sample.covariance(), fit.unit_covariance());
        let slack = (2.0 * report.tolerance).sqrt() + MOMENT_PRECISION;
        let agrees = |axis: usize| {
            let (spread, most) = (fitted[axis][axis].sqrt(), own[axis][axis].sqrt());
            (means[0][axis] - means[1][axis]).abs() <= slack * spread + MOMENT_ROUNDING
                && spread <= (1.0 + slack) * most + MOMENT_ROUNDING
        };
        report.mean_log_likelihood >= self.highest() - report.tolerance && agrees(0) && agrees(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::Observations;

    /// Each of these fits is the optimum of other weights on the same points.
    #[test]
    fn a_wrong_mean_a_wide_spread_and_a_low_likelihood_are_caught() {
        let (points, options) = ([[0, 0], [4, 0], [0, 4], [4, 4], [2, 2]], Options::default());
        let data = |weights: [i32; 5]| Observations::weighted(points, weights).unwrap();
        let own = data([1, 1, 1, 1, 60]);
        let sample = Sample::new(&own);
        let floors = Floors::new(&sample, Model::LogConcave, 1e-6, &options).unwrap();
        let admits = |weights, likelihood| {
            let mut fit = data(weights).fit(Model::LogConcave, &options).unwrap();
            fit.report_mut().mean_log_likelihood = likelihood;
            floors.admit(&sample, &fit)
        };
        assert!(admits([1, 1, 1, 1, 60], floors.highest()));
        assert!(!admits([1, 1, 1, 1, 60], floors.highest() - 1e-5));
        assert!(!admits([1, 1, 1, 2, 60], floors.highest()));
        assert!(!admits([1, 1, 1, 1, 1], floors.highest()));
    }
}
