//! The mean and the covariance of an estimate. Those of a logged variable are means of exponentials, and so the masses
//! of tilted tents.

use super::{Estimate, component::Component};
use crate::fit::density::Place;

/// With a smaller variance, the exponential of a variable is linear in it to five digits. That is more digits than the
/// difference of two means of exponentials then keeps.
const NARROW_VARIANCE: f64 = 2e-10;

impl Component {
    /// For the exponential of a linear function: its mean, and the mean of the variables if they are weighted by it.
    fn tilted(&self, slopes: Place) -> (f64, Place) {
        let (frame, kernel) = (self.fit.frame(), self.kernel());
        let (log_mass, mean) = self.fit.surface().tilted([0, 1].map(|axis| slopes[axis] * frame.span[axis]));
        let shift = kernel.map(|row| row[0] * slopes[0] + row[1] * slopes[1]);
        let log_factor: f64 = (0..2).map(|axis| slopes[axis] * (frame.low[axis] + shift[axis] / 2.0)).sum();
        ((log_mass + log_factor).exp(), [0, 1].map(|axis| frame.value(axis, mean[axis]) + shift[axis]))
    }

    fn mean(&self, logged: [bool; 2]) -> Place {
        [0, 1]
            .map(|axis| if logged[axis] { self.tilted(slopes_of(&[axis])).0 } else { self.fit.mean()[axis] })
    }

    fn covariance(&self, logged: [bool; 2], u: usize, v: usize) -> f64 {
        let mean = self.mean(logged);
        let is_narrow =
            |&axis: &usize| logged[axis] && self.covariance([false; 2], axis, axis) < NARROW_VARIANCE;
        if let Some(narrow) = [u, v].into_iter().find(is_narrow) {
            let slope = |axis: usize| if axis == narrow { mean[axis] } else { 1.0 };
            return slope(u)
                * slope(v)
                * self.covariance([0, 1].map(|axis| logged[axis] && axis != narrow), u, v);
        }
        match (logged[u], logged[v]) {
            (false, false) => self.fit.covariance()[u][v] + self.kernel()[u][v],
            (true, true) => self.tilted(slopes_of(&[u, v])).0 - mean[u] * mean[v],
            (true, false) => mean[u] * (self.tilted(slopes_of(&[u])).1[v] - mean[v]),
            (false, true) => self.covariance(logged, v, u),
        }
    }
}

/// The slopes of the sum of these variables.
fn slopes_of(terms: &[usize]) -> Place {
    [0, 1].map(|axis| terms.iter().filter(|&&term| term == axis).count() as f64)
}

impl Estimate {
    /// The mean of each variable. For a fit that is neither logged nor a mixture, that is the sample's.
    pub fn mean(&self) -> Vec<f64> {
        let part =
            |component: &Component, axis: usize| component.proportion * component.mean(self.logged)[axis];
        (0..self.names.len())
            .map(|axis| self.components.iter().map(|component| part(component, axis)).sum())
            .collect()
    }

    /// The covariance matrix, to about five digits.
    pub fn covariance(&self) -> Vec<Vec<f64>> {
        let mean = self.mean();
        let part = |component: &Component, u: usize, v: usize| {
            let own = component.mean(self.logged);
            component.proportion
                * (component.covariance(self.logged, u, v) + (own[u] - mean[u]) * (own[v] - mean[v]))
        };
        let entry = |u: usize, v: usize| {
            self.components.iter().map(|component| part(component, u.min(v), u.max(v))).sum()
        };
        (0..mean.len()).map(|u| (0..mean.len()).map(|v| entry(u, v)).collect()).collect()
    }
}
