//! A concave, piecewise linear function: the heights of its *vertices*, and the *creases* between them.
//!
//! A crease is a segment across which the slope drops. Its *stress* is that drop over its length. Creases may cross.

use hashbrown::HashMap;

use super::lattice::{Lattice, Point, Rank};

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub point: Point,
    pub height: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Crease {
    /// In rising order.
    pub ends: [usize; 2],
    pub stress: f64,
    /// Its reduced cost and its stiffness in the last master problem.
    pub cost: f64,
    pub stiffness: f64,
}

impl Crease {
    pub fn new([a, b]: [usize; 2]) -> Self {
        Self { ends: [a.min(b), a.max(b)], stress: 0.0, cost: 0.0, stiffness: 0.0 }
    }

    /// The same drop in slope, between two other vertices on about the same line.
    pub fn between(&self, ends: [usize; 2], vertices: &[Vertex]) -> Self {
        let length = |[a, b]: [usize; 2]| {
            vertices[a].point.offset_to(&vertices[b].point).map(f64::abs).iter().sum::<f64>()
        };
        let ratio = length(ends) / length(self.ends);
        Self { stress: self.stress / ratio, ..Self::new(ends) }
    }

    pub fn energy(&self) -> f64 {
        self.stiffness * self.stress * self.stress
    }

    /// Whether an optimum holds it at the stress 0.
    pub fn is_pressed(&self) -> bool {
        self.stress * self.stiffness < self.cost
    }

    pub fn other_end(&self, end: usize) -> usize {
        self.ends[0] + self.ends[1] - end
    }
}

#[derive(Clone)]
pub(super) struct Function {
    /// The corners of the support come first.
    pub vertices: Vec<Vertex>,
    /// Some have next to no stress, and are kept since they may be needed soon.
    pub creases: Vec<Crease>,
}

impl Function {
    /// The uniform density on the support.
    pub fn uniform(lattice: &Lattice) -> Self {
        let support = &lattice.support;
        let area: f64 =
            support[1..].windows(2).map(|side| lattice.area([&support[0], &side[0], &side[1]])).sum();
        let vertex = |&point| Vertex { point, height: -(area / 2.0).ln() };
        Self { vertices: support.iter().map(vertex).collect(), creases: Vec::new() }
    }

    /// Adds creases without stress. An end that is new gets its `height`.
    pub fn add(&mut self, segments: impl Iterator<Item = [Point; 2]>, mut height: impl FnMut(&Point) -> f64) {
        let mut known: HashMap<Rank, usize> =
            self.vertices.iter().map(|vertex| vertex.point.rank).zip(0..).collect();
        for segment in segments {
            let ends = segment.map(|point| {
                *known.entry(point.rank).or_insert_with(|| {
                    self.vertices.push(Vertex { point, height: height(&point) });
                    self.vertices.len() - 1
                })
            });
            self.creases.push(Crease::new(ends));
        }
    }

    /// Drops the other vertices, with their creases.
    pub fn keep_vertices(&mut self, stays: &[bool]) {
        let places: Vec<usize> = stays
            .iter()
            .scan(0, |count, &stays| Some(std::mem::replace(count, *count + usize::from(stays))))
            .collect();
        self.creases.retain(|crease| crease.ends.iter().all(|&end| stays[end]));
        self.creases.iter_mut().for_each(|crease| crease.ends = crease.ends.map(|end| places[end]));
        let mut stays = stays.iter();
        self.vertices.retain(|_| stays.next() == Some(&true));
    }
}
