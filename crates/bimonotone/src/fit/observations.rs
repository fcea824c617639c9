//! Data on their way into a fit.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::{Axis, Density, FitReport, Model, poles::Poles, search::search};
use crate::{
    error::{Error, Result},
    geometry::{Configuration, Point, Subdivision},
    number::Number,
    options::Options,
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
    points: Vec<([RBig; 2], RBig)>,
    rows: usize,
    names: [String; 2],
    tolerance: f64,
    flipped: [bool; 2],
}

impl Observations {
    /// Points of equal weight.
    pub fn new<T: Into<Number>>(points: impl IntoIterator<Item = [T; 2]>) -> Result<Self> {
        let points: Vec<Point> = points.into_iter().map(|point| point.map(Into::into)).collect();
        let weights = vec![Number::from(1); points.len()];
        Self::weighted(points, weights)
    }

    /// Points with one weight each. A point of weight 0 is dropped.
    pub fn weighted(points: Vec<Point>, weights: Vec<Number>) -> Result<Self> {
        if points.len() != weights.len() {
            return Err(Error::input(format!(
                "there are {} weights for {} rows; give one for each row",
                weights.len(),
                points.len()
            )));
        }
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
        self.flipped[axis as usize] ^= true;
        self
    }

    /// The distinct points, each with its whole weight.
    pub fn points(&self) -> impl ExactSizeIterator<Item = (Point, Number)> + '_ {
        self.points.iter().map(|(point, weight)| (point.clone().map(Number), Number(weight.clone())))
    }

    /// Pearson's correlation.
    fn correlation(&self) -> f64 {
        let rows: Vec<([f64; 2], f64)> = self
            .scaled()
            .iter()
            .map(|(point, weight)| (point.each_ref().map(RBig::to_f64_fast), *weight))
            .collect();
        let mean = |value: &dyn Fn([f64; 2]) -> f64| {
            rows.iter().map(|&(point, weight)| weight * value(point)).sum::<f64>() / rows.len() as f64
        };
        let centre = [mean(&|p| p[0]), mean(&|p| p[1])];
        let moment = |i: usize, j: usize| mean(&|p| (p[i] - centre[i]) * (p[j] - centre[j]));
        moment(0, 1) / (moment(0, 0) * moment(1, 1)).sqrt()
    }

    /// The least value on an axis, and the range.
    fn extent(&self, axis: usize) -> (RBig, RBig) {
        let values = || self.points.iter().map(|(point, _)| &point[axis]);
        values()
            .min()
            .zip(values().max())
            .map_or_else(Default::default, |(low, high)| (low.clone(), high - low))
    }

    /// The points in the unit square, with weights that are 1 on average.
    fn scaled(&self) -> Vec<([RBig; 2], f64)> {
        let extents = [0, 1].map(|axis| self.extent(axis));
        let mean =
            self.points.iter().fold(RBig::ZERO, |sum, row| sum + &row.1) / RBig::from(self.points.len());
        let scale =
            |point: &[RBig; 2]| [0, 1].map(|axis| (&point[axis] - &extents[axis].0) / &extents[axis].1);
        self.points.iter().map(|(point, weight)| (scale(point), (weight / &mean).to_f64().value())).collect()
    }

    /// The maximum-likelihood density.
    ///
    /// If the time limit comes first, the result is the best density so far, and its report says so. Under MTP2, a
    /// note says if the data depend negatively.
    pub fn fit(&self, model: Model, options: &Options) -> Result<Density> {
        let mut turned = self.clone();
        for axis in (0..2).filter(|&axis| self.flipped[axis]) {
            turned.points.iter_mut().for_each(|(point, _)| point[axis] = -&point[axis]);
        }
        turned.points.sort();
        turned.fit_as_turned(model, options)
    }

    fn fit_as_turned(&self, model: Model, options: &Options) -> Result<Density> {
        require_size(self.points.len(), model)?;
        let options = options.started();
        let for_each_point = if model == Model::Mtp2 { 4e5 } else { 6e3 };
        options.budget().require("this fit", for_each_point * self.points.len() as f64)?;
        let correlation = self.correlation();
        if model == Model::Mtp2 && correlation < -1e-9 {
            let way_out =
                if self.flipped.contains(&true) { "drop --flip" } else { "--flip y turns that round" };
            options.note(&format!(
                "the data depend negatively (correlation {correlation:.2}), but MTP2 assumes a positive dependence; {way_out}"
            ));
        }
        let mut poles = Poles::new(&self.scaled(), model);
        let found = search(&mut poles, model, self.tolerance, &options)?;
        let mut corners: Vec<usize> = found.shape.cells.concat();
        corners.sort_unstable_by(|&a, &b| poles.plane.compare(a, b));
        corners.dedup();
        let extents = [0, 1].map(|axis| self.extent(axis));
        let in_units = |&corner: &usize| {
            let point = poles.plane.point(corner);
            [0, 1].map(|axis| Number(&point[axis] * &extents[axis].1 + &extents[axis].0))
        };
        let configuration = Configuration::new(corners.iter().map(in_units))?;
        let index =
            |&pole: &usize| corners.partition_point(|&corner| poles.plane.compare(corner, pole).is_lt());
        let cells = found.shape.cells.iter().map(|cell| cell.iter().map(index).collect::<Vec<_>>());
        let subdivision = Subdivision::new(&configuration, cells)
            .ok()
            .filter(|cells| model != Model::Mtp2 || cells.is_bimonotone());
        let subdivision = subdivision
            .ok_or_else(|| Error::mismatch("the cells of the fit fail their check; please report this"))?;
        let log_area: f64 = extents.iter().map(|extent| extent.1.to_f64().value().ln()).sum();
        let report = FitReport {
            mean_log_likelihood: found.shape.likelihood - log_area,
            observations: self.rows,
            stop: found.stop,
            gap: found.gap(),
            tolerance: self.tolerance,
            rounds: found.rounds,
        };
        let log_density = corners
            .iter()
            .map(|&corner| found.shape.values[corner] - found.shape.log_mass - log_area)
            .collect();
        Density::new(model, subdivision, log_density, self.names.clone(), self.flipped, report)
    }
}

fn require_size(distinct: usize, model: Model) -> Result<()> {
    let [log_concave, mtp2] = MOST_POINTS;
    if distinct > if model == Model::Mtp2 { mtp2 } else { log_concave } {
        return Err(Error::limit(format!(
            "the sample is too large: the limit is {log_concave} distinct points for a log-concave fit, and {mtp2} for \
             MTP2; round the values, since ties are merged, or take a subsample"
        )));
    }
    Ok(())
}
