//! A density as filled contours, with its cells, quantile curves, the data, axes and a legend.

use dashu_ratio::RBig;

use super::{
    Picture, Plot,
    layers::{Curve, Layers},
    shapes::{Anchor, Colour, INK, Spot, Stroke, WHITE, size_to_fit},
    ticks::Scale,
};
use crate::{
    fit::{Density, Estimate, Observations, Smoothed, clipped, thickness},
    geometry::Number,
    runtime::{Error, Result},
};

const PAGE_WIDTH: f64 = 460.0;
const PAGE_HEIGHT: f64 = 350.0;
/// The sides of the frame round the plot.
const LEFT: f64 = 62.0;
const RIGHT: f64 = 372.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = 306.0;
/// The share of the frame that stays free on each side, so that dots on the support's boundary show whole.
const PADDING: f64 = 0.03;
/// The legend's left side, and its width without and with masses in it.
const LEGEND_LEFT: f64 = 384.0;
const LEGEND_WIDTH: f64 = 12.0;
const LEGEND_WIDTH_WITH_MASSES: f64 = 28.0;
const CELL_EDGE: Colour = [96, 108, 120];
const CONTOUR: Colour = [32, 72, 124];
/// Enough to read a value off, and few enough that short labels do not touch.
const MOST_TICKS: usize = 7;
/// So many characters of labels fit under the frame with gaps between them.
const CHARACTERS_ACROSS: usize = 55;
/// The width between the frame and the title of the y axis.
const Y_LABEL_ROOM: f64 = 38.0;
/// The key to the quantile curves stands under the picture, with so many in a row, rows this high, and samples this
/// long.
const KEYS_IN_A_ROW: usize = 4;
const KEY_HEIGHT: f64 = 13.0;
const KEY_SAMPLE: f64 = 28.0;

impl Density {
    /// Filled contours, with any data on top: the default [`Plot`].
    pub fn picture(&self, data: Option<&Observations>) -> Picture {
        self.plot(&data.into_iter().fold(Plot::default(), Plot::data))
            .expect("the default settings are valid")
    }

    /// Filled contours, as the settings ask.
    ///
    /// # Errors
    ///
    /// If a mass, a level or a pair of limits is out of its range.
    pub fn plot(&self, plot: &Plot) -> Result<Picture> {
        Estimate::from(self.clone()).plot(plot)
    }
}

impl Smoothed {
    /// As [`Density::plot`].
    pub fn plot(&self, plot: &Plot) -> Result<Picture> {
        Estimate::from(self.clone()).plot(plot)
    }
}

impl Estimate {
    /// As [`Density::plot`]. A logged variable gets a logarithmic axis, and a single variable a curve.
    pub fn plot(&self, plot: &Plot) -> Result<Picture> {
        Ok(draw(&self.layers(plot)?, plot))
    }

    /// As [`Density::tent_picture`], over the logarithms of logged variables.
    ///
    /// # Errors
    ///
    /// If it has one variable, or several components.
    pub fn tent_picture(&self) -> Result<Picture> {
        let error =
            || Error::input("only a fit of two variables with one component is a tent; draw its contours");
        self.density().map(Density::tent_picture).ok_or_else(error)
    }
}

/// The part of the unit square's plane that the frame shows.
struct Window([[f64; 2]; 2]);

impl Window {
    fn place(&self, point: Spot) -> Spot {
        let [x, y] = [0, 1].map(|axis| (point[axis] - self.0[axis][0]) / (self.0[axis][1] - self.0[axis][0]));
        [LEFT + x * (RIGHT - LEFT), BOTTOM - y * (BOTTOM - TOP)]
    }

    /// The visible part of a convex polygon, a segment or a point, on the page.
    fn clip(&self, polygon: &[Spot]) -> Vec<Spot> {
        let mut kept = polygon.to_vec();
        for (axis, [low, high]) in self.0.into_iter().enumerate() {
            kept = clipped(&clipped(&kept, |spot| spot[axis] - low), |spot| high - spot[axis]).into_vec();
        }
        kept.dedup();
        kept.into_iter().map(|spot| self.place(spot)).collect()
    }

