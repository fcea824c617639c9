//! The cells that a family on a box may have.

use hashbrown::HashSet;

use super::{
    grid::Vector,
    space::{Cell, Points, Space, difference, members, primitive},
};
use crate::{
    geometry::Flags,
    runtime::{Options, Result},
};

/// A set of points in a table that may be about to double, with its share of the cells and their lists.
const BYTES_PER_SET: f64 = 300.0;

/// In a fixed order, by their corners.
pub(super) fn cells(space: &mut Space, flags: Flags, options: &Options) -> Result<Vec<Cell>> {
    let mut cells = Vec::new();
    for set in
        if flags.all { in_general_line_position(space, flags) } else { cut_by_rising_planes(space, options)? }
    {
        options.check_cancel()?;
        let Some(cell) = space.hull(set) else { continue };
        let [closed, open] = space.points_in(&cell);
        let has_its_shape = if flags.all {
            cell.corners == set
        } else {
            space.planes_of(&cell.facets).all(|plane| plane.rises())
        };
        let is_legal = has_its_shape
            && (!flags.triangulations || cell.facets.len() == space.grid.axes() + 1)
            && (!flags.full || if flags.allows_t_junctions() { open == 0 } else { closed == cell.corners });
        cells.extend(is_legal.then_some(cell));
    }
    cells.sort_unstable_by_key(|cell| cell.corners.reverse_bits());
    Ok(cells)
}

/// The sets with no three points on a line, and few enough for the family.
fn in_general_line_position(space: &Space, flags: Flags) -> Vec<Points> {
    let most = if flags.triangulations { space.grid.axes() as u32 + 1 } else { Points::BITS };
    let mut sets = vec![0];
    for (index, &point) in space.points.iter().enumerate() {
        let rays: Vec<_> =
            space.points[..index].iter().map(|&other| primitive(difference(other, point))).collect();
        let may_grow = |set: &Points| {
            set.count_ones() < most
                && members(*set).all(|a| members(set & ((1 << a) - 1)).all(|b| rays[a] != rays[b]))
        };
        sets.extend(sets.iter().copied().filter(may_grow).map(|set| set | 1 << index).collect::<Vec<_>>());
    }
    sets
}

/// A bimonotone cell is what rising hyperplanes leave of the box. This gives each such set of points that is not
/// plainly flat, without those that lie between two others along an axis.
fn cut_by_rising_planes(space: &mut Space, options: &Options) -> Result<Vec<Points>> {
    let (axes, budget) = (space.grid.axes(), options.budget());
    for (a, b) in (0..space.points.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let step = difference(space.points[b], space.points[a]);
        for [i, j] in
            (0..axes).flat_map(|i| (0..i).map(move |j| [i, j])).filter(|&[i, j]| step[i] * step[j] >= 0)
        {
            let mut normal = Vector::default();
            (normal[i], normal[j]) = (step[j], -step[i]);
            space.plane(normal, a);
        }
    }
    let (mut seen, mut open, mut solid) =
        (HashSet::<Points>::from_iter([space.all()]), vec![space.all()], Vec::new());
    while let Some(set) = open.pop() {
        options.check_cancel()?;
        budget.require("finding the cells of this box", seen.len() as f64 * BYTES_PER_SET)?;
        if space.planes.iter().any(|plane| set & !plane.on() == 0) {
            continue;
        }
        let cutting = space.planes.iter().filter(|plane| plane.sides.iter().all(|side| set & side != 0));
        open.extend(
            cutting.flat_map(|plane| plane.sides.map(|side| set & !side)).filter(|&part| seen.insert(part)),
        );
        solid.push(set);
    }
    let (sizes, points) = (space.grid.sizes(), &space.points);
    let is_between = |set: Points, point: usize, axis: usize| {
        let stride: usize = sizes[axis + 1..].iter().product();
        (1..sizes[axis] as i64 - 1).contains(&points[point][axis])
            && set >> (point - stride) & set >> (point + stride) & 1 == 1
    };
    let thinned = |set: Points| {
        members(set)
            .filter(|&point| !(0..axes).any(|axis| is_between(set, point, axis)))
            .map(|point| 1 << point)
            .sum()
    };
    Ok(solid.into_iter().map(thinned).collect())
}
