//! Mixtures of fits, by EM. `docs/mixtures.md` describes it.

use super::{
    Dataset, Density, Estimate, FitReport, Model, Stop,
    cloud::{Cloud, Moments, distinct},
    density::{Place, log_sum},
    normals::{NO_VARIABLE, Normals},
    single::Large,
};
use crate::runtime::{
    Error, Message, Options, Result, Setting, map_in_parallel, message, quoted, random::uniforms,
};

/// More components than this are no clusters any more.
const MOST_COMPONENTS: usize = 50;
/// EM is slow near its end, and a finer tolerance than this changes no picture.
const DEFAULT_TOLERANCE: f64 = 1e-4;
const DEFAULT_STEPS: usize = 200;
/// The components are fitted to this share of what the last step gained, but no more roughly than the second number.
const GAIN_SHARE: f64 = 0.25;
const ROUGHEST: f64 = 1e-3;
/// The last steps fit them to this share of the tolerance, and no fit takes a finer one than the second number.
const LAST_SHARE: f64 = 0.5;
const FINEST: f64 = 1e-7;
/// A point with a smaller share in a component leaves it. It would only stretch the support by a cliff.
const LEAST_SHARE: f64 = 1e-3;
/// The start is the best of so many normal mixtures, of up to so many rows.
const STARTS: usize = 10;
const MOST_START_ROWS: f64 = 4000.0;
/// Their variances are at least this share of the data's.
const LEAST_VARIANCE: f64 = 1e-8;
/// A component has collapsed if it holds fewer distinct points than this many times the corners of a simplex.
const LEAST_SIMPLICES: f64 = 2.0;

/// A variable gets a note if it has fewer values than this for each component, and so many rows for each value.
const COARSE: usize = 20;
const ROWS_FOR_A_VALUE: f64 = 10.0;

/// The settings for a mixture.
///
/// ```
/// use bimonotone::{Dataset, Mixture, Model, Options};
/// let data = Dataset::of_values([0, 1, 2, 3, 4, 20, 21, 22, 23, 24], [3, 3, 3, 3, 3, 1, 1, 1, 1, 1])?;
/// let fit = data.fit_mixture(Model::LogConcave, Mixture::of(2), &Options::default())?;
/// assert!((fit.proportions()[0] - 0.75).abs() < 1e-9);
/// assert_eq!(fit.memberships(&[22.5]), [0.0, 1.0]);
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Mixture {
    components: usize,
    seed: u64,
    most_steps: usize,
}

impl Mixture {
    /// One of so many components.
    pub fn of(components: usize) -> Self {
        Self { components, seed: 0, most_steps: DEFAULT_STEPS }
    }

    /// Draws the start with this seed. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Stops after so many steps of EM, and at least one. The default is 200.
    #[must_use]
    pub fn most_steps(self, most_steps: usize) -> Self {
        Self { most_steps: most_steps.max(1), ..self }
    }
}

/// For each component, its share in each distinct point.
struct Shares(Vec<Vec<f64>>);

impl Shares {
    /// From the logarithm of each component's part of the density. Also gives the logarithm of the whole at each point.
    fn of(mut parts: Vec<Vec<f64>>) -> (Self, Vec<f64>) {
        let wholes: Vec<f64> =
            (0..parts[0].len()).map(|at| log_sum(parts.iter().map(|part| part[at]))).collect();
        for (at, whole) in wholes.iter().enumerate() {
            for part in &mut parts {
                part[at] =
                    Some((part[at] - whole).exp()).filter(|&share| share >= LEAST_SHARE).unwrap_or(0.0);
            }
            let kept: f64 = parts.iter().map(|part| part[at]).sum();
            parts.iter_mut().for_each(|part| part[at] /= kept);
        }
        (Self(parts), wholes)
    }
}

/// The mixture after a step.
struct Step {
    components: Vec<(f64, Density)>,
    /// In the model's units.
    likelihood: f64,
    shares: Shares,
}

/// A component that has shrunk onto a few points, or onto a line. Its likelihood would grow without bound.
struct Collapse(usize);

struct Em<'a> {
    data: &'a Dataset,
    model: Model,
    mixture: Mixture,
    cloud: Cloud,
    places: Vec<Place>,
    options: Options,
}

