//! One pass of the sweep of columns on all threads.
//!
//! That sweep has no scratch space, so two of its parts depend on each other only if they touch the same counts. The
//! program is cut into tasks that fit the cache, and each goes into the first *wave* after all that it depends on.

use std::{
    collections::BTreeMap,
    ops::Range,
    sync::{Arc, OnceLock},
};

use bytemuck::Zeroable;
use rayon::{ThreadPool, prelude::*};

use super::{
    arithmetic::Arithmetic,
    machine::{Machine, Processor, bases_of, combine},
    program::{Op, Program, RoutineId, Step},
    vectors::Vectors,
    workspace::{Running, Workspace},
};

/// How finely a program is cut into tasks. A saved pass counts waves, so its fingerprint names these numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Grain {
    /// A call with more work is taken apart, and a longer step is cut into pieces.
    pub largest_call: u64,
    pub longest_step: u64,
    /// A task with less work is not worth a wave, or a thread.
    pub light: u64,
}

impl Grain {
    /// A task takes up to about a millisecond.
    pub const TUNED: Self = Self { largest_call: 1 << 20, longest_step: 1 << 18, light: 1 << 13 };
    /// That of the saved passes whose fingerprint names none. It must never change.
    pub const UNNAMED: Self = Self { largest_call: 1 << 20, longest_step: 1 << 18, light: 1 << 13 };

    /// The start of a fingerprint.
    pub fn name(self) -> String {
        format!("waves-{}-{}-{}-", self.largest_call, self.longest_step, self.light)
    }

    fn named(name: &str) -> Option<Self> {
        let numbers = name.strip_prefix("waves-")?.split_terminator('-').map(|number| number.parse().ok());
        match numbers.collect::<Option<Vec<u64>>>()?[..] {
            [] => Some(Self::UNNAMED),
            [largest_call, longest_step, light] if longest_step > 0 => {
                Some(Self { largest_call, longest_step, light })
            }
            _ => None,
        }
    }
}

#[derive(Clone)]
struct Task {
    kind: Kind,
    /// The counts that it writes, and those that it only reads.
    cells: [Range<usize>; 2],
}

#[derive(Clone, Copy)]
enum Kind {
    Move(Op),
    /// The bases count from the first cell that it writes.
    Call(RoutineId, [usize; 4]),
}

#[derive(Clone, Default)]
struct Wave {
    /// These touch different counts, and run at once. The light ones follow, in order.
    heavy: Vec<Task>,
    light: Vec<Task>,
    work: u64,
}

pub(super) struct Waves {
    pub program: Arc<Program>,
    grain: Grain,
    /// The start of its fingerprint.
    name: String,
    /// They are laid out only if a pass is run.
    waves: OnceLock<Vec<Wave>>,
}

struct Cutter<'a> {
    program: &'a Program,
    grain: Grain,
    waves: Vec<Wave>,
    /// The last wave that touches each stretch of counts, by its start.
    touched: BTreeMap<usize, usize>,
}

impl Waves {
    /// The program's routines must not use scratch space, or the cell that stays zero.
    pub fn new(program: Arc<Program>, grain: Grain) -> Self {
        Self { program, grain, name: grain.name(), waves: OnceLock::new() }
    }

    /// The waves of a saved pass whose fingerprint starts like this.
    pub fn named(program: Arc<Program>, name: &str) -> Option<Self> {
        Some(Self { name: name.into(), ..Self::new(program, Grain::named(name)?) })
    }

    pub fn fingerprint(&self) -> String {
        self.name.clone() + &self.program.fingerprint()
    }

    /// About the memory of the program and its waves.
    pub fn bytes(&self) -> u64 {
        /// There are about this many tasks for the work of one of the largest.
        const TASKS: u64 = 25;
        let tasks = TASKS * (self.program.main().work / self.grain.largest_call.max(1));
        self.program.bytes.saturating_add(tasks.saturating_mul(size_of::<Task>() as u64))
    }

    fn waves(&self) -> &[Wave] {
        self.waves.get_or_init(|| {
            let (waves, touched) = (vec![Wave::default()], BTreeMap::from([(0, 0)]));
            let mut cutter = Cutter { program: &self.program, grain: self.grain, waves, touched };
            cutter.take_apart(&self.program.main().steps, [0; 4]);
            cutter.waves
        })
    }
}

