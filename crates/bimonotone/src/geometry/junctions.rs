//! How the sides of cells meet at their ends, and the T-junctions that this shows.

use std::cmp::Ordering;

use super::{Plane, Side, Subdivision, Turn, sides};

impl Subdivision {
    /// The corners that lie inside a side of another cell.
    pub fn t_junctions(&self) -> Vec<usize> {
        let plane = self.configuration().plane();
        let mut ends = side_ends(plane, self.cells().flat_map(sides));
        let on_boundary = self.configuration().boundary_points();
        ends.retain(|end| !on_boundary[end.at]);
        // Where cells close up round a point, each ray from it is left by one side and reached by another.
        let unmatched =
            |line: &[End]| line.iter().filter(|end| end.rightwards).map(|end| end.sign).sum::<i64>() != 0;
        let lines = ends.chunk_by(|a, b| compare_lines(plane, a, b).is_eq());
        lines.filter(|line| unmatched(line)).map(|line| line[0].at).collect()
    }

    /// A side that has this point inside it, as some side has each T-junction.
    pub fn side_through(&self, point: usize) -> Option<Side> {
        let points = self.configuration();
        (point < points.len()).then(|| self.find_side(|ends| points.plane().is_between(ends, point)))?
    }

    /// Whether it has no T-junction.
    pub fn is_face_to_face(&self) -> bool {
        self.t_junctions().is_empty()
    }

    /// Whether it is face to face and every cell is a triangle.
    pub fn is_triangulation(&self) -> bool {
        self.cells().all(|cell| cell.len() == 3) && self.is_face_to_face()
    }
}

/// One end of a side.
pub(super) struct End {
    pub at: usize,
    other: usize,
    rightwards: bool,
    /// 1 where the side starts, -1 where it stops.
    pub sign: i64,
}

/// Both ends of each side, sorted by point and then by line.
pub(super) fn side_ends(plane: &Plane, sides: impl Iterator<Item = [usize; 2]>) -> Vec<End> {
    let end = |at, other, sign| End { at, other, rightwards: plane.compare(at, other).is_lt(), sign };
    let mut ends: Vec<End> = sides.flat_map(|[a, b]| [end(a, b, 1), end(b, a, -1)]).collect();
    ends.sort_unstable_by(|a, b| compare_lines(plane, a, b));
    ends
}

pub(super) fn compare_lines(plane: &Plane, a: &End, b: &End) -> Ordering {
    a.at.cmp(&b.at).then_with(|| {
        let turn = if a.other == b.other { Turn::Straight } else { plane.turn(a.at, a.other, b.other) };
        Turn::Straight.cmp(&if a.rightwards == b.rightwards { turn } else { turn.reversed() })
    })
}
