//! Follows a segment through a mesh. Its part in one triangle is a *chord*.
//!
//! A crease of *stress* s from a to b adds −s·max(o, 0) to the function beside it, where the *offset* o of a point is
//! the doubled area that it spans with a and b. Over the function's interpolant on the mesh, that leaves a *residual*
//! in each triangle that the crease crosses, and it stresses the interpolant's folds.

use super::{
    lattice::Point,
    mesh::{Mesh, Side, others},
};

#[derive(Clone, Copy)]
pub(super) struct Chord {
    pub triangle: usize,
    /// By corner.
    pub offsets: [f64; 3],
}

/// Where a segment leaves a triangle.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    Vertex(usize),
    /// With the offsets of the side's start and end.
    Side(Side, [f64; 2]),
}

#[inline]
pub(super) fn dot(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The corner that a line cuts off, unless all lie on one side of it.
#[inline]
pub(super) fn tip(offsets: &[f64; 3]) -> Option<usize> {
    let [left, right] = [1.0, -1.0].map(|sign| (0..3).filter(|&at| sign * offsets[at] > 0.0).count());
    let sign = if left == 1 { 1.0 } else { -1.0 };
    (left > 0 && right > 0).then(|| (0..3).find(|&at| sign * offsets[at] > 0.0))?
}

impl Chord {
    /// The corner opposite the side by which it leaves.
    #[inline]
    pub fn exit_side(&self) -> usize {
        let leaves = |side: usize| {
            let [from, to] = others(side).map(|corner| self.offsets[corner]);
            from <= 0.0 && to >= 0.0 && from != to
        };
        if leaves(0) {
            0
        } else if leaves(1) {
            1
        } else {
            2
        }
    }

    /// The side along which it runs, if it does.
    pub fn along(&self) -> Option<usize> {
        (0..3).find(|&side| others(side).iter().all(|&corner| self.offsets[corner] == 0.0))
    }

    /// The residual for the stress 1, as a function of barycentric coordinates.
    #[inline]
    pub fn residual(&self) -> impl Fn(&[f64; 3]) -> f64 + use<> {
        let [left, right] = [1.0, -1.0].map(|sign| self.offsets.map(|offset| (sign * offset).max(0.0)));
        move |shares| dot(&left, shares).min(dot(&right, shares))
    }

    /// Its share of the segment's length, in a triangle of this doubled area.
    #[inline]
    pub fn share(&self, area: f64) -> f64 {
        let [a, b, c] = self.offsets;
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let middle = a.min(b).max(a.max(b).min(c));
        let tip = if middle > 0.0 || high == 0.0 { low } else { high };
        area * tip / (tip - middle) / (high - low)
    }

    /// What this share of a crease of stress 1 adds to the stress of the interpolant at each side.
    #[inline]
    pub fn stresses(&self, share: f64, area: f64) -> [f64; 3] {
        let [a, b, c] = self.offsets;
        let ([a, b, c], scale) = ([b - c, c - a, a - b], -share / (area * area));
        [b * c * scale, c * a * scale, a * b * scale]
    }
}

impl Mesh<'_> {
    #[inline]
    fn offset(&self, [from, to]: [&Point; 2], corner: usize) -> f64 {
        let point = &self.points[corner];
        if point.rank == to.rank || point.rank == from.rank {
            0.0
        } else {
            self.lattice.area([from, to, point])
        }
    }

    /// The chord of a line through a triangle that it is known to meet.
    pub fn chord(&self, line: [&Point; 2], triangle: usize) -> Chord {
        Chord { triangle, offsets: self.triangles[triangle].corners.map(|corner| self.offset(line, corner)) }
    }

    /// The triangle on the other side of a chord that runs along a fold.
    #[inline]
    pub fn beside(&self, chord: &Chord) -> Option<usize> {
        Some(self.triangles[chord.triangle].across[chord.along()?]?.triangle())
    }

    #[inline]
    pub fn exit(&self, chord: &Chord) -> Exit {
        let (side, corners) = (chord.exit_side(), &self.triangles[chord.triangle].corners);
        let [from, to] = others(side);
        match [chord.offsets[from], chord.offsets[to]] {
            [0.0, _] => Exit::Vertex(corners[from]),
            [_, 0.0] => Exit::Vertex(corners[to]),
            offsets => Exit::Side(Side::new(chord.triangle, side), offsets),
        }
    }

    /// The chord of a line after an exit. `None` at the boundary.
    #[inline]
    pub fn next_chord(&self, line: [&Point; 2], exit: Exit) -> Option<Chord> {
        let chord = |side: Side, [apex, from, to]: [f64; 3]| {
            let offsets = [[apex, from, to], [to, apex, from], [from, to, apex]][side.apex()];
            Chord { triangle: side.triangle(), offsets }
        };
        match exit {
            Exit::Vertex(vertex) => self.star(vertex).iter().find_map(|&side| {
                let [_, from, to] = self.corners_from(side);
                let from = Some(self.offset(line, from)).filter(|&from| from <= 0.0)?;
                let to = Some(self.offset(line, to)).filter(|&to| to >= 0.0)?;
                Some(chord(side, [0.0, from, to]))
            }),
            Exit::Side(side, [from, to]) => {
                let side = self.across(side)?;
                let apex = self.triangles[side.triangle()].corners[side.apex()];
                Some(chord(side, [self.offset(line, apex), to, from]))
            }
        }
    }

    /// The chords from one vertex towards another, and the first vertex on the way, at which they end.
    pub fn chords_towards(&self, [from, to]: [usize; 2]) -> (Vec<Chord>, usize) {
        let (line, mut chords) = ([&self.points[from], &self.points[to]], Vec::new());
        let mut exit = Exit::Vertex(from);
        loop {
            let chord = self.next_chord(line, exit).expect("the support is convex");
            chords.push(chord);
            exit = self.exit(&chord);
            if let Exit::Vertex(end) = exit {
                return (chords, end);
            }
        }
    }
}
