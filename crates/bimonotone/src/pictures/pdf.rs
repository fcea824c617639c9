//! Pictures as PDF.

use pdf_writer::{
    Content, Finish, Name, Pdf, Rect, Ref, Str,
    types::{LineCapStyle, LineJoinStyle},
};
use tiny_skia::{PathSegment, Point};

use super::{
    Picture,
    outlines::{font, outline, placement},
    pdf_font::Subset,
    shapes::{Colour, INK, Shape},
};

const FONT: Name = Name(b"Sans");

pub(super) fn render(picture: &Picture) -> Vec<u8> {
    let [width, height] = picture.size.map(|length| length as f32);
    let mut content = Content::new();
    // On the page y runs up.
    content.transform([1.0, 0.0, 0.0, -1.0, 0.0, height]);
    content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
    let shares = |colour: Colour| colour.map(|part| f32::from(part) / 255.0);
    let texts = picture.shapes.iter().filter_map(|shape| match shape {
        Shape::Text { text, .. } => Some(text.chars()),
        _ => None,
    });
    let (face, subset) = (font(), Subset::new(texts.flatten()));
    for shape in &picture.shapes {
        if let Shape::Text { at, text, size, anchor, upright } = shape {
            let (place, [red, green, blue]) =
                (placement(&face, text, *at, *size, *anchor, *upright), shares(INK));
            content.set_fill_rgb(red, green, blue).begin_text().set_font(FONT, 1.0);
            content.set_text_matrix([place.sx, place.ky, place.kx, place.sy, place.tx, place.ty]);
            content.show(Str(&subset.encode(text))).end_text();
            continue;
        }
        let Some((path, fill, stroke)) = outline(shape, &face) else { continue };
        if let Some([red, green, blue]) = fill.map(shares) {
            content.set_fill_rgb(red, green, blue);
        }
        if let Some(stroke) = stroke {
            let ([red, green, blue], dashes) = (shares(stroke.colour), stroke.dashes().into_iter().flatten());
            content.set_stroke_rgb(red, green, blue).set_line_width(stroke.width as f32);
            content.set_dash_pattern(dashes.map(|length| length as f32), 0.0);
        }
        let mut last = Point::zero();
        for segment in path.segments() {
            match segment {
                PathSegment::MoveTo(to) => (_, last) = (content.move_to(to.x, to.y), to),
                PathSegment::LineTo(to) => (_, last) = (content.line_to(to.x, to.y), to),
                PathSegment::QuadTo(via, to) => {
                    let [a, b] =
                        [last, to].map(|end| [(end.x + 2.0 * via.x) / 3.0, (end.y + 2.0 * via.y) / 3.0]);
                    (_, last) = (content.cubic_to(a[0], a[1], b[0], b[1], to.x, to.y), to);
                }
                PathSegment::CubicTo(a, b, to) => {
                    (_, last) = (content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y), to)
                }
                PathSegment::Close => _ = content.close_path(),
            }
        }
        match (fill, stroke) {
            (Some(_), Some(_)) => content.fill_nonzero_and_stroke(),
            (Some(_), None) => content.fill_nonzero(),
            _ => content.stroke(),
        };
    }
    let ([catalog, pages, page, stream, font], mut pdf) = ([1, 2, 3, 4, 5].map(Ref::new), Pdf::new());
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    let mut only = pdf.page(page);
    only.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(stream);
    only.resources().fonts().pair(FONT, font);
    only.finish();
    pdf.stream(stream, &content.finish());
    subset.write(&mut pdf, font);
    pdf.finish()
}
