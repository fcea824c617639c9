//! Every shape as a path, for the formats that draw with the built-in font.

use tiny_skia::{Path, PathBuilder, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::shapes::{Anchor, Colour, INK, Shape, Spot, Stroke};

pub(super) fn font() -> Face<'static> {
    Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is valid")
}

/// A box stands for a character that the font lacks.
pub(super) fn glyph(font: &Face, character: char) -> GlyphId {
    font.glyph_index(character).unwrap_or(GlyphId(0))
}

/// The map from a text's own plane, which starts at its first character and has the font size as its unit, to the
/// picture.
pub(super) fn placement(
    font: &Face,
    text: &str,
    at: Spot,
    size: f64,
    anchor: Anchor,
    upright: bool,
) -> Transform {
    let advance = |c: char| f32::from(font.glyph_hor_advance(glyph(font, c)).unwrap_or(0));
    let width = text.chars().map(advance).sum::<f32>() / f32::from(font.units_per_em());
    let back = match anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => width / 2.0,
        Anchor::End => width,
    };
    let place = Transform::from_translate(-back, 0.0).post_scale(size as f32, -size as f32);
    place.post_rotate(if upright { -90.0 } else { 0.0 }).post_translate(at[0] as f32, at[1] as f32)
}

/// The path of a shape, with its fill and its stroke.
pub(super) fn outline(shape: &Shape, font: &Face) -> Option<(Path, Option<Colour>, Option<Stroke>)> {
    match shape {
        Shape::Path { spots, fill, stroke } => {
            let mut path = PathBuilder::new();
            for &[x, y] in spots {
                (if path.is_empty() { PathBuilder::move_to } else { PathBuilder::line_to })(
                    &mut path, x as f32, y as f32,
                );
            }
            fill.inspect(|_| path.close());
            Some((path.finish()?, *fill, *stroke))
        }
        &Shape::Dot { at: [x, y], radius, fill, stroke } => {
            Some((PathBuilder::from_circle(x as f32, y as f32, radius as f32)?, Some(fill), stroke))
        }
        Shape::Text { at, text, size, anchor, upright } => {
            let mut pen = Pen { path: PathBuilder::new(), x: 0.0 };
            for glyph in text.chars().map(|c| glyph(font, c)) {
                font.outline_glyph(glyph, &mut pen);
                pen.x += f32::from(font.glyph_hor_advance(glyph).unwrap_or(0));
            }
            let em = f32::from(font.units_per_em()).recip();
            let place = placement(font, text, *at, *size, *anchor, *upright).pre_scale(em, em);
            Some((pen.path.finish()?.transform(place)?, Some(INK), None))
        }
    }
}

/// Collects the outlines of a line of glyphs.
struct Pen {
    path: PathBuilder,
    x: f32,
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, y1, self.x + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.x + x1, y1, self.x + x2, y2, self.x + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