impl Dataset {
    /// A mixture of densities of the model, by EM. That finds a local optimum, which depends on the seed, and not on
    /// the threads. The components are in the order of the means of x at the start.
    ///
    /// If a component collapses onto a few points or a line, a note names it, and the result is the mixture before
    /// that, with [`Stop::Collapsed`].
    ///
    /// # Errors
    ///
    /// If the data are too few for so many components, or every start collapses.
    pub fn fit_mixture(&self, model: Model, mixture: Mixture, options: &Options) -> Result<Estimate> {
        if !(1..=MOST_COMPONENTS).contains(&mixture.components) {
            return Err(Error::input(message!(Setting::COMPONENTS, " must be from 1 to {MOST_COMPONENTS}")));
        }
        let em = Em {
            data: self,
            model,
            mixture,
            cloud: self.cloud(),
            places: self.places(),
            options: options.started(),
        };
        let is_large = self.names.len() == 2 && em.places.len() > Large::of(model).points;
        em.run(self.tolerance.unwrap_or(if is_large {
            Large::of(model).tolerance
        } else {
            DEFAULT_TOLERANCE
        }))
    }
}

impl Em<'_> {
    fn run(&self, tolerance: f64) -> Result<Estimate> {
        let last_precision = (LAST_SHARE * tolerance).max(FINEST.min(tolerance));
        let mut precision = ROUGHEST.max(last_precision);
        let start = self.start()?;
        self.note_ties();
        let mut best = self
            .step(&start, None, precision)?
            .map_err(|fault| Error::input(self.describe(fault, &start)))?;
        let mut history = vec![best.likelihood];
        let stop = loop {
            let stage = format!(
                "mixing: likelihood {:.6} after step {}",
                best.likelihood - self.log_stretch(),
                history.len()
            );
            match self.options.progress(&stage, precision.ln() / last_precision.ln().min(-1.0)) {
                Err(error) if self.options.is_out_of_time(&error) => break Stop::TimeLimit,
                outcome => outcome?,
            }
            if history.len() == self.mixture.most_steps {
                break Stop::Stalled;
            }
            let next = match self.step(&best.shares, Some(&best), precision)? {
                Ok(next) => next,
                Err(fault) => {
                    self.options.note(self.describe(fault, &best.shares));
                    break Stop::Collapsed;
                }
            };
            let gain = next.likelihood - best.likelihood;
            let is_cut_short = next.components.iter().any(|(_, fit)| fit.report().stop == Stop::TimeLimit);
            if gain > 0.0 {
                history.push(next.likelihood);
                best = next;
            }
            if gain < tolerance && precision <= last_precision && !is_cut_short {
                let is_sound = best.components.iter().all(|(_, fit)| fit.report().converged());
                break if is_sound { Stop::NoMoreGain } else { Stop::Stalled };
            }
            precision = (GAIN_SHARE * gain).clamp(last_precision, precision);
        };
        let report = self.data.in_units(FitReport {
            mean_log_likelihood: best.likelihood,
            observations: self.data.rows(),
            sample_covariance: None,
            stop,
            gap: None,
            tolerance,
            rounds: history.len(),
        });
        let stretch = self.log_stretch();
        history.iter_mut().for_each(|likelihood| *likelihood -= stretch);
        Ok(Estimate::new(self.data.names.clone(), self.data.logged, best.components, report, history))
    }

    fn note_ties(&self) {
        for (axis, name) in self.data.names.iter().enumerate().filter(|_| self.mixture.components > 1) {
            let values = distinct(&self.cloud.places, axis).len();
            if values < COARSE * self.mixture.components
                && self.cloud.size() > ROWS_FOR_A_VALUE * values as f64
            {
                self.options.note(format!(
                    "{} has only {values} values, and a mixture can gain likelihood by false cliffs at such ties; \
                     compare numbers of components by the smoothed estimate on held-out rows",
                    quoted(name)
                ));
            }
        }
    }

    fn log_stretch(&self) -> f64 {
        self.data.log_stretch(&self.places, &self.cloud.weights)
    }

    fn collapse(&self, shares: &Shares) -> Option<Collapse> {
        let least = LEAST_SIMPLICES * (self.cloud.variables + 1) as f64;
        let has_collapsed = |shares: &Vec<f64>| shares.iter().sum::<f64>() < least;
        shares.0.iter().position(has_collapsed).filter(|_| self.mixture.components > 1).map(Collapse)
    }

    fn moments(&self, shares: &[f64]) -> Moments {
        let weights = self.cloud.weights.iter().zip(shares).map(|(weight, share)| weight * share);
        Moments::of(self.places.iter().copied().zip(weights))
    }

    fn describe(&self, Collapse(number): Collapse, shares: &Shares) -> Message {
        let Moments { weight, mean, .. } = self.moments(&shares.0[number]);
        let place = |axis: usize| {
            let value = if self.data.logged[axis] { mean[axis].exp() } else { mean[axis] };
            format!("{} = {}", self.data.names[axis], format!("{value:.3e}").parse().unwrap_or(value))
        };
        let place = (0..self.cloud.variables).map(place).collect::<Vec<_>>().join(", ");
        let (percent, onto) =
            (100.0 * weight, if self.cloud.variables == 1 { "values" } else { "points or a line" });
        message!(
            "the component near {place}, with {percent:.1}% of the weight, collapses onto a few {onto}; try fewer ",
            Setting::COMPONENTS,
            ", or another ",
            Setting::SEED
        )
    }

    /// The shares of the best normal mixture that has not collapsed, or else of one that has.
    fn start(&self) -> Result<Shares> {
        let (cloud, count) = (&self.cloud, self.mixture.components);
        let rows = cloud.resampled(cloud.size().max(cloud.places.len() as f64).min(MOST_START_ROWS) as usize);
        let covariance = Moments::of_rows(&rows).covariance;
        // On rounded data, a normal density could shrink onto one value.
        let least_variances = [0, 1].map(|axis| {
            let step = distinct(&rows, axis).windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min);
            step.map_or(NO_VARIABLE, |step| (step * step / 12.0).max(LEAST_VARIANCE * covariance[axis][axis]))
        });
        let mut uniform = uniforms(self.mixture.seed);
        let mut starts = Vec::new();
        for _ in 0..STARTS {
            self.options.without_time_limit().check_cancel()?;
            starts.push(Normals::fit(&rows, count, least_variances, &mut uniform));
        }
        starts.sort_by(|a, b| b.likelihood.total_cmp(&a.likelihood));
        let mut whole = starts
            .iter()
            .map(|start| Shares::of(start.parts(&cloud.places)).0)
            .filter(|shares| shares.0.len() == count);
        let is_sound = |shares: &Shares| {
            self.collapse(shares).is_none()
                && shares.0.iter().all(|shares| self.data.reweighted(&self.cloud, shares).is_ok())
        };
        let Some(mut shares) = whole.clone().find(is_sound).or_else(|| whole.next()) else {
            let points = cloud.places.len();
            return Err(Error::input(message!(
                "{points} distinct points are too few for {count} components, or too unevenly weighted; give fewer ",
                Setting::COMPONENTS
            )));
        };
        shares.0.sort_by(|a, b| self.moments(a).mean[0].total_cmp(&self.moments(b).mean[0]));
        Ok(shares)
    }

    /// Fits each component to its shares, to this tolerance, and shares the points out anew.
    fn step(
        &self,
        shares: &Shares,
        last: Option<&Step>,
        tolerance: f64,
    ) -> Result<std::result::Result<Step, Collapse>> {
        if let Some(fault) = self.collapse(shares) {
            return Ok(Err(fault));
        }
        let (count, threads) = (shares.0.len(), self.options.thread_count());
        let options = self.options.silent().threads((threads / count).max(1));
        let refit = |&number: &usize| -> Result<Option<(Density, Vec<f64>)>> {
            let (shares, last) = (&shares.0[number], last.map(|last| &last.components[number].1));
            let Ok(mut part) = self.data.reweighted(&self.cloud, shares) else { return Ok(None) };
            part.tolerance = Some(tolerance);
            let fit = part.density(self.model, last, &options)?;
            let logs = self.logs(&fit, shares);
            Ok(Some((fit, logs)))
        };
        let fits = map_in_parallel(threads, &Vec::from_iter(0..count), refit)?;
        let (mut components, mut parts) = (Vec::new(), Vec::new());
        for (number, fit) in fits.into_iter().enumerate() {
            let Some((fit, mut logs)) = fit else { return Ok(Err(Collapse(number))) };
            let proportion = self.moments(&shares.0[number]).weight;
            logs.iter_mut().for_each(|log| *log += proportion.ln());
            components.push((proportion, fit));
            parts.push(logs);
        }
        let (shares, logs) = Shares::of(parts);
        let likelihood = logs.iter().zip(&self.cloud.weights).map(|(log, weight)| weight * log).sum();
        Ok(Ok(Step { components, likelihood, shares }))
    }

    /// The log-density at each point. Rounding must not put one outside the support that it spans.
    fn logs(&self, fit: &Density, shares: &[f64]) -> Vec<f64> {
        let lowest = fit.log_density().iter().copied().fold(f64::INFINITY, f64::min);
        let log = |(&place, &share): (&Place, &f64)| match fit.log_pdf(place) {
            f64::NEG_INFINITY if share > 0.0 => lowest,
            log => log,
        };
        self.places.iter().zip(shares).map(log).collect()
    }
}
