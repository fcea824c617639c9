//! The poles as ends of creases, in coordinates in which the data look round.
//!
//! A *node* is a pole at which a crease may end by itself: a sample, or a pole on the boundary.

use crate::{fit::poles::Poles, geometry::sides};

/// Distances below this are taken for 0. The spread of the data is 1.
pub(super) const ROUNDING: f64 = 1e-8;

/// Poles that are closer than this share of the bulk are not told apart.
pub(super) const RESOLUTION: f64 = 1e-5;

pub(super) type Place = [f64; 2];

pub(super) fn difference(from: Place, to: Place) -> Place {
    [to[0] - from[0], to[1] - from[1]]
}

pub(super) fn cross(u: Place, v: Place) -> f64 {
    u[0] * v[1] - u[1] * v[0]
}

pub(super) fn square(u: Place) -> f64 {
    u[0] * u[0] + u[1] * u[1]
}

pub(super) struct Nodes {
    samples: usize,
    /// The lowest and the highest corner of the support.
    diagonal: [usize; 2],
    /// Subtracted from x and from y − x, in the unit square.
    centre: [f64; 2],
    /// The regression of y − x on x, and the spreads of x and of what that leaves.
    slope: f64,
    spreads: [f64; 2],
    /// The size of the bulk of the data, which outliers may dwarf.
    pub bulk: f64,
    /// The ends of each side of the support.
    boundary: Vec<[Place; 2]>,
    /// By pole: its place, and the sides of the support that it is on.
    known: Vec<(Place, Vec<usize>)>,
}

impl Nodes {
    pub fn new(poles: &Poles) -> Self {
        let by_rank = |&pole: &usize| poles.rank(pole);
        let corners = || poles.support.iter().copied();
        let diagonal =
            [corners().min_by_key(by_rank), corners().max_by_key(by_rank)].map(|end| end.unwrap_or(0));
        let mut nodes = Self {
            samples: poles.weights.len(),
            diagonal,
            centre: [0.0; 2],
            slope: 0.0,
            spreads: [1.0; 2],
            bulk: 0.0,
            boundary: Vec::new(),
            known: Vec::new(),
        };
        let mean = |nodes: &Self, value: &dyn Fn(Place) -> f64| {
            (0..poles.given).map(|pole| value(nodes.compute(poles, pole))).sum::<f64>() / poles.given as f64
        };
        nodes.centre = [0, 1].map(|axis| mean(&nodes, &|place| place[axis]));
        // The density never depends negatively, whatever the data do.
        nodes.slope = (mean(&nodes, &|[x, y]| x * y) / mean(&nodes, &|[x, _]| x * x)).max(-1.0);
        nodes.spreads = [0, 1].map(|axis| mean(&nodes, &|place| place[axis].powi(2)).sqrt().max(1e-150));
        nodes.boundary =
            sides(&poles.support).map(|side| side.map(|pole| nodes.compute(poles, pole))).collect();
        nodes.catch_up(poles);
        let median = |value: &dyn Fn(Place) -> f64| {
            let mut values: Vec<f64> =
                nodes.known[..poles.given].iter().map(|known| value(known.0)).collect();
            *values.select_nth_unstable_by(poles.given / 2, f64::total_cmp).1
        };
        let middle = [0, 1].map(|axis| median(&|place| place[axis]));
        nodes.bulk = median(&|place| square(difference(middle, place))).sqrt().max(ROUNDING / RESOLUTION);
        nodes
    }

    /// Places in the parts of the support that are far from every sample, where a grid would have only needles.
    pub fn steiner_points(&self, poles: &Poles) -> Vec<Place> {
        /// They stand where the deciles cross, this far from the boundary, and the root of this far from all else.
        const LINES: usize = 10;
        const APART: f64 = 0.1;
        let [columns, rows] = poles
            .orders
            .each_ref()
            .map(|order| (1..LINES).map(|line| order[line * self.samples / LINES]).collect::<Vec<_>>());
        let mut steiner_points = Vec::new();
        for crossing in columns.iter().flat_map(|&column| rows.iter().map(move |&row| [column, row])) {
            let place = self.crossing(poles, crossing);
            let is_inside = self.boundary.iter().all(|&[a, b]| {
                cross(difference(a, b), difference(a, place)) > APART * square(difference(a, b)).sqrt()
            });
            let is_far = |other: Place| square(difference(other, place)) > APART;
            if is_inside
                && self.known[..poles.given]
                    .iter()
                    .map(|known| known.0)
                    .chain(steiner_points.iter().copied())
                    .all(is_far)
            {
                steiner_points.push(place);
            }
        }
        steiner_points
    }

    fn compute(&self, poles: &Poles, pole: usize) -> Place {
        let [low, high] = self.diagonal;
        // As an area, y − x keeps its digits however thin the support is.
        let (x, excess) = (poles.offset(low, pole)[0], poles.area([low, high, pole]));
        let (x, excess) = (x - self.centre[0], excess - self.centre[1]);
        [x / self.spreads[0], (excess - self.slope * x) / self.spreads[1]]
    }

    /// Takes in the poles that are new.
    pub fn catch_up(&mut self, poles: &Poles) {
        for pole in self.known.len()..poles.len() {
            let place = self.compute(poles, pole);
            let is_on = |&side: &usize| {
                let [a, b] = self.boundary[side];
                let (span, from_start) = (difference(a, b), difference(a, place));
                square(span) > ROUNDING * ROUNDING && cross(span, from_start) < ROUNDING * square(span).sqrt()
            };
            self.known.push((place, (0..self.boundary.len()).filter(is_on).collect()));
        }
    }

    pub fn place(&self, pole: usize) -> Place {
        self.known[pole].0
    }

    /// The place of a pole that need not be there yet.
    pub fn crossing(&self, poles: &Poles, [column, row]: [usize; 2]) -> Place {
        let (step, [x, y]) = (poles.offset(row, column)[0], self.place(row));
        [x + step / self.spreads[0], y - (1.0 + self.slope) * step / self.spreads[1]]
    }

    /// An area in the unit square, for each unit of area here.
    pub fn area_scale(&self) -> f64 {
        self.spreads[0] * self.spreads[1]
    }

    /// The number of poles that have a place.
    pub fn len(&self) -> usize {
        self.known.len()
    }

    pub fn places(&self, poles: &[usize]) -> Vec<Place> {
        poles.iter().map(|&pole| self.place(pole)).collect()
    }

    pub fn squared_distance(&self, a: usize, b: usize) -> f64 {
        square(difference(self.place(a), self.place(b)))
    }

    /// Creases simply end at such a pole. At any other they must balance.
    pub fn is_on_boundary(&self, pole: usize) -> bool {
        !self.known[pole].1.is_empty()
    }

    /// Whether a crease may end at a pole without arms: it is a sample, or on the boundary.
    pub fn is_node(&self, pole: usize) -> bool {
        pole < self.samples || self.is_on_boundary(pole)
    }

    pub fn is_long(&self, squared_length: f64) -> bool {
        squared_length > (RESOLUTION * self.bulk).powi(2)
    }

    /// Whether a crease between two poles would cut the support.
    pub fn may_join(&self, a: usize, b: usize) -> bool {
        self.is_long(self.squared_distance(a, b))
            && !self.known[a].1.iter().any(|side| self.known[b].1.contains(side))
    }
}
