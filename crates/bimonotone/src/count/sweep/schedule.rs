//! How wide the passes of a count are, and how many run at once.

use super::compiled::Compiled;
use crate::count::{planner::price, task::Task};

/// A pass with less work is over before a thread has started.
const TINY_WORK: u64 = 1 << 16;
/// Measured: the seconds that the system takes to hand out a fresh byte.
const FRESH_BYTE: f64 = 0.5e-9;
/// A pass must be saved in less time than there is between checkpoints, at so many bytes a second.
const SAVING_SPEED: f64 = 1e8;

/// Some rounds of passes of one width. In each round so many run `abreast`, and share the threads.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub width: usize,
    pub abreast: usize,
    pub rounds: usize,
}

#[derive(Clone, Default)]
pub(super) struct Schedule {
    pub batches: Vec<Batch>,
    /// Without the time for fresh memory.
    running_seconds: f64,
    /// The most memory that passes hold at once.
    pub bytes: u64,
}

impl Schedule {
    /// No passes yet, in memory of which so much is at hand.
    pub fn holding(bytes: u64) -> Self {
        Self { bytes, ..Self::default() }
    }

    pub fn seconds(&self) -> f64 {
        self.running_seconds + FRESH_BYTE * self.bytes as f64
    }

    pub fn price(&self) -> f64 {
        price(self.seconds(), self.bytes as f64)
    }
}

pub(super) struct Scheduler<'a> {
    compiled: &'a Compiled,
    pub threads: usize,
    /// The memory for passes.
    pub room: u64,
    widest: usize,
}

impl<'a> Scheduler<'a> {
    pub fn new(compiled: &'a Compiled, task: Task) -> Self {
        let threads = if compiled.work() < TINY_WORK { 1 } else { task.options.thread_count() };
        let savable = |seconds: f64| (SAVING_SPEED * seconds / compiled.lane_bytes(1) as f64) as usize;
        let widest =
            task.options.saving().map_or(usize::MAX, |saving| savable(saving.every.as_secs_f64()).max(2));
        Self { compiled, threads, room: task.budget.bytes.saturating_sub(compiled.bytes()), widest }
    }

    /// The threads of each of so many passes that run at once.
    pub fn team_size(&self, abreast: usize) -> usize {
        if self.compiled.is_shared() { self.threads / abreast } else { 1 }
    }

    /// The memory of each of them.
    pub fn pass_bytes(&self, width: usize, abreast: usize) -> u64 {
        self.compiled.lane_bytes(self.team_size(abreast)).saturating_mul(width as u64)
    }

    /// The ways in which up to so many passes of one width can run at once. One alone is offered even if it does not
    /// fit.
    pub fn abreast(&self, width: usize, passes: usize) -> Vec<usize> {
        let fits =
            |&abreast: &usize| self.pass_bytes(width, abreast).saturating_mul(abreast as u64) <= self.room;
        let most = (2..=self.threads.min(passes)).rfind(fits).unwrap_or(1);
        match self.compiled {
            Compiled::Whole(_) => vec![most],
            Compiled::Waves(_) => vec![1],
            Compiled::Split(_) => {
                (1..=most).filter(|&abreast| self.threads.is_multiple_of(abreast)).collect()
            }
        }
    }

    /// The widths that fit, or else the narrowest.
    fn widths(&self, is_weighted: bool) -> impl Iterator<Item = usize> {
        let all = self.compiled.widths(is_weighted);
        let fits = move |&width: &usize| {
            width == all[0] || width <= self.widest && self.pass_bytes(width, 1) <= self.room
        };
        all.iter().copied().filter(fits)
    }

    fn extended(&self, schedule: &Schedule, batch: Batch) -> Schedule {
        let round = self.compiled.seconds(batch.width, self.team_size(batch.abreast));
        Schedule {
            batches: [&schedule.batches[..], &[batch]].concat(),
            running_seconds: schedule.running_seconds + round * batch.rounds as f64,
            bytes: schedule
                .bytes
                .max(self.pass_bytes(batch.width, batch.abreast).saturating_mul(batch.abreast as u64)),
        }
    }

    /// The cheapest way to go on from a schedule with so many more lanes.
    pub fn complete(&self, schedule: Schedule, lanes: usize, is_weighted: bool) -> Schedule {
        if lanes == 0 {
            return schedule;
        }
        let mut ways = Vec::new();
        for width in self.widths(is_weighted) {
            for abreast in self.abreast(width, lanes.div_ceil(width)) {
                let batch = Batch { width, abreast, rounds: (lanes / (width * abreast)).max(1) };
                let rest = lanes.saturating_sub(width * abreast * batch.rounds);
                ways.push(self.complete(self.extended(&schedule, batch), rest, is_weighted));
            }
        }
        cheapest(ways).unwrap_or(schedule)
    }

    /// The cheapest schedule that begins with a pass in doubles. Beside that, the other threads make a start on the
    /// lanes.
    pub fn after_doubles(&self, lanes: usize) -> Option<Schedule> {
        let widths = self.widths(false).filter(|&width| width > 2).chain([2]);
        let way = |width: usize| {
            let abreast = self.abreast(width, 1 + lanes.div_ceil(width))[0];
            let first = self.extended(&Schedule::default(), Batch { width, abreast, rounds: 1 });
            self.complete(first, lanes.saturating_sub(width * (abreast - 1)), false)
        };
        cheapest(widths.map(way).filter(|schedule| schedule.bytes <= self.room))
    }
}

fn cheapest(schedules: impl IntoIterator<Item = Schedule>) -> Option<Schedule> {
    schedules.into_iter().min_by(|a, b| a.price().total_cmp(&b.price()))
}
