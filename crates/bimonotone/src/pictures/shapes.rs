//! The few shapes that all pictures are made of.

use serde::Serialize;

pub(super) type Spot = [f64; 2];
pub(super) type Colour = [u8; 3];

pub(super) const INK: Colour = [26, 26, 26];
pub(super) const WHITE: Colour = [255; 3];
pub(super) const CELL: Colour = [232, 239, 246];
/// These two stay apart for colour-blind readers. In grey print, dashes and shape tell them from the ink.
pub(super) const FALLING: Colour = [213, 94, 0];
pub(super) const JUNCTION: Colour = [0, 114, 178];

/// A longer text cannot be read at a size that fits, and TeX could not measure a much longer one.
const MOST_CHARACTERS: usize = 200;
/// The width of a digit of the font, in ems. Most letters are narrower.
const CHARACTER_WIDTH: f64 = 0.64;

pub(super) const DASHED: &[f64] = &[2.2, 2.0];

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Stroke {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of dashes and gaps in turn, as multiples of the width. A solid line has none.
    pub pattern: &'static [f64],
}

impl Stroke {
    pub fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, pattern: &[] }
    }

    /// The lengths of dashes and gaps in turn, unless it is solid.
    pub fn dashes(self) -> Option<Vec<f64>> {
        (!self.pattern.is_empty()).then(|| self.pattern.iter().map(|length| length * self.width).collect())
    }
}

/// Which end of a text stands at its spot.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind")]
pub(super) enum Shape {
    /// Closed if it has a fill.
    Path {
        spots: Vec<Spot>,
        fill: Option<Colour>,
        stroke: Option<Stroke>,
    },
    Dot {
        at: Spot,
        radius: f64,
        fill: Colour,
        stroke: Option<Stroke>,
    },
    /// `at` is on the baseline. Upright text reads from the bottom to the top.
    Text {
        at: Spot,
        text: String,
        size: f64,
        anchor: Anchor,
        upright: bool,
    },
}

/// A finished drawing.
#[derive(Clone, Debug)]
pub struct Picture {
    /// In points, like all coordinates here; y runs down.
    pub(super) size: [f64; 2],
    pub(super) shapes: Vec<Shape>,
}

impl Picture {
    /// Its size and its shapes, for a front end with graphics of its own.
    #[doc(hidden)]
    pub fn shapes_json(&self) -> String {
        serde_json::json!({"size": self.size, "shapes": self.shapes}).to_string()
    }

    pub(super) fn new(size: [f64; 2]) -> Self {
        Self { size, shapes: Vec::new() }
    }

    pub(super) fn line(&mut self, spots: impl IntoIterator<Item = Spot>, stroke: Stroke) {
        self.shapes.push(Shape::Path {
            spots: spots.into_iter().collect(),
            fill: None,
            stroke: Some(stroke),
        });
    }

    pub(super) fn polygon(
        &mut self,
        spots: impl IntoIterator<Item = Spot>,
        fill: Colour,
        stroke: Option<Stroke>,
    ) {
        self.shapes.push(Shape::Path { spots: spots.into_iter().collect(), fill: Some(fill), stroke });
    }

    pub(super) fn dot(&mut self, at: Spot, radius: f64, fill: Colour, stroke: Option<Stroke>) {
        self.shapes.push(Shape::Dot { at, radius, fill, stroke });
    }

    pub(super) fn text(&mut self, at: Spot, text: &str, size: f64, anchor: Anchor, upright: bool) {
        // No format can hold control characters.
        let printable =
            |c: char| if c.is_control() || ('\u{fffe}'..='\u{ffff}').contains(&c) { ' ' } else { c };
        let ellipsis = text.chars().nth(MOST_CHARACTERS).map(|_| '…');
        let text = text.chars().take(MOST_CHARACTERS).map(printable).chain(ellipsis).collect();
        self.shapes.push(Shape::Text { at, text, size, anchor, upright });
    }
}

/// The font size, up to `size`, at which a text is no wider than `room`.
pub(super) fn size_to_fit(text: &str, size: f64, room: f64) -> f64 {
    size.min(room / (CHARACTER_WIDTH * text.chars().take(MOST_CHARACTERS).count() as f64))
}

/// A length with at most two decimals.
pub(super) fn short(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}
