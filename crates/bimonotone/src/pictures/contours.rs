//! A density as filled contours, with its cells, quantile curves, the data, axes and a legend.

use dashu_ratio::RBig;

use super::{
    Picture, Plot,
    layers::{Curve, Layers},
    shapes::{Anchor, Colour, INK, Spot, Stroke, WHITE, size_to_fit},
    ticks::Scale,
};
use crate::{
    error::Result,
    fit::{Density, Observations, Smoothed, clipped},
    number::Number,
};

const PAGE: [f64; 2] = [460.0, 350.0];
/// The plot's left, right, top and bottom.
const FRAME: [f64; 4] = [62.0, 372.0, 26.0, 306.0];
/// The share of the frame that stays free on each side, so that dots on the support's boundary show whole.
const PADDING: f64 = 0.03;
/// The legend's left, and its right without and with masses in it.
const BAR: [f64; 3] = [384.0, 396.0, 412.0];
const CELL_EDGE: Colour = [96, 108, 120];
const CONTOUR: Colour = [32, 72, 124];
/// Enough to read a value off, and few enough that short labels do not touch.
const MOST_TICKS: usize = 7;
/// So many characters of labels fit under the frame with gaps between them.
const CHARACTERS_ACROSS: usize = 55;
/// The width between the frame and the title of the y axis.
const Y_LABEL_ROOM: f64 = 38.0;
/// The key to the quantile curves stands under the picture, with so many in a row, rows this high, and samples this long.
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
        Ok(draw(self, &Layers::new(self, None, plot)?, plot.limits.map(|limits| limits.is_none()), plot))
    }
}

impl Smoothed {
    /// As [`Density::plot`].
    pub fn plot(&self, plot: &Plot) -> Result<Picture> {
        Ok(draw(self.fit(), &Layers::new(self.fit(), Some(self), plot)?, [false; 2], plot))
    }
}

/// The part of the unit square's plane that the frame shows.
struct View([[f64; 2]; 2]);

