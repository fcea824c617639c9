//! From data to an estimate of one component, with notes on what speaks against it.

use super::{
    Axis, Dataset, Density, Estimate, FitReport, Model, Observations,
    cloud::Moments,
    density::Place,
    doubts::{Variable, note_doubts},
};
use crate::runtime::{Options, Result};

impl Observations {
    /// The maximum-likelihood density.
    ///
    /// If the time limit comes first, the result is the best density so far, and its report says so. Notes tell of a
    /// tolerance that was chosen for a large sample, of a fit that will take long, of data that do not look
    /// log-concave, and under MTP2 of data that depend negatively.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if memory is short.
    pub fn fit(&self, model: Model, options: &Options) -> Result<Density> {
        Dataset::from(self.clone()).doubted_density(model, None, options)
    }

    /// As [`fit`](Self::fit), but the search starts from another fit. That saves rounds if its data or weights were
    /// much like these. The result is the same to within the tolerance, whatever the start.
    ///
    /// ```
    /// use bimonotone::{Model, Observations, Options};
    /// let (points, options) = ([[0, 0], [3, 1], [1, 1], [2, 3], [4, 4]], Options::default());
    /// let first = Observations::new(points)?.fit(Model::Mtp2, &options)?;
    /// let next = Observations::weighted(points, [5, 5, 6, 5, 4])?.fit_from(&first, Model::Mtp2, &options)?;
    /// assert!(next.report().converged());
    /// # Ok::<(), bimonotone::Error>(())
    /// ```
    pub fn fit_from(&self, start: &Density, model: Model, options: &Options) -> Result<Density> {
        Dataset::from(self.clone()).doubted_density(model, Some(start), options)
    }
}

impl Dataset {
    /// As [`Observations::fit`]. For one variable, either model means log-concave.
    pub fn fit(&self, model: Model, options: &Options) -> Result<Estimate> {
        Ok(self.single(self.doubted_density(model, None, options)?))
    }

    /// As [`Observations::fit_from`]. A start helps only if it has two variables and one component, and is logged alike.
    pub fn fit_from(&self, start: &Estimate, model: Model, options: &Options) -> Result<Estimate> {
        let start = start.density().filter(|_| start.logged == self.logged);
        Ok(self.single(self.doubted_density(model, start, options)?))
    }

    fn doubted_density(&self, model: Model, start: Option<&Density>, options: &Options) -> Result<Density> {
        let density = self.density(model, start, options)?;
        let variable = |axis: Axis| Variable {
            name: density.names()[axis as usize],
            is_logged: self.logged[axis as usize],
            is_positive: density.range(axis)[0] > 0.0,
        };
        let variables = [Axis::X, Axis::Y].map(variable);
        note_doubts(&density, &self.cloud(), &variables[..self.names.len()], options);
        Ok(density)
    }

    fn single(&self, density: Density) -> Estimate {
        let report = match self.logged.contains(&true) {
            true => self.in_units(density.report().clone()),
            false => density.report().clone(),
        };
        Estimate::new(self.names.clone(), self.logged, vec![(1.0, density)], report, Vec::new())
    }

    /// The mean over the data of the logarithm of the factor between a density in the model's units and in theirs.
    pub(super) fn log_stretch(&self, places: &[Place], weights: &[f64]) -> f64 {
        let logs =
            |place: &Place| (0..2).filter(|&axis| self.logged[axis]).map(|axis| place[axis]).sum::<f64>();
        places.iter().zip(weights).map(|(place, weight)| weight * logs(place)).sum()
    }

    /// A report whose likelihood is in the model's units, in those of the data, and with their covariance.
    pub(super) fn in_units(&self, report: FitReport) -> FitReport {
        let (places, cloud) = (self.places(), self.cloud());
        let in_units = |place: &Place| {
            [0, 1].map(|axis| if self.logged[axis] { place[axis].exp() } else { place[axis] })
        };
        let moments = Moments::of(places.iter().map(in_units).zip(cloud.weights.iter().copied()));
        let factor = 1.0 / (1.0 - 1.0 / cloud.rows.unwrap_or(self.rows() as f64));
        FitReport {
            mean_log_likelihood: report.mean_log_likelihood - self.log_stretch(&places, &cloud.weights),
            sample_covariance: Some(moments.covariance.map(|row| row.map(|entry| factor * entry))),
            ..report
        }
    }
}
