//! Data of one variable, and their fit.
//!
//! That fit is kept as a *strip*: the density of x and of a y that is uniform on [0, 1]. So every question about it is
//! one about two variables, and needs no code of its own.

use super::{
    Density, FitReport, Model, Stop,
    cloud::{Cloud, Moments},
    margin::{Atom, Margin},
    observations::require_range,
};
use crate::{
    geometry::{Configuration, Number, Subdivision},
    runtime::{Error, Options, Result, Setting, message},
};

/// A strip is read along its middle.
pub(crate) const STRIP_MIDDLE: f64 = 0.5;
/// The variance of a strip's y, and that of its kernel, which must not reach from the edge to the middle.
const STRIP_VARIANCE: f64 = 1.0 / 12.0;
pub(super) const STRIP_KERNEL: f64 = 1e-3;
/// Values whose range is below this share of their size keep too few digits in a double.
pub(super) const NARROWEST_RANGE: f64 = 1e-10;

#[derive(Clone, Debug)]
pub(super) struct Values {
    /// Distinct, and rising.
    pub atoms: Vec<Atom>,
    /// The rows with a positive weight.
    pub rows: usize,
}

impl Values {
    /// Values of weight 0 are dropped.
    pub fn new(mut atoms: Vec<Atom>) -> Result<Self> {
        atoms.retain(|atom| atom.weight > 0.0);
        atoms.sort_unstable_by(|a, b| a.value.total_cmp(&b.value).then(a.weight.total_cmp(&b.weight)));
        let merged = |ties: &[Atom]| Atom { weight: ties.iter().map(|tie| tie.weight).sum(), ..ties[0] };
        let values = Self {
            rows: atoms.len(),
            atoms: atoms.chunk_by(|a, b| a.value == b.value).map(merged).collect(),
        };
        match values.atoms[..] {
            [] => Err(Error::input("no value has a positive weight; give at least two different values one")),
            [Atom { value, .. }] => Err(Error::input(message!(
                "the column is constant, always {value}, so the data have no density; pick another with ",
                Setting::COLUMNS
            ))),
            [Atom { value: low, .. }, .., Atom { value: high, .. }]
                if high - low < NARROWEST_RANGE * low.abs() =>
            {
                Err(Error::limit(format!(
                    "the values differ only in their last digits; subtract {low} from them"
                )))
            }
            [first, .., last] => {
                require_range("the column", first.value, last.value - first.value).map(|()| values)
            }
        }
    }

    fn span(&self) -> f64 {
        self.atoms[self.atoms.len() - 1].value - self.atoms[0].value
    }

    pub fn cloud(&self) -> Cloud {
        let (low, span) = (self.atoms[0].value, self.span());
        let total: f64 = self.atoms.iter().map(|atom| atom.weight).sum();
        Cloud {
            variables: 1,
            places: self.atoms.iter().map(|atom| [(atom.value - low) / span, 0.0]).collect(),
            weights: self.atoms.iter().map(|atom| atom.weight / total).collect(),
            rows: self.atoms.iter().all(|atom| atom.weight.fract() == 0.0).then_some(total),
        }
    }

    /// It goes on to the optimum. The tolerance is only reported.
    pub fn fit(&self, name: &str, tolerance: f64, options: &Options) -> Result<Density> {
        let (cloud, span) = (self.cloud(), self.span());
        let points = || cloud.places.iter().copied().zip(cloud.weights.iter().copied());
        // Scaling may merge neighbours.
        let mut data: Vec<Atom> = Vec::with_capacity(self.atoms.len());
        let mut values = Vec::with_capacity(self.atoms.len());
        for (([value, _], weight), atom) in points().zip(&self.atoms) {
            match data.last_mut().filter(|last| last.value == value) {
                Some(last) => last.weight += weight,
                None => {
                    data.push(Atom { value, weight });
                    values.push(atom.value);
                }
            }
        }
        let margin = Margin::new(&data, 0.0, &options.without_time_limit())?;
        let size = cloud.rows.unwrap_or(self.rows as f64);
        let variance = Moments::of(points()).covariance[0][0] * span * span / (1.0 - 1.0 / size);
        let report = FitReport {
            mean_log_likelihood: margin.likelihood - span.ln(),
            observations: self.rows,
            sample_covariance: Some([[variance, 0.0], [0.0; 2]]),
            stop: if margin.is_converged { Stop::NoMoreGain } else { Stop::Stalled },
            gap: None,
            tolerance,
            rounds: margin.rounds,
        };
        let knots: Vec<f64> = margin.knots.iter().map(|knot| values[knot.point]).collect();
        let heights: Vec<f64> = margin.knots.iter().map(|knot| knot.height - span.ln()).collect();
        Density::strip(name, &knots, &heights, report)
    }
}

impl Density {
    /// The strip whose log-density has these heights at these rising knots.
    pub(crate) fn strip(name: &str, knots: &[f64], heights: &[f64], mut report: FitReport) -> Result<Self> {
        let corners = knots.iter().flat_map(|&knot| [0, 1].map(|y| Ok([Number::try_from(knot)?, y.into()])));
        let configuration = Configuration::new(corners.collect::<Result<Vec<_>>>()?)?;
        let cells = (0..knots.len() - 1).map(|left| [0, 2, 3, 1].map(|corner| 2 * left + corner));
        let subdivision = Subdivision::new(&configuration, cells)
            .map_err(|_| Error::input("the knots of a fit must rise"))?;
        report.sample_covariance =
            report.sample_covariance.map(|[row, _]| [row, [0.0, STRIP_VARIANCE + STRIP_KERNEL]]);
        let heights = heights.iter().flat_map(|&height| [height; 2]).collect();
        Self::new(Model::LogConcave, subdivision, heights, [name.into(), String::new()], [false; 2], report)
    }

    /// The knots of a strip, each with the log-density there.
    pub(crate) fn knots(&self) -> impl Iterator<Item = [f64; 2]> {
        let corners = self.subdivision().configuration().points().zip(self.log_density());
        corners.step_by(2).map(|([x, _], &height)| [x.to_f64(), height])
    }
}
