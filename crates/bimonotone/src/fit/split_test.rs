//! A test of log-concavity by the split likelihood ratio of Dunn, Gangrade, Wasserman and Ramdas (arXiv 2111.09254).
//! `docs/tests.md` says why it is valid.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{
    Dataset, Test,
    cloud::{Moments, distinct, project},
    density::{Place, log_sum},
    margin::Atom,
    normals::{NO_VARIABLE, Normals},
    values::Values,
};
use crate::runtime::{
    Error, Options, Result, map_in_parallel,
    random::{scramble, uniforms},
};

/// Each half needs two rows.
const FEWEST_ROWS: f64 = 4.0;
const MOST_ROWS: f64 = 1e7;
/// There are so many splits, but fewer once that many take more rows than this in all. Large samples need few.
const MOST_SPLITS: usize = 20;
const ROWS_IN_ALL: usize = 200_000;
/// The alternatives are normal mixtures of so many components, each fitted to at most so many rows.
const COMPONENTS: [usize; 3] = [2, 3, 5];
const MOST_FITTED_ROWS: usize = 2000;
/// Their variances are at least this share of the data's.
const LEAST_VARIANCE: f64 = 1e-6;
/// The log-concave fit is found to this tolerance, and enters with that added.
const TOLERANCE: f64 = 1e-6;
/// A variable's step is the gap beside its tied values that this share of their rows keeps within.
const MOST_TIES: f64 = 0.9;
/// An oblique direction is used if rounding moves its values by less than this share of their deviation.
const FINE_ROUNDING: f64 = 0.1;

impl Dataset {
    /// Tests whether the density is log-concave. A small p-value speaks against that.
    ///
    /// The rows are split in half, several times. A normal mixture is fitted to one half, and on the other its
    /// likelihood is divided by the best log-concave one. The statistic is the logarithm of the mean of these ratios,
    /// and the p-value is one over that mean, or 1. `replicates` is the number of splits. Rounded data are allowed.
    ///
    /// # Errors
    ///
    /// If a weight is no whole number, the rows are fewer than 4 or more than 10⁷, or the time limit comes first.
    pub fn test_log_concavity(&self, seed: u64, options: &Options) -> Result<Test> {
        let (cloud, options) = (self.cloud(), options.started());
        let rows = match cloud.rows {
            Some(rows @ FEWEST_ROWS..=MOST_ROWS) => cloud.resampled(rows as usize),
            Some(..FEWEST_ROWS) => {
                return Err(Error::input(format!("the test needs at least {FEWEST_ROWS} rows")));
            }
            Some(_) => {
                return Err(Error::limit(format!(
                    "the test takes at most {MOST_ROWS} rows; take a subsample"
                )));
            }
            None => {
                return Err(Error::input(
                    "the test splits rows, so each weight must be a whole number: how often its row occurs",
                ));
            }
        };
        let (splits, done) = ((ROWS_IN_ALL / rows.len()).clamp(2, MOST_SPLITS), AtomicUsize::new(0));
        let split = |&number: &usize| {
            options.progress("splitting", done.fetch_add(1, Relaxed) as f64 / splits as f64)?;
            log_ratio(rows.clone(), cloud.variables, scramble(seed) ^ number as u64, &options)
        };
        let statistic =
            log_mean(&map_in_parallel(options.thread_count(), &Vec::from_iter(0..splits), split)?);
        Ok(Test {
            statistic: statistic.max(f64::MIN),
            p_value: (-statistic).exp().clamp(f64::MIN_POSITIVE, 1.0),
            replicates: splits,
        })
    }
}

fn log_mean(logs: &[f64]) -> f64 {
    log_sum(logs.iter().copied()) - (logs.len() as f64).ln()
}

/// What rounding seems to have done to a variable.
#[derive(Clone, Copy)]
struct Rounding {
    /// If the variable was rounded evenly, this is no less than the step.
    step: f64,
    has_ties: bool,
}

impl Rounding {
    fn of(rows: &[Place], axis: usize) -> Self {
        let values = distinct(rows, axis);
        let gap_above = |at: usize| values.get(at + 1).map_or(f64::INFINITY, |next| next - values[at]);
        let mut counts = vec![0; values.len()];
        rows.iter().for_each(|row| counts[values.partition_point(|&value| value < row[axis])] += 1);
        // Uneven rounding, as of logarithms, is coarsest where the ties are.
        let mut gaps: Vec<f64> = Vec::new();
        for (at, &count) in counts.iter().enumerate().filter(|entry| *entry.1 > 1) {
            gaps.extend(std::iter::repeat_n(gap_above(at).min(gap_above(at.saturating_sub(1))), count));
        }
        gaps.sort_unstable_by(f64::total_cmp);
        let least = (0..values.len()).map(gap_above).fold(f64::INFINITY, f64::min);
        let step = gaps.get((MOST_TIES * gaps.len() as f64) as usize).copied().unwrap_or(least);
        Self { step: step.min(1.0), has_ties: !gaps.is_empty() }
    }
}

/// The logarithm of the mean ratio of one split, over directions and alternatives. All are chosen by the first half.
fn log_ratio(mut rows: Vec<Place>, variables: usize, seed: u64, options: &Options) -> Result<f64> {
    let mut uniform = uniforms(seed);
    for last in (1..rows.len()).rev() {
        rows.swap(last, (uniform() * (last + 1) as f64) as usize);
    }
    let (first, second) = rows.split_at(rows.len() / 2);
    let roundings = [0, 1].map(|axis| Rounding::of(first, axis));
    let mut ratios = Vec::new();
    for (number, direction) in Moments::of_rows(first).directions(variables).into_iter().enumerate() {
        options.check_cancel()?;
        let projected = |row: &Place| [project(direction, *row), 0.0];
        let fitted: Vec<Place> = first.iter().take(MOST_FITTED_ROWS).map(projected).collect();
        let variance = Moments::of_rows(&fitted).covariance[0][0];
        let steps = [0, 1].map(|axis| direction[axis].abs() * roundings[axis].step);
        let blur: f64 = (0..2).filter(|&axis| roundings[axis].has_ties).map(|axis| steps[axis]).sum();
        if number >= variables && blur > FINE_ROUNDING * variance.sqrt() {
            continue;
        }
        // A normal density that is as wide as the step adds up to 1 over the rounded values.
        let least_variances = [(steps[0] + steps[1]).powi(2).max(LEAST_VARIANCE * variance), NO_VARIABLE];
        let atoms = second.iter().map(|row| Atom { value: projected(row)[0], weight: 1.0 }).collect();
        // Of equal values, the log-concave likelihood has no bound.
        let held_out = Values::new(atoms).ok();
        let best = held_out.as_ref().map(|values| values.fit("", TOLERANCE, options)).transpose()?;
        let Some((held_out, best)) = held_out.zip(best.filter(|fit| fit.report().converged())) else {
            ratios.extend(COMPONENTS.map(|_| f64::NEG_INFINITY));
            continue;
        };
        let ceiling = second.len() as f64 * (best.report().mean_log_likelihood + TOLERANCE);
        ratios.extend(COMPONENTS.map(|count| {
            let mixture = Normals::fit(&fitted, count, least_variances, &mut uniform);
            held_out.atoms.iter().map(|atom| atom.weight * mixture.log_pdf([atom.value, 0.0])).sum::<f64>()
                - ceiling
        }));
    }
    Ok(log_mean(&ratios))
}
