//! Runs a split sweep once, in one arithmetic, on all threads.

use std::{ops::Range, sync::Mutex};

use bytemuck::Zeroable;
use rayon::{ThreadPool, prelude::*};

use super::layout::{Crossing, HEADS, Push, Split, TAILS, WIDTH};
use crate::{
    count::sweep::{
        arithmetic::{Arithmetic, Packed},
        lanes::end_of_vector,
        machine::{Processor, combine},
        program::{Op, RoutineId},
        vectors::Vectors,
        workspace::{Running, Workspace},
    },
    runtime::locked,
};

/// A thread takes at least this much work at a time, some 20 microseconds.
const LEAST_SHARE: u64 = 1 << 18;

type Word<A> = [<A as Arithmetic>::Word; WIDTH];
type Square<T> = [[T; WIDTH]; WIDTH];

pub(in crate::count::sweep) struct SplitPass<'a, A: Arithmetic> {
    split: &'a Split,
    team: &'a ThreadPool,
    /// The stacks, and the matrices that steps 1 and 2 make.
    stacks: &'a mut [Word<A>],
    matrices: [&'a mut [Word<A>]; 2],
    /// By thread.
    workers: Vec<Mutex<Worker<'a, A>>>,
    /// The next crossing edge, and its next step from 0. Only the last step changes the stacks.
    next: (usize, usize),
    done: u64,
}

/// Where one thread sweeps a strip of [`WIDTH`] rows or columns: a block, the outer area, scratch space, and a zero.
struct Worker<'a, A: Arithmetic> {
    cells: &'a mut [Word<A>],
    processors: [Processor<'a, Packed<A, WIDTH>>; 2],
    arithmetic: Packed<A, WIDTH>,
    vectors: Vectors,
}

impl<'a, A: Arithmetic> SplitPass<'a, A> {
    pub fn new(
        split: &'a Split,
        one: A,
        vectors: Vectors,
        team: &'a ThreadPool,
        workspace: &'a mut Workspace,
    ) -> Self {
        // Each word is written before it is read, except in lanes past the end of a row, which never reach a result.
        let bytes = split.lane_bytes(team.current_num_threads()) as usize * (size_of::<A::Word>() / 4);
        let mut words: &mut [Word<A>] = bytemuck::cast_slice_mut(workspace.as_left(bytes));
        let [stacks, pulled, swept] = split.words.map(|len| words.split_off_mut(..len).unwrap_or_default());
        stacks[split.stacks[split.stacks.len() - 1].start + split.start][0] = one.one();
        let worker = |cells: &'a mut [Word<A>]| {
            cells.fill(Word::<A>::zeroed());
            let processors =
                split.programs.each_ref().map(|program| Processor::new(program, Packed(one), vectors));
            Mutex::new(Worker { cells, processors, arithmetic: Packed(one), vectors })
        };
        let workers = words.chunks_mut(split.worker_words).map(worker).collect();
        Self { split, team, stacks, matrices: [pulled, swept], workers, next: (0, 0), done: 0 }
    }

    /// The matrix of step 1 has the heads of each pulled panel in one piece. That of step 2 has, for each strip of
    /// heads, the tails of each pushed panel. Each is turned square by square as it is read.
    fn step(&mut self, crossing: &Crossing, step: usize) {
        let (stacks, workers, [pulled, swept]) = (&self.split.stacks, &self.workers, &mut self.matrices);
        let heads = crossing.sizes[HEADS].next_multiple_of(WIDTH);
        let tails = WIDTH * crossing.pushes.iter().map(|push| stacks[push.end].panels()).sum::<usize>();
        let worker = || locked(&workers[rayon::current_thread_index().unwrap_or(0)]);
        let least = |tasks: usize| (3 * LEAST_SHARE * tasks as u64 / crossing.work.max(1)).max(1) as usize;
        match step {
            _ if tails == 0 => {}
            0 => {
                let panels = crossing
                    .pulls
                    .iter()
                    .flat_map(|pull| (0..stacks[pull.end].panels()).map(move |at| (pull, at)));
                let panels: Vec<_> = panels.collect();
                let tasks =
                    panels.par_iter().zip(pulled.par_chunks_mut(heads)).with_min_len(least(panels.len()));
                tasks.for_each(|(&(pull, at), out)| {
                    let (worker, stack) = (&mut *worker(), stacks[pull.end]);
                    let (panel, outer) = (&self.stacks[stack.start + at * stack.height..], heads);
                    worker.cells[..heads].fill(Word::<A>::zeroed());
                    for &(rows, spread) in &pull.chords {
                        worker.cells[outer..][..rows.len].copy_from_slice(&panel[rows.start..][..rows.len]);
                        worker.call(crossing, HEADS, spread);
                    }
                    out.copy_from_slice(&worker.cells[..heads]);
                });
            }
            1 => {
                let strips = swept[..heads / WIDTH * tails].par_chunks_mut(tails).enumerate();
                strips.with_min_len(least(heads / WIDTH)).for_each(|(strip, out)| {
                    let (worker, outer) = (&mut *worker(), crossing.sizes[TAILS].next_multiple_of(WIDTH));
                    worker.cells[..outer].fill(Word::<A>::zeroed());
                    let mut first = strip * WIDTH;
                    for pull in &crossing.pulls {
                        let panels = stacks[pull.end].panels();
                        worker.turn(outer..outer + panels * WIDTH, &pulled[first..], heads);
                        worker.call(crossing, TAILS, pull.spread);
                        first += panels * heads;
                    }
                    let hand_over = |cells: &[Word<A>], out: &mut [Word<A>], is_swept: bool| {
                        let mut at = 0;
                        for push in &crossing.pushes {
                            let width = stacks[push.end].width;
                            if push.floors.is_some() == is_swept {
                                let from = push.floors.map_or(0, |offset| outer + offset);
                                out[at..][..width].copy_from_slice(&cells[from..][..width]);
                            }
                            at += width.next_multiple_of(WIDTH);
                        }
                    };
                    hand_over(worker.cells, out, false);
                    if crossing.pushes.iter().any(|push| push.floors.is_some()) {
                        worker.call(crossing, TAILS, crossing.sweeps[TAILS]);
                        hand_over(worker.cells, out, true);
                    }
                });
            }
            _ => {
                let (mut panels, mut rest, mut passed) = (Vec::new(), &mut *self.stacks, 0);
                for push in &crossing.pushes {
                    let stack = stacks[push.end];
                    let (own, later) =
                        rest[stack.start - passed..].split_at_mut(stack.height * stack.panels());
                    (rest, passed) = (later, stack.start + own.len());
                    panels.extend(own.chunks_mut(stack.height).map(|panel| (push, panel)));
                }
                panels.into_par_iter().enumerate().with_min_len(least(tails / WIDTH)).for_each(
                    |(at, (push, panel))| {
                        let worker = &mut *worker();
                        worker.turn(0..heads, &swept[at * WIDTH..], tails);
                        worker.push(push, panel, None);
                        if push.chords.iter().any(|chord| chord.1.is_some()) {
                            worker.call(crossing, HEADS, crossing.sweeps[HEADS]);
                            worker.push(push, panel, Some(heads));
                        }
                    },
                );
            }
        }
    }
}

