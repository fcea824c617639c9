//! How large a box the search by fronts takes. Each limit is the points of the largest box that was seen to end, or of
//! the next.

use super::grid::BoxGrid;
use crate::geometry::Flags;

const PLANAR: usize = 5 * 5;
/// With sides of any slope.
const ANY_WITH_T_JUNCTIONS: usize = 2 * 2 * 3;
const ANY_FACE_TO_FACE: usize = 2 * 2 * 5;
const ANY_TRIANGULATIONS_IN_FOUR_AXES: usize = 2 * 2 * 2 * 2;
/// Bimonotone.
const LONG_WITH_T_JUNCTIONS: usize = 2 * 2 * 12;
const LONG_FACE_TO_FACE: usize = 2 * 2 * 16;
const WITH_T_JUNCTIONS: usize = 3 * 3 * 3;
const FACE_TO_FACE: usize = 3 * 3 * 4;
const TRIANGULATED_OR_FULL: usize = 3 * 3 * 6;

/// For a box that stands upright. It is 0 if no such box is within reach.
pub(super) fn most_points(grid: &BoxGrid, flags: Flags) -> usize {
    let has_t_junctions = flags.allows_t_junctions();
    match grid.sizes() {
        [_, _] => PLANAR,
        [_, _, _] if flags.all && has_t_junctions => ANY_WITH_T_JUNCTIONS,
        [_, _, _] if flags.all => ANY_FACE_TO_FACE,
        _ if flags.all && flags.triangulations => ANY_TRIANGULATIONS_IN_FOUR_AXES,
        _ if flags.all => 0,
        [_, 2, 2] if has_t_junctions => LONG_WITH_T_JUNCTIONS,
        [_, 2, 2] => LONG_FACE_TO_FACE,
        _ if has_t_junctions => WITH_T_JUNCTIONS,
        _ if flags.triangulations || flags.full => TRIANGULATED_OR_FULL,
        _ => FACE_TO_FACE,
    }
}
