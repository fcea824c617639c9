//! Counting tilings by their fronts.
//!
//! The *front* of a partial tiling is the boundary of what is yet to be filled. Its least item is the *anchor*. Each
//! tiling of the rest has exactly one tile at the anchor, so the count is a sum over those tiles, and is remembered for
//! each front. Unlike the sweep, this lets a tile be a whole orbit of cells, or a solid.

use dashu_int::{UBig, ops::BitTest};
use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use crate::runtime::{Budget, Options, Result, bitsets::ones};

/// A piece of boundary: its number, the side of it that is open, and a mark that no piece may get from both sides.
pub(crate) type Item = u32;

pub(crate) fn item(piece: u32, side: bool, is_marked: bool) -> Item {
    piece << 2 | u32::from(side) << 1 | u32::from(is_marked)
}

/// Joins two sorted lists of items, in which the two sides of a piece cancel. Says whether no mark forbids that.
pub(crate) fn merge(mut first: &[Item], mut second: &[Item], merged: &mut Vec<Item>) -> bool {
    merged.clear();
    while let ([a, first_rest @ ..], [b, second_rest @ ..]) = (first, second) {
        match (a ^ b) >> 1 {
            1 if a & b & 1 == 1 => return false,
            1 => (first, second) = (first_rest, second_rest),
            _ if a < b => first = merged_with(merged, *a, first_rest),
            _ => second = merged_with(merged, *b, second_rest),
        }
    }
    merged.extend(first.iter().chain(second));
    true
}

fn merged_with<'a>(merged: &mut Vec<Item>, item: Item, rest: &'a [Item]) -> &'a [Item] {
    merged.push(item);
    rest
}

pub(crate) trait Tiles {
    /// The tiles that have an item's piece, and lie on its open side.
    fn at(&self, anchor: Item) -> &[u32];

    /// Writes the front after a tile, and says whether it may lead anywhere.
    fn lay(&self, front: &[Item], tile: u32, next: &mut Vec<Item>) -> bool;

    /// What a tile must not run into, given the tiles that made the front.
    fn obstacles(&self, front: &[Item], _laid: &[u32]) -> impl Iterator<Item = u32> {
        front.iter().map(|item| item >> 2)
    }

    fn conflicts(&self, tile: u32, obstacle: u32) -> bool;

    /// How often a tile doubles the weight of a tiling.
    fn doublings(&self, _tile: u32) -> usize {
        0
    }

    /// May replace a front by another that has as many tilings.
    fn normalise(&self, _front: &mut Vec<Item>) {}
}

/// A front or a pair in a table that may be about to double, without its items or its bits.
const BYTES_PER_ENTRY: usize = 110;

/// What is known of the tiles at one anchor. It lies in one place, so that it stays in the cache.
#[derive(Clone, Default)]
struct Tests {
    /// By obstacle: where `bits` says which of the tiles were tested, and then which conflict.
    slots: HashMap<u32, usize>,
    bits: Vec<u64>,
}

pub(crate) struct Search<T> {
    pub tiles: T,
    counts: HashMap<Box<[Item]>, UBig>,
    /// By anchor, without its mark.
    tests: Vec<Tests>,
    bytes: usize,
    budget: Budget,
}

impl<T: Tiles> Search<T> {
    pub fn new(tiles: T, budget: Budget) -> Self {
        Self { tiles, counts: HashMap::new(), tests: Vec::new(), bytes: 0, budget }
    }

    /// The tiles that can be laid at the anchor.
    pub fn choices(&mut self, front: &[Item], laid: &[u32]) -> Result<SmallVec<[u32; 16]>> {
        let (Self { tiles, tests, bytes, budget, .. }, anchor) = (&mut *self, front[0] as usize >> 1);
        tests.resize(tests.len().max(anchor + 1), Tests::default());
        let Tests { slots: known, bits } = &mut tests[anchor];
        let all = tiles.at(front[0]);
        let (words, mut slots) = (all.len().div_ceil(64), SmallVec::<[(u32, usize); 64]>::new());
        let mut free: SmallVec<[u64; 8]> = smallvec![u64::MAX; words];
        if let Some(last) = free.last_mut() {
            *last >>= 64 * words - all.len();
        }
        for obstacle in tiles.obstacles(front, laid) {
            if free.iter().all(|&word| word == 0) {
                return Ok(SmallVec::new());
            }
            let slot = *known.entry(obstacle).or_insert_with(|| {
                *bytes += BYTES_PER_ENTRY / 2 + 32 * words;
                bits.resize(bits.len() + 2 * words, 0);
                bits.len() - 2 * words
            });
            free.iter_mut().zip(&bits[slot + words..]).for_each(|(free, conflicts)| *free &= !conflicts);
            slots.push((obstacle, slot));
        }
        // Tests are dear, so only the tiles that no known conflict has ruled out get any.
        for (word, free) in free.iter_mut().enumerate().filter(|(_, free)| **free != 0) {
            for &(obstacle, slot) in &slots {
                let mut untested = *free & !bits[slot + word];
                while untested != 0 {
                    let bit = untested.trailing_zeros() as usize;
                    untested ^= 1 << bit;
                    bits[slot + word] |= 1 << bit;
                    if tiles.conflicts(all[64 * word + bit], obstacle) {
                        bits[slot + words + word] |= 1 << bit;
                        *free ^= 1 << bit;
                    }
                }
            }
        }
        budget.require("this count", *bytes as f64)?;
        Ok(ones(&free).map(|at| all[at]).collect())
    }

    /// The weight of all tilings of what is inside a front. `share` is the part of the whole job that this is, from and
    /// to.
    pub fn count(
        &mut self,
        front: &[Item],
        laid: &mut Vec<u32>,
        share: [f64; 2],
        options: &Options,
    ) -> Result<UBig> {
        /// New fronts between two reports.
        const QUIET: usize = 1 << 10;
        if front.is_empty() {
            return Ok(UBig::ONE);
        }
        if let Some(known) = self.counts.get(front) {
            return Ok(known.clone());
        }
        let (choices, mut sum, mut next) =
            (self.choices(front, laid)?, UBig::ZERO, Vec::with_capacity(front.len() + 16));
        let place = |at: usize| share[0] + (share[1] - share[0]) * at as f64 / choices.len() as f64;
        for (at, &tile) in choices.iter().enumerate() {
            if self.tiles.lay(front, tile, &mut next) {
                self.tiles.normalise(&mut next);
                laid.push(tile);
                sum += self.count(&next, laid, [place(at), place(at + 1)], options)?
                    << self.tiles.doublings(tile);
                laid.pop();
            }
        }
        self.bytes += BYTES_PER_ENTRY + size_of_val(front) + sum.bit_len() / 8;
        self.counts.insert(front.into(), sum.clone());
        if self.counts.len().is_multiple_of(QUIET) {
            options.progress("counting", share[1])?;
        }
        Ok(sum)
    }
}
