//! Subdivisions of a box with T-junctions, as tilings whose fronts are sums of flags.
//!
//! A *flag* of a cell is a corner, an edge at it, a face on that edge, and so on up to a facet. It is kept as the
//! corner and the lines, planes and so on that these span, with a sign that says on which side of each the next one
//! lies. Where cells meet, their flags cancel, whether or not their faces match. So the sum over the cells depends only
//! on their union, and determines it. The least flag of what is yet to be filled is the least flag of exactly one of
//! its cells.

use std::cmp::{Ordering, Reverse};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{
    grid::{MOST_AXES, Vector},
    space::{Cell, Points, Space, difference, primitive},
};
use crate::{
    count::fronts::{Item, Tiles, item, merge},
    runtime::{Options, Result},
};

/// The corner, and for each face the direction that it adds to those before.
type Flag = (usize, [Vector; MOST_AXES - 1]);

pub(super) struct FlagSums {
    space: Space,
    pub cells: Vec<Cell>,
    /// By cell: what it adds to a front.
    items: Vec<Box<[Item]>>,
    /// By flag: its corner, and the cells whose least flag it is. Later pieces stand for points that are no corners
    /// yet.
    corners: Vec<usize>,
    on: Vec<Vec<u32>>,
    pub start: Vec<Item>,
}

impl FlagSums {
    pub fn new(mut space: Space, cells: Vec<Cell>, is_full: bool, options: &Options) -> Result<Self> {
        let (whole, budget) = (space.hull(space.all()).expect("a box is not flat"), options.budget());
        let (mut numbers, mut items, mut bytes) = (HashMap::<Flag, u32>::new(), Vec::new(), 0);
        for cell in cells.iter().chain([&whole]) {
            options.check_cancel()?;
            let mut found = Vec::new();
            descend(&space, cell, &mut SmallVec::from_slice(&[cell.corners]), &mut |flag, is_negative| {
                let next = numbers.len() as u32;
                found.push(item(*numbers.entry(flag).or_insert(next), !is_negative, false));
            });
            bytes += size_of_val(&found[..]);
            budget.require("this count", (bytes + 3 * numbers.len() * size_of::<Flag>()) as f64)?;
            items.push(found.into_boxed_slice());
        }
        let mut flags: Vec<(Flag, u32)> = numbers.into_iter().collect();
        flags.sort_unstable_by(|(a, _), (b, _)| {
            a.1.iter().zip(&b.1).fold(a.0.cmp(&b.0), |order, (a, b)| order.then_with(|| more_extreme(a, b)))
        });
        let (mut ranks, mut on) = (vec![0; flags.len()], vec![Vec::new(); flags.len()]);
        flags.iter().zip(0..).for_each(|(flag, rank)| ranks[flag.1 as usize] = rank);
        for items in &mut items {
            items.iter_mut().for_each(|item| *item = ranks[*item as usize >> 2] << 2 | *item & 3);
            items.sort_unstable();
        }
        let filled = items.pop().unwrap_or_default();
        items.iter().zip(0..).for_each(|(items, cell)| on[items[0] as usize >> 2].push(cell));
        let unused = (0..space.points.len())
            .filter(|_| is_full)
            .map(|point| item((flags.len() + point) as u32, false, false));
        let start = filled.iter().map(|item| item ^ 2).chain(unused).collect();
        Ok(Self { corners: flags.iter().map(|flag| flag.0.0).collect(), space, cells, items, on, start })
    }
}

fn pivot(vector: &Vector) -> usize {
    vector.iter().position(|&part| part != 0).unwrap_or(0)
}

/// Orders primitive directions so that the least of any set spans an extreme ray of their cone.
fn more_extreme(a: &Vector, b: &Vector) -> Ordering {
    let (first, second) = (pivot(a), pivot(b));
    (Reverse(first), a.map(|part| part * b[second])).cmp(&(Reverse(second), b.map(|part| part * a[first])))
}

/// What is left of a direction once multiples of earlier such results have cleared their first entries.
pub(super) fn reduced(direction: Vector, earlier: &[Vector]) -> Option<(Vector, bool)> {
    let clear = |rest: Vector, known: &Vector| {
        std::array::from_fn(|axis| rest[axis] * known[pivot(known)] - known[axis] * rest[pivot(known)])
    };
    primitive(earlier.iter().fold(direction, clear))
}

/// Finds each flag that ends with these faces, the cell first, and whether its sign is negative.
fn descend(
    space: &Space,
    cell: &Cell,
    faces: &mut SmallVec<[Points; MOST_AXES + 1]>,
    found: &mut dyn FnMut(Flag, bool),
) {
    let face = faces[faces.len() - 1];
    if face.count_ones() == 1 {
        let (corner, mut directions, mut is_negative) =
            (face.trailing_zeros() as usize, [Vector::default(); MOST_AXES], false);
        for (rank, pair) in faces.windows(2).rev().enumerate() {
            let beyond = space.points[(pair[0] & !pair[1]).trailing_zeros() as usize];
            let (direction, is_reversed) =
                reduced(difference(space.points[corner], beyond), &directions[..rank])
                    .expect("each face spans more");
            (directions[rank], is_negative) = (direction, is_negative != is_reversed);
        }
        // The direction that the cell itself adds follows from the others.
        return found((corner, std::array::from_fn(|rank| directions[rank])), is_negative);
    }
    let mut parts: SmallVec<[Points; 16]> =
        cell.facets.iter().map(|facet| facet.corners & face).filter(|&part| part != face).collect();
    parts.sort_unstable();
    parts.dedup();
    for &part in parts.iter().filter(|&&part| parts.iter().all(|&other| other == part || part & !other != 0))
    {
        faces.push(part);
        descend(space, cell, faces, found);
        faces.pop();
    }
}

impl Tiles for FlagSums {
    fn at(&self, anchor: Item) -> &[u32] {
        &self.on[anchor as usize >> 2]
    }

    fn lay(&self, front: &[Item], tile: u32, next: &mut Vec<Item>) -> bool {
        merge(front, &self.items[tile as usize], next);
        let (point_of, corners) = (
            |item: &Item| (*item as usize >> 2).checked_sub(self.corners.len()),
            self.cells[tile as usize].corners,
        );
        next.retain(|item| point_of(item).is_none_or(|point| corners >> point & 1 == 0));
        // No later cell has a corner before that of the least flag.
        let least = next.first().and_then(|&item| self.corners.get(item as usize >> 2));
        next.iter().find_map(point_of).is_none_or(|unused| least.is_some_and(|&least| least <= unused))
    }

    /// Any cells that make the front will do, and only those that reach beyond the anchor's corner can be in the way.
    fn obstacles(&self, front: &[Item], laid: &[u32]) -> impl Iterator<Item = u32> {
        let corner = self.corners[front[0] as usize >> 2];
        laid.iter().rev().copied().filter(move |&cell| self.cells[cell as usize].corners >> corner > 1)
    }

    fn conflicts(&self, tile: u32, obstacle: u32) -> bool {
        self.space.overlap(&self.cells[tile as usize], &self.cells[obstacle as usize])
    }
}
