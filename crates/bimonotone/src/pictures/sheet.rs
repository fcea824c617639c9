//! Points alone, one subdivision, or many side by side.

use std::f64::consts::TAU;

use super::{
    Picture,
    shapes::{Anchor, CELL, DASHED, FALLING, INK, JUNCTION, Spot, Stroke, WHITE},
};
use crate::{
    geometry::{Configuration, Subdivision, sides},
    runtime::{Error, Result},
};

const MAX_PANELS: usize = 2500;
const MAX_MARKS: usize = 2_000_000;
/// A longer, thinner hull is stretched, which keeps the sign of every slope.
const MAX_ASPECT: f64 = 12.0;

/// A drawing of subdivisions of one configuration, or with none added, of its points.
///
/// Falling sides are dashed and orange, T-junctions are blue diamonds, and unused points are hollow.
#[derive(Clone, Debug)]
pub struct Sheet {
    configuration: Configuration,
    subdivisions: Vec<Subdivision>,
    labels: bool,
    per_row: usize,
}

impl Sheet {
    /// An empty sheet.
    pub fn new(configuration: &Configuration) -> Self {
        Self { configuration: configuration.clone(), subdivisions: Vec::new(), labels: false, per_row: 0 }
    }

    /// Writes each point's index beside it.
    #[must_use]
    pub fn labels(self, labels: bool) -> Self {
        Self { labels, ..self }
    }

    /// Puts this many subdivisions in a row. The default, or 0, makes the sheet about square.
    #[must_use]
    pub fn per_row(self, per_row: usize) -> Self {
        Self { per_row, ..self }
    }

    /// Adds a panel.
    pub fn add(&mut self, subdivision: Subdivision) -> Result<()> {
        if *subdivision.configuration() != self.configuration {
            return Err(Error::input("all subdivisions on a sheet must be of the same points"));
        }
        let most = MAX_PANELS.min(MAX_MARKS / self.configuration.len()).max(1);
        if self.subdivisions.len() == most {
            return Err(Error::limit(format!(
                "a sheet holds at most {most} of these subdivisions; draw the first few, or a sample"
            )));
        }
        self.subdivisions.push(subdivision);
        Ok(())
    }

    /// Lays the sheet out.
    pub fn picture(&self) -> Picture {
        let panels = self.subdivisions.len().max(1);
        let (unit, aspect) = self.configuration.plane().in_unit_square();
        let aspect = aspect.clamp(1.0 / MAX_ASPECT, MAX_ASPECT);
        let shape = [aspect.min(1.0), aspect.recip().min(1.0)];
        let points = self.configuration.sorted().len() as f64;
        let least_gap = if self.labels { 26.0 } else { 14.0 };
        let side = ((points / (shape[0] * shape[1])).sqrt() * least_gap)
            .clamp(if panels == 1 { 240.0 } else { 90.0 }, 900.0);
        let inner = shape.map(|share| share * side);
        let gap = (inner[0] * inner[1] / points).sqrt();
        let weight = (gap / 30.0).sqrt().clamp(0.1, 1.3).min(gap / 8.0);
        let margin = if self.labels { 20.0 } else { 11.0 };
        let outer = inner.map(|length| length + 2.0 * margin);
        let square = (panels as f64 * outer[1] / outer[0]).sqrt().ceil() as usize;
        let per_row = if self.per_row == 0 { square } else { self.per_row }.clamp(1, panels);
        let mut picture =
            Picture::new([per_row as f64 * outer[0], panels.div_ceil(per_row) as f64 * outer[1]]);
        for panel in 0..panels {
            let corner =
                [(panel % per_row) as f64 * outer[0] + margin, (panel / per_row) as f64 * outer[1] + margin];
            let place = |&[x, y]: &Spot| [corner[0] + x * inner[0], corner[1] + (1.0 - y) * inner[1]];
            let spots: Vec<Spot> = unit.iter().map(place).collect();
            let subdivision = self.subdivisions.get(panel);
            match subdivision {
                Some(subdivision) => draw_cells(&mut picture, subdivision, &spots, weight),
                None => {
                    picture.polygon(self.configuration.hull().iter().map(|&corner| spots[corner]), CELL, None)
                }
            }
            draw_points(&mut picture, &self.configuration, subdivision, &spots, weight);
            if self.labels {
                draw_labels(&mut picture, &self.configuration, subdivision, &spots, weight);
            }
        }
        picture
    }
}

