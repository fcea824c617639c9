//! Data on their way into a fit.

use dashu_ratio::RBig;

use super::Axis;
use crate::{
    geometry::{Configuration, Number, Point},
    runtime::{Error, Result, Setting, message},
};

/// Ranges beyond this, or below its inverse, would take densities and variances out of a double's range.
const WIDEST_RANGE: f64 = 1e140;

const ORDINALS: [&str; 2] = ["first", "second"];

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
    /// The rows with a positive weight.
    pub(super) configuration: Configuration,
    /// For each distinct point, in sorted order.
    pub(super) weights: Vec<RBig>,
    pub(super) rows: usize,
    pub(super) names: [String; 2],
    /// `None` leaves it to the size of the sample.
    pub(super) tolerance: Option<f64>,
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
        require_positive_weights(&weights, points.len())?;
        let has_rows = !points.is_empty();
        let (points, weights): (Vec<Point>, Vec<Number>) =
            points.into_iter().zip(weights).filter(|row| !row.1.0.is_zero()).unzip();
        if points.is_empty() && has_rows {
            return Err(Error::input("every weight is 0; give at least three points a positive one"));
        }
        let is_constant =
            |&axis: &usize| points.len() >= 3 && points.iter().all(|point| point[axis] == points[0][axis]);
        if let Some(axis) = (0..2).find(is_constant) {
            return Err(Error::input(message!(
                "the ",
                ORDINALS[axis],
                " column is constant, always ",
                points[0][axis].to_string(),
                ", so the data have no density; pick another with ",
                Setting::COLUMNS
            )));
        }
        let (rows, configuration) = (points.len(), Configuration::new(points)?);
        for ((low, span), ordinal) in configuration.plane().extents().into_iter().zip(ORDINALS) {
            require_range(&format!("the {ordinal} column"), low.to_f64_fast(), span.to_f64_fast())?;
        }
        let mut merged: Vec<RBig> = weights.into_iter().map(|weight| weight.0).collect();
        for row in (0..rows).filter(|&row| configuration.first_copy(row) != row) {
            let weight = std::mem::take(&mut merged[row]);
            merged[configuration.first_copy(row)] += weight;
        }
        let weights = configuration.sorted().iter().map(|&row| std::mem::take(&mut merged[row])).collect();
        Ok(Self {
            configuration,
            weights,
            rows,
            names: ["x".into(), "y".into()],
            tolerance: None,
            flipped: [false; 2],
        })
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

    /// Sets how far below the optimum a fit's mean log-likelihood may be.
    ///
    /// The default is 1e-6, up to 3000 distinct points under MTP2 and 60,000 under log-concavity, and 1e-3 beyond.
    pub fn tolerance(self, tolerance: f64) -> Result<Self> {
        Ok(Self { tolerance: Some(require_tolerance(tolerance)?), ..self })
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

    /// One of the distinct points.
    pub(crate) fn point(&self, at: usize) -> [RBig; 2] {
        self.configuration.plane().point(self.configuration.sorted()[at])
    }

    /// The distinct points, each with its whole weight.
    pub fn points(&self) -> impl ExactSizeIterator<Item = (Point, Number)> + '_ {
        let row = |(&point, weight): (&usize, &RBig)| {
            (self.configuration.plane().point(point).map(Number), Number(weight.clone()))
        };
        self.configuration.sorted().iter().zip(&self.weights).map(row)
    }
}

/// There must be one for each row, and none may be negative.
pub(super) fn require_positive_weights(weights: &[Number], rows: usize) -> Result<()> {
    Observations::require_weights(weights, rows)?;
    if let Some(row) = weights.iter().position(|weight| weight.0 < RBig::ZERO) {
        return Err(Error::input(format!(
            "row {} of the data has the negative weight {}; weights must be 0 or more",
            row + 1,
            weights[row]
        )));
    }
    Ok(())
}

pub(super) fn require_range(column: &str, low: f64, span: f64) -> Result<()> {
    if (WIDEST_RANGE.recip()..WIDEST_RANGE).contains(&span) && low.is_finite() {
        return Ok(());
    }
    Err(Error::limit(format!("the range of {column} is not between 1e-140 and 1e140; rescale it")))
}

pub(super) fn require_tolerance(tolerance: f64) -> Result<f64> {
    let error = || Error::input(format!("the tolerance must be from 1e-9 to 1, not {tolerance}"));
    Some(tolerance).filter(|tolerance| (1e-9..=1.0).contains(tolerance)).ok_or_else(error)
}
