//! One term of an estimate: a fit, or its smoothed form. Everything here is in the model's units.

use std::sync::Arc;

use crate::fit::{
    Axis, Density, Smoothed,
    density::{Frame, Place, Section, Surface},
};

#[derive(Clone, Debug)]
pub(super) struct Component {
    pub proportion: f64,
    pub fit: Arc<Density>,
    pub smoothed: Option<Arc<Smoothed>>,
}

impl Component {
    /// The logarithm of its part of the density.
    pub fn log_part(&self, place: Place) -> f64 {
        let own = self
            .smoothed
            .as_ref()
            .map_or_else(|| self.fit.log_pdf(place), |smoothed| smoothed.log_pdf(place));
        self.proportion.ln() + own
    }

    pub fn cdf(&self, place: Place) -> f64 {
        match &self.smoothed {
            Some(smoothed) if !place[0].is_nan() && !place[1].is_nan() => {
                smoothed.unit_cdf(self.fit.frame().to_unit(place))
            }
            _ => self.fit.cdf(place),
        }
    }

    pub fn marginal(&self, axis: Axis, value: f64) -> f64 {
        self.smoothed
            .as_ref()
            .map_or_else(|| self.fit.marginal(axis, value), |smoothed| smoothed.marginal(axis, value))
    }

    /// Where all of a fit's mass lies, and nearly all of a smoothed one's.
    pub fn range(&self, axis: Axis) -> [f64; 2] {
        self.smoothed.as_ref().map_or_else(|| self.fit.range(axis), |smoothed| smoothed.range(axis))
    }

    /// The covariance of the normal vector that smoothing adds.
    pub fn kernel(&self) -> [[f64; 2]; 2] {
        let (span, kernel) =
            (self.fit.frame().span, self.smoothed.as_deref().map(Smoothed::kernel).unwrap_or_default());
        [0, 1].map(|u| [0, 1].map(|v| kernel[u][v] * span[u] * span[v]))
    }

    /// Its part of the density on the line where one variable has a value, in the unit square of `frame`.
    pub fn section(&self, frame: Frame, given: Axis, value: f64) -> Section {
        let (own, along) = (self.fit.frame(), given as usize);
        let section = match &self.smoothed {
            Some(smoothed) if value.is_finite() => {
                smoothed.unit_section(along, own.to_unit([value; 2])[along])
            }
            _ => self.fit.section(given, value),
        };
        let inner = own.within(frame);
        section.moved(inner.low[1 - along], inner.span[1 - along], self.proportion.ln() - inner.log_area())
    }

    /// Its log-density in that square. For a smoothed one, that is a tent near it.
    pub fn surface(&self, frame: Frame, logged: [bool; 2]) -> Surface {
        let tilt = self.fit.frame().tilt(logged);
        let surface = self
            .smoothed
            .as_ref()
            .map_or_else(|| self.fit.surface().clone(), |smoothed| smoothed.surface(tilt));
        surface.placed(self.fit.frame().within(frame))
    }

    pub fn samples(&self, seed: u64) -> Box<dyn Iterator<Item = Place> + Send + '_> {
        match &self.smoothed {
            Some(smoothed) => Box::new(smoothed.samples(seed)),
            None => Box::new(self.fit.samples(seed)),
        }
    }
}
