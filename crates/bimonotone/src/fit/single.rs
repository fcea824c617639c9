//! One fit of two variables from end to end: its tolerance, the search, and the check of its verdict.

use super::{
    Density, FitReport, Model, Observations, Stop,
    checks::Floors,
    opposed::product_of_margins,
    sample::Sample,
    search::{Outcome, Task, search},
};
use crate::{
    geometry::on_a_line_up_to_rounding,
    runtime::{Options, Result, Setting, message},
};

/// The tolerance of a sample that is not large.
pub(super) const FINE_TOLERANCE: f64 = 1e-6;
/// The search needs the lattice and each point's place in the mesh.
const BYTES_PER_POINT: f64 = 200.0;

/// With so many points, and a tolerance of this over their number, a search ends while its gains still fall steadily.
/// Only then is its estimate of the shortfall worth stating.
const STEADY_POINTS: usize = 1200;
const STEADY_TOLERANCE: f64 = 0.3;

/// What a model takes for a large sample.
pub(super) struct Large {
    /// Past this many distinct points, the fine tolerance takes minutes on two cores.
    pub points: usize,
    /// The default from there on.
    pub tolerance: f64,
}

impl Large {
    pub fn of(model: Model) -> Self {
        match model {
            Model::LogConcave => Self { points: 60_000, tolerance: 1e-3 },
            Model::Mtp2 => Self { points: 3000, tolerance: 1e-3 },
        }
    }
}

impl Observations {
    pub(super) fn density(
        &self,
        model: Model,
        start: Option<&Density>,
        options: &Options,
    ) -> Result<Density> {
        let options = options.started();
        options.budget().require("this fit", BYTES_PER_POINT * self.weights.len() as f64)?;
        let (sample, tolerance) = (Sample::new(self), self.choose_tolerance(model, &options));
        self.note_doubts(&sample, model, &options);
        let floors = Floors::new(&sample, model, tolerance, &options)?;
        let task =
            Task { sample: &sample, model, tolerance, start, normal: floors.normal, floor: floors.highest() };
        let Outcome { tent, stop, rounds, shortfall } =
            match product_of_margins(&sample, model, &floors.margins)? {
                Some(product) => product,
                None => search(&task, &options)?,
            };
        let report = FitReport {
            mean_log_likelihood: tent.likelihood,
            observations: self.rows,
            sample_covariance: Some(sample.covariance_in_units()),
            stop,
            gap: shortfall.filter(|_| {
                sample.len() >= STEADY_POINTS && tolerance * sample.len() as f64 > STEADY_TOLERANCE
            }),
            tolerance,
            rounds,
        };
        let mut density =
            Density::new(model, tent.subdivision, tent.heights, self.names.clone(), self.flipped, report)?;
        if density.report().converged() && !floors.admit(&sample, &density) {
            let report = density.report_mut();
            (report.stop, report.gap) = (Stop::Stalled, None);
        }
        Ok(density)
    }

    fn choose_tolerance(&self, model: Model, options: &Options) -> f64 {
        let (large, distinct) = (Large::of(model), self.weights.len());
        match self.tolerance {
            tolerance if distinct <= large.points => tolerance.unwrap_or(FINE_TOLERANCE),
            Some(tolerance) => {
                if tolerance < large.tolerance / 10.0 {
                    options.note(message!(
                        "the {model} fit of {distinct} distinct points may take minutes or more; ",
                        Setting::TOLERANCE.number(format!("{:e}", large.tolerance)),
                        " shortens it, as does ",
                        Setting::TIME_LIMIT
                    ));
                }
                tolerance
            }
            None => {
                let tolerance = large.tolerance;
                options.note(message!(
                    "the {model} fit of {distinct} distinct points takes the tolerance {tolerance:e}; ",
                    Setting::TOLERANCE,
                    " sets another"
                ));
                tolerance
            }
        }
    }

    fn note_doubts(&self, sample: &Sample, model: Model, options: &Options) {
        if on_a_line_up_to_rounding(&self.configuration) {
            options.note(message!(
                "the data lie on one line up to rounding, so the fit describes the rounding errors; if one ",
                "column was computed from the other, pick another with ",
                Setting::COLUMNS
            ));
        }
        let [[xx, xy], [_, yy]] = sample.covariance();
        let correlation = xy / (xx * yy).sqrt();
        if model == Model::Mtp2 && correlation < -f64::EPSILON.sqrt() {
            let way_out = if self.flipped.contains(&true) {
                message!("drop ", Setting::FLIP)
            } else {
                message!(Setting::FLIP.word("y"), " turns that round")
            };
            options.note(message!(
                "the data depend negatively (correlation {correlation:.2}), but MTP2 assumes a positive dependence; ", way_out
            ));
        }
    }
}
