//! Values, probabilities, quantiles and draws of an estimate.

use super::Estimate;
use crate::{
    fit::{
        Axis,
        density::{Place, Section, last_where, log_sum, require_level},
    },
    runtime::{
        Error, Result,
        random::{scramble, uniforms},
    },
};

/// Where components overlap, a section follows their sum to within this, in the log-density.
const OVERLAP_ERROR: f64 = 1e-7;
/// A quantile of a smoothed estimate is looked for up to so many of the kernel's deviations past its range.
const QUANTILE_REACH: f64 = 4.0;

impl Estimate {
    /// The logarithm of the density. Unless it is smoothed, that is −∞ outside the support.
    pub fn log_pdf(&self, point: &[f64]) -> f64 {
        let place = self.place(point);
        self.log_pdf_in_model(place) - self.log_stretch(place)
    }

    pub(crate) fn log_pdf_in_model(&self, place: Place) -> f64 {
        log_sum(self.components.iter().map(|component| component.log_part(place)))
    }

    /// The density.
    pub fn pdf(&self, point: &[f64]) -> f64 {
        self.log_pdf(point).exp()
    }

    /// For each component, the probability that a draw at this point came from it. NaN where the density is 0.
    pub fn memberships(&self, point: &[f64]) -> Vec<f64> {
        let place = self.place(point);
        let parts: Vec<f64> = self.components.iter().map(|component| component.log_part(place)).collect();
        let whole = log_sum(parts.iter().copied());
        parts.into_iter().map(|part| (part - whole).exp()).collect()
    }

    /// The likeliest component at a point, counted from 0, unless the density there is 0.
    pub fn classify(&self, point: &[f64]) -> Option<usize> {
        let shares = self.memberships(point);
        (0..shares.len())
            .rev()
            .filter(|&at| shares[at] > 0.0)
            .max_by(|&a, &b| shares[a].total_cmp(&shares[b]))
    }

    fn mass_below(&self, place: Place) -> f64 {
        let mass: f64 =
            self.components.iter().map(|component| component.proportion * component.cdf(place)).sum();
        mass.clamp(0.0, 1.0)
    }

    /// The mass where every variable is at most its coordinate in the point.
    pub fn cdf(&self, point: &[f64]) -> f64 {
        let [x, y] = self.place(point);
        self.mass_below([x, if self.names.len() == 2 { y } else { f64::INFINITY }])
    }

    /// The density of one variable alone. NaN if there is no such variable.
    pub fn marginal(&self, axis: Axis, value: f64) -> f64 {
        if self.names.len() == 1 {
            return if axis == Axis::X { self.pdf(&[value]) } else { f64::NAN };
        }
        let at = self.value_in_model(axis as usize, value);
        let density: f64 =
            self.components.iter().map(|component| component.proportion * component.marginal(axis, at)).sum();
        if self.is_logged(axis) && density > 0.0 { density / value } else { density }
    }

    /// The mass where one variable is at most `value`. NaN if there is no such variable.
    pub fn marginal_cdf(&self, axis: Axis, value: f64) -> f64 {
        let margin = |along: usize| self.mass_below(only(along, self.value_in_model(along, value)));
        axis.among(self.names.len()).map_or(f64::NAN, margin)
    }

    /// The least value at which [`marginal_cdf`](Self::marginal_cdf) reaches the level.
    ///
    /// # Errors
    ///
    /// If the level is not from 0 to 1, or there is no such variable.
    pub fn marginal_quantile(&self, axis: Axis, level: f64) -> Result<f64> {
        let (along, level) = (axis.among(self.names.len())?, require_level(level)?);
        let quantile = match (self.unbounded_end(level), self.single()) {
            (Some(end), _) => end,
            (None, Some(fit)) if !self.is_smoothed() => fit.marginal_quantile(axis, level)?,
            _ => {
                let widest = self
                    .components
                    .iter()
                    .map(|component| component.kernel()[along][along])
                    .fold(0.0, f64::max);
                let ([low, high], reach) = (self.range_in_model(axis), QUANTILE_REACH * widest.sqrt());
                last_where([low - reach, high + reach], |at| {
                    level >= 1.0 || self.mass_below(only(along, at)) < level
                })
            }
        };
        Ok(self.value_in_units(along, quantile))
    }

