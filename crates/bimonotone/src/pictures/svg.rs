//! Pictures as SVG.

use super::{
    Picture,
    shapes::{Anchor, Colour, Shape, Stroke, short},
};

fn hex([r, g, b]: Colour) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

fn paint(fill: Option<Colour>, stroke: Option<Stroke>) -> String {
    let mut paint = format!(r#"fill="{}""#, fill.map_or("none".into(), hex));
    if let Some(stroke) = stroke {
        paint += &format!(r#" stroke="{}" stroke-width="{}""#, hex(stroke.colour), short(stroke.width));
        if let Some(dashes) = stroke.dashes() {
            let lengths: Vec<String> = dashes.into_iter().map(|length| short(length).to_string()).collect();
            paint += &format!(r#" stroke-dasharray="{}""#, lengths.join(" "));
        }
    }
    paint
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Path { spots, fill, stroke } => {
            let spots: Vec<String> =
                spots.iter().map(|&[x, y]| format!("{},{}", short(x), short(y))).collect();
            let name = if fill.is_some() { "polygon" } else { "polyline" };
            format!(r#"<{name} points="{}" {}/>"#, spots.join(" "), paint(*fill, *stroke))
        }
        &Shape::Dot { at: [x, y], radius, fill, stroke } => {
            format!(
                r#"<circle cx="{}" cy="{}" r="{}" {}/>"#,
                short(x),
                short(y),
                short(radius),
                paint(Some(fill), stroke)
            )
        }
        Shape::Text { at, text, size, anchor, upright } => {
            let [x, y] = at.map(short);
            let anchor = match anchor {
                Anchor::Start => "start",
                Anchor::Middle => "middle",
                Anchor::End => "end",
            };
            let turned =
                if *upright { format!(r#" transform="rotate(-90 {x} {y})""#) } else { String::new() };
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            format!(
                r#"<text x="{x}" y="{y}" font-size="{}" text-anchor="{anchor}"{turned}>{text}</text>"#,
                short(*size)
            )
        }
    }
}

pub(super) fn render(picture: &Picture) -> String {
    let [width, height] = picture.size.map(short);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" height=\"{height}pt\" viewBox=\"0 0 {width} {height}\" \
         stroke-linecap=\"round\" stroke-linejoin=\"round\" font-family=\"DejaVu Sans, Verdana, sans-serif\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n"
    );
    svg.extend(picture.shapes.iter().map(|shape| element(shape) + "\n"));
    svg + "</svg>\n"
}
