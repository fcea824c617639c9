//! Face-to-face subdivisions of a box, as tilings whose fronts are the open facets inside it.
//!
//! Cells that are matched facet to facet all over are face to face.

use hashbrown::HashMap;

use super::space::{Cell, Facet, Points, Space, members};
use crate::count::fronts::{Item, Tiles, item, merge};

/// The piece that the first front consists of. The cells that hold the place next to the first corner close it.
const START: u32 = 0;

/// In which order facets are closed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// By how far the first coordinate of their centres is ahead of the others, as bimonotone facets lie along the
    /// diagonal.
    Diagonal,
    /// By their centres, and without symmetries, for a second count.
    Layers,
}

pub(super) struct Facets {
    pub space: Space,
    pub cells: Vec<Cell>,
    /// By piece, from the second on.
    facets: Vec<Facet>,
    /// By cell: what it adds to a front.
    items: Vec<Box<[Item]>>,
    /// By piece and side.
    on: Vec<Vec<u32>>,
    /// For each permutation of the later axes but the identity, the image of each piece and side.
    images: Vec<Vec<Item>>,
}

impl Facets {
    pub fn new(space: Space, cells: Vec<Cell>, order: Order) -> Self {
        let is_inner = |facet: &&Facet| !space.planes[facet.plane as usize].sides.contains(&0);
        let axes = space.grid.axes();
        let mut facets: Vec<Facet> =
            cells.iter().flat_map(|cell| &cell.facets).filter(is_inner).copied().collect();
        facets.sort_unstable_by_key(|facet| facet.corners);
        facets.dedup_by_key(|facet| facet.corners);
        facets.sort_by_cached_key(|facet| {
            // Any order gives the same count, so a rounded centre will do.
            let sum =
                |axis: usize| members(facet.corners).map(|corner| space.points[corner][axis]).sum::<i64>();
            let centre = [0, 1, 2, 3].map(|axis| (sum(axis) << 16) / i64::from(facet.corners.count_ones()));
            match order {
                Order::Diagonal => {
                    [axes as i64 * centre[0] - centre.iter().sum::<i64>(), centre[0], -centre[1], centre[2]]
                }
                Order::Layers => centre,
            }
        });
        let pieces: HashMap<Points, u32> =
            facets.iter().map(|facet| facet.corners).zip(START + 1..).collect();
        let mut on = vec![Vec::new(); 2 * (facets.len() + 1)];
        let mut items_of = |(number, cell): (usize, &Cell)| {
            let inner = cell
                .facets
                .iter()
                .filter(is_inner)
                .map(|facet| item(pieces[&facet.corners], !facet.is_floor, false));
            let mut items: Box<[Item]> = inner.collect();
            items.sort_unstable();
            on[START as usize].extend(holds_first_place(&space, cell).then_some(number as u32));
            items.iter().for_each(|item| on[(item >> 1 ^ 1) as usize].push(number as u32));
            items
        };
        let items = cells.iter().enumerate().map(&mut items_of).collect();
        let images_under = |map: &Vec<usize>| {
            let sides = |facet: &Facet| {
                let piece = pieces[&members(facet.corners).map(|corner| 1 << map[corner]).sum::<Points>()];
                let [own, other] = [facet, &facets[piece as usize - 1]]
                    .map(|facet| space.planes[facet.plane as usize].sides);
                own.map(|side| item(piece, other[1] >> map[side.trailing_zeros() as usize] & 1 == 1, false))
            };
            [false, true]
                .map(|side| item(START, side, false))
                .into_iter()
                .chain(facets.iter().flat_map(sides))
                .collect()
        };
        let symmetries = space.grid.symmetries(0..usize::from(order == Order::Diagonal));
        // Other maps turn a front into one that the search would never have met, which only makes more of them.
        let keeps_first_axis = |map: &&Vec<usize>| {
            map.iter().zip(&space.points).all(|(&image, point)| space.points[image][0] == point[0])
        };
        let images = symmetries.iter().skip(1).filter(keeps_first_axis).map(images_under).collect();
        Self { space, cells, facets, items, on, images }
    }

    pub fn start() -> Vec<Item> {
        vec![item(START, false, false)]
    }
}

/// Whether a cell holds the points that lie a little way from the first corner along the last axis, much less along the
/// one before, and so on.
fn holds_first_place(space: &Space, cell: &Cell) -> bool {
    let lets_in = |facet: &Facet| {
        space.planes[facet.plane as usize]
            .normal
            .iter()
            .rfind(|&&part| part != 0)
            .is_some_and(|&part| (part > 0) == facet.is_floor)
    };
    cell.corners & 1 == 1 && cell.facets.iter().filter(|facet| facet.corners & 1 == 1).all(lets_in)
}

impl Tiles for Facets {
    fn at(&self, anchor: Item) -> &[u32] {
        &self.on[anchor as usize >> 1]
    }

    fn lay(&self, front: &[Item], tile: u32, next: &mut Vec<Item>) -> bool {
        merge(if front[0] >> 2 == START { &[] } else { front }, &self.items[tile as usize], next)
    }

    /// The first item is the anchor, which each of its tiles fits.
    fn obstacles(&self, front: &[Item], _: &[u32]) -> impl Iterator<Item = u32> {
        front[1..].iter().map(|item| item >> 2)
    }

    fn conflicts(&self, tile: u32, obstacle: u32) -> bool {
        self.space.clash(&self.cells[tile as usize], &self.facets[obstacle as usize - 1])
    }

    /// Takes the image that has come furthest.
    fn normalise(&self, front: &mut Vec<Item>) {
        let given: smallvec::SmallVec<[Item; 64]> = front[..].into();
        for images in &self.images {
            let image = || given.iter().map(|&item| images[item as usize >> 1]);
            if image().min() >= front.first().copied() {
                let mut image: smallvec::SmallVec<[Item; 64]> = image().collect();
                image.sort_unstable();
                if image[..] > front[..] {
                    front.copy_from_slice(&image);
                }
            }
        }
    }
}