impl View {
    fn place(&self, point: Spot) -> Spot {
        let [left, right, top, bottom] = FRAME;
        let [x, y] = [0, 1].map(|axis| (point[axis] - self.0[axis][0]) / (self.0[axis][1] - self.0[axis][0]));
        [left + x * (right - left), bottom - y * (bottom - top)]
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
        for segment in line.windows(2) {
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

fn draw(density: &Density, layers: &Layers, is_padded: [bool; 2], plot: &Plot) -> Picture {
    let mut picture =
        Picture::new([PAGE[0], PAGE[1] + KEY_HEIGHT * layers.curves.len().div_ceil(KEYS_IN_A_ROW) as f64]);
    let margin = |axis: usize| if is_padded[axis] { PADDING / (1.0 - 2.0 * PADDING) } else { 0.0 };
    let view = View(
        [0, 1].map(|axis| [layers.window[axis][0] - margin(axis), layers.window[axis][1] + margin(axis)]),
    );
    for band in &layers.bands {
        picture.polygon(view.clip(&band.polygon), band.colour, None);
    }
    draw_legend(&mut picture, layers);
    let pen = Stroke::solid(CELL_EDGE, (3.5 / (layers.sides.len() as f64).sqrt()).clamp(0.1, 0.4));
    layers.sides.iter().flat_map(|side| view.clip_line(side)).for_each(|run| picture.line(run, pen));
    for band in layers.bands.iter().skip(1) {
        let outline: Vec<Spot> = band.polygon.iter().chain(band.polygon.first()).copied().collect();
        view.clip_line(&outline).into_iter().for_each(|run| picture.line(run, Stroke::solid(CONTOUR, 0.6)));
    }
    for &(spot, radius) in &layers.dots {
        let rim = (radius > 1.0).then_some(Stroke::solid(WHITE, 0.35));
        view.clip(&[spot]).into_iter().for_each(|spot| picture.dot(spot, radius, INK, rim));
    }
    for curve in &layers.curves {
        view.clip_line(&curve.spots).into_iter().for_each(|run| picture.line(run, curve.stroke));
    }
    draw_key(&mut picture, &layers.curves);
    draw_axes(&mut picture, &view, layers, density.scales(), plot);
    let [left, right, top, _] = FRAME;
    picture.text(
        [left, top - 4.0],
        &layers.caption,
        size_to_fit(&layers.caption, 7.5, right - left),
        Anchor::Start,
        false,
    );
    if let Some(title) = &layers.title {
        picture.text(
            [(left + right) / 2.0, top - 15.0],
            title,
            size_to_fit(title, 11.0, right - left),
            Anchor::Middle,
            false,
        );
    }
    picture
}

fn draw_key(picture: &mut Picture, curves: &[Curve]) {
    let width = (PAGE[0] - FRAME[0]) / KEYS_IN_A_ROW as f64;
    for (at, Curve { label, stroke, .. }) in curves.iter().enumerate() {
        let (x, y) = (
            FRAME[0] + (at % KEYS_IN_A_ROW) as f64 * width,
            PAGE[1] + (at / KEYS_IN_A_ROW) as f64 * KEY_HEIGHT,
        );
        picture.line([[x, y + 2.0], [x + KEY_SAMPLE, y + 2.0]], *stroke);
        let size = size_to_fit(label, 8.5, width - KEY_SAMPLE - 10.0);
        picture.text([x + KEY_SAMPLE + 4.0, y + 5.0], label, size, Anchor::Start, false);
    }
}

/// Each swatch has the density at its edges beside it, and in it the mass of its region with all darker ones.
fn draw_legend(picture: &mut Picture, layers: &Layers) {
    let ([_, _, top, bottom], bands) = (FRAME, &layers.bands);
    let has_masses = bands[0].level.mass.is_some();
    let [left, right] = [BAR[0], BAR[1 + usize::from(has_masses)]];
    let height = |edge: usize| bottom - edge as f64 / bands.len() as f64 * (bottom - top);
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
        let size = size_to_fit(label, 8.0, PAGE[0] - right - 6.0);
        picture.text([right + 4.0, height(edge) + 2.8], label, size, Anchor::Start, false);
    }
    if has_masses {
        picture.text([left.midpoint(right), top - 8.0], "mass", 8.5, Anchor::Middle, false);
    }
    picture.text(
        [if has_masses { right + 4.0 } else { left }, top - 8.0],
        "density",
        8.5,
        Anchor::Start,
        false,
    );
}

/// `whole` has the scales of the unit square.
fn draw_axes(picture: &mut Picture, view: &View, layers: &Layers, whole: [Scale; 2], plot: &Plot) {
    let [left, right, top, bottom] = FRAME;
    let pen = Stroke::solid(INK, 0.7);
    picture.line([[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], pen);
    let [across, up] = [0, 1].map(|axis| {
        let at =
            |share: f64| &whole[axis].low + &whole[axis].span * RBig::try_from(share).unwrap_or_default();
        // Limits such as 0.1 stand for their decimals, so that they get their ticks.
        let given = plot.limits[axis]
            .and_then(|[low, high]| Some([Number::try_from(low).ok()?.0, Number::try_from(high).ok()?.0]));
        let ([start, end], [low, high]) =
            (layers.window[axis], given.unwrap_or_else(|| layers.window[axis].map(at)));
        let mut ticks = Scale { name: layers.labels[axis].clone(), span: high - &low, low }.ticks(MOST_TICKS);
        ticks
            .marks
            .iter_mut()
            .for_each(|mark| mark.0 = view.place([start + mark.0 * (end - start); 2])[axis]);
        ticks
    });
    let longest = across.marks.iter().map(|mark| mark.1.chars().count()).max().unwrap_or(0);
    for (x, label) in across.marks.iter().step_by(longest * across.marks.len() / CHARACTERS_ACROSS + 1) {
        picture.line([[*x, bottom], [*x, bottom + 3.5]], pen);
        picture.text([*x, bottom + 14.0], label, 8.5, Anchor::Middle, false);
    }
    for (y, label) in &up.marks {
        picture.line([[left - 3.5, *y], [left, *y]], pen);
        picture.text([left - 6.0, y + 3.0], label, size_to_fit(label, 8.5, Y_LABEL_ROOM), Anchor::End, false);
    }
    let size = size_to_fit(&across.title, 10.5, right - left);
    picture.text([(left + right) / 2.0, bottom + 32.0], &across.title, size, Anchor::Middle, false);
    let size = size_to_fit(&up.title, 10.5, bottom - top);
    picture.text([15.0, (top + bottom) / 2.0], &up.title, size, Anchor::Middle, true);
}