pub(super) fn draw_cells(picture: &mut Picture, subdivision: &Subdivision, spots: &[Spot], weight: f64) {
    let configuration = subdivision.configuration();
    picture.polygon(configuration.hull().iter().map(|&corner| spots[corner]), CELL, None);
    for [a, b] in subdivision.edges() {
        let falling = Stroke { colour: FALLING, width: 1.6 * weight, pattern: DASHED };
        picture.line(
            [spots[a], spots[b]],
            if configuration.plane().falls(a, b) { falling } else { Stroke::solid(INK, weight) },
        );
    }
}

pub(super) fn draw_points(
    picture: &mut Picture,
    points: &Configuration,
    subdivision: Option<&Subdivision>,
    spots: &[Spot],
    weight: f64,
) {
    let (unused, junctions) =
        subdivision.map(|cells| (cells.unused_points(), cells.t_junctions())).unwrap_or_default();
    for &point in points.sorted() {
        let [x, y] = spots[point];
        if junctions.binary_search(&point).is_ok() {
            let r = 4.6 * weight;
            picture.polygon(
                [[x - r, y], [x, y - r], [x + r, y], [x, y + r]],
                JUNCTION,
                Some(Stroke::solid(WHITE, 0.7 * weight)),
            );
        } else if unused.binary_search(&point).is_ok() {
            picture.dot([x, y], 2.1 * weight, WHITE, Some(Stroke::solid(INK, 0.7 * weight)));
        } else {
            picture.dot([x, y], 2.1 * weight, INK, None);
        }
    }
}

/// Each label goes into the widest angle between the sides at its point.
fn draw_labels(
    picture: &mut Picture,
    points: &Configuration,
    subdivision: Option<&Subdivision>,
    spots: &[Spot],
    weight: f64,
) {
    let mut rays = vec![Vec::new(); spots.len()];
    let edges: Vec<[usize; 2]> = subdivision.iter().flat_map(|cells| cells.edges()).collect();
    // A side may also run through a point. Among very many, no label is read closely enough to look for that.
    let (plane, passed) =
        (points.plane(), if points.len() * edges.len() <= 1 << 20 { points.sorted() } else { &[] });
    for [a, b] in edges {
        let through = passed
            .iter()
            .copied()
            .filter(|&point| plane.is_between([a, b], point))
            .flat_map(|point| [[point, a], [point, b]]);
        for [from, to] in through.chain([[a, b], [b, a]]) {
            rays[from].push((spots[to][1] - spots[from][1]).atan2(spots[to][0] - spots[from][0]));
        }
    }
    let size = 7.5 * weight;
    for &point in points.sorted() {
        rays[point].sort_by(f64::total_cmp);
        let gaps = sides(&rays[point]).map(|[from, to]| (from, (to - from).rem_euclid(TAU)));
        let angle =
            gaps.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(-0.41 * TAU, |(from, gap)| from + gap / 2.0);
        let label = point.to_string();
        let reach = [0.8 + 0.3 * label.len() as f64, 1.25].map(|ems| ems * size);
        let at = [
            spots[point][0] + reach[0] * angle.cos(),
            spots[point][1] + reach[1] * angle.sin() + 0.36 * size,
        ];
        picture.text(at, &label, size, Anchor::Middle, false);
    }
}

impl Subdivision {
    /// Segments that cover every side once: the floors of all cells, and the top of the hull.
    pub(super) fn edges(&self) -> impl Iterator<Item = [usize; 2]> {
        let rightwards = |&[a, b]: &[usize; 2]| self.configuration().plane().compare(a, b).is_lt();
        let top = sides(self.configuration().hull()).filter(move |side| !rightwards(side));
        self.cells().flat_map(sides).filter(rightwards).chain(top)
    }
}
