//! The map between the data's units and the unit square.

pub(crate) type Place = [f64; 2];

/// The box of a density's support, which the unit square stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub low: [f64; 2],
    /// Both are positive.
    pub span: [f64; 2],
}

impl Frame {
    pub fn to_unit(self, point: [f64; 2]) -> Place {
        [0, 1].map(|axis| (point[axis] - self.low[axis]) / self.span[axis])
    }

    pub fn value(self, axis: usize, share: f64) -> f64 {
        self.low[axis] + self.span[axis] * share
    }

    pub fn to_data(self, place: Place) -> [f64; 2] {
        [0, 1].map(|axis| self.value(axis, place[axis]))
    }

    /// The least box round both.
    pub fn joined(self, other: Self) -> Self {
        let low = [0, 1].map(|axis| self.low[axis].min(other.low[axis]));
        let span = |axis: usize| [self, other].map(|own| own.low[axis] - low[axis] + own.span[axis]);
        Self { low, span: [0, 1].map(span).map(|[a, b]| a.max(b)) }
    }

    /// This box in the unit square of another.
    pub fn within(self, outer: Self) -> Self {
        Self { low: outer.to_unit(self.low), span: [0, 1].map(|axis| self.span[axis] / outer.span[axis]) }
    }

    /// The slopes, in the unit square, of the sum of the logged variables.
    pub fn tilt(self, logged: [bool; 2]) -> Place {
        [0, 1].map(|axis| if logged[axis] { self.span[axis] } else { 0.0 })
    }

    pub fn log_area(self) -> f64 {
        self.span[0].ln() + self.span[1].ln()
    }

    pub fn covariance_to_unit(self, covariance: [[f64; 2]; 2]) -> [[f64; 2]; 2] {
        [0, 1].map(|u| [0, 1].map(|v| covariance[u][v] / self.span[u] / self.span[v]))
    }
}
