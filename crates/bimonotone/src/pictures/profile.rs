//! The layers of an estimate of one variable: its density as a curve, with the bands of colour under it.

use dashu_ratio::RBig;

use super::{layers::Layers, plot::Plot, shapes::Spot, ticks::Scale};
use crate::{
    fit::{Axis, Dataset, Estimate, Landscape},
    runtime::Result,
};

/// A curve has a spot at each knot, and at so many even steps.
const STEPS: f64 = 600.0;
/// The histogram has so many bins times the cube root of the rows, which is Rice's rule, up to a limit.
const BINS: f64 = 2.0;
const MOST_BINS: usize = 60;
/// The axis of the density ends this many times as high as the curve or the histogram.
const HEADROOM: f64 = 1.05;

/// The outline of the density over an interval, from the floor and back to it, clockwise. Heights are levels.
fn hill(landscape: &Landscape, [from, to]: [f64; 2]) -> Vec<Spot> {
    let (section, bar) = landscape.profile();
    let mut spots = vec![[from, f64::NEG_INFINITY]];
    for piece in section.pieces.iter().filter(|piece| piece.ends[1] > from && piece.ends[0] < to) {
        let (start, end) = (piece.ends[0].max(from), piece.ends[1].min(to));
        let steps = (STEPS * (end - start)).ceil().max(1.0);
        let places = (0..=steps as u32).map(|step| start + (end - start) * f64::from(step) / steps);
        spots.extend(places.map(|at| [at, piece.height(at) - bar.at(at)]));
    }
    spots.push([to, f64::NEG_INFINITY]);
    spots.dedup();
    spots
}

/// The edges of a bin in the unit interval, and the density in it in the data's units.
struct Bin {
    edges: [f64; 2],
    density: f64,
}

/// On rounded data, each bin spans equally many steps, since others would show a false comb.
fn histogram(estimate: &Estimate, data: &Dataset) -> Vec<Bin> {
    let (frame, weights) = (estimate.frame(), data.weights());
    let values: Vec<f64> = data.places().into_iter().map(|place| frame.to_unit(place)[0]).collect();
    let step = values.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min);
    let (start, span) = (values[0] - step / 2.0, values[values.len() - 1] - values[0] + step);
    let count = ((BINS * data.size().cbrt()).ceil()).min(MOST_BINS as f64);
    let width = if step > 0.0 { (span / count / step).ceil() * step } else { span / count };
    let mut masses = vec![0.0; (span / width).ceil() as usize];
    let last = masses.len() - 1;
    values
        .iter()
        .zip(weights)
        .for_each(|(value, weight)| masses[(((value - start) / width) as usize).min(last)] += weight);
    let bin = |(number, mass): (usize, f64)| {
        let edges = [number, number + 1].map(|edge| start + width * edge as f64);
        let [low, high] = edges.map(|edge| estimate.value_in_units(0, frame.value(0, edge)));
        Bin { edges, density: mass / (high - low) }
    };
    masses.into_iter().enumerate().map(bin).collect()
}

pub(super) fn fill(
    layers: &mut Layers,
    estimate: &Estimate,
    landscape: &Landscape,
    data: Option<&Dataset>,
    plot: &Plot,
) -> Result<()> {
    let bins = data.map(|data| histogram(estimate, data)).unwrap_or_default();
    let peak = (landscape.heights()[1] - landscape.log_area).exp();
    let top = HEADROOM * bins.iter().map(|bin| bin.density).fold(peak, f64::max);
    layers.scales[1] =
        Scale { name: String::new(), low: RBig::ZERO, span: RBig::try_from(top).unwrap_or(RBig::ONE) };
    layers.window[1] = [0.0, 1.0];
    if let Some((first, last)) = bins.first().zip(bins.last()) {
        layers.window[0] = [layers.window[0][0].min(first.edges[0]), layers.window[0][1].max(last.edges[1])];
    }
    for band in &mut layers.bands {
        let ring = |interval| {
            hill(landscape, interval)
                .into_iter()
                .rev()
                .map(|[at, level]| [at, (level - landscape.log_area).exp() / top])
                .collect()
        };
        band.rings = landscape.intervals(band.level.log.max(f64::MIN)).into_iter().map(ring).collect();
    }
    for Bin { edges: [left, right], density } in bins.into_iter().filter(|bin| bin.density > 0.0) {
        let corners = [[left, 0.0], [left, density / top], [right, density / top], [right, 0.0]];
        layers.sides.extend(corners.windows(2).map(|side| [side[0], side[1]]));
    }
    let frame = estimate.frame();
    let upright = |value: f64| {
        let at = frame.to_unit([estimate.value_in_model(0, value); 2])[0];
        [[at, 0.0], [at, estimate.pdf(&[value]) / top]]
    };
    let components = estimate.components();
    if plot.cells.unwrap_or(data.is_none() && !estimate.is_smoothed()) {
        layers
            .sides
            .extend(components.iter().filter_map(Estimate::knots).flatten().map(|[knot, _]| upright(knot)));
    }
    for level in plot.quantile_levels() {
        let line =
            Some(estimate.marginal_quantile(Axis::X, level)?).filter(|value| value.is_finite()).map(upright);
        layers.add_quantile(level, line.into_iter().flatten().collect());
    }
    for (component, proportion) in
        components.iter().zip(estimate.proportions()).filter(|_| components.len() > 1)
    {
        let (own, inner) = (Landscape::new(component), component.frame().within(frame));
        let spot = |[at, level]: Spot| [inner.value(0, at), proportion * (level - own.log_area).exp() / top];
        let spots = own.intervals(f64::MIN).into_iter().flat_map(|interval| hill(&own, interval)).map(spot);
        layers.add_curve(format!("{proportion:.2} of all"), spots.collect());
    }
    Ok(())
}
