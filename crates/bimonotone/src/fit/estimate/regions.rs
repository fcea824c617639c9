//! Regions of highest density, in the data's units.

use super::{Estimate, Landscape};
use crate::{
    fit::density::{Place, require_mass, thickness},
    geometry::sides,
    runtime::{Error, Result},
};

/// A sum of masses may be this far off, or on a flat top that far.
const MASS_ROUNDING: f64 = 1e-7;
/// A side that is straight in the logarithms is bent in the data's units. It is drawn in steps of at most this much.
const LOG_STEP: f64 = 0.01;
/// On a thin ring they are shorter, so that none is further from the curve than this share of the ring's thickness.
const BEND: f64 = 3e-4;
/// But none is shorter than this share of the range.
const SHORTEST_STEP: f64 = 1e-5;

/// The smallest set that holds some of an [`Estimate`]'s mass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Regions {
    /// The mass that it holds. That is more than was asked for only where the density is flat at the threshold.
    pub mass: f64,
    /// The set is where the density is at least this.
    pub threshold: f64,
    /// For two variables: the corners of each of its boundaries, counter-clockwise, or round a hole clockwise. Only a
    /// mixture has more than one.
    pub polygons: Vec<Vec<[f64; 2]>>,
    /// For one variable: its intervals, rising.
    pub intervals: Vec<[f64; 2]>,
}

impl Estimate {
    /// The region of highest density that holds this mass.
    ///
    /// # Errors
    ///
    /// If the mass is not above 0, or is above 1; or is 1, and the estimate is smoothed.
    pub fn region(&self, mass: f64) -> Result<Regions> {
        if require_mass(mass)? == 1.0 && self.is_smoothed() {
            return Err(Error::input(
                "a smoothed estimate has mass everywhere, so give one below 1, such as 0.99",
            ));
        }
        if let Some(density) = self.density().filter(|_| !self.is_smoothed() && self.logged == [false; 2]) {
            let own = density.region(mass)?;
            return Ok(Regions {
                mass: own.mass,
                threshold: own.threshold,
                polygons: vec![own.polygon],
                intervals: Vec::new(),
            });
        }
        let (landscape, frame) = (Landscape::new(self), self.frame());
        let level = landscape.level_of_region(mass);
        let held = landscape.mass_above(level);
        let mut region = Regions {
            mass: [mass, 1.0].into_iter().find(|round| (held - round).abs() < MASS_ROUNDING).unwrap_or(held),
            threshold: (level - landscape.log_area).exp(),
            polygons: Vec::new(),
            intervals: Vec::new(),
        };
        // The lowest corner may lie between two lines of a scan.
        let level = if mass == 1.0 { f64::MIN } else { level };
        if self.names.len() == 1 {
            let in_units = |ends: [f64; 2]| ends.map(|end| self.value_in_units(0, frame.value(0, end)));
            region.intervals = landscape.intervals(level).into_iter().map(in_units).collect();
        } else {
            region.polygons = landscape.rings(level).iter().map(|ring| self.ring_in_units(ring)).collect();
        }
        Ok(region)
    }

    /// For a ring in the unit square of the frame.
    fn ring_in_units(&self, ring: &[Place]) -> Vec<[f64; 2]> {
        let (frame, slack) = (self.frame(), BEND * thickness(ring).abs());
        // A step of h in a logarithm is up to h²/8 off the curve.
        let step = frame.span.map(|span| (8.0 * slack / span).sqrt().max(SHORTEST_STEP).min(LOG_STEP / span));
        let side = |[from, to]: [Place; 2]| {
            let needed = (0..2)
                .filter(|&axis| self.logged[axis])
                .map(|axis| (to[axis] - from[axis]).abs() / step[axis]);
            let steps = needed.fold(1.0, f64::max).ceil();
            let corner = move |step: u32| {
                let between = |axis: usize| from[axis] + (to[axis] - from[axis]) * f64::from(step) / steps;
                [0, 1].map(|axis| self.value_in_units(axis, frame.value(axis, between(axis))))
            };
            (0..steps as u32).map(corner)
        };
        sides(ring).flat_map(side).collect()
    }
}
