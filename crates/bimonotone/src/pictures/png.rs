//! Pictures as PNG.

use tiny_skia::{Color, FillRule, LineCap, LineJoin, Paint, Path, Pixmap, StrokeDash, Transform};

use super::{
    Picture,
    outlines::{font, outline},
    shapes::{Colour, Stroke},
};
use crate::runtime::{Error, Result};

const PIXELS_PER_POINT: f64 = 3.0;
const MAX_PIXELS: f64 = 4e7;

struct Canvas {
    pixels: Pixmap,
    scale: Transform,
}

pub(super) fn render(picture: &Picture) -> Result<Vec<u8>> {
    let [width, height] = picture.size;
    let scale = PIXELS_PER_POINT.min((MAX_PIXELS / (width * height)).sqrt());
    let pixels = Pixmap::new((width * scale).ceil() as u32, (height * scale).ceil() as u32);
    let pixels = pixels.ok_or_else(|| Error::limit("this picture is too large for PNG; write SVG"))?;
    let mut canvas = Canvas { pixels, scale: Transform::from_scale(scale as f32, scale as f32) };
    canvas.pixels.fill(Color::WHITE);
    let font = font();
    picture
        .shapes
        .iter()
        .filter_map(|shape| outline(shape, &font))
        .for_each(|(path, fill, stroke)| canvas.draw(&path, fill, stroke));
    canvas.pixels.encode_png().map_err(|error| Error::limit(format!("cannot encode the PNG: {error}")))
}

impl Canvas {
    fn draw(&mut self, path: &Path, fill: Option<Colour>, stroke: Option<Stroke>) {
        let paint = |[r, g, b]: Colour| {
            let mut paint = Paint::default();
            paint.set_color_rgba8(r, g, b, 255);
            paint
        };
        if let Some(fill) = fill {
            self.pixels.fill_path(path, &paint(fill), FillRule::Winding, self.scale, None);
        }
        if let Some(stroke) = stroke {
            let dash = stroke
                .dashes()
                .and_then(|dashes| StrokeDash::new(dashes.into_iter().map(|len| len as f32).collect(), 0.0));
            let (width, line_cap, line_join) = (stroke.width as f32, LineCap::Round, LineJoin::Round);
            let pen = tiny_skia::Stroke { width, line_cap, line_join, dash, ..Default::default() };
            self.pixels.stroke_path(path, &paint(stroke.colour), &pen, self.scale, None);
        }
    }
}
