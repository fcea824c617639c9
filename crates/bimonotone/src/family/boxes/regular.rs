//! Whether a face-to-face subdivision of a box is that of some heights.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{
    flags::reduced,
    grid::{MOST_AXES, Vector},
    space::{Cell, Points, Space, difference, dot, members},
};
use crate::geometry::regular::is_feasible;

type Simplex = SmallVec<[usize; MOST_AXES + 1]>;

/// The heights must lie in one hyperplane over each cell, and bend down at each inner facet. By Farkas's lemma there
/// are none exactly if those conditions have a combination that is 0 and gives positive weight to some bends.
pub(super) fn is_regular(space: &Space, cells: &[&Cell]) -> bool {
    let (mut columns, mut open) = (Vec::new(), HashMap::<Points, Simplex>::new());
    for cell in cells {
        let simplex = spanning(space, cell.corners);
        for corner in members(cell.corners).filter(|corner| !simplex.contains(corner)) {
            let level = clearance(space, &simplex, corner, 0);
            columns.extend([level.iter().map(|part| -part).collect(), level]);
        }
        for facet in &cell.facets {
            let beyond = (cell.corners & !facet.corners).trailing_zeros() as usize;
            columns.extend(
                open.insert(facet.corners, simplex.clone()).map(|other| clearance(space, &other, beyond, 1)),
            );
        }
    }
    columns.sort_unstable();
    columns.dedup();
    let right: Vec<i64> = (0..=space.points.len()).map(|row| i64::from(row == space.points.len())).collect();
    !is_feasible(&columns, &right)
}

/// Corners that span the space.
fn spanning(space: &Space, corners: Points) -> Simplex {
    let (first, mut directions) = (corners.trailing_zeros() as usize, SmallVec::<[Vector; MOST_AXES]>::new());
    let is_new = |&corner: &usize| {
        let direction = reduced(difference(space.points[first], space.points[corner]), &directions);
        direction.map(|found| directions.push(found.0)).is_some()
    };
    [first].into_iter().chain(members(corners).filter(is_new)).collect()
}

/// A positive multiple of how far the hyperplane over a simplex passes above a point, as a factor for each height; and
/// `last`.
fn clearance(space: &Space, simplex: &Simplex, point: usize, last: i64) -> Vec<i64> {
    let volume = |corners: &[usize]| {
        let (&apex, base) = corners.split_last().expect("a simplex has corners");
        dot(space.normal(base), difference(space.points[base[0]], space.points[apex]))
    };
    let (whole, mut row) = (volume(simplex), vec![0; space.points.len() + 1]);
    for at in 0..simplex.len() {
        let mut moved = simplex.clone();
        moved[at] = point;
        row[simplex[at]] = volume(&moved) * whole.signum();
    }
    (row[point], row[space.points.len()]) = (-whole.abs(), last);
    row
}
