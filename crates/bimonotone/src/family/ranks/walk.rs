//! A depth-first walk through all members, which needs no count.
//!
//! Once the walk has finished with a state, it remembers the moves that led somewhere. Later visits then need
//! no geometry and meet no dead end. This memory is bounded, and dropped when full.

use std::{ops::Range, sync::Arc};

use dashu_int::UBig;
use hashbrown::HashMap;

use super::{
    index::Ranks,
    moves::{Moves, Space, State},
};
use crate::{
    geometry::{MOST_SYMMETRIES, Permutation, Subdivision, cell_json},
    runtime::{Options, Result, bitsets::BitSets, random::scramble},
};

const MOST_BYTES: u64 = 128 << 20;
const STEPS_OF_A_MOMENT: u64 = 1 << 16;
/// Stands for the top chain where a remembered state is expected.
const FINISHED: u32 = u32::MAX;

/// For each symmetry, a hash of the image of a cell; or the sums of those over several cells.
type Hashes = [u32; MOST_SYMMETRIES];

/// A cell, and the state that it leads to.
#[derive(Clone, Copy)]
struct Link {
    cell: u32,
    state: u32,
}

/// A state that is being explored with geometry.
struct Explored {
    moves: Moves,
    /// The moves so far that led to a member. `None` if some were skipped or forgotten.
    live: Option<Vec<Link>>,
}

pub(crate) struct Walk {
    space: Arc<Space>,
    /// The way to the current member: first states that are explored, then remembered ones with the links left.
    explored: Vec<Explored>,
    replayed: Vec<Range<usize>>,
    /// The cell laid in each of those states.
    path: Vec<u32>,
    /// The cells of the last line in order: first two corners, depth and cell. From depth `kept` on they are stale.
    sorted: Vec<(u64, u32, u32)>,
    kept: usize,
    /// The sums over the first cells of `path`, as far as they are known.
    hashes: Vec<Hashes>,
    /// Whether `path` is a member that is yet to be given out.
    pending: bool,
    memory: Memory,
    most_bytes: usize,
    steps: u64,
}

struct Cell {
    corners: Vec<usize>,
    /// The cell as JSON, and a comma.
    text: String,
    hashes: Hashes,
}

struct Memory {
    symmetries: Arc<[Permutation]>,
    states: BitSets,
    /// By state, its part of `links`.
    ranges: Vec<Range<usize>>,
    links: Vec<Link>,
    cells: Vec<Cell>,
    cell_numbers: HashMap<Vec<usize>, u32>,
    bytes: usize,
}

impl Memory {
    fn new(space: &Space, symmetries: Arc<[Permutation]>) -> Self {
        let (ranges, links, cells, cell_numbers) = Default::default();
        Self {
            symmetries,
            states: BitSets::new(64 * space.bottom.len()),
            ranges,
            links,
            cells,
            cell_numbers,
            bytes: 0,
        }
    }

    fn cell_number(&mut self, cell: Vec<usize>) -> u32 {
        *self.cell_numbers.entry(cell).or_insert_with_key(|cell| {
            self.bytes += 3 * size_of_val(&cell[..]) + 256;
            let hash = |map: &Permutation| {
                scramble(cell.iter().fold(0, |sum, &corner| sum ^ scramble(map[corner] as u64))) as u32
            };
            let hashes = std::array::from_fn(|at| self.symmetries.get(at).map_or(0, hash));
            self.cells.push(Cell { corners: cell.clone(), text: cell_json(cell) + ",", hashes });
            self.cells.len() as u32 - 1
        })
    }

    fn remember(&mut self, state: &State, live: &[Link]) -> u32 {
        self.bytes += self.states.bytes_each() + 2 * (size_of::<Range<usize>>() + size_of_val(live));
        self.ranges.push(self.links.len()..self.links.len() + live.len());
        self.links.extend(live);
        self.states.insert(state) as u32
    }
}

impl Walk {
    /// Only [`class_size`](Self::class_size) needs the symmetries.
    pub fn new(space: Arc<Space>, symmetries: Arc<[Permutation]>, options: &Options) -> Self {
        let start = Explored { moves: Moves::new(&space, space.bottom.clone()), live: None };
        let (memory, most_bytes) =
            (Memory::new(&space, symmetries), (options.budget().bytes / 2).min(MOST_BYTES) as usize);
        let (replayed, path, sorted, kept, hashes) = Default::default();
        Self {
            space,
            explored: vec![start],
            replayed,
            path,
            sorted,
            kept,
            hashes,
            pending: false,
            memory,
            most_bytes,
            steps: 0,
        }
    }

    /// Goes on from this rank, which must be below the total, and keeps what the walk remembers.
    pub fn jump(&mut self, ranks: &Ranks, rank: UBig, options: &Options) -> Result<()> {
        self.explored.clear();
        ranks.descend(vec![rank], |_, moves| self.explored.push(Explored { moves, live: None }), options)?;
        self.replayed.clear();
        self.hashes.clear();
        self.path =
            self.explored.iter().map(|at| self.memory.cell_number(at.moves.cell(&self.space))).collect();
        (self.pending, self.kept) = (true, 0);
        Ok(())
    }

    /// Steps to the next member, if there is one.
    pub fn advance(&mut self, options: &Options) -> Result<bool> {
        self.search(u64::MAX, options)?;
        Ok(std::mem::take(&mut self.pending))
    }