    /// The visible runs of a line, on the page.
    fn clip_line(&self, line: &[Spot]) -> Vec<Vec<Spot>> {
        let mut runs: Vec<Vec<Spot>> = Vec::new();
        for segment in
            line.windows(2).filter(|segment| !segment.as_flattened().iter().any(|part| part.is_nan()))
        {
            let (start, kept) = (self.place(segment[0]), self.clip(segment));
            let by_distance = |a: &&Spot, b: &&Spot| {
                let [a, b] = [a, b].map(|spot| (spot[0] - start[0]).hypot(spot[1] - start[1]));
                a.total_cmp(&b)
            };
            let Some((&from, &to)) = kept.iter().min_by(by_distance).zip(kept.iter().max_by(by_distance))
            else {
                continue;
            };
            match runs.last_mut().filter(|run| run.last() == Some(&from)) {
                Some(run) => run.push(to),
                None => runs.push(vec![from, to]),
            }
        }
        runs
    }
}

/// Polygons that cover what some rings enclose. If there are holes, that is one, which goes out to each ring and back.
fn polygons(rings: &[Vec<Spot>]) -> Vec<Vec<Spot>> {
    if rings.iter().all(|ring| thickness(ring) >= 0.0) {
        return rings.into();
    }
    vec![rings.iter().flat_map(|ring| ring.iter().chain([&ring[0], &rings[0][0]])).copied().collect()]
}

fn draw(layers: &Layers, plot: &Plot) -> Picture {
    let mut picture = Picture::new([
        PAGE_WIDTH,
        PAGE_HEIGHT + KEY_HEIGHT * layers.curves.len().div_ceil(KEYS_IN_A_ROW) as f64,
    ]);
    let margin = |axis: usize| if layers.is_padded[axis] { PADDING / (1.0 - 2.0 * PADDING) } else { 0.0 };
    let view = Window(
        [0, 1].map(|axis| [layers.window[axis][0] - margin(axis), layers.window[axis][1] + margin(axis)]),
    );
    for band in &layers.bands {
        for polygon in polygons(&band.rings) {
            picture.polygon(view.clip(&polygon), band.colour, None);
        }
    }
    draw_legend(&mut picture, layers);
    let pen = Stroke::solid(CELL_EDGE, (3.5 / (layers.sides.len() as f64).sqrt()).clamp(0.1, 0.4));
    layers.sides.iter().flat_map(|side| view.clip_line(side)).for_each(|run| picture.line(run, pen));
    for ring in layers.bands.iter().filter(|band| band.is_outlined).flat_map(|band| &band.rings) {
        let outline: Vec<Spot> = ring.iter().chain(ring.first()).copied().collect();
        for run in view.clip_line(&outline) {
            picture.line(run, Stroke::solid(CONTOUR, 0.6));
        }
    }
    for &(spot, radius) in &layers.dots {
        let rim = (radius > 1.0).then_some(Stroke::solid(WHITE, 0.35));
        for spot in view.clip(&[spot]) {
            picture.dot(spot, radius, INK, rim);
        }
    }
    for curve in &layers.curves {
        for run in view.clip_line(&curve.spots) {
            picture.line(run, curve.stroke);
        }
    }
    draw_key(&mut picture, &layers.curves);
    draw_axes(&mut picture, &view, layers, plot);
    picture.text(
        [LEFT, TOP - 4.0],
        &layers.caption,
        size_to_fit(&layers.caption, 7.5, RIGHT - LEFT),
        Anchor::Start,
        false,
    );
    if let Some(title) = &layers.title {
        picture.text(
            [(LEFT + RIGHT) / 2.0, TOP - 15.0],
            title,
            size_to_fit(title, 11.0, RIGHT - LEFT),
            Anchor::Middle,
            false,
        );
    }
    picture
}

fn draw_key(picture: &mut Picture, curves: &[Curve]) {
    let width = (PAGE_WIDTH - LEFT) / KEYS_IN_A_ROW as f64;
    for (at, Curve { label, stroke, .. }) in curves.iter().enumerate() {
        let (x, y) = (
            LEFT + (at % KEYS_IN_A_ROW) as f64 * width,
            PAGE_HEIGHT + (at / KEYS_IN_A_ROW) as f64 * KEY_HEIGHT,
        );
        picture.line([[x, y + 2.0], [x + KEY_SAMPLE, y + 2.0]], *stroke);
        let size = size_to_fit(label, 8.5, width - KEY_SAMPLE - 10.0);
        picture.text([x + KEY_SAMPLE + 4.0, y + 5.0], label, size, Anchor::Start, false);
    }
}

