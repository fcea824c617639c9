//! A tent in three dimensions, over its subdivision.

use dashu_ratio::RBig;

use super::{
    Picture,
    shapes::{Anchor, CELL, Colour, DASHED, FALLING, INK, Spot, Stroke, WHITE, size_to_fit},
    sheet::{draw_cells, draw_points},
    ticks::{Scale, Ticks},
};
use crate::{
    fit::{Axis, Density, Estimate, thickness},
    geometry::{Subdivision, in_unit_interval, sides, tent::Tent},
};

/// The tent's lowest point floats this far up, so that the floor shows.
const CLEARANCE: f64 = 1.05;
const POLE: Colour = [125, 125, 125];
/// A cell that is thinner on the page, in points, cannot be seen, and rounding may decide which way it faces.
const LEAST_THICKNESS: f64 = 0.01;
/// The axis of the log-density spans at least this, so that the errors of a flat fit are not blown up into a shape.
const LEAST_LOG_RANGE: f64 = 1e-3;
/// The axes are short and slanted, so more labels would touch.
const MOST_TICKS: usize = 5;
/// The width between an axis and its title.
const LABEL_ROOM: f64 = 26.0;
/// The least width between where a title starts and the edge of the page, in either view.
const TITLE_ROOM: f64 = 92.0;

struct Camera {
    size: Spot,
    origin: Spot,
    /// Where the unit vectors of x, y and height go on the page.
    units: [Spot; 3],
    /// For each axis: the corner of the unit square at which it starts, and the way out from it on the page.
    axes: [(Spot, Spot); 3],
}

const FROM_ORIGIN: Camera = Camera {
    size: [440.0, 405.0],
    origin: [190.0, 368.0],
    units: [[205.0, -48.0], [-125.0, -92.0], [0.0, -105.0]],
    axes: [([0.0, 0.0], [0.45, 0.9]), ([0.0, 0.0], [-0.9, 0.45]), ([0.0, 1.0], [-1.0, 0.0])],
};

/// This shows a surface that is long in the rising direction from the side.
const FROM_BELOW_RIGHT: Camera = Camera {
    size: [440.0, 425.0],
    origin: [62.0, 322.0],
    units: [[165.0, 62.0], [160.0, -88.0], [0.0, -105.0]],
    axes: [([0.0, 0.0], [-0.7, 0.7]), ([1.0, 0.0], [0.8, 0.6]), ([0.0, 0.0], [-1.0, 0.0])],
};

impl Camera {
    fn project(&self, point: [f64; 3]) -> Spot {
        [0, 1].map(|axis| {
            self.origin[axis] + (0..3).map(|part| self.units[part][axis] * point[part]).sum::<f64>()
        })
    }

    fn draw_axes(&self, picture: &mut Picture, scales: [Scale; 3]) {
        let pen = Stroke::solid(POLE, 0.6);
        for (axis, (scale, ([x, y], out))) in scales.into_iter().zip(self.axes).enumerate() {
            let start = if axis == 2 { CLEARANCE } else { 0.0 };
            let at = |along: f64, away: f64| {
                let mut point = [x, y, 0.0];
                point[axis] += start + along;
                let spot = self.project(point);
                [spot[0] + away * out[0], spot[1] + away * out[1]]
            };
            let anchor = if out[0] < 0.0 { Anchor::End } else { Anchor::Start };
            picture.line([at(-start, 0.0), at(1.0, 0.0)], pen);
            let Ticks { title, marks } = scale.ticks(MOST_TICKS);
            for (along, label) in marks {
                picture.line([at(along, 0.0), at(along, 3.5)], pen);
                let [x, y] = at(along, 7.0);
                picture.text(
                    [x, y + 3.0 + 2.0 * out[1]],
                    &label,
                    size_to_fit(&label, 7.5, LABEL_ROOM),
                    anchor,
                    false,
                );
            }
            let [x, y] = at(0.5, 36.0);
            picture.text(
                [x, y + 4.0 * out[1]],
                &title,
                size_to_fit(&title, 10.0, TITLE_ROOM),
                if axis == 2 { Anchor::Middle } else { anchor },
                axis == 2,
            );
        }
    }
}

impl Tent {
    /// The tent and its poles in three dimensions, over its subdivision. Each axis is scaled to fit.
    pub fn picture(&self, labels: bool) -> Picture {
        let heights: Vec<_> = self.heights().map(|height| height.0).collect();
        draw(&FROM_ORIGIN, self.subdivision(), &in_unit_interval(&heights), Some(labels))
    }
}