    /// Whether some milliseconds find the member that [`advance`](Self::advance) then steps to.
    pub fn finds_a_member_soon(&mut self, options: &Options) -> Result<bool> {
        self.search(self.steps + STEPS_OF_A_MOMENT, options).map(|()| self.pending)
    }

    /// Goes on until a member is pending, the walk is over, or it has made so many steps in all.
    fn search(&mut self, last_step: u64, options: &Options) -> Result<()> {
        while !self.pending && self.steps < last_step {
            self.steps += 1;
            if self.steps.is_multiple_of(1 << 12) {
                options.check_cancel()?;
            }
            let Some(depth) = (self.explored.len() + self.replayed.len()).checked_sub(1) else {
                break;
            };
            self.path.truncate(depth);
            self.hashes.truncate(depth);
            self.kept = self.kept.min(depth);
            match self.replayed.last_mut().map(Iterator::next) {
                Some(Some(link)) => self.follow(self.memory.links[link]),
                Some(None) => drop(self.replayed.pop()),
                None => self.explore(),
            }
        }
        Ok(())
    }

    pub fn cells(&self) -> impl ExactSizeIterator<Item = &[usize]> + Clone {
        self.path.iter().map(|&cell| &self.memory.cells[cell as usize].corners[..])
    }

    pub fn member(&self) -> Subdivision {
        Subdivision::from_cycles(self.space.rules.view.configuration(), self.cells())
    }

    /// The size of the member's class, if it stands for that. The image with the least hash does, and among those the
    /// least.
    pub fn class_size(&mut self) -> Option<usize> {
        let mut sums = self.hashes.last().copied().unwrap_or_default();
        for &cell in &self.path[self.hashes.len()..] {
            let hashes = &self.memory.cells[cell as usize].hashes;
            sums = std::array::from_fn(|at| sums[at].wrapping_add(hashes[at]));
            self.hashes.push(sums);
        }
        let (group, mut fixing) = (&self.memory.symmetries, 1);
        if sums[..group.len()].iter().any(|&sum| sum < sums[0]) {
            return None;
        }
        let image = |map: &Permutation| {
            let mut cells: Vec<Vec<usize>> =
                self.cells().map(|cell| cell.iter().map(|&corner| map[corner]).collect()).collect();
            cells.iter_mut().for_each(|cell| cell.sort_unstable());
            cells.sort_unstable();
            cells
        };
        for at in (1..group.len()).filter(|&at| sums[at] == sums[0]) {
            let order = image(&group[at]).cmp(&image(&group[0]));
            order.is_ge().then_some(())?;
            fixing += usize::from(order.is_eq());
        }
        Some(group.len() / fixing)
    }

    /// Appends the member as it prints. Neighbours in the list differ in a few cells, so only those are sorted in.
    pub fn append_json(&mut self, line: &mut String) {
        let cells = &self.memory.cells;
        self.sorted.retain(|entry| (entry.1 as usize) < self.kept);
        for (depth, &cell) in self.path.iter().enumerate().skip(self.kept) {
            let corners = &cells[cell as usize].corners;
            let key = (corners[0] as u64) << 32 | corners[1] as u64;
            self.sorted.insert(self.sorted.partition_point(|entry| entry.0 < key), (key, depth as u32, cell));
        }
        self.kept = self.path.len();
        line.push('[');
        line.extend(self.sorted.iter().map(|entry| cells[entry.2 as usize].text.as_str()));
        line.pop();
        line.push(']');
    }

    fn follow(&mut self, link: Link) {
        self.path.push(link.cell);
        match link.state {
            FINISHED => self.pending = true,
            state => self.replayed.push(self.memory.ranges[state as usize].clone()),
        }
    }

    /// Tries the next move of the deepest explored state.
    fn explore(&mut self) {
        if self.memory.bytes > self.most_bytes {
            let fresh = Memory::new(&self.space, self.memory.symmetries.clone());
            let old = std::mem::replace(&mut self.memory, fresh);
            self.path
                .iter_mut()
                .for_each(|cell| *cell = self.memory.cell_number(old.cells[*cell as usize].corners.clone()));
            (self.memory.bytes, self.kept) = (0, 0);
            self.explored.iter_mut().for_each(|at| at.live = None);
        }
        let Some(current) = self.explored.last_mut() else { return };
        let Some(next) = current.moves.next(&self.space) else {
            if let Some(Explored { moves, live: Some(live) }) = self.explored.pop() {
                let state = self.memory.remember(&moves.state, &live);
                self.record(Link { cell: self.path[self.path.len() - 1], state });
            }
            return;
        };
        let cell = self.memory.cell_number(current.moves.cell(&self.space));
        let known = if self.space.is_top(&next) {
            Some(FINISHED)
        } else {
            self.memory.states.find(&next).map(|n| n as u32)
        };
        if let Some(state) = known {
            self.record(Link { cell, state });
            self.follow(Link { cell, state });
        } else {
            self.path.push(cell);
            self.explored.push(Explored { moves: Moves::new(&self.space, next), live: Some(Vec::new()) });
        }
    }

    fn record(&mut self, link: Link) {
        let leads_somewhere = link.state == FINISHED || !self.memory.ranges[link.state as usize].is_empty();
        if let Some(Explored { live: Some(live), .. }) = self.explored.last_mut() {
            live.extend(leads_somewhere.then_some(link));
        }
    }
}
