//! What a reader gives.

#[cfg(feature = "fit")]
use crate::fit::{Axis, Dataset, Observations};
use crate::{
    geometry::{Embedding, Number, Point},
    runtime::{Error, Result, Setting, message},
};

/// The rows of an input, before any geometry.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Data {
    /// The points, in input order.
    pub points: Vec<Point>,
    /// The values of [`Reader::extra_column`](crate::Reader::extra_column), if one was named.
    pub extra: Option<Vec<Number>>,
    /// The names of the two columns, if the input gives them.
    pub names: Option<[String; 2]>,
    /// Whether there is one variable, so that each y is 0.
    pub(super) is_single: bool,
    pub(super) logged: [bool; 2],
    /// The positions of the rows that were dropped for a missing value.
    pub(super) dropped: Vec<usize>,
    pub(super) embedding: Embedding,
}

impl Data {
    /// 1 if a single column was read, and else 2.
    pub fn variables(&self) -> usize {
        if self.is_single { 1 } else { 2 }
    }

    pub(super) fn require_pairs(&self) -> Result<()> {
        match self.is_single {
            true => {
                Err(Error::input(message!("a point needs two coordinates; name two in ", Setting::COLUMNS)))
            }
            false => Ok(()),
        }
    }
}

#[cfg(feature = "fit")]
impl Data {
    /// The rows as data for a fit, under their names. `weights` has one for each row of the input, even for one that
    /// was dropped. Without it the extra column gives the weights, if there is one.
    pub fn observations(mut self, weights: Option<Vec<Number>>) -> Result<Observations> {
        self.require_pairs()?;
        let weights = self.take_weights(weights)?;
        let observations = Observations::weighted(self.points, weights)?;
        Ok(self.names.iter().fold(observations, |observations, [x, y]| observations.named(x, y)))
    }

    /// The same for one variable or two, with the logarithms that the reader was told of.
    pub fn dataset(mut self, weights: Option<Vec<Number>>) -> Result<Dataset> {
        let logged = self.logged;
        let dataset = if self.is_single {
            let weights = self.take_weights(weights)?;
            let values = Dataset::of_values(self.points.into_iter().map(|[x, _]| x), weights)?;
            self.names.iter().fold(values, |values, [x, _]| values.named(Axis::X, x))
        } else {
            self.observations(weights)?.into()
        };
        [Axis::X, Axis::Y]
            .into_iter()
            .filter(|&axis| logged[axis as usize])
            .try_fold(dataset, Dataset::logged)
    }

    fn take_weights(&mut self, weights: Option<Vec<Number>>) -> Result<Vec<Number>> {
        let Some(weights) = weights else {
            return Ok(self.extra.take().unwrap_or_else(|| vec![Number::from(1); self.points.len()]));
        };
        Observations::require_weights(&weights, self.points.len() + self.dropped.len())?;
        let kept =
            weights.into_iter().enumerate().filter(|(row, _)| self.dropped.binary_search(row).is_err());
        Ok(kept.map(|(_, weight)| weight).collect())
    }
}
