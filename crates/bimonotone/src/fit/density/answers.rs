//! Probabilities, quantiles and regions of a density.

use super::{Density, section::Section};
use crate::{
    fit::Axis,
    runtime::{Error, Result},
};

/// A sum of masses may be this far off.
const MASS_ROUNDING: f64 = 1e-12;

/// The smallest set that holds some of a density's mass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The mass that it holds. That is more than was asked for only where the density is flat at the threshold.
    pub mass: f64,
    /// The set is where the density is at least this.
    pub threshold: f64,
    /// Its corners, counter-clockwise. It is convex.
    pub polygon: Vec<[f64; 2]>,
}

pub(crate) fn require_level(level: f64) -> Result<f64> {
    let error =
        || Error::input(format!("the level {level} is no probability; give one from 0 to 1, such as 0.9"));
    Some(level).filter(|level| (0.0..=1.0).contains(level)).ok_or_else(error)
}

pub(crate) fn require_mass(mass: f64) -> Result<f64> {
    let error = || {
        Error::input(format!(
            "a region cannot have the mass {mass}; give one above 0 and up to 1, such as 0.9"
        ))
    };
    Some(mass).filter(|&mass| mass > 0.0 && mass <= 1.0).ok_or_else(error)
}

impl Density {
    /// The mass of X ≤ x and Y ≤ y.
    ///
    /// ```
    /// use bimonotone::{Axis, Model, Observations, Options};
    /// let square = Observations::new([[0, 0], [2, 0], [0, 2], [2, 2]])?.fit(Model::Mtp2, &Options::default())?;
    /// assert!((square.cdf([1.0, 1.0]) - 0.25).abs() < 1e-9);
    /// assert!((square.conditional_quantile(Axis::X, 1.0, 0.9)? - 1.8).abs() < 1e-9);
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    pub fn cdf(&self, point: [f64; 2]) -> f64 {
        if point.iter().any(|value| value.is_nan()) {
            f64::NAN
        } else {
            self.surface.cdf(self.frame().to_unit(point))
        }
    }

    /// The mass where one variable is at most `value`.
    pub fn marginal_cdf(&self, axis: Axis, value: f64) -> f64 {
        self.cdf([Axis::X, Axis::Y].map(|other| if other == axis { value } else { f64::INFINITY }))
    }

    /// The inverse of [`marginal_cdf`](Self::marginal_cdf).
    ///
    /// # Errors
    ///
    /// If the level is not from 0 to 1.
    pub fn marginal_quantile(&self, axis: Axis, level: f64) -> Result<f64> {
        Ok(self
            .frame()
            .value(axis as usize, self.surface.marginal_quantile(axis as usize, require_level(level)?)))
    }

    /// The density at a point of the other variable, given the one named. NaN where that has no density.
    pub fn conditional_pdf(&self, given: Axis, point: [f64; 2]) -> f64 {
        let log_marginal =
            self.section(given, point[given as usize]).log_mass() - self.frame().span[given as usize].ln();
        if log_marginal.is_finite() { (self.log_pdf(point) - log_marginal).exp() } else { f64::NAN }
    }

    /// A quantile of the other variable, given that the one named is `value`. NaN outside that one's
    /// [range](Self::range). Under MTP2 it never falls as the value rises, or never rises if one variable was flipped.
    ///
    /// # Errors
    ///
    /// If the level is not from 0 to 1.
    pub fn conditional_quantile(&self, given: Axis, value: f64, level: f64) -> Result<f64> {
        Ok(self.frame().value(1 - given as usize, self.section(given, value).quantile(require_level(level)?)))
    }

    pub(crate) fn section(&self, given: Axis, value: f64) -> Section {
        let (at, error) =
            (self.frame().to_unit([value; 2])[given as usize], self.scale(given as usize, value).1);
        self.surface.section(
            given as usize,
            if (at - 0.5).abs() <= 0.5 + error { at.clamp(0.0, 1.0) } else { f64::NAN },
        )
    }

    /// The region of highest density that holds this mass.
    ///
    /// # Errors
    ///
    /// If the mass is not above 0, or is above 1.
    pub fn region(&self, mass: f64) -> Result<Region> {
        let (level, frame) = (self.surface.level_of_region(require_mass(mass)?), self.frame());
        let polygon = self.surface.level_set(level).into_iter().map(|place| frame.to_data(place)).collect();
        // Rounding alone must not change the mass that was asked for, or that of the whole support.
        let held = self.surface.mass_above(level);
        let mass = [mass, 1.0].into_iter().find(|round| (held - round).abs() < MASS_ROUNDING).unwrap_or(held);
        Ok(Region { mass, threshold: (level - frame.log_area()).exp(), polygon })
    }
}
