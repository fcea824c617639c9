//! Pictures as TikZ.

use super::{
    Picture,
    shapes::{Anchor, Colour, Shape, Spot, Stroke},
};

/// TeX's largest dimension is 16383.99 pt. This leaves room for margins, and is the largest page that PDF viewers show.
const LONGEST_SIDE: f64 = 14400.0;

fn colour([r, g, b]: Colour) -> String {
    format!("{{rgb,255:red,{r};green,{g};blue,{b}}}")
}

/// The text with nothing left in it that TeX would obey.
fn escape(text: &str) -> String {
    let one = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        '−' => "$-$".into(),
        _ => c.into(),
    };
    text.chars().map(one).collect()
}

/// Writes shapes with every length multiplied by `scale`. TikZ's own `scale` would come too late: TeX reads each number
/// as a dimension first.
struct Writer {
    scale: f64,
}

impl Writer {
    /// Shrinking adds decimals, so that nothing is rounded more coarsely beside the rest.
    fn length(&self, value: f64) -> f64 {
        let shift = 10f64.powf(-self.scale.log10().floor());
        let hundredths = (value * self.scale * shift * 100.0).round();
        hundredths / (shift * 100.0) + 0.0
    }

    fn spot(&self, [x, y]: Spot) -> String {
        format!("({},{})", self.length(x), self.length(y))
    }

    fn paint(&self, fill: Option<Colour>, stroke: Option<Stroke>) -> String {
        let mut keys: Vec<String> = fill.iter().map(|&fill| format!("fill={}", colour(fill))).collect();
        if let Some(stroke) = stroke {
            keys.push(format!("draw={},line width={}pt", colour(stroke.colour), self.length(stroke.width)));
            if let Some(dashes) = stroke.dashes() {
                let parts = ["on", "off"].into_iter().cycle().zip(dashes);
                let parts: Vec<String> =
                    parts.map(|(kind, length)| format!("{kind} {}pt", self.length(length))).collect();
                keys.push(format!("dash pattern={}", parts.join(" ")));
            }
        }
        keys.join(",")
    }

    fn command(&self, shape: &Shape) -> String {
        match shape {
            Shape::Path { spots, fill, stroke } => {
                let spots: Vec<String> = spots
                    .iter()
                    .copied()
                    .map(|at| self.spot(at))
                    .chain(fill.map(|_| "cycle".into()))
                    .collect();
                format!("\\path[{}] {};", self.paint(*fill, *stroke), spots.join(" -- "))
            }
            &Shape::Dot { at, radius, fill, stroke } => {
                format!(
                    "\\path[{}] {} circle[radius={}pt];",
                    self.paint(Some(fill), stroke),
                    self.spot(at),
                    self.length(radius)
                )
            }
            Shape::Text { at, text, size, anchor, upright } => {
                let anchor = match anchor {
                    Anchor::Start => "base west",
                    Anchor::Middle => "base",
                    Anchor::End => "base east",
                };
                let (turn, scale) = (if *upright { ",rotate=90" } else { "" }, self.length(size / 10.0));
                format!(
                    "\\node[anchor={anchor},inner sep=0pt,scale={scale}{turn}] at {} {{{}}};",
                    self.spot(*at),
                    escape(text)
                )
            }
        }
    }
}

pub(super) fn render(picture: &Picture) -> String {
    let writer = Writer { scale: (LONGEST_SIDE / picture.size[0].max(picture.size[1])).min(1.0) };
    let mut tikz = format!(
        "\\begin{{tikzpicture}}[x=1pt,y=-1pt,line cap=round,line join=round]\n\\useasboundingbox (0,0) rectangle {};\n",
        writer.spot(picture.size)
    );
    tikz.extend(picture.shapes.iter().map(|shape| writer.command(shape) + "\n"));
    tikz + "\\end{tikzpicture}\n"
}