/// Each swatch has the density at its edges beside it, and in it the mass of its region with all darker ones.
fn draw_legend(picture: &mut Picture, layers: &Layers) {
    let bands = &layers.bands;
    let has_masses = bands[0].level.mass.is_some();
    let [left, right] =
        [LEGEND_LEFT, LEGEND_LEFT + if has_masses { LEGEND_WIDTH_WITH_MASSES } else { LEGEND_WIDTH }];
    let height = |edge: usize| BOTTOM - edge as f64 / bands.len() as f64 * (BOTTOM - TOP);
    for (at, band) in bands.iter().enumerate() {
        let [low, high] = [at, at + 1].map(height);
        picture.polygon(
            [[left, low], [right, low], [right, high], [left, high]],
            band.colour,
            Some(Stroke::solid(INK, 0.4)),
        );
        if let Some(mass) = &band.level.mass {
            let size = size_to_fit(mass, 8.0, right - left - 3.0);
            picture.text([left.midpoint(right), low.midpoint(high) + 2.8], mass, size, Anchor::Middle, false);
        }
    }
    for (edge, label) in bands.iter().map(|band| &band.level.label).chain([&layers.top]).enumerate() {
        let size = size_to_fit(label, 8.0, PAGE_WIDTH - right - 6.0);
        picture.text([right + 4.0, height(edge) + 2.8], label, size, Anchor::Start, false);
    }
    if has_masses {
        picture.text([left.midpoint(right), TOP - 8.0], "mass", 8.5, Anchor::Middle, false);
    }
    picture.text(
        [if has_masses { right + 4.0 } else { left }, TOP - 8.0],
        "density",
        8.5,
        Anchor::Start,
        false,
    );
}

fn draw_axes(picture: &mut Picture, view: &Window, layers: &Layers, plot: &Plot) {
    let pen = Stroke::solid(INK, 0.7);
    picture.line([[LEFT, TOP], [RIGHT, TOP], [RIGHT, BOTTOM], [LEFT, BOTTOM], [LEFT, TOP]], pen);
    let [across, up] = [0, 1].map(|axis| {
        let (whole, exact) = (&layers.scales[axis], |value: f64| RBig::try_from(value).unwrap_or_default());
        let at = |share: f64| match &whole.low + &whole.span * exact(share) {
            log if layers.is_logged[axis] => {
                exact(log.to_f64().value().exp().clamp(f64::MIN_POSITIVE, f64::MAX))
            }
            value => value,
        };
        // Limits such as 0.1 stand for their decimals, so that they get their ticks.
        let given = plot.limits[axis]
            .and_then(|[low, high]| Some([Number::try_from(low).ok()?.0, Number::try_from(high).ok()?.0]));
        let ([start, end], [low, high]) =
            (layers.window[axis], given.unwrap_or_else(|| layers.window[axis].map(at)));
        let shown = Scale { name: layers.labels[axis].clone(), span: high - &low, low };
        let mut ticks = if layers.is_logged[axis] {
            shown.logarithmic_ticks(MOST_TICKS)
        } else {
            shown.ticks(MOST_TICKS)
        };
        ticks
            .marks
            .iter_mut()
            .for_each(|mark| mark.0 = view.place([start + mark.0 * (end - start); 2])[axis]);
        ticks
    });
    let longest = across.marks.iter().map(|mark| mark.1.chars().count()).max().unwrap_or(0);
    for (x, label) in across.marks.iter().step_by(longest * across.marks.len() / CHARACTERS_ACROSS + 1) {
        picture.line([[*x, BOTTOM], [*x, BOTTOM + 3.5]], pen);
        picture.text([*x, BOTTOM + 14.0], label, 8.5, Anchor::Middle, false);
    }
    for (y, label) in &up.marks {
        picture.line([[LEFT - 3.5, *y], [LEFT, *y]], pen);
        picture.text([LEFT - 6.0, y + 3.0], label, size_to_fit(label, 8.5, Y_LABEL_ROOM), Anchor::End, false);
    }
    let size = size_to_fit(&across.title, 10.5, RIGHT - LEFT);
    picture.text([(LEFT + RIGHT) / 2.0, BOTTOM + 32.0], &across.title, size, Anchor::Middle, false);
    let size = size_to_fit(&up.title, 10.5, BOTTOM - TOP);
    picture.text([15.0, (TOP + BOTTOM) / 2.0], &up.title, size, Anchor::Middle, true);
}
