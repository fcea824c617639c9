//! Runs a [`Program`] once, in one arithmetic.

use bytemuck::Zeroable;
use memmap2::MmapMut;

use super::{
    arithmetic::Arithmetic,
    program::{Answer, Op, Place, Program, Step},
};
use crate::{
    error::{Error, Result},
    memory,
};

/// The instruction set for the inner loops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Vectors(Level);

/// Private, so that a [`Vectors`] can only come from detection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Vectors {
    /// Those that this processor has, the widest first.
    pub fn supported() -> Vec<Self> {
        let levels = [
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl")),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, is_x86_feature_detected!("avx2")),
            (Level::Portable, true),
        ];
        levels.into_iter().filter(|level| level.1).map(|level| Self(level.0)).collect()
    }
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    /// The steps still to run.
    steps: &'a [Step],
    bases: [usize; 4],
}

/// Memory for one pass after another. Clearing it is far cheaper than getting fresh pages from the system.
pub(super) struct Workspace {
    memory: MmapMut,
    /// How many bytes at its start may not be zero.
    used: usize,
}

impl Workspace {
    pub fn new(bytes: u64) -> Result<Self> {
        let mapped = usize::try_from(bytes).ok().and_then(|bytes| MmapMut::map_anon(bytes).ok());
        let memory = mapped.ok_or_else(|| {
            let size = memory::describe(bytes as f64);
            Error::limit(format!(
                "the system refused {size} of memory; set --memory lower, or use fewer points"
            ))
        })?;
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage); // Only a hint.
        Ok(Self { memory, used: 0 })
    }

    fn zeros(&mut self, bytes: usize) -> &mut [u8] {
        self.memory[..self.used.min(bytes)].fill(0);
        self.used = self.used.max(bytes);
        &mut self.memory[..bytes]
    }
}

/// A pass in progress. All its state is `memory` and the work done so far.
pub(super) struct Machine<'a, A> {
    program: &'a Program,
    arithmetic: A,
    vectors: Vectors,
    memory: &'a mut [u8],
    stack: Vec<Frame<'a>>,
    done: u64,
}

impl<'a, A: Arithmetic> Machine<'a, A> {
    pub fn new(program: &'a Program, arithmetic: A, vectors: Vectors, workspace: &'a mut Workspace) -> Self {
        let memory = workspace.zeros(program.lane_bytes() as usize * (size_of::<A::Word>() / 4));
        bytemuck::cast_slice_mut(memory)[0] = arithmetic.one();
        let main = Frame { steps: &program.main().steps, bases: [0, 0, 0, program.cells() as usize] };
        Self { program, arithmetic, vectors, memory, stack: vec![main], done: 0 }
    }

    /// The work done so far, in the unit of [`Routine::work`](super::program::Routine::work).
    pub fn done(&self) -> u64 {
        self.done
    }

    pub fn memory(&mut self) -> &mut [u8] {
        self.memory
    }

    /// Moves a new machine to where it stood after `work`, without doing that work.
    pub fn skip(&mut self, work: u64) {
        while self.done < work
            && let Some(Frame { steps, bases }) = self.stack.pop()
        {
            let Some((&step, steps)) = steps.split_first() else { continue };
            self.stack.push(Frame { steps, bases });
            match step {
                Step::Move { len, .. } => self.done += len,
                Step::Call { routine, areas } => match &self.program.routines[routine.0 as usize] {
                    whole if self.done + whole.work <= work => self.done += whole.work,
                    begun => self.stack.push(Frame { steps: &begun.steps, bases: bases_of(areas, &bases) }),
                },
            }
        }
    }

    /// Does about `work` more, and gives the answer if that ends the pass.
    #[allow(unsafe_code)]
    pub fn advance(&mut self, work: u64) -> Option<A::Word> {
        let until = self.done + work;
        match self.vectors.0 {
            Level::Portable => self.run(until),
            // SAFETY: this level exists only if `Vectors::supported` detected the feature.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { self.run_avx2(until) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { self.run_avx512(until) },
        }
        self.stack.is_empty().then(|| self.answer())
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn run_avx2(&mut self, until: u64) {
        self.run(until);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f,avx512vl")]
    fn run_avx512(&mut self, until: u64) {
        self.run(until);
    }

    #[inline(always)]
    fn run(&mut self, until: u64) {
        let cells: &mut [A::Word] = bytemuck::cast_slice_mut(self.memory);
        let (arithmetic, routines, mut done) = (self.arithmetic, &self.program.routines, self.done);
        'frames: while let Some(Frame { mut steps, mut bases }) = self.stack.pop() {
            while let Some((&step, rest)) = steps.split_first() {
                if done >= until {
                    self.stack.push(Frame { steps, bases });
                    break 'frames;
                }
                steps = rest;
                match step {
                    Step::Move { op, to, from, len } => {
                        apply(arithmetic, cells, op, to.resolve(&bases), from.resolve(&bases), len as usize);
                        done += len;
                    }
                    Step::Call { routine, areas } => {
                        let routine = &routines[routine.0 as usize];
                        let inner = bases_of(areas, &bases);
                        if let Some(sums) = &routine.unrolled {
                            for sum in sums {
                                let [sum, left, right] = sum.resolve(&inner);
                                cells[sum] = arithmetic.add(cells[left], cells[right]);
                            }
                            done += routine.work;
                        } else {
                            self.stack.push(Frame { steps, bases });
                            (steps, bases) = (&routine.steps, inner);
                        }
                    }
                }
            }
        }
        self.done = done;
    }

    fn answer(&self) -> A::Word {
        let cells: &[A::Word] = bytemuck::cast_slice(self.memory);
        match self.program.answer {
            Answer::At(cell) => cells[cell as usize],
            Answer::Folded { lower, upper, len } => {
                let half = |start: u64| &cells[start as usize..][..len as usize];
                self.arithmetic.fold(half(upper), half(lower))
            }
        }
    }
}

#[inline(always)]
fn bases_of([block, outer, scratch]: [Place; 3], bases: &[usize; 4]) -> [usize; 4] {
    [block.resolve(bases), outer.resolve(bases), scratch.resolve(bases), bases[3]]
}

#[inline(always)]
fn apply<A: Arithmetic>(arithmetic: A, cells: &mut [A::Word], op: Op, to: usize, from: usize, len: usize) {
    match op {
        Op::Add => {
            let (to, from) = two_blocks(cells, to, from, len);
            arithmetic.add_all(to, from);
        }
        Op::Subtract => {
            let (to, from) = two_blocks(cells, to, from, len);
            to.iter_mut().zip(from).for_each(|(to, from)| *to = arithmetic.subtract(*to, *from));
        }
        Op::Copy => cells.copy_within(from..from + len, to),
        Op::Clear => cells[to..to + len].fill(A::Word::zeroed()),
    }
}

#[inline(always)]
fn two_blocks<T>(cells: &mut [T], to: usize, from: usize, len: usize) -> (&mut [T], &[T]) {
    let (low, high) = cells.split_at_mut(to.max(from));
    if to < from { (&mut low[to..][..len], &high[..len]) } else { (&mut high[..len], &low[from..][..len]) }
}
