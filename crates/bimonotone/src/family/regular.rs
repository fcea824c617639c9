//! Regular members: face-to-face members, tested one by one.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::Instant,
};

use dashu_int::UBig;

use super::{
    Family, Shard,
    ranks::{BYTES_PER_CHAIN, Ranks, Walk},
};
use crate::{
    count::{
        Question, Task,
        planner::{Cost, Estimate},
        quick_count, with_checkpoint,
    },
    geometry::{Permutation, regular::Tester},
    runtime::{
        Checkpoint, Error, Options, Result, Setting, checkpoint::Progress, in_parallel, locked, message,
    },
};

/// Ranks that a thread takes at a time.
const CHUNK: u64 = 4096;
/// More members than one job can test in a year.
const MOST_MEMBERS: u64 = 1 << 45;
/// Measured seconds: to walk to a member, and to test it, for each point.
const WALK: f64 = 5e-8;
const TEST: f64 = 3.5e-8;
/// Measured: what each thread's walk and tester remember.
const THREAD_BYTES: f64 = 2.5e6;

/// What a count that tests members counts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tested {
    /// The regular members. Where it can, it tests one of each class under the symmetries.
    Members,
    /// The same, with a verified certificate for each one.
    Certified,
    Classes,
}

/// The chunks that are done: `[tested, regular]` for an unbroken run from the start, and any that ended ahead of it.
struct Tally {
    run: [u64; 2],
    ahead: BTreeMap<u64, [u64; 2]>,
    /// The regular ones of this job, by their number of cells. Those of earlier jobs stand at 0.
    by_cells: Vec<u64>,
    saved_at: Instant,
}

/// Some ranks of the face-to-face family, and how they are tested.
struct Job<'a> {
    family: &'a Family,
    ranks: Ranks,
    offset: UBig,
    len: u64,
    tested: Tested,
    /// None at all if each member is tested.
    symmetries: Arc<[Permutation]>,
}

impl Family {
    /// What a count that tests each member would take. For that it counts the face-to-face family.
    pub(super) fn foresee_tests(&self, options: &Options) -> Result<Estimate> {
        let members = testable(&quick_count(&self.selection, options)?)?;
        self.estimate_tests(members, self.selection.symmetries().len(), options)
    }

    /// For so many members, of which one in each class of so many is tested.
    fn estimate_tests(&self, members: u64, class_size: usize, options: &Options) -> Result<Estimate> {
        let (points, threads) = (self.configuration().sorted().len() as f64, options.thread_count() as f64);
        let seconds = members as f64 * (WALK + TEST * points / class_size as f64) / threads;
        let chains = self.space(options)?.map_or(Ok(0.0), |space| space.rough_chain_count(options))?;
        Ok(Estimate {
            engine: "tests of regularity",
            cost: Cost::fixed(seconds, chains * BYTES_PER_CHAIN + threads * THREAD_BYTES),
        })
    }

    /// By the number of cells, how many in a shard of the face-to-face family are regular.
    pub(super) fn count_tested(&self, shard: Shard, tested: Tested, options: &Options) -> Result<Vec<u64>> {
        let total = quick_count(&self.selection, options)?;
        let part = shard.ranks(&total);
        let len = testable(&(&part.end - &part.start))?;
        let task = Task::new(&self.selection, Question::Count, options);
        with_checkpoint(task, [shard.index, shard.of], |checkpoint| {
            let saved = checkpoint.map(Checkpoint::progress).unwrap_or_default();
            let run @ [first, found] = saved.classes.unwrap_or(saved.tested);
            if first >= len {
                return Ok(vec![found]);
            }
            let ranks = self.space(options)?.map(|space| Ranks::tabulated(space, options)).transpose()?;
            let ranks = ranks.filter(|ranks| *ranks.total() == total);
            let ranks = ranks.ok_or_else(|| {
                Error::mismatch("the list and the count of this family disagree; please report this")
            })?;
            // A class reaches beyond a shard, and beyond what a count of single members has done.
            let by_class = tested != Tested::Certified && shard == Shard::WHOLE && saved.tested == [0; 2];
            let symmetries: Arc<[Permutation]> =
                if by_class { self.selection.symmetries().into() } else { Arc::default() };
            self.estimate_tests(len - first, symmetries.len().max(1), options)?.announce(options)?;
            Job { family: self, ranks, offset: part.start, len, tested, symmetries }
                .run(run, checkpoint, options)
        })
    }
}