    /// The quantile at 0 or 1 of a smoothed estimate.
    fn unbounded_end(&self, level: f64) -> Option<f64> {
        (self.is_smoothed() && (level == 0.0 || level == 1.0)).then_some((level - 0.5) * f64::INFINITY)
    }

    /// The density on the line where one variable has a value in the model's units, in the unit square of the frame.
    pub(crate) fn section(&self, given: Axis, value: f64) -> Section {
        let frame = self.frame();
        Section::sum(
            self.components.iter().map(|component| component.section(frame, given, value)).collect(),
            OVERLAP_ERROR,
        )
    }

    /// The density at a point of the other variable, given the one named. NaN where that has no density, or if there is
    /// one variable.
    pub fn conditional_pdf(&self, given: Axis, point: [f64; 2]) -> f64 {
        let (along, place) = (given as usize, self.place(&point));
        let log_marginal = match self.is_smoothed() {
            true => self.marginal(given, point[along]).ln(),
            false => {
                let stretch = if self.logged[along] { place[along] } else { 0.0 };
                self.section(given, place[along]).log_mass() - self.frame().span[along].ln() - stretch
            }
        };
        if log_marginal.is_finite() { (self.log_pdf(&point) - log_marginal).exp() } else { f64::NAN }
    }

    /// Quantiles of the other variable, given that the one named is `value`. NaN where that has no density.
    ///
    /// # Errors
    ///
    /// If a level is not from 0 to 1, or there is one variable.
    pub fn conditional_quantiles(&self, given: Axis, value: f64, levels: &[f64]) -> Result<Vec<f64>> {
        if self.names.len() == 1 {
            return Err(Error::input("this fit has one variable, so there is no other that could be given"));
        }
        let (other, frame) = (1 - given as usize, self.frame());
        let section = self.section(given, self.value_in_model(given as usize, value));
        let quantile = |&level: &f64| {
            let inner = frame.value(other, section.quantile(require_level(level)?));
            Ok(self.value_in_units(
                other,
                self.unbounded_end(level).filter(|_| !inner.is_nan()).unwrap_or(inner),
            ))
        };
        levels.iter().map(quantile).collect()
    }

    pub(crate) fn range_in_model(&self, axis: Axis) -> [f64; 2] {
        let ranges = self.components.iter().map(|component| component.range(axis));
        ranges.fold([f64::INFINITY, f64::NEG_INFINITY], |all, own| [all[0].min(own[0]), all[1].max(own[1])])
    }

    /// The least and the greatest value of a variable on the support. If it is smoothed, nearly all mass lies between.
    pub fn range(&self, axis: Axis) -> [f64; 2] {
        self.range_in_model(axis).map(|end| self.value_in_units(axis as usize, end))
    }

    /// An endless stream of independent draws, each with one coordinate for each variable.
    pub fn samples(&self, seed: u64) -> impl Iterator<Item = Vec<f64>> + Send + '_ {
        // A single fit draws what its density does.
        let own_seed =
            |number: u64| if self.components.len() == 1 { seed } else { scramble(seed) ^ (number + 1) };
        let mut streams: Vec<_> = self
            .components
            .iter()
            .zip(0..)
            .map(|(component, number)| component.samples(own_seed(number)))
            .collect();
        let mut uniform = uniforms(seed);
        std::iter::from_fn(move || {
            let mut rest = uniform();
            let chosen = self.components.iter().position(|component| {
                rest -= component.proportion;
                rest < 0.0
            });
            let place = streams[chosen.unwrap_or(0)].next()?;
            Some((0..self.names.len()).map(|axis| self.value_in_units(axis, place[axis])).collect())
        })
    }
}

/// The corner of the quadrant in which one coordinate alone is bounded.
fn only(axis: usize, at: f64) -> Place {
    [0, 1].map(|other| if other == axis { at } else { f64::INFINITY })
}
