//! What a reader gives.

use crate::{
    geometry::{Embedding, Number, Point},
    runtime::Result,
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
    /// The positions of the rows that were dropped for a missing value.
    pub(super) dropped: Vec<usize>,
    pub(super) embedding: Embedding,
}

#[cfg(feature = "fit")]
impl Data {
    /// The rows as data for a fit, under their names. `weights` has one for each row of the input, even for one that
    /// was dropped. Without it the extra column gives the weights, if there is one.
    pub fn observations(self, weights: Option<Vec<Number>>) -> Result<crate::Observations> {
        use crate::fit::Observations;
        let weights = match weights {
            Some(weights) => {
                Observations::require_weights(&weights, self.points.len() + self.dropped.len())?;
                let kept = weights
                    .into_iter()
                    .enumerate()
                    .filter(|(row, _)| self.dropped.binary_search(row).is_err());
                kept.map(|(_, weight)| weight).collect()
            }
            None => self.extra.unwrap_or_else(|| vec![Number::from(1); self.points.len()]),
        };
        let observations = Observations::weighted(self.points, weights)?;
        Ok(self.names.iter().fold(observations, |observations, [x, y]| observations.named(x, y)))
    }
}