impl Cutter<'_> {
    fn take_apart(&mut self, steps: &[Step], bases: [usize; 4]) {
        for &step in steps {
            match step {
                Step::Move { op, to, from, len } => {
                    for start in (0..len as usize).step_by(self.grain.longest_step as usize) {
                        let len = (self.grain.longest_step as usize).min(len as usize - start);
                        let [to, from] = [to, from].map(|place| place.resolve(&bases) + start);
                        let cells = [to..to + len, from..from + if op == Op::Clear { 0 } else { len }];
                        self.add(Task { kind: Kind::Move(op), cells }, len as u64);
                    }
                }
                Step::Call { routine: id, areas } => {
                    let (routine, inner) = (self.program.routine(id), bases_of(areas, &bases));
                    let areas = (0..2).filter(|&area| routine.reach[area] > 0);
                    let start = areas.clone().map(|area| inner[area]).min().unwrap_or(0);
                    let end = areas.map(|area| inner[area] + routine.reach[area] as usize).max().unwrap_or(0);
                    if routine.work > self.grain.largest_call {
                        self.take_apart(&routine.steps, inner);
                    } else {
                        let kind = Kind::Call(id, inner.map(|base| base.saturating_sub(start)));
                        self.add(Task { kind, cells: [start..end, 0..0] }, routine.work);
                    }
                }
            }
        }
    }

    fn add(&mut self, task: Task, work: u64) {
        let (mut after, used) = (0, || task.cells.iter().filter(|cells| !cells.is_empty()));
        for cells in used() {
            for edge in [cells.start, cells.end] {
                let wave = self.touched.range(..=edge).next_back().map_or(0, |stretch| *stretch.1);
                self.touched.insert(edge, wave);
            }
            after = self.touched.range(cells.clone()).fold(after, |after, stretch| after.max(*stretch.1));
        }
        let is_heavy = work >= self.grain.light;
        let wave = after + usize::from(is_heavy);
        for cells in used() {
            while let Some((&inside, _)) = self.touched.range(cells.clone()).next() {
                self.touched.remove(&inside);
            }
            self.touched.insert(cells.start, wave);
        }
        self.waves.resize(self.waves.len().max(wave + 1), Wave::default());
        let wave = &mut self.waves[wave];
        wave.work += work;
        let tasks = if is_heavy { &mut wave.heavy } else { &mut wave.light };
        tasks.push(task);
    }
}

pub(super) struct WavesPass<'a, A> {
    waves: &'a Waves,
    /// It holds the memory, and reads the answer.
    machine: Machine<'a, A>,
    arithmetic: A,
    vectors: Vectors,
    team: &'a ThreadPool,
    next: usize,
    done: u64,
}

impl<'a, A: Arithmetic> WavesPass<'a, A> {
    pub fn new(
        waves: &'a Waves,
        arithmetic: A,
        vectors: Vectors,
        team: &'a ThreadPool,
        workspace: &'a mut Workspace,
    ) -> Self {
        workspace.clear_on(team);
        let machine = Machine::new(&waves.program, arithmetic, vectors, workspace);
        Self { waves, machine, arithmetic, vectors, team, next: 0, done: 0 }
    }

    /// Runs tasks that touch different counts.
    fn run(&mut self, tasks: &[Task]) {
        let (program, arithmetic, vectors) = (&*self.waves.program, self.arithmetic, self.vectors);
        let mut stretches: Vec<_> =
            (0..2 * tasks.len()).map(|at| (tasks[at / 2].cells[at % 2].clone(), at)).collect();
        stretches.retain(|stretch| !stretch.0.is_empty());
        stretches.sort_unstable_by_key(|stretch| stretch.0.start);
        let mut blocks: Vec<[&mut [A::Word]; 2]> = tasks.iter().map(|_| Default::default()).collect();
        let (mut rest, mut passed) = (bytemuck::cast_slice_mut(self.machine.memory()), 0);
        for (cells, at) in stretches {
            (blocks[at / 2][at % 2], rest) = rest[cells.start - passed..].split_at_mut(cells.len());
            passed = cells.end;
        }
        blocks.into_par_iter().zip(tasks).with_max_len(1).for_each(|([to, from], task)| match task.kind {
            Kind::Move(Op::Clear) => to.fill(A::Word::zeroed()),
            Kind::Move(op) => vectors.run(
                #[inline(always)]
                || combine(arithmetic, op, to, from),
            ),
            Kind::Call(routine, bases) => {
                Processor::new(program, arithmetic, vectors).call(to, routine, bases)
            }
        });
    }
}

impl<A: Arithmetic> Running for WavesPass<'_, A> {
    fn advance(&mut self, work: u64) -> Option<Vec<Vec<u64>>> {
        let (waves, team, until) = (self.waves.waves(), self.team, self.done.saturating_add(work));
        team.install(|| {
            while self.done < until
                && let Some(wave) = waves.get(self.next)
            {
                self.run(&wave.heavy);
                wave.light.chunks(1).for_each(|task| self.run(task));
                (self.next, self.done) = (self.next + 1, self.done + wave.work);
            }
        });
        (self.next == waves.len()).then(|| self.machine.answers())
    }

    fn done(&self) -> u64 {
        self.done
    }

    fn memory(&mut self) -> &mut [u8] {
        self.machine.memory()
    }

    fn skip(&mut self, work: u64) {
        while self.done < work
            && let Some(wave) = self.waves.waves().get(self.next)
        {
            (self.next, self.done) = (self.next + 1, self.done + wave.work);
        }
    }
}
