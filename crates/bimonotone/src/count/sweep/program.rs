//! A sweep, compiled to additions of whole blocks of counts.
//!
//! Geometry is decided once, here. Each pass then runs the same program in its own arithmetic.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::runtime::{Budget, Result};

/// The three areas that a routine sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Area {
    /// The counts of all chains that share one prefix.
    Block,
    /// What the routine hands to its caller, or takes from it.
    Outer,
    Scratch,
}

const OWN_AREAS: [Area; 3] = [Area::Block, Area::Outer, Area::Scratch];

/// An offset into an [`Area`], which is kept in the two low bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place(u64);

impl Area {
    pub fn at(self, offset: u64) -> Place {
        Place(offset * 4 + self as u64)
    }
}

impl Place {
    /// A cell that always holds zero. It has an area to itself.
    const ZERO: Self = Self(3);

    pub fn plus(self, offset: u64) -> Self {
        Self(self.0 + offset * 4)
    }

    #[inline(always)]
    pub fn resolve(self, bases: &[usize; 4]) -> usize {
        // Wrapping spares a test in the innermost loop, where the index is checked anyway.
        bases[(self.0 & 3) as usize].wrapping_add((self.0 >> 2) as usize)
    }

    /// The same place as a caller sees it, given where the caller put the areas.
    fn seen_from(self, areas: &[Place; 3]) -> Self {
        areas.get((self.0 & 3) as usize).map_or(self, |area| area.plus(self.0 >> 2))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Add,
    Subtract,
    Copy,
    Clear,
    /// As `Add` and `Subtract`, times the weight of a cell. Only a count by cells has these.
    AddCell,
    SubtractCell,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct RoutineId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Move { op: Op, to: Place, from: Place, len: u64 },
    Call { routine: RoutineId, areas: [Place; 3] },
}

impl Step {
    pub fn add(to: Place, from: Place, len: u64) -> Self {
        Self::Move { op: Op::Add, to, from, len }
    }

    pub fn copy(to: Place, from: Place, len: u64) -> Self {
        Self::Move { op: Op::Copy, to, from, len }
    }

    pub fn clear(to: Place, len: u64) -> Self {
        Self::Move { op: Op::Clear, to, from: to, len }
    }

    /// Appends a step, or makes the last one longer if this one goes on where that ends.
    pub fn merge_into(self, steps: &mut Vec<Self>) {
        match (steps.last_mut(), self) {
            (_, Self::Move { len: 0, .. }) => {}
            (Some(Self::Move { op, to, from, len }), Self::Move { len: more, .. })
                if self == (Self::Move { op: *op, to: to.plus(*len), from: from.plus(*len), len: more }) =>
            {
                *len += more
            }
            _ => steps.push(self),
        }
    }

    fn seen_from(self, areas: &[Place; 3]) -> Self {
        match self {
            Self::Move { op, to, from, len } => {
                Self::Move { op, to: to.seen_from(areas), from: from.seen_from(areas), len }
            }
            Self::Call { routine, areas: inner } => {
                Self::Call { routine, areas: inner.map(|place| place.seen_from(areas)) }
            }
        }
    }
}

/// One addition, `[sum, left, right]`: the form of small routines, where loops would cost more than they do.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sum([u32; 3]);

impl Sum {
    #[inline(always)]
    pub fn resolve(self, bases: &[usize; 4]) -> [usize; 3] {
        let [sum, left, right] = self.0;
        let at = |place: u32| Place(place.into()).resolve(bases);
        [at(sum), at(left), at(right)]
    }
}

/// What takes time in a pass, beside the additions themselves.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Effort {
    pub steps: f64,
    /// Those of unrolled routines.
    pub sums: f64,
}

impl Effort {
    pub fn add(&mut self, other: Self, times: f64) {
        self.steps += other.steps * times;
        self.sums += other.sums * times;
    }
}

#[derive(Debug)]
pub(super) struct Routine {
    pub steps: Box<[Step]>,
    /// The same work as `steps`, for a small routine that runs often.
    pub unrolled: Option<Box<[Sum]>>,
    /// Cells written, callees included; saturating.
    pub work: u64,
    /// What a call runs, callees included. It is known once the program is finished.
    pub effort: Effort,
    /// How far into each area it reaches, callees included.
    pub reach: [u64; 3],
}

/// Where the count stands when the program has run.
#[derive(Clone, Copy, Debug)]
pub(super) enum Answer {
    At(u64),
    /// In the last of these cells. Those before it count the grids with fewer points in each column of the view.
    Row {
        start: u64,
        len: u64,
    },
    /// The sum of `cell[upper + i] * cell[lower + len - 1 - i]`: two half sweeps that meet in the middle.
    Folded {
        lower: u64,
        upper: u64,
        len: u64,
    },
}

