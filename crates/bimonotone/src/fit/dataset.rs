//! Data of one or two variables, which may be logged, on their way into a fit.

use dashu_ratio::RBig;

use super::{
    Axis, Density, Model, Observations,
    cloud::Cloud,
    density::Place,
    margin::Atom,
    observations::{require_positive_weights, require_tolerance},
    sample::Sample,
    single::FINE_TOLERANCE,
    values::{NARROWEST_RANGE, STRIP_MIDDLE, Values},
};
use crate::{
    geometry::{Number, Point, no_logarithm},
    runtime::{Error, Options, Result, Setting, message, quoted},
};

/// Weights beyond this, or below its inverse, are scaled before they become doubles.
const HEAVIEST: f64 = 1e100;

/// Weighted rows of one or two variables. Its fits are [`Estimate`](crate::Estimate)s.
///
/// ```
/// use bimonotone::{Axis, Dataset, Model, Options};
/// let incomes = Dataset::of_values([10, 20, 40], [1, 1, 1])?.logged(Axis::X)?;
/// let fit = incomes.fit(Model::LogConcave, &Options::default())?;
/// assert!((fit.marginal_quantile(Axis::X, 0.5)? - 20.0).abs() < 1e-6);
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dataset {
    /// What the model holds for: the logarithms, where those were asked for.
    rows: Rows,
    pub(super) names: Vec<String>,
    pub(super) logged: [bool; 2],
    pub(super) tolerance: Option<f64>,
}

#[derive(Clone, Debug)]
enum Rows {
    Values(Values),
    Pairs(Observations),
}

impl From<Observations> for Dataset {
    fn from(pairs: Observations) -> Self {
        Self {
            names: pairs.names.to_vec(),
            logged: [false; 2],
            tolerance: pairs.tolerance,
            rows: Rows::Pairs(pairs),
        }
    }
}

/// What a variable is called in the model.
pub(crate) fn model_name(name: &str, is_logged: bool) -> String {
    if is_logged { format!("log {name}") } else { name.into() }
}

impl Dataset {
    /// Values of one variable, with one weight each. A value of weight 0 is dropped.
    pub fn of_values(
        values: impl IntoIterator<Item: Into<Number>>,
        weights: impl IntoIterator<Item: Into<Number>>,
    ) -> Result<Self> {
        let values: Vec<f64> = values.into_iter().map(|value| value.into().to_f64()).collect();
        let mut weights: Vec<Number> = weights.into_iter().map(Into::into).collect();
        require_positive_weights(&weights, values.len())?;
        let heaviest = weights.iter().max().map_or(RBig::ZERO, |weight| weight.0.clone());
        if !heaviest.is_zero() && !(HEAVIEST.recip()..HEAVIEST).contains(&heaviest.to_f64_fast()) {
            weights.iter_mut().for_each(|weight| weight.0 /= &heaviest);
        }
        let atoms =
            values.into_iter().zip(&weights).map(|(value, weight)| Atom { value, weight: weight.to_f64() });
        let rows = Rows::Values(Values::new(atoms.collect())?);
        Ok(Self { rows, names: vec!["x".into()], logged: [false; 2], tolerance: None })
    }

    /// Names a variable, for pictures and reports.
    #[must_use]
    pub fn named(mut self, axis: Axis, name: &str) -> Self {
        if let Some(own) = self.names.get_mut(axis as usize) {
            *own = name.into();
        }
        self
    }

    /// The names of its one or two variables.
    pub fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    /// As [`Observations::tolerance`]. For a mixture the default is 1e-4, or 1e-3 for a large sample.
    pub fn tolerance(self, tolerance: f64) -> Result<Self> {
        Ok(Self { tolerance: Some(require_tolerance(tolerance)?), ..self })
    }

    /// As [`Observations::flipped`]. It changes nothing for one variable.
    #[must_use]
    pub fn flipped(mut self, axis: Axis) -> Self {
        if let Rows::Pairs(pairs) = &mut self.rows {
            pairs.flipped[axis as usize] = true;
        }
        self
    }

    /// Applies the model to the logarithm of a variable. The density is still that of the data as they were given.
    ///
    /// # Errors
    ///
    /// If there is no such variable, it has a value of 0 or less, or its logarithms agree to ten digits.
    pub fn logged(mut self, axis: Axis) -> Result<Self> {
        let along = axis.among(self.names.len())?;
        if std::mem::replace(&mut self.logged[along], true) {
            return Ok(self);
        }
        let logarithm = |value: f64| match value > 0.0 {
            true => Ok(value.ln()),
            false => Err(no_logarithm(&self.names[along], value)),
        };
        let places = self.places();
        let [low, high] = [f64::min, f64::max]
            .map(|end| places.iter().map(|place| place[along]).reduce(end).unwrap_or(0.0));
        if high.ln() - low.ln() < NARROWEST_RANGE * low.ln().abs().max(1.0) {
            let name = quoted(&self.names[along]);
            return Err(Error::limit(message!(
                "the logarithms of {name} differ only in their last digits; drop ",
                Setting::LOG,
                ", which changes nothing over so narrow a range"
            )));
        }
        self.rows = match &self.rows {
            Rows::Values(values) => {
                let atoms =
                    values.atoms.iter().map(|atom| Ok(Atom { value: logarithm(atom.value)?, ..*atom }));
                Rows::Values(Values { rows: values.rows, ..Values::new(atoms.collect::<Result<_>>()?)? })
            }
            Rows::Pairs(pairs) => {
                let (mut points, weights): (Vec<Point>, Vec<Number>) = pairs.points().unzip();
                for point in &mut points {
                    point[along] = logarithm(point[along].to_f64())?.try_into()?;
                }
                let logs = Observations::weighted(points, weights)?;
                Rows::Pairs(Observations { rows: pairs.rows, flipped: pairs.flipped, ..logs })
            }
        };
        Ok(self)
    }

