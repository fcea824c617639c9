//! What the searches of the two models have in common: how they end, and the best density so far.

use super::{
    Model, Stop, creases, patches,
    poles::Poles,
    shape::{Shape, single_cell},
};
use crate::{error::Result, options::Options};

pub(super) struct Found {
    pub shape: Shape,
    pub stop: Stop,
    /// The least estimate so far of a likelihood that no density of the model exceeds.
    pub ceiling: f64,
    pub rounds: usize,
}

impl Found {
    /// Keeps a shape if it is the best so far.
    pub fn offer(&mut self, shape: Shape) {
        if shape.likelihood > self.shape.likelihood + 1e-10 {
            self.shape = shape;
        }
    }

    /// Takes the outcome of a search, for which running out of time is no error.
    pub fn end(&mut self, outcome: Result<Stop>, options: &Options) -> Result<()> {
        self.stop = match outcome {
            Err(error) if options.is_out_of_time(&error) => Stop::TimeLimit,
            stop => stop?,
        };
        Ok(())
    }

    pub fn gap(&self) -> Option<f64> {
        Some((self.ceiling - self.shape.likelihood).max(0.0)).filter(|gap| gap.is_finite())
    }
}

pub(super) fn search(poles: &mut Poles, model: Model, tolerance: f64, options: &Options) -> Result<Found> {
    let shape = single_cell(poles, &options.without_time_limit())?;
    let mut found = Found { shape, stop: Stop::Stalled, ceiling: f64::INFINITY, rounds: 0 };
    match model {
        Model::LogConcave => patches::search(poles, tolerance, &mut found, options)?,
        Model::Mtp2 => creases::search(poles, tolerance, &mut found, options)?,
    }
    Ok(found)
}

/// Reports how far the gain of a round has come down to the tolerance.
pub(super) fn report(gain: f64, tolerance: f64, options: &Options) -> Result<()> {
    options.progress("fitting", (0.9 * (1e-2 / gain).ln() / (1e-2 / tolerance).ln().max(1.0)).min(0.9))
}