/// The last routine is the main one. It starts with 1 in cell 0, and 0 in all others.
#[derive(Debug)]
pub(super) struct Program {
    pub routines: Vec<Routine>,
    pub answer: Answer,
    /// Bytes that the program itself takes.
    pub bytes: u64,
    /// The most memory that compiling it has asked for.
    pub planning_bytes: f64,
}

impl Program {
    pub fn main(&self) -> &Routine {
        &self.routines[self.routines.len() - 1]
    }

    pub fn routine(&self, id: RoutineId) -> &Routine {
        &self.routines[id.0 as usize]
    }

    /// The memory of one 32-bit lane. One more cell, at the end, stays zero.
    pub fn lane_bytes(&self) -> u64 {
        4 * (self.cells() + 1)
    }

    /// The same for two programs only if one can go on from the other's memory.
    pub fn fingerprint(&self) -> String {
        let mut hash = xxhash_rust::xxh3::Xxh3::new();
        for routine in &self.routines {
            let words = routine.steps.iter().flat_map(|&step| match step {
                Step::Move { op, to, from, len } => [op as u64, to.0, from.0, len],
                Step::Call { routine, areas: [a, b, c] } => [4 + u64::from(routine.0), a.0, b.0, c.0],
            });
            // In this machine's byte order, like the memory.
            words.chain([u64::MAX]).for_each(|word| hash.update(&word.to_ne_bytes()));
        }
        format!("{:032x}", hash.digest128())
    }

    /// How many counts are held at once.
    pub fn cells(&self) -> u64 {
        let answer = match self.answer {
            Answer::At(cell) => cell + 1,
            Answer::Row { start, len } => start + len,
            Answer::Folded { lower, upper, len } => lower.max(upper) + len,
        };
        self.main().reach.into_iter().fold(answer, u64::max)
    }
}

pub(super) struct Builder {
    routines: Vec<Routine>,
    known: HashTable<RoutineId>,
    budget: Budget,
    bytes: u64,
    planning_bytes: f64,
    /// Whether the program counts by cells.
    weighs_cells: bool,
}

/// A routine with this much work or less is unrolled, if it is called at least `HOT_CALLS` times.
const SMALL_WORK: u64 = 400;
const HOT_CALLS: u64 = 50;
/// From this size on, a program's start shows how large the whole will be, or at least this part of that.
const TELLING_BYTES: u64 = 50 << 20;
const SURE_PART: f64 = 0.7;

impl Builder {
    pub fn new(budget: Budget, weighs_cells: bool) -> Self {
        Self {
            routines: Vec::new(),
            known: HashTable::new(),
            budget,
            bytes: 0,
            planning_bytes: 0.0,
            weighs_cells,
        }
    }

    /// The step that puts the roof on a cell.
    pub fn lay(&self, is_negative: bool, to: Place, from: Place, len: u64) -> Step {
        let ops = if self.weighs_cells { [Op::AddCell, Op::SubtractCell] } else { [Op::Add, Op::Subtract] };
        Step::Move { op: ops[usize::from(is_negative)], to, from, len }
    }

    /// Fails early if the program will not fit, given the share of it that is compiled.
    pub fn look_ahead(&mut self, share: f64) -> Result<()> {
        if self.bytes < TELLING_BYTES {
            return Ok(());
        }
        self.require(self.bytes as f64 * (SURE_PART / share).max(1.0))
    }