    /// The pairs that the model holds for: with the logarithms of logged variables, and named so.
    ///
    /// # Errors
    ///
    /// If there is one variable.
    pub fn observations(&self) -> Result<Observations> {
        let Rows::Pairs(pairs) = &self.rows else {
            return Err(Error::input(message!(
                "dependence takes two variables, but the data have one; pick two with ",
                Setting::COLUMNS
            )));
        };
        let names = [0, 1].map(|axis| model_name(&self.names[axis], self.logged[axis]));
        Ok(Observations { names, tolerance: self.tolerance, ..pairs.clone() })
    }

    pub(crate) fn is_logged(&self, axis: usize) -> bool {
        self.logged[axis]
    }

    /// The rows with a positive weight.
    pub(super) fn rows(&self) -> usize {
        match &self.rows {
            Rows::Values(values) => values.rows,
            Rows::Pairs(pairs) => pairs.rows,
        }
    }

    pub(crate) fn distinct_points(&self) -> usize {
        match &self.rows {
            Rows::Values(values) => values.atoms.len(),
            Rows::Pairs(pairs) => pairs.weights.len(),
        }
    }

    pub(super) fn cloud(&self) -> Cloud {
        match &self.rows {
            Rows::Values(values) => values.cloud(),
            Rows::Pairs(pairs) => Sample::new(pairs).into_cloud(),
        }
    }

    /// The points of the [`cloud`](Self::cloud), in the model's units.
    pub(crate) fn places(&self) -> Vec<Place> {
        match &self.rows {
            Rows::Values(values) => values.atoms.iter().map(|atom| [atom.value, STRIP_MIDDLE]).collect(),
            Rows::Pairs(pairs) => {
                pairs.points().map(|(point, _)| point.map(|value| value.to_f64())).collect()
            }
        }
    }

    /// How many rows of equal weight would tell as much.
    pub(crate) fn size(&self) -> f64 {
        self.cloud().size()
    }

    /// The weights of those points, which add up to 1.
    pub(crate) fn weights(&self) -> Vec<f64> {
        self.cloud().weights
    }

    /// The same data with the weight of each distinct point times its share. `cloud` is that of these data.
    pub(super) fn reweighted(&self, cloud: &Cloud, shares: &[f64]) -> Result<Self> {
        // Smoothing needs the number of rows, which must be the same for a table of counts as for its rows.
        let count = match cloud.rows {
            Some(rows) => {
                rows * cloud.weights.iter().zip(shares).map(|(weight, share)| weight * share).sum::<f64>()
            }
            None => self.rows() as f64 * shares.iter().sum::<f64>() / shares.len() as f64,
        };
        let count = count.round() as usize;
        let rows = match &self.rows {
            Rows::Values(values) => {
                let atoms = values.atoms.iter().zip(shares);
                let part = Values::new(
                    atoms.map(|(atom, share)| Atom { weight: atom.weight * share, ..*atom }).collect(),
                )?;
                Rows::Values(Values { rows: count, ..part })
            }
            Rows::Pairs(pairs) => {
                let kept = pairs.points().zip(shares).filter(|row| *row.1 > 0.0);
                let weighed = |((point, weight), &share): ((Point, Number), &f64)| {
                    (point, Number(weight.0 * RBig::try_from(share).unwrap_or_default()))
                };
                let (points, weights): (Vec<Point>, Vec<Number>) = kept.map(weighed).unzip();
                let part = Observations::weighted(points, weights)?;
                Rows::Pairs(Observations { rows: count, flipped: pairs.flipped, ..part })
            }
        };
        Ok(Self { rows, names: self.names.clone(), ..*self })
    }

    /// The fit of one component, in the model's units.
    pub(super) fn density(
        &self,
        model: Model,
        start: Option<&Density>,
        options: &Options,
    ) -> Result<Density> {
        match &self.rows {
            Rows::Values(values) => {
                let name = model_name(&self.names[0], self.logged[0]);
                values.fit(&name, self.tolerance.unwrap_or(FINE_TOLERANCE), options)
            }
            Rows::Pairs(_) => self.observations()?.density(model, start, options),
        }
    }
}
