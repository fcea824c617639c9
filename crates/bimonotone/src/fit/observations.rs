//! Data on their way into a fit.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::{Axis, Model};
use crate::{
    error::{Error, Result},
    geometry::{Configuration, Point},
    number::Number,
};

/// The most distinct points, under log-concavity and under MTP2.
const MOST_POINTS: [usize; 2] = [100_000, 5_000];
/// Ranges beyond this, or below its inverse, would take densities and variances out of a double's range.
const WIDEST_RANGE: f64 = 1e140;

/// Pairs of numbers with weights. Equal pairs are merged, and their order plays no part.
///
/// ```
/// use bimonotone::{Model, Observations, Options};
/// let data = Observations::new([[0, 0], [2, 0], [2, 1]])?;
/// let density = data.fit(Model::LogConcave, &Options::default())?;
/// assert!((density.pdf([1.5, 0.25]) - 1.0).abs() < 1e-6);
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Observations {
    /// Distinct and sorted, with positive weights.
    pub(super) points: Vec<([RBig; 2], RBig)>,
    pub(super) rows: usize,
    pub(super) names: [String; 2],
    pub(super) tolerance: f64,
    pub(super) flipped: [bool; 2],
}

impl Observations {
    /// Points of equal weight.
    pub fn new<T: Into<Number>>(points: impl IntoIterator<Item = [T; 2]>) -> Result<Self> {
        let points: Vec<[T; 2]> = points.into_iter().collect();
        let weights = std::iter::repeat_n(1, points.len());
        Self::weighted(points, weights)
    }

    /// Points with one weight each. A point of weight 0 is dropped.
    pub fn weighted<T: Into<Number>>(
        points: impl IntoIterator<Item = [T; 2]>,
        weights: impl IntoIterator<Item: Into<Number>>,
    ) -> Result<Self> {
        let points: Vec<Point> = points.into_iter().map(|point| point.map(Into::into)).collect();
        let weights: Vec<Number> = weights.into_iter().map(Into::into).collect();
        Self::require_weights(&weights, points.len())?;
        if let Some(row) = weights.iter().position(|weight| weight.0 < RBig::ZERO) {
            return Err(Error::input(format!(
                "row {} of the data has the negative weight {}; weights must be 0 or more",
                row + 1,
                weights[row]
            )));
        }
        let has_rows = !points.is_empty();
        let (mut merged, mut rows) = (BTreeMap::<[RBig; 2], RBig>::new(), 0);
        for (point, weight) in points.into_iter().zip(weights).filter(|row| !row.1.0.is_zero()) {
            *merged.entry(point.map(|value| value.0)).or_default() += weight.0;
            rows += 1;
            require_size(merged.len(), Model::LogConcave)?;
        }
        if rows == 0 && has_rows {
            return Err(Error::input("every weight is 0; give at least three points a positive one"));
        }
        let this = Self {
            points: merged.into_iter().collect(),
            rows,
            names: ["x".into(), "y".into()],
            tolerance: 1e-6,
            flipped: [false; 2],
        };
        for (axis, ordinal) in ["first", "second"].into_iter().enumerate().filter(|_| this.points.len() >= 3)
        {
            let (low, span) = this.extent(axis);
            if span.is_zero() {
                return Err(Error::input(format!(
                    "the {ordinal} column is constant, always {low}, so the data have no density; pick another with --columns"
                )));
            }
            if !(WIDEST_RANGE.recip()..WIDEST_RANGE).contains(&span.to_f64_fast())
                || low.to_f64_fast().is_infinite()
            {
                return Err(Error::limit(format!(
                    "the range of the {ordinal} column is not between 1e-140 and 1e140; rescale it"
                )));
            }
        }
        Configuration::new(this.points().map(|(point, _)| point))?;
        Ok(this)
    }

    pub(crate) fn require_weights(weights: &[Number], rows: usize) -> Result<()> {
        match weights.len() {
            len if len == rows => Ok(()),
            len => {
                Err(Error::input(format!("there are {len} weights for {rows} rows; give one for each row")))
            }
        }
    }

    /// Names the two variables, for pictures and reports.
    #[must_use]
    pub fn named(self, x: &str, y: &str) -> Self {
        Self { names: [x.into(), y.into()], ..self }
    }

    /// Sets how far below the optimum a fit's mean log-likelihood may be. The default is 1e-6.
    pub fn tolerance(self, tolerance: f64) -> Result<Self> {
        if !(1e-9..=1.0).contains(&tolerance) {
            return Err(Error::input(format!("the tolerance must be from 1e-9 to 1, not {tolerance}")));
        }
        Ok(Self { tolerance, ..self })
    }

    /// Applies the model to the negative of one variable, which turns a negative dependence into a positive one.
    /// The density is still that of the data as they were given.
    #[must_use]
    pub fn flipped(mut self, axis: Axis) -> Self {
        self.flipped[axis as usize] = true;
        self
    }

    /// The names of the two variables.
    pub fn names(&self) -> [&str; 2] {
        self.names.each_ref().map(String::as_str)
    }

    /// The distinct points, each with its whole weight.
    pub fn points(&self) -> impl ExactSizeIterator<Item = (Point, Number)> + '_ {
        self.points.iter().map(|(point, weight)| (point.clone().map(Number), Number(weight.clone())))
    }

    /// The least value on an axis, and the range.
    pub(super) fn extent(&self, axis: usize) -> (RBig, RBig) {
        let values = || self.points.iter().map(|(point, _)| &point[axis]);
        values()
            .min()
            .zip(values().max())
            .map_or_else(Default::default, |(low, high)| (low.clone(), high - low))
    }
}

pub(super) fn require_size(distinct: usize, model: Model) -> Result<()> {
    let [log_concave, mtp2] = MOST_POINTS;
    if distinct > if model == Model::Mtp2 { mtp2 } else { log_concave } {
        return Err(Error::limit(format!(
            "the sample is too large: the limit is {log_concave} distinct points for a log-concave fit, and {mtp2} for \
             MTP2; round the values, since ties are merged, or take a subsample"
        )));
    }
    Ok(())
}
