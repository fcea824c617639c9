//! The scale of each crease.
//!
//! Heights range from 1 to 10³⁰, and areas as widely. So every size is measured by what it does to the likelihood. The
//! *stiffness* of a crease is about the curvature of the objective in its stress, and its *energy* is that times its
//! squared stress. Only the order of magnitude matters.

use super::{
    chords::{Chord, dot},
    lattice::RIM,
    layout::Layout,
    mesh::{Mesh, Side, Triangle},
    quadrature::Quadrature,
};

/// From about this depth on, a vertex counts as in a tail.
const TAIL_DEPTH: f64 = 5.0;

/// The scale of the function round a place, in coordinates in which the data look round.
#[derive(Clone, Copy, Default)]
pub(super) struct Scale {
    /// The drop in slope that changes heights across a cell by about their depth below the peak.
    pub bend: f64,
    /// What such a change does to the likelihood.
    stake: f64,
}

impl Scale {
    fn looser(self, other: Self) -> Self {
        if self.bend > other.bend { self } else { other }
    }
}

/// What the stiffness of a crease is made of, chord by chord.
#[derive(Clone, Copy, Default)]
pub(super) struct Resistance {
    /// The curvature of the integral over the triangles that it crosses.
    curvature: f64,
    /// The loosest on its way. The edge of a cliff may be bent far more than the plateau beside it.
    pub scale: Scale,
}

impl Resistance {
    pub fn add(&mut self, other: Self) {
        *self = Self { curvature: self.curvature + other.curvature, scale: self.scale.looser(other.scale) };
    }

    pub fn part(self, share: f64) -> Self {
        Self { curvature: share * self.curvature, ..self }
    }

    /// A crease may be too short or too far out to show in the triangles. So its scale counts too.
    pub fn stiffness(&self, length: f64) -> f64 {
        self.curvature + self.scale.stake * (length / self.scale.bend).powi(2)
    }
}

pub(super) struct Stiffness {
    /// By triangle: the curvature of its integral in the height of each corner, and the loosest scale among those.
    corners: Vec<[f64; 3]>,
    scales: Vec<Scale>,
    /// By vertex: the area of a cell there.
    pub cells: Vec<f64>,
    pub creases: Vec<f64>,
}

impl Stiffness {
    /// Far out in a tail next to nothing is at stake. The vertices are still credited with `least_stake` in all.
    pub fn new(layout: &Layout, quadrature: &Quadrature, variables: &[f64], least_stake: f64) -> Self {
        let (mesh, masses) = (&layout.mesh, quadrature.gradient(variables));
        let (count, unit) = (mesh.points.len() as f64, mesh.lattice.round_area());
        let cells: Vec<f64> = variables[..mesh.points.len()]
            .iter()
            .map(|height| (count * height.exp() * unit).recip().min(1.0))
            .collect();
        let scale = |(at, depth): (usize, f64)| {
            let stake = count * (masses[at] + layout.weights[at].abs()) * depth
                + (-(depth - 1.0) / TAIL_DEPTH).exp()
                + least_stake;
            Scale {
                bend: (depth / TAIL_DEPTH).max(1.0) / cells[at].sqrt() / unit,
                stake: stake.min(1.0) / count,
            }
        };
        let scales: Vec<Scale> = layout.depths(variables).into_iter().enumerate().map(scale).collect();
        let loosest = |triangle: &Triangle| {
            triangle.corners.iter().fold(Scale::default(), |loosest, &corner| loosest.looser(scales[corner]))
        };
        let corners = quadrature.patches.iter().map(|patch| patch.corner_curvatures(variables));
        let (corners, scales) = (corners.collect(), mesh.triangles.iter().map(loosest).collect());
        let mut own = Self { corners, scales, cells, creases: Vec::new() };
        let mut resistances: Vec<Resistance> =
            mesh.folds.iter().map(|&side| own.of_fold(mesh, side)).collect();
        resistances.resize(layout.creases.len(), Resistance::default());
        for (variable, chord) in layout.chords.iter().flatten() {
            resistances[layout.crease_of(*variable)].add(own.of_chord(mesh, chord));
        }
        for (resistance, crease) in resistances.iter().zip(&layout.creases) {
            let length = mesh.lattice.distance(&mesh.points[crease.ends[0]], &mesh.points[crease.ends[1]]);
            own.creases.push(resistance.stiffness(length));
        }
        own
    }

    /// A crease need move only one of its sides, so the lighter counts.
    #[inline]
    pub fn of_chord(&self, mesh: &Mesh, chord: &Chord) -> Resistance {
        let scale =
            self.scales[chord.triangle].looser(self.scales[mesh.beside(chord).unwrap_or(chord.triangle)]);
        let moved = |sign: f64| {
            dot(&self.corners[chord.triangle], &chord.offsets.map(|offset| (sign * offset).max(0.0).powi(2)))
        };
        Resistance { curvature: moved(1.0).min(moved(-1.0)), scale }
    }

    fn of_fold(&self, mesh: &Mesh, side: Side) -> Resistance {
        let sides = [side, mesh.across(side).unwrap_or(side)];
        let [left, right] = sides.map(|side| {
            self.corners[side.triangle()][side.apex()] * mesh.triangles[side.triangle()].area.powi(2)
        });
        let [own, other] = sides.map(|side| self.fold_scale(mesh, side.triangle()));
        Resistance { curvature: left.min(right), scale: own.looser(other) }
    }

    /// A needle along the boundary has no mass and nothing beyond it, so it may drop like a cliff.
    fn fold_scale(&self, mesh: &Mesh, triangle: usize) -> Scale {
        let (Triangle { corners, area, .. }, scale) = (&mesh.triangles[triangle], self.scales[triangle]);
        let points @ [a, b, c] = corners.map(|corner| &mesh.points[corner]);
        let length = mesh.lattice.distance(a, b).max(mesh.lattice.distance(a, c));
        let is_needle = *area < 2.0 * RIM * length * mesh.lattice.round_area();
        match is_needle && mesh.lattice.is_along_boundary(points) {
            true => scale.looser(Scale { bend: length / area, ..scale }),
            false => scale,
        }
    }
}
