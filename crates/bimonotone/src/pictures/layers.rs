//! The things in a picture of a density, in the unit square of its support. Both our own writers and matplotlib draw
//! these.

use serde::Serialize;

use super::{
    levels::{self, Level},
    plot::{Contours, Plot},
    shapes::{Colour, FALLING, Spot, Stroke},
    ticks::Scale,
};
use crate::{
    fit::{Axis, Density, Observations, Smoothed, Surface},
    runtime::{Error, Result},
};

/// From light to dark, so that the order survives grey print. The darkest still shows black lines.
const RAMP: [Colour; 4] = [[255, 250, 224], [190, 228, 192], [112, 190, 204], [74, 132, 196]];
/// More cells than this are a grey haze at the mode.
const MOST_CELLS: usize = 150;
/// Of more points, only this many are drawn: those where the density is lowest. The others would hide the contours.
const MOST_DOTS: usize = 2000;
/// Radii, in points. Together the dots have the area of one with this radius, unless the largest would pass its limit.
const RADIUS_OF_ALL: f64 = 16.0;
const LARGEST_RADIUS: f64 = 6.0;
/// A dot of the least weight need be no larger than this, and none is smaller than that.
const LIGHTEST_RADIUS: f64 = 2.0;
const SMALLEST_RADIUS: f64 = 0.25;
/// The steps along a quantile curve.
const CURVE_STEPS: u32 = 300;
/// Curves take their colours and their patterns in turn, so 30 differ, and any five in a row do so in grey print too.
const CURVE_COLOURS: [Colour; 6] =
    [FALLING, [94, 30, 140], [0, 90, 50], [200, 0, 110], [110, 70, 10], [0, 40, 160]];
const CURVE_PATTERNS: [&[f64]; 5] = [&[], &[3.5, 2.2], &[0.7, 1.8], &[4.0, 2.0, 0.3, 2.0], &[8.0, 2.5]];
const CURVE_WIDTH: f64 = 1.4;

#[derive(Serialize)]
pub(super) struct Band {
    #[serde(flatten)]
    pub level: Level,
    pub colour: Colour,
    pub polygon: Vec<Spot>,
}

/// A curve of quantiles. Its label stands in a key, since curves may run too close for a label to be beside just one.
#[derive(Serialize)]
pub(super) struct Curve {
    pub label: String,
    pub stroke: Stroke,
    pub spots: Vec<Spot>,
}

#[derive(Serialize)]
pub(super) struct Layers {
    /// From the lowest up. Each lies inside the one before.
    pub bands: Vec<Band>,
    /// The label of the last band's upper edge.
    pub top: String,
    pub sides: Vec<[Spot; 2]>,
    /// By rising level.
    pub curves: Vec<Curve>,
    /// Each with its radius in points.
    pub dots: Vec<(Spot, f64)>,
    pub title: Option<String>,
    /// What kind of fit this is, and what a reader must know about it.
    pub caption: String,
    pub labels: [String; 2],
    /// What is shown of each axis.
    pub window: [[f64; 2]; 2],
}

impl Density {
    /// The support's box, in the data's own directions.
    pub(super) fn scales(&self) -> [Scale; 2] {
        let extents = self.subdivision().configuration().plane().extents();
        [Axis::X, Axis::Y].map(|axis| {
            let (low, span) = extents[axis as usize].clone();
            let low = if self.is_flipped(axis) { -(low + &span) } else { low };
            Scale { name: self.names()[axis as usize].into(), low, span }
        })
    }

    pub(super) fn caption(&self) -> String {
        let mut caption = format!("{} fit", self.model());
        for axis in [Axis::X, Axis::Y].into_iter().filter(|&axis| self.is_flipped(axis)) {
            caption += &format!(", {} flipped", self.names()[axis as usize]);
        }
        caption + if self.report().converged() { "" } else { ", stopped early" }
    }

    /// What [`plot`](Self::plot) draws, as JSON. Places are in the unit square of the support.
    #[doc(hidden)]
    pub fn layers_json(&self, plot: &Plot, smoothed: Option<&Smoothed>) -> Result<String> {
        Ok(serde_json::to_string(&Layers::new(self, smoothed, plot)?).expect("all keys are strings"))
    }
}

