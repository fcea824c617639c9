//! The data in a picture of a density.

use super::{shapes::Spot, ticks::Scale};
use crate::{
    fit::{Axis, Dataset, Estimate},
    runtime::{Error, Result, Setting, message},
};

/// Of more points, only this many are drawn: those where the density is lowest. The others would hide the contours.
const MOST_DOTS: usize = 2000;
/// Radii, in points. Together the dots have the area of one with this radius, unless the largest would pass its limit.
const RADIUS_OF_ALL: f64 = 16.0;
const LARGEST_RADIUS: f64 = 6.0;
/// A dot of the least weight need be no larger than this, and none is smaller than that.
const LIGHTEST_RADIUS: f64 = 2.0;
const SMALLEST_RADIUS: f64 = 0.25;

/// The data in the units of the estimate's model.
pub(super) fn like(data: &Dataset, estimate: &Estimate) -> Result<Dataset> {
    let axes = [Axis::X, Axis::Y];
    if data.names().len() != estimate.names().len() {
        return Err(Error::input(message!(
            "the data and the fit differ in their number of variables; check ",
            Setting::COLUMNS
        )));
    }
    if axes.iter().any(|&axis| data.is_logged(axis as usize) && !estimate.is_logged(axis)) {
        return Err(Error::input(message!("the data are logged, but the fit is not; drop ", Setting::LOG)));
    }
    axes.into_iter().filter(|&axis| estimate.is_logged(axis)).try_fold(data.clone(), Dataset::logged)
}

/// Each with its radius in points. One variable has its dots on the floor.
pub(super) fn dots(estimate: &Estimate, data: &Dataset, scales: &[Scale; 2]) -> Vec<(Spot, f64)> {
    let (places, weights) = (data.places(), data.weights());
    let mut shown: Vec<usize> = (0..places.len()).collect();
    if shown.len() > MOST_DOTS {
        let heights: Vec<f64> = places.iter().map(|&place| estimate.log_pdf_in_model(place)).collect();
        shown.select_nth_unstable_by(MOST_DOTS, |&a, &b| heights[a].total_cmp(&heights[b]));
        shown.truncate(MOST_DOTS);
    }
    let [least, most] =
        [f64::min, f64::max].map(|end| shown.iter().map(|&at| weights[at]).reduce(end).unwrap_or(1.0));
    let largest = (RADIUS_OF_ALL * (most / shown.iter().map(|&at| weights[at]).sum::<f64>()).sqrt())
        .min(LARGEST_RADIUS)
        .min(LIGHTEST_RADIUS * (most / least).sqrt());
    let frame = estimate.frame();
    // Doubles may have too few digits for the place of a point.
    let spots: Vec<Spot> = match data.observations() {
        Ok(pairs) => shown
            .iter()
            .map(|&at| pairs.point(at))
            .map(|point| [0, 1].map(|axis| scales[axis].share(&point[axis])))
            .collect(),
        Err(_) => shown.iter().map(|&at| [frame.to_unit(places[at])[0], 0.0]).collect(),
    };
    let radius = |&at: &usize| (largest * (weights[at] / most).sqrt()).max(SMALLEST_RADIUS);
    spots.into_iter().zip(shown.iter().map(radius)).collect()
}