impl<A: Arithmetic> Worker<'_, A> {
    fn call(&mut self, crossing: &Crossing, side: usize, routine: RoutineId) {
        let outer = crossing.sizes[side].next_multiple_of(WIDTH);
        let bases = [0, outer, outer + crossing.outer[side], self.cells.len() - 1];
        self.processors[side].call(self.cells, routine, bases);
    }

    /// Fills some cells with the transposes of the squares that start at each `stride` words of `from`.
    #[inline(never)]
    fn turn(&mut self, cells: Range<usize>, from: &[Word<A>], stride: usize) {
        self.vectors.run(
            #[inline(always)]
            || {
                let mut spare = Square::zeroed();
                for (to, from) in
                    self.cells[cells].as_chunks_mut::<WIDTH>().0.iter_mut().zip(from.chunks(stride))
                {
                    transpose(to, &from.as_chunks::<WIDTH>().0[0], &mut spare);
                }
            },
        );
    }

    /// Adds floors to their chords: those in the `outer` area if that is given, and else the block.
    #[inline(never)]
    fn push(&self, push: &Push, panel: &mut [Word<A>], outer: Option<usize>) {
        self.vectors.run(
            #[inline(always)]
            || {
                for &(rows, floors, is_first) in &push.chords {
                    if floors.is_some() == outer.is_some() {
                        let from = &self.cells[outer.unwrap_or(0) + floors.unwrap_or(0)..][..rows.len];
                        let op = if is_first { Op::Copy } else { Op::Add };
                        combine(self.arithmetic, op, &mut panel[rows.start..][..rows.len], from);
                    }
                }
            },
        );
    }
}

/// By four perfect shuffles of the rows, which the compiler turns into vector permutations.
#[inline(always)]
fn transpose<T: Copy + Zeroable>(to: &mut Square<T>, from: &Square<T>, spare: &mut Square<T>) {
    #[inline(always)]
    fn shuffle<T: Copy + Zeroable>(to: &mut Square<T>, from: &Square<T>) {
        for row in 0..WIDTH / 2 {
            let (pair, mut mixed) = ([from[row], from[row + WIDTH / 2]], [[T::zeroed(); WIDTH]; 2]);
            for (at, lane) in mixed.as_flattened_mut().iter_mut().enumerate() {
                *lane = pair[at % 2][at / 2];
            }
            (to[2 * row], to[2 * row + 1]) = (mixed[0], mixed[1]);
            end_of_vector();
        }
    }
    shuffle(spare, from);
    shuffle(to, spare);
    shuffle(spare, to);
    shuffle(to, spare);
}

impl<A: Arithmetic> Running for SplitPass<'_, A> {
    fn advance(&mut self, work: u64) -> Option<Vec<Vec<u64>>> {
        let (split, mut left) = (self.split, work.saturating_mul(WIDTH as u64));
        self.team.install(|| {
            while left > 0
                && let Some(crossing) = split.crossings.get(self.next.0)
            {
                let (edge, step) = self.next;
                self.step(crossing, step);
                self.next = if step < 2 { (edge, step + 1) } else { (edge + 1, 0) };
                self.done += if step < 2 { 0 } else { crossing.work };
                left = left.saturating_sub(crossing.work / 3);
            }
        });
        let answer = || self.stacks[split.stacks[split.stacks.len() - 1].start + split.answer][0];
        (self.next.0 == split.crossings.len()).then(|| vec![A::unpack(answer())])
    }

    fn done(&self) -> u64 {
        self.done
    }

    fn memory(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(self.stacks)
    }

    fn skip(&mut self, work: u64) {
        while self.done < work
            && let Some(crossing) = self.split.crossings.get(self.next.0)
        {
            (self.done, self.next.0) = (self.done + crossing.work, self.next.0 + 1);
        }
    }
}
