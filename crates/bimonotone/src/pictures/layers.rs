//! The things in a picture of a density, in the unit square of its frame. Our own writers, matplotlib and R draw these.

use serde::Serialize;

use super::{
    levels::Level,
    shapes::{Colour, FALLING, Spot, Stroke},
    ticks::Scale,
};

/// From light to dark, so that the order survives grey print. The darkest still shows black lines.
const RAMP: [Colour; 4] = [[255, 250, 224], [190, 228, 192], [112, 190, 204], [74, 132, 196]];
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
    /// Its boundaries. One round a hole runs clockwise.
    pub rings: Vec<Vec<Spot>>,
    pub is_outlined: bool,
}

/// Its label stands in a key, since curves may run too close for a label to be beside just one.
#[derive(Serialize)]
pub(super) struct Curve {
    pub label: String,
    pub stroke: Stroke,
    /// A spot of NaN breaks it.
    pub spots: Vec<Spot>,
}

#[derive(Serialize)]
pub(super) struct Layers {
    /// From the lowest up. Each lies inside the one before.
    pub bands: Vec<Band>,
    /// The label of the last band's upper edge.
    pub top: String,
    /// Of the cells, or of a histogram.
    pub sides: Vec<[Spot; 2]>,
    pub curves: Vec<Curve>,
    /// Each with its radius in points.
    pub dots: Vec<(Spot, f64)>,
    pub title: Option<String>,
    /// What kind of fit this is, and what a reader must know about it.
    pub caption: String,
    pub labels: [String; 2],
    /// What is shown of each axis, and whether a margin goes round that.
    pub window: [[f64; 2]; 2],
    pub is_padded: [bool; 2],
    pub is_logged: [bool; 2],
    /// What the unit square stands for: the logarithms, on a logged axis.
    #[serde(skip)]
    pub scales: [Scale; 2],
}

impl Layers {
    pub fn add_curve(&mut self, label: String, spots: Vec<Spot>) {
        let number = self.curves.len();
        let (colour, pattern) =
            (CURVE_COLOURS[number % CURVE_COLOURS.len()], CURVE_PATTERNS[number % CURVE_PATTERNS.len()]);
        self.curves.push(Curve { label, stroke: Stroke { colour, width: CURVE_WIDTH, pattern }, spots });
    }

    /// A percentage would be taken for the mass of a contour.
    pub fn add_quantile(&mut self, level: f64, spots: Vec<Spot>) {
        self.add_curve(format!("q = {level}"), spots);
    }

    /// As JSON, with all places in the data's units.
    pub fn into_json(mut self) -> String {
        let (ranges, is_logged) = (self.scales.each_ref().map(Scale::doubles), self.is_logged);
        let in_units = |axis: usize, share: f64| {
            let value = ranges[axis][0] + ranges[axis][1] * share;
            if is_logged[axis] { value.exp() } else { value }
        };
        let spots = (self.bands.iter_mut().flat_map(|band| band.rings.iter_mut().flatten()))
            .chain(self.sides.iter_mut().flatten())
            .chain(self.curves.iter_mut().flat_map(|curve| &mut curve.spots))
            .chain(self.dots.iter_mut().map(|dot| &mut dot.0));
        spots.for_each(|spot| *spot = [0, 1].map(|axis| in_units(axis, spot[axis])));
        self.window = [0, 1].map(|axis| self.window[axis].map(|end| in_units(axis, end)));
        serde_json::to_string(&self).expect("all keys are strings")
    }
}

/// The colours of so many bands, from the lowest up.
pub(super) fn ramp(bands: usize) -> impl Iterator<Item = Colour> {
    (0..bands).map(move |band| {
        let place = band as f64 / (bands - 1).max(1) as f64 * (RAMP.len() - 1) as f64;
        let from = (place as usize).min(RAMP.len() - 2);
        let mix = |a: u8, b: u8| (f64::from(a) + (place - from as f64) * (f64::from(b) - f64::from(a))) as u8;
        [0, 1, 2].map(|part| mix(RAMP[from][part], RAMP[from + 1][part]))
    })
}
