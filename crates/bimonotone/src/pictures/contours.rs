//! A density as filled contours, with its cells, the data, axes and a colour bar.

use super::{
    Picture,
    shapes::{Anchor, Colour, INK, Spot, Stroke, WHITE},
    surface,
    ticks::ticks,
};
use crate::{
    fit::{Axis, Density, Observations},
    geometry::monotone_chain,
};

/// The plot's left, right, top and bottom.
const FRAME: [f64; 4] = [62.0, 372.0, 26.0, 306.0];
const BAR: [f64; 2] = [386.0, 398.0];
/// From light to dark, so that the order survives grey print.
const RAMP: [Colour; 4] = [[255, 250, 214], [178, 223, 186], [74, 168, 196], [48, 92, 168]];
const CELL_EDGE: Colour = [84, 96, 108];

impl Density {
    /// Filled contours, with the cells and any data on top.
    pub fn picture(&self, data: Option<&Observations>) -> Picture {
        let mut picture = Picture::new([460.0, 350.0]);
        let ranges = [Axis::X, Axis::Y].map(|axis| self.range(axis));
        let [left, right, top, bottom] = FRAME;
        let place = |[x, y]: Spot| {
            [left + (0.03 + 0.94 * x) * (right - left), bottom - (0.03 + 0.94 * y) * (bottom - top)]
        };
        let share = |axis: usize, value: f64| (value - ranges[axis][0]) / (ranges[axis][1] - ranges[axis][0]);
        let flipped = [Axis::X, Axis::Y].map(|axis| self.is_flipped(axis));
        let turn_back =
            |point: Spot| [0, 1].map(|axis| if flipped[axis] { 1.0 - point[axis] } else { point[axis] });
        let corners = self.subdivision().configuration().plane().in_unit_square().0;
        let spots: Vec<Spot> = corners.into_iter().map(turn_back).map(place).collect();
        let levels = ticks([0.0, self.log_density().iter().copied().fold(f64::MIN, f64::max).exp()], 12.0);
        for (band, (level, label)) in levels.iter().enumerate() {
            let colour = ramp(band as f64 / (levels.len() - 1).max(1) as f64);
            picture.polygon(self.region_above(level.ln(), &spots), colour, None);
            let [low, high] =
                [band, band + 1].map(|edge| bottom - edge as f64 / levels.len() as f64 * (bottom - top));
            picture.polygon(
                [[BAR[0], low], [BAR[1], low], [BAR[1], high], [BAR[0], high]],
                colour,
                Some(Stroke::solid(INK, 0.4)),
            );
            picture.text([BAR[1] + 4.0, low + 2.8], label, 8.0, Anchor::Start, false);
        }
        picture.text([BAR[0], top - 8.0], "density", 9.0, Anchor::Start, false);
        let width = (3.5 / (spots.len() as f64).sqrt()).clamp(0.15, 0.5);
        self.subdivision()
            .edges()
            .for_each(|[a, b]| picture.line([spots[a], spots[b]], Stroke::solid(CELL_EDGE, width)));
        if let Some(data) = data {
            let radius = (16.0 / (data.points().len() as f64).sqrt()).clamp(0.3, 2.0);
            let shares = data.points().map(|(point, _)| [0, 1].map(|axis| share(axis, point[axis].to_f64())));
            for point in shares.filter(|point| point.iter().all(|share| (-0.03..1.03).contains(share))) {
                picture.dot(place(point), radius, INK, (radius > 1.0).then_some(Stroke::solid(WHITE, 0.35)));
            }
        }
        let pen = Stroke::solid(INK, 0.7);
        picture.line([[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], pen);
        let across = ticks(ranges[0], 7.0);
        let every = across.iter().map(|tick| tick.1.len()).max().unwrap_or(0) * across.len() / 55 + 1;
        for (value, label) in across.into_iter().step_by(every) {
            let [x, _] = place([share(0, value), 0.0]);
            picture.line([[x, bottom], [x, bottom + 3.5]], pen);
            picture.text([x, bottom + 14.0], &label, 8.5, Anchor::Middle, false);
        }
        for (value, label) in ticks(ranges[1], 7.0) {
            let [_, y] = place([0.0, share(1, value)]);
            picture.line([[left - 3.5, y], [left, y]], pen);
            picture.text(
                [left - 6.0, y + 3.0],
                &label,
                8.5f64.min(60.0 / label.len() as f64),
                Anchor::End,
                false,
            );
        }
        picture.text([(left + right) / 2.0, bottom + 32.0], self.names()[0], 10.5, Anchor::Middle, false);
        picture.text([15.0, (top + bottom) / 2.0], self.names()[1], 10.5, Anchor::Middle, true);
        picture.text([left, top - 8.0], &format!("{} fit", self.model()), 9.0, Anchor::Start, false);
        picture
    }

    /// The log-density in three dimensions, over its cells.
    pub fn tent_picture(&self) -> Picture {
        let values = self.log_density().iter().copied();
        let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.clone().fold(f64::MIN, f64::max));
        let heights: Vec<f64> = values.map(|value| (value - low) / (high - low).max(1e-3)).collect();
        let [x, y] = [Axis::X, Axis::Y].map(|axis| {
            let (name, [low, high]) = (self.names()[axis as usize], self.range(axis));
            if self.is_flipped(axis) {
                (format!("-{name}"), [-high, -low])
            } else {
                (name.into(), [low, high])
            }
        });
        let rises =
            (self.covariance()[0][1] >= 0.0) == (self.is_flipped(Axis::X) == self.is_flipped(Axis::Y));
        let view = if rises { &surface::FROM_BELOW_RIGHT } else { &surface::FROM_ORIGIN };
        let mut picture = surface::draw(view, self.subdivision(), &heights, false);
        view.draw_axes(&mut picture, [x, y, ("log density".into(), [low, high.max(low + 1e-3)])]);
        picture
    }

    /// Where the log-density reaches `level`. That is convex, so it is the hull of what the edges give.
    fn region_above(&self, level: f64, spots: &[Spot]) -> Vec<Spot> {
        let (values, mut found) = (self.log_density(), Vec::<Spot>::new());
        for [a, b] in self
            .subdivision()
            .edges()
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .filter(|&[a, _]| values[a] >= level)
        {
            let along = if values[b] >= level { 0.0 } else { (values[a] - level) / (values[a] - values[b]) };
            found.push([0, 1].map(|axis| spots[a][axis] + along * (spots[b][axis] - spots[a][axis])));
        }
        found.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let convex = |a: usize, b: usize, c: usize| {
            let [a, b, c] = [a, b, c].map(|at| found[at]);
            (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0])
        };
        let halves = [monotone_chain(0..found.len(), convex), monotone_chain((0..found.len()).rev(), convex)];
        halves.concat().into_iter().map(|at| found[at]).collect()
    }
}

fn ramp(share: f64) -> Colour {
    let place = share * (RAMP.len() - 1) as f64;
    let from = (place as usize).min(RAMP.len() - 2);
    let mix = |a: u8, b: u8| (f64::from(a) + (place - from as f64) * (f64::from(b) - f64::from(a))) as u8;
    [0, 1, 2].map(|part| mix(RAMP[from][part], RAMP[from + 1][part]))
}