impl Layers {
    pub fn new(density: &Density, smoothed: Option<&Smoothed>, plot: &Plot) -> Result<Self> {
        plot.check()?;
        let (frame, smooth_surface) = (density.frame(), smoothed.map(Smoothed::surface));
        let surface = smooth_surface.as_ref().unwrap_or(density.surface());
        let mut window = [0, 1].map(|axis| smoothed.map_or([0.0, 1.0], |smoothed| smoothed.window(axis)));
        for (axis, [low, high]) in (0..2).filter_map(|axis| Some((axis, plot.limits[axis]?))) {
            window[axis] = [low, high].map(|end| frame.to_unit([end; 2])[axis]);
            if !(window[axis][1] - window[axis][0]).is_normal() {
                return Err(Error::input(format!(
                    "the limits {low} and {high} are too close or too far apart for this fit"
                )));
            }
        }
        let mut levels = match &plot.contours {
            Contours::Masses(masses) => levels::of_masses(surface, frame.log_area(), masses),
            Contours::Levels(densities) => levels::given(frame.log_area(), densities),
            Contours::Bands => levels::round(surface, frame.log_area()),
        };
        let top = levels.pop().map(|level| level.label).unwrap_or_default();
        let band =
            |(colour, level): (Colour, Level)| Band { polygon: surface.level_set(level.log), level, colour };
        let mut bands: Vec<Band> = ramp(levels.len()).zip(levels).map(band).collect();
        let mut caption = density.caption();
        if smoothed.is_some() {
            let [[left, right], [bottom, top]] = window;
            bands[0].polygon = vec![[left, bottom], [right, bottom], [right, top], [left, top]];
            caption.insert_str(0, "smoothed ");
        }
        let has_cells =
            plot.cells.unwrap_or(smoothed.is_none() && density.subdivision().cells().len() <= MOST_CELLS);
        let corners = density.unit_corners();
        let sides =
            density.subdivision().edges().filter(|_| has_cells).map(|ends| ends.map(|end| corners[end]));
        let mut dots = Vec::new();
        if let Some(data) = &plot.data {
            dots = self::dots(density, data);
            if dots.len() < data.points().len() {
                caption += &format!("; dots: the outermost {} of {} points", dots.len(), data.points().len());
            }
        }
        let (given, mut levels) = (plot.quantiles.0 as usize, plot.quantiles.1.clone());
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        Ok(Self {
            bands,
            top,
            sides: sides.collect(),
            curves: levels
                .into_iter()
                .enumerate()
                .map(|(at, level)| curve(surface, given, level, at))
                .collect(),
            dots,
            title: plot.title.clone(),
            caption,
            labels: [0, 1].map(|axis| plot.labels[axis].as_deref().unwrap_or(density.names()[axis]).into()),
            window,
        })
    }
}

/// A quantile curve over the range of the fit.
fn curve(surface: &Surface, given: usize, level: f64, number: usize) -> Curve {
    let spot = |step: u32| {
        let at = f64::from(step) / f64::from(CURVE_STEPS);
        let other = surface.section(given, at).quantile(level);
        if given == 0 { [at, other] } else { [other, at] }
    };
    let (colour, pattern) =
        (CURVE_COLOURS[number % CURVE_COLOURS.len()], CURVE_PATTERNS[number % CURVE_PATTERNS.len()]);
    Curve {
        // A percentage would be taken for the mass of a contour.
        label: format!("q = {level}"),
        stroke: Stroke { colour, width: CURVE_WIDTH, pattern },
        spots: (0..=CURVE_STEPS).map(spot).collect(),
    }
}

fn dots(density: &Density, data: &Observations) -> Vec<(Spot, f64)> {
    let scales = density.scales();
    let mut points: Vec<_> = data.points().collect();
    if points.len() > MOST_DOTS {
        let heights =
            points.iter().map(|(point, _)| density.log_pdf(point.each_ref().map(|value| value.to_f64())));
        let mut order: Vec<(f64, usize)> = heights.zip(0..).collect();
        order.select_nth_unstable_by(MOST_DOTS, |a, b| a.0.total_cmp(&b.0));
        points = order[..MOST_DOTS].iter().map(|entry| points[entry.1].clone()).collect();
    }
    let Some(most) = points.iter().map(|row| &row.1).max() else { return Vec::new() };
    let shares: Vec<f64> = points.iter().map(|row| (&row.1.0 / &most.0).to_f64_fast()).collect();
    let least = shares.iter().copied().fold(1.0, f64::min);
    let largest = (RADIUS_OF_ALL / shares.iter().sum::<f64>().sqrt())
        .min(LARGEST_RADIUS)
        .min(LIGHTEST_RADIUS / least.sqrt());
    let dot = |((point, _), share): (&([crate::Number; 2], _), f64)| {
        ([0, 1].map(|axis| scales[axis].share(&point[axis].0)), (largest * share.sqrt()).max(SMALLEST_RADIUS))
    };
    points.iter().zip(shares).map(dot).collect()
}

/// The colours of so many bands, from the lowest up.
fn ramp(bands: usize) -> impl Iterator<Item = Colour> {
    (0..bands).map(move |band| {
        let place = band as f64 / (bands - 1).max(1) as f64 * (RAMP.len() - 1) as f64;
        let from = (place as usize).min(RAMP.len() - 2);
        let mix = |a: u8, b: u8| (f64::from(a) + (place - from as f64) * (f64::from(b) - f64::from(a))) as u8;
        [0, 1, 2].map(|part| mix(RAMP[from][part], RAMP[from + 1][part]))
    })
}