    /// Accounts for memory that compiling takes.
    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes as u64;
        self.require(self.bytes as f64)
    }

    fn require(&mut self, bytes: f64) -> Result<()> {
        self.planning_bytes = self.planning_bytes.max(bytes);
        self.budget.require("planning this count", bytes)
    }

    /// Adds a routine, unless an equal one is there.
    pub fn define(&mut self, steps: Vec<Step>) -> Result<RoutineId> {
        let hash = |steps: &[Step]| FixedState::default().hash_one(steps);
        let key = hash(&steps);
        if let Some(&id) = self.known.find(key, |id| *self.routines[id.0 as usize].steps == *steps) {
            return Ok(id);
        }
        let id = self.append(steps)?;
        self.known.insert_unique(key, id, |id| hash(&self.routines[id.0 as usize].steps));
        Ok(id)
    }

    fn append(&mut self, steps: Vec<Step>) -> Result<RoutineId> {
        self.charge(size_of_val(&steps[..]) + 3 * size_of::<Routine>())?;
        let (mut work, mut reach) = (0u64, [0u64; 3]);
        let mut touch = |place: Place, len: u64| {
            let end = &mut reach[(place.0 & 3) as usize];
            *end = (*end).max((place.0 >> 2) + len);
        };
        for &step in &steps {
            work = work.saturating_add(match step {
                Step::Move { to, from, len, .. } => {
                    touch(to, len);
                    touch(from, len);
                    len
                }
                Step::Call { routine, areas } => {
                    let callee = &self.routines[routine.0 as usize];
                    areas.into_iter().zip(callee.reach).for_each(|(area, len)| touch(area, len));
                    callee.work
                }
            });
        }
        let id = RoutineId(u32::try_from(self.routines.len()).expect("the budget bounds the routines"));
        self.routines.push(Routine {
            steps: steps.into(),
            unrolled: None,
            work,
            effort: Effort::default(),
            reach,
        });
        Ok(id)
    }

    /// Appends a call to `steps`, or the callee's own steps if they are few.
    pub fn call(&self, steps: &mut Vec<Step>, routine: RoutineId, areas: [Place; 3]) {
        match &*self.routines[routine.0 as usize].steps {
            few @ ([] | [_]) => steps.extend(few.iter().map(|step| step.seen_from(&areas))),
            _ => steps.push(Step::Call { routine, areas }),
        }
    }

    /// All three areas of `main` start at cell 0.
    pub fn finish(self, main: Vec<Step>, answer: Answer) -> Result<Program> {
        self.finish_for(1, main, answer)
    }

    /// A program whose main routine is never run. Instead, each of these routines is called often.
    pub fn library(self, routines: impl Iterator<Item = RoutineId>) -> Result<Program> {
        let calls = routines.map(|routine| Step::Call { routine, areas: OWN_AREAS.map(|area| area.at(0)) });
        self.finish_for(HOT_CALLS, calls.collect(), Answer::At(0))
    }

    fn finish_for(mut self, runs: u64, main: Vec<Step>, answer: Answer) -> Result<Program> {
        let main = self.append(main)?;
        let mut calls = vec![0u64; self.routines.len()];
        calls[main.0 as usize] = runs;
        // Callees come before their callers.
        for index in (0..self.routines.len()).rev() {
            let routine = &self.routines[index];
            if index != main.0 as usize
                && routine.work <= SMALL_WORK
                && calls[index] >= HOT_CALLS
                && self.bytes < self.budget.bytes / 8
            {
                let mut sums = Vec::new();
                if self.unroll(routine, &OWN_AREAS.map(|area| area.at(0)), &mut sums).is_some() {
                    self.charge(size_of_val(&sums[..]))?;
                    self.routines[index].unrolled = Some(sums.into());
                    continue;
                }
            }
            for step in &routine.steps {
                if let Step::Call { routine, .. } = step {
                    calls[routine.0 as usize] = calls[routine.0 as usize].saturating_add(calls[index]);
                }
            }
        }
        for index in 0..self.routines.len() {
            self.routines[index].effort = self.effort(&self.routines[index]);
        }
        Ok(Program {
            routines: self.routines,
            answer,
            bytes: self.bytes,
            planning_bytes: self.planning_bytes,
        })
    }

    fn effort(&self, routine: &Routine) -> Effort {
        if let Some(sums) = &routine.unrolled {
            return Effort { steps: 0.0, sums: sums.len() as f64 };
        }
        let mut effort = Effort { steps: routine.steps.len() as f64, sums: 0.0 };
        for step in &routine.steps {
            if let Step::Call { routine, .. } = step {
                effort.add(self.routines[routine.0 as usize].effort, 1.0);
            }
        }
        effort
    }

    fn unroll(&self, routine: &Routine, areas: &[Place; 3], sums: &mut Vec<Sum>) -> Option<()> {
        for step in &routine.steps {
            match step.seen_from(areas) {
                Step::Call { routine, areas } => {
                    self.unroll(&self.routines[routine.0 as usize], &areas, sums)?
                }
                Step::Move { op, to, from, len } => {
                    for (to, from) in (0..len).map(|offset| (to.plus(offset), from.plus(offset))) {
                        let [left, right] = match op {
                            Op::Add => [to, from],
                            Op::Copy => [from, Place::ZERO],
                            Op::Clear => [Place::ZERO; 2],
                            Op::Subtract | Op::AddCell | Op::SubtractCell => return None,
                        };
                        let narrow = |place: Place| u32::try_from(place.0).ok();
                        sums.push(Sum([narrow(to)?, narrow(left)?, narrow(right)?]));
                    }
                }
            }
        }
        Some(())
    }
}