/// The number of members, unless they are too many to test.
fn testable(members: &UBig) -> Result<u64> {
    u64::try_from(members).ok().filter(|&members| members <= MOST_MEMBERS).ok_or_else(|| {
        let members = members.to_f64().value();
        Error::limit(message!(
            "this count is out of reach: it would test {members:.1e} subdivisions one by one, ",
            "which takes years; use fewer points, or split it with ",
            Setting::SHARD
        ))
    })
}

impl Job<'_> {
    /// Goes on after `first` members, of which `found` were regular.
    fn run(
        &self,
        [first, found]: [u64; 2],
        checkpoint: Option<&Checkpoint>,
        options: &Options,
    ) -> Result<Vec<u64>> {
        let (len, points) = (self.len, self.family.configuration());
        let mut by_cells = vec![0; points.most_cells() + 1];
        by_cells[0] = found;
        let tally = Tally { run: [first, found], ahead: BTreeMap::new(), by_cells, saved_at: Instant::now() };
        let (next, tally) = (AtomicU64::new(first), Mutex::new(tally));
        let save = |tally: &mut Tally| {
            let record = |progress: &mut Progress| match self.symmetries.is_empty() {
                true => progress.tested = tally.run,
                false => progress.classes = Some(tally.run).filter(|run| run[0] > 0),
            };
            checkpoint.map(|checkpoint| checkpoint.update(record));
            tally.saved_at = Instant::now();
        };
        let test_chunk = |walk: &mut Walk, tester: &mut Tester, start: u64| {
            let members = CHUNK.min(len - start);
            let by_cells = self.test(walk, tester, (&self.offset + start, members), options)?;
            let tally = &mut *locked(&tally);
            tally.by_cells.iter_mut().zip(&by_cells).for_each(|(sum, more)| *sum += more);
            tally.ahead.insert(start, [members, by_cells.iter().sum()]);
            while let Some([members, regular]) = tally.ahead.remove(&tally.run[0]) {
                tally.run = [tally.run[0] + members, tally.run[1] + regular];
            }
            if checkpoint.is_some_and(|checkpoint| tally.saved_at.elapsed() >= checkpoint.every) {
                save(tally);
            }
            options.progress("testing regularity", (tally.run[0] - first) as f64 / (len - first) as f64)
        };
        let outcome = in_parallel(options.thread_count().min(len.div_ceil(CHUNK) as usize), || {
            let (mut walk, mut tester) = (self.walk(options), Tester::new(points));
            while let start = next.fetch_add(CHUNK, Relaxed)
                && start < len
            {
                test_chunk(&mut walk, &mut tester, start).inspect_err(|_| next.store(len, Relaxed))?;
            }
            Ok(())
        });
        let tally = &mut *locked(&tally);
        save(tally);
        outcome.map(|()| std::mem::take(&mut tally.by_cells))
    }

    fn walk(&self, options: &Options) -> Walk {
        Walk::new(self.ranks.space(), self.symmetries.clone(), options)
    }

    /// Tests some members from a rank on.
    fn test(
        &self,
        walk: &mut Walk,
        tester: &mut Tester,
        (rank, members): (UBig, u64),
        options: &Options,
    ) -> Result<Vec<u64>> {
        let mut by_cells = vec![0; self.family.configuration().most_cells() + 1];
        walk.jump(&self.ranks, rank, options)?;
        for _ in 0..members {
            walk.advance(options)?;
            let Some(size) = (if self.symmetries.is_empty() { Some(1) } else { walk.class_size() }) else {
                continue;
            };
            let is_regular = match self.tested {
                Tested::Certified => walk.member().regularity(options)?.is_regular(),
                _ => tester.is_regular(walk.cells(), options)?,
            };
            by_cells[walk.cells().len()] +=
                u64::from(is_regular) * if self.tested == Tested::Classes { 1 } else { size as u64 };
        }
        Ok(by_cells)
    }
}
