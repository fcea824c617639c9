//! Runs routines, and a whole [`Program`], in one arithmetic.

use bytemuck::Zeroable;

use super::{
    arithmetic::Arithmetic,
    lanes::end_of_vector,
    program::{Answer, Op, Place, Program, RoutineId, Step},
    vectors::Vectors,
    workspace::{Running, Workspace},
};

const VECTOR_BYTES: usize = 64;

/// A routine that is running.
#[derive(Clone, Copy)]
struct Call<'a> {
    /// The steps still to run.
    steps: &'a [Step],
    bases: [usize; 4],
}

/// Works through routines, on memory that its caller holds.
pub(super) struct Processor<'a, A> {
    program: &'a Program,
    arithmetic: A,
    vectors: Vectors,
    stack: Vec<Call<'a>>,
    /// In the unit of [`Routine::work`](super::program::Routine::work).
    done: u64,
}

impl<'a, A: Arithmetic> Processor<'a, A> {
    pub fn new(program: &'a Program, arithmetic: A, vectors: Vectors) -> Self {
        Self { program, arithmetic, vectors, stack: Vec::new(), done: 0 }
    }

    /// Begins a routine, with its three areas at these cells, and a cell that stays zero.
    pub fn begin(&mut self, routine: RoutineId, bases: [usize; 4]) {
        self.stack.push(Call { steps: &self.program.routine(routine).steps, bases });
    }

    pub fn call(&mut self, cells: &mut [A::Word], routine: RoutineId, bases: [usize; 4]) {
        self.begin(routine, bases);
        self.advance(cells, u64::MAX);
    }

    /// Does about `work` more, and says whether the routine has ended.
    #[inline(never)]
    pub fn advance(&mut self, cells: &mut [A::Word], work: u64) -> bool {
        let until = self.done.saturating_add(work);
        self.vectors.run(
            #[inline(always)]
            || self.run(cells, until),
        );
        self.stack.is_empty()
    }

    #[inline(always)]
    fn run(&mut self, cells: &mut [A::Word], until: u64) {
        let (arithmetic, routines, mut done) = (self.arithmetic, &self.program.routines, self.done);
        'calls: while let Some(Call { mut steps, mut bases }) = self.stack.pop() {
            while let Some((&step, rest)) = steps.split_first() {
                if done >= until {
                    self.stack.push(Call { steps, bases });
                    break 'calls;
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
                            self.stack.push(Call { steps, bases });
                            (steps, bases) = (&routine.steps, inner);
                        }
                    }
                }
            }
        }
        self.done = done;
    }
}

/// One pass of a program.
pub(super) struct Machine<'a, A> {
    processor: Processor<'a, A>,
    memory: &'a mut [u8],
}

impl<'a, A: Arithmetic> Machine<'a, A> {
    pub fn new(
        program: &'a Program,
        arithmetic: A,
        vectors: Vectors,
        workspace: &'a mut Workspace<'_>,
    ) -> Self {
        let memory = workspace.zeros(program.lane_bytes() as usize * (size_of::<A::Word>() / 4));
        bytemuck::cast_slice_mut(memory)[0] = arithmetic.one();
        let main = Call { steps: &program.main().steps, bases: [0, 0, 0, program.cells() as usize] };
        Self {
            processor: Processor { stack: vec![main], ..Processor::new(program, arithmetic, vectors) },
            memory,
        }
    }

    /// Once the program has run.
    pub fn answers(&self) -> Vec<Vec<u64>> {
        let cells: &[A::Word] = bytemuck::cast_slice(self.memory);
        let block = |start: u64, len: u64| &cells[start as usize..][..len as usize];
        let answers = match self.processor.program.answer {
            Answer::At(cell) => block(cell, 1),
            Answer::Row { start, len } => block(start, len),
            Answer::Folded { lower, upper, len } => {
                &[self.processor.arithmetic.fold(block(upper, len), block(lower, len))]
            }
        };
        answers.iter().copied().map(A::unpack).collect()
    }
}

impl<A: Arithmetic> Running for Machine<'_, A> {
    fn advance(&mut self, work: u64) -> Option<Vec<Vec<u64>>> {
        self.processor.advance(bytemuck::cast_slice_mut(self.memory), work).then(|| self.answers())
    }

    fn done(&self) -> u64 {
        self.processor.done
    }

    fn memory(&mut self) -> &mut [u8] {
        self.memory
    }

    fn skip(&mut self, work: u64) {
        let Processor { program, stack, done, .. } = &mut self.processor;
        while *done < work
            && let Some(Call { steps, bases }) = stack.pop()
        {
            let Some((&step, steps)) = steps.split_first() else { continue };
            stack.push(Call { steps, bases });
            match step {
                Step::Move { len, .. } => *done += len,
                Step::Call { routine, areas } => match program.routine(routine) {
                    whole if *done + whole.work <= work => *done += whole.work,
                    begun => stack.push(Call { steps: &begun.steps, bases: bases_of(areas, &bases) }),
                },
            }
        }
    }
}

#[inline(always)]
pub(super) fn bases_of([block, outer, scratch]: [Place; 3], bases: &[usize; 4]) -> [usize; 4] {
    [block.resolve(bases), outer.resolve(bases), scratch.resolve(bases), bases[3]]
}

#[inline(always)]
fn apply<A: Arithmetic>(arithmetic: A, cells: &mut [A::Word], op: Op, to: usize, from: usize, len: usize) {
    match op {
        // The commonest steps are too short for a loop.
        Op::Add if len == 1 => cells[to] = arithmetic.add(cells[to], cells[from]),
        Op::Copy if len == 1 => cells[to] = cells[from],
        // Words of a whole vector are copied faster here than by a call.
        Op::Copy if size_of::<A::Word>() < VECTOR_BYTES || to.abs_diff(from) < len => {
            cells.copy_within(from..from + len, to)
        }
        Op::Clear => cells[to..to + len].fill(A::Word::zeroed()),
        _ => {
            let (to, from) = two_blocks(cells, to, from, len);
            combine(arithmetic, op, to, from);
        }
    }
}

#[inline(always)]
pub(super) fn combine<A: Arithmetic>(arithmetic: A, op: Op, to: &mut [A::Word], from: &[A::Word]) {
    match op {
        Op::Add => arithmetic.add_all(to, from),
        Op::Copy if size_of::<A::Word>() < VECTOR_BYTES => to.copy_from_slice(from),
        Op::Copy => {
            for (to, &from) in to.iter_mut().zip(from) {
                *to = from;
                end_of_vector();
            }
        }
        Op::Clear => to.fill(A::Word::zeroed()),
        Op::Subtract => {
            for (to, &from) in to.iter_mut().zip(from) {
                *to = arithmetic.subtract(*to, from);
                end_of_vector();
            }
        }
        Op::AddCell | Op::SubtractCell => {
            for (to, &from) in to.iter_mut().zip(from) {
                let cell = arithmetic.weigh(from);
                *to = if op == Op::AddCell {
                    arithmetic.add(*to, cell)
                } else {
                    arithmetic.subtract(*to, cell)
                };
                end_of_vector();
            }
        }
    }
}

#[inline(always)]
fn two_blocks<T>(cells: &mut [T], to: usize, from: usize, len: usize) -> (&mut [T], &[T]) {
    let (low, high) = cells.split_at_mut(to.max(from));
    if to < from { (&mut low[to..][..len], &high[..len]) } else { (&mut high[..len], &low[from..][..len]) }
}
