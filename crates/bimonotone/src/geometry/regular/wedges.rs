//! A quick proof of regularity for most small subdivisions, by the signs of angles alone.
//!
//! In a motion that shortens no edge, a corner cannot move towards a neighbour that cannot move away from it. The
//! directions in which a corner cannot move form a convex *wedge*, and if that is the whole plane, the corner is
//! pinned. Wedges spread inwards from the boundary. Only the corners that stay free need the simplex method.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::has_stress;
use crate::{
    geometry::{Configuration, Turn, sides},
    runtime::{Options, Result, bitsets::ones},
};

/// A set of points is one word, and so is half a turn of the directions from one point to the others.
const MOST_POINTS: usize = 64;
const HALF_TURN: u32 = 64;
/// Members that are near in a list leave the same free corners, with the same edges. So many verdicts are kept.
const MOST_VERDICTS: usize = 1 << 16;

/// Decides one face-to-face subdivision of the same points after another.
pub(crate) struct Tester<'a> {
    configuration: &'a Configuration,
    /// From each point to each: the place of that direction, counter-clockwise. Empty if there are too many points.
    directions: Vec<[u8; MOST_POINTS]>,
    inner: u64,
    verdicts: HashMap<SmallVec<[u64; 12]>, bool>,
}

impl<'a> Tester<'a> {
    pub fn new(configuration: &'a Configuration) -> Self {
        let (plane, sorted) = (configuration.plane(), configuration.sorted());
        let from = |centre: usize| {
            let is_before = |point: usize| plane.compare(point, centre).is_lt();
            let order = |&a: &usize, &b: &usize| {
                let turn = plane.turn(centre, a, b);
                Turn::Straight.cmp(&if is_before(a) == is_before(b) { turn } else { turn.reversed() })
            };
            let mut others: Vec<usize> =
                sorted.iter().copied().filter(|&other| plane.compare(other, centre).is_ne()).collect();
            others.sort_by(order);
            let mut places = [0; MOST_POINTS];
            for (line, place) in others.chunk_by(|a, b| order(a, b).is_eq()).zip(0..) {
                line.iter().for_each(|&other| {
                    places[other] = place + if is_before(other) { HALF_TURN as u8 } else { 0 }
                });
            }
            places
        };
        let points = 0..if configuration.len() <= MOST_POINTS { configuration.len() } else { 0 };
        let inner = points
            .clone()
            .filter(|&point| !configuration.boundary_points()[point])
            .map(|point| 1 << point)
            .sum();
        Self { configuration, directions: points.map(from).collect(), inner, verdicts: HashMap::new() }
    }

    pub fn is_regular<'c>(
        &mut self,
        cells: impl Iterator<Item = &'c [usize]> + Clone,
        options: &Options,
    ) -> Result<bool> {
        if self.directions.is_empty() {
            return super::is_regular(self.configuration, cells, options);
        }
        let mut neighbours = [0u64; MOST_POINTS];
        for cell in cells.clone() {
            let mut last = cell[cell.len() - 1];
            cell.iter().for_each(|&corner| neighbours[std::mem::replace(&mut last, corner)] |= 1 << corner);
        }
        let free = self.free_corners(&neighbours);
        if free == 0 {
            return Ok(true);
        }
        let key: SmallVec<[u64; 12]> = ones(&[free]).map(|corner| neighbours[corner]).chain([free]).collect();
        if let Some(&verdict) = self.verdicts.get(&key) {
            return Ok(verdict);
        }
        let edges = cells.clone().flat_map(sides).filter(|[a, b]| a < b);
        let framework =
            super::Framework::with_free(self.configuration.plane(), edges, |point| free >> point & 1 == 1);
        let verdict = has_stress(self.configuration, &framework, cells, options)?;
        if self.verdicts.len() == MOST_VERDICTS {
            self.verdicts.clear();
        }
        self.verdicts.insert(key, verdict);
        Ok(verdict)
    }

    fn free_corners(&self, neighbours: &[u64; MOST_POINTS]) -> u64 {
        let (mut free, mut wedges, mut blocked, mut changed) =
            (self.inner, [0u128; MOST_POINTS], [0u64; MOST_POINTS], self.inner);
        while changed & free != 0 {
            let corner = (changed & free).trailing_zeros() as usize;
            changed &= !(1 << corner);
            // A corner with one free neighbour can balance any stress in that edge, so it may as well be pinned.
            let (before, is_leaf) = (wedges[corner], (neighbours[corner] & free).count_ones() <= 1);
            let mut open = if is_leaf { 0 } else { neighbours[corner] & !blocked[corner] };
            while open != 0 {
                let other = open.trailing_zeros() as usize;
                open &= open - 1;
                if free >> other & 1 == 0
                    || wedges[other] >> (u32::from(self.directions[other][corner]) ^ HALF_TURN) & 1 == 1
                {
                    blocked[corner] |= 1 << other;
                    wedges[corner] = widened(wedges[corner], self.directions[corner][other].into());
                }
            }
            if is_leaf || wedges[corner] == u128::MAX {
                free &= !(1 << corner);
            }
            if is_leaf || wedges[corner] != before {
                changed |= neighbours[corner];
            }
        }
        free
    }
}

/// The least convex wedge that holds another and a direction.
fn widened(wedge: u128, direction: u32) -> u128 {
    let turned = wedge.rotate_right(direction);
    let (left, right) = (turned as u64 | 1, (turned >> HALF_TURN) as u64 & !1);
    // How far the wedge reaches on either side, short of the opposite direction.
    let (to_left, to_right) = (left.ilog2(), HALF_TURN - right.trailing_zeros());
    if to_left + to_right > HALF_TURN {
        return u128::MAX;
    }
    wedge | (u128::MAX >> (127 - to_left - to_right)).rotate_right(to_right).rotate_left(direction)
}