impl Density {
    /// The log-density in three dimensions, over its cells.
    pub fn tent_picture(&self) -> Picture {
        let values = self.log_density().iter().copied();
        let low = values.clone().fold(f64::MAX, f64::min);
        let span = (values.clone().fold(f64::MIN, f64::max) - low).max(LEAST_LOG_RANGE);
        let heights: Vec<f64> = values.map(|value| (value - low) / span).collect();
        let extents = self.subdivision().configuration().plane().extents();
        let [x, y] = [Axis::X, Axis::Y].map(|axis| {
            let sign = if self.is_flipped(axis) { "-" } else { "" };
            let (low, span) = extents[axis as usize].clone();
            Scale { name: format!("{sign}{}", self.names()[axis as usize]), low, span }
        });
        let [low, span] = [low, span].map(|value| RBig::try_from(value).unwrap_or(RBig::ONE));
        let rises =
            (self.covariance()[0][1] >= 0.0) == (self.is_flipped(Axis::X) == self.is_flipped(Axis::Y));
        let view = if rises { &FROM_BELOW_RIGHT } else { &FROM_ORIGIN };
        let mut picture = draw(view, self.subdivision(), &heights, None);
        let caption = Estimate::from(self.clone()).caption();
        picture.text(
            [8.0, 14.0],
            &caption,
            size_to_fit(&caption, 9.0, view.size[0] - 16.0),
            Anchor::Start,
            false,
        );
        view.draw_axes(&mut picture, [x, y, Scale { name: "log density".into(), low, span }]);
        picture
    }
}

/// `heights` run from 0 to 1. `poles` is given if they are drawn, and says whether they have labels.
fn draw(view: &Camera, subdivision: &Subdivision, heights: &[f64], poles: Option<bool>) -> Picture {
    let project = |point: [f64; 3]| view.project(point);
    let configuration = subdivision.configuration();
    let (unit, _) = configuration.plane().in_unit_square();
    let lifted: Vec<[f64; 3]> =
        unit.iter().zip(heights).map(|(&[x, y], height)| [x, y, CLEARANCE + height]).collect();
    let floor: Vec<Spot> = unit.iter().map(|&[x, y]| project([x, y, 0.0])).collect();
    let tips: Vec<Spot> = lifted.iter().copied().map(project).collect();
    let weight =
        (5.0 / (configuration.len() as f64).sqrt()).clamp(if poles.is_some() { 0.3 } else { 0.1 }, 1.0);
    let mut picture = Picture::new(view.size);
    draw_cells(&mut picture, subdivision, &floor, weight);
    let unused = subdivision.unused_points();
    draw_points(&mut picture, configuration, Some(subdivision), &floor, 0.75 * weight);
    // The surface is convex, so the cells that face the viewer hide all others and never each other. A sliver
    // goes with the far side: if it is on the near one, its neighbours draw its sides.
    let faces_viewer = |cell: &[usize]| {
        let outline: Vec<Spot> = cell.iter().map(|&corner| tips[corner]).collect();
        thickness(&outline) < -LEAST_THICKNESS
    };
    for front in [false, true] {
        let cells = || subdivision.cells().filter(move |cell| faces_viewer(cell) == front);
        // The poles stand between the far side and the near one. Very many would only be a grey wall.
        for &point in
            configuration.sorted().iter().filter(|_| front && poles.is_some() && configuration.len() <= 150)
        {
            picture.line([floor[point], tips[point]], Stroke::solid(POLE, 0.55 * weight));
            if unused.binary_search(&point).is_ok() {
                picture.dot(tips[point], 1.6 * weight, WHITE, Some(Stroke::solid(INK, 0.6 * weight)));
            }
        }
        for cell in cells() {
            picture.polygon(
                cell.iter().map(|&corner| tips[corner]),
                if front { shade(cell, &lifted) } else { CELL },
                None,
            );
        }
        for [a, b] in cells().flat_map(sides) {
            let falls = configuration.plane().falls(a, b);
            let stroke = if falls {
                Stroke { colour: FALLING, width: 1.5 * weight, pattern: DASHED }
            } else {
                Stroke::solid(INK, 0.9 * weight)
            };
            picture.line([tips[a.min(b)], tips[a.max(b)]], stroke);
        }
        cells().flatten().for_each(|&corner| picture.dot(tips[corner], 1.6 * weight, INK, None));
    }
    for &point in configuration.sorted().iter().filter(|_| poles == Some(true)) {
        picture.text(
            [floor[point][0] - 2.0, floor[point][1] + 10.0 * weight],
            &point.to_string(),
            8.0 * weight,
            Anchor::End,
            false,
        );
    }
    picture
}

/// The colour of a cell that is lit from the upper left.
fn shade(cell: &[usize], lifted: &[[f64; 3]]) -> Colour {
    let normal = |axis: usize| {
        let [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
        sides(cell).map(|[a, b]| lifted[a][u] * lifted[b][v] - lifted[a][v] * lifted[b][u]).sum::<f64>()
    };
    let [x, y, up] = [0, 1, 2].map(normal);
    let light = (-0.5 * x - 0.35 * y + 0.79 * up) / (x * x + y * y + up * up).sqrt();
    let (dark, bright): (Colour, Colour) = ([96, 140, 186], [226, 238, 250]);
    let share = (0.3 + 0.7 * light).clamp(0.0, 1.0);
    [0, 1, 2].map(|part| (f64::from(dark[part]) + share * f64::from(bright[part] - dark[part])) as u8)
}
