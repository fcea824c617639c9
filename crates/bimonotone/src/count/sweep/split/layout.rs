//! A compiled split sweep, and where its numbers stand.
//!
//! A *word* is [`WIDTH`] numbers from neighbouring rows or columns, so every addition is one of whole vectors.

use crate::count::sweep::program::{Effort, Program, RoutineId};

/// Numbers in a word: as many 32-bit lanes as the widest vector register has.
pub(super) const WIDTH: usize = 16;

/// The two sides of the cut, as indices.
pub(super) const HEADS: usize = 0;
pub(super) const TAILS: usize = 1;

pub(in crate::count::sweep) struct Split {
    pub(super) programs: [Program; 2],
    /// In the order in which they are swept.
    pub(super) crossings: Vec<Crossing>,
    /// By point. The last point's chords hold the first number and the answer, at these places.
    pub(super) stacks: Vec<Stack>,
    pub(super) start: usize,
    pub(super) answer: usize,
    /// The words of all stacks, of the matrix that step 1 makes, and of the one that step 2 makes.
    pub(super) words: [usize; 3],
    /// The words that each thread works in.
    pub(super) worker_words: usize,
    /// The memory of the programs and the lists.
    pub bytes: u64,
    pub effort: Effort,
}

/// The matrices of all chords that end at one point, one under another. A *panel* is [`WIDTH`] neighbouring columns of
/// them all. It is stored in one piece, so that one thread can own it.
#[derive(Clone, Copy, Default)]
pub(super) struct Stack {
    pub start: usize,
    pub height: usize,
    /// The tails from that point.
    pub width: usize,
}

impl Stack {
    pub fn panels(self) -> usize {
        self.width.div_ceil(WIDTH)
    }
}

pub(super) struct Crossing {
    /// The heads and the tails.
    pub sizes: [usize; 2],
    /// For each side, the routine that sweeps its block and writes the sums over floors to the outer area, and the size
    /// of that.
    pub sweeps: [RoutineId; 2],
    pub outer: [usize; 2],
    pub pulls: Vec<Pull>,
    pub pushes: Vec<Push>,
    /// Additions, in all lanes.
    pub work: u64,
}

/// The roofs with one far corner.
pub(super) struct Pull {
    pub end: usize,
    /// Spreads a chord's tails over these roofs.
    pub spread: RoutineId,
    /// For each first corner: the rows of its chord on the stack, and the routine that spreads them.
    pub chords: Vec<(Rows, RoutineId)>,
}

/// The floors with one far corner.
pub(super) struct Push {
    pub end: usize,
    pub floors: Floors,
    /// For each first corner: the rows of its chord, its floors, and whether these are the chord's first.
    pub chords: Vec<(Rows, Floors, bool)>,
}

#[derive(Clone, Copy)]
pub(super) struct Rows {
    pub start: usize,
    pub len: usize,
}

/// Where in the outer area a sum over floors stands. `None` for the floor that ends with the crossing edge, whose
/// counts are the block itself, before it is swept.
pub(super) type Floors = Option<usize>;

impl Split {
    pub fn work(&self) -> u64 {
        self.crossings.iter().fold(0, |work, crossing| work.saturating_add(crossing.work))
    }

    /// The most memory that compiling it has asked for.
    pub fn planning_bytes(&self) -> f64 {
        self.programs.iter().map(|program| program.planning_bytes).fold(self.bytes as f64, f64::max)
    }

    /// The memory of a pass in 32-bit numbers on this many threads.
    pub fn lane_bytes(&self, threads: usize) -> u64 {
        (self.words.iter().sum::<usize>() + threads * self.worker_words) as u64 * (4 * WIDTH) as u64
    }

    /// The same for two sweeps only if one can go on from the other's memory.
    pub fn fingerprint(&self) -> String {
        let mut hash = xxhash_rust::xxh3::Xxh3::new();
        self.programs.iter().for_each(|program| hash.update(program.fingerprint().as_bytes()));
        let mut add =
            |words: &[usize]| words.iter().for_each(|&word| hash.update(&(word as u64).to_ne_bytes()));
        self.stacks.iter().for_each(|stack| add(&[stack.start, stack.height, stack.width]));
        for crossing in &self.crossings {
            add(&[crossing.work as usize, crossing.pulls.len(), crossing.pushes.len()]);
            for pull in &crossing.pulls {
                pull.chords.iter().for_each(|(rows, spread)| add(&[pull.end, rows.start, spread.0 as usize]));
            }
            for push in &crossing.pushes {
                push.chords.iter().for_each(|(rows, ..)| add(&[push.end, rows.start, rows.len]));
            }
        }
        format!("{:032x}", hash.digest128())
    }
}
