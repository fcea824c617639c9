//! Regular members: face-to-face members, tested one by one.

use std::{
    collections::{BTreeMap, VecDeque},
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::Instant,
};

use dashu_int::UBig;

use super::{Family, Method, Shard, engine, with_checkpoint};
use crate::{
    checkpoint::{Checkpoint, Progress},
    error::{Error, Result},
    geometry::{Permutation, Subdivision},
    options::Options,
    parallel::{in_parallel, locked, map_in_parallel},
    ranks::{Ranks, Walk},
    regular::{Tester, is_regular},
};

/// Ranks that a thread takes at a time.
const CHUNK: u64 = 4096;
/// More members than one job can test in a year.
const MOST_MEMBERS: u64 = 1 << 45;
const HOUR: f64 = 3600.0;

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
    /// By the number of cells, how many in a shard of the face-to-face family are regular.
    pub(super) fn count_tested(&self, shard: Shard, tested: Tested, options: &Options) -> Result<Vec<u64>> {
        let total = engine::quick_count(&self.selection, options)?;
        let part = shard.ranks(&total);
        let size = &part.end - &part.start;
        let Some(len) = u64::try_from(&size).ok().filter(|&len| len <= MOST_MEMBERS) else {
            return Err(Error::limit(format!(
                "this count is out of reach: it would test {:.1e} subdivisions one by one, which takes years; \
                 use fewer points, or split it with --shard",
                size.to_f64().value()
            )));
        };
        with_checkpoint(&self.selection, shard, Method::Auto, options, |checkpoint| {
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
            let symmetries = if by_class { self.selection.symmetries().into() } else { Arc::default() };
            Job { family: self, ranks, offset: part.start, len, tested, symmetries }
                .run(run, checkpoint, options)
        })
    }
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
        self.warn_if_long(len - first, options)?;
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

    fn warn_if_long(&self, len: u64, options: &Options) -> Result<()> {
        /// Fewer members take no time worth a note. Of more, so many short stretches are timed.
        const FEW: u64 = 1_000_000;
        const TRIALS: [u64; 2] = [8, 1024];
        if len < FEW {
            return Ok(());
        }
        let (mut walk, mut tester, start) =
            (self.walk(options), Tester::new(self.family.configuration()), Instant::now());
        for trial in 0..TRIALS[0] {
            self.test(
                &mut walk,
                &mut tester,
                (&self.offset + self.len / TRIALS[0] * trial, TRIALS[1]),
                options,
            )?;
        }
        let seconds = start.elapsed().as_secs_f64() * (len / (TRIALS[0] * TRIALS[1])) as f64
            / options.thread_count() as f64;
        if options.checkpoint_settings().is_none() {
            // A long walk remembers its way, and is several times as fast as these first steps.
            options.require_time(seconds / 20.0)?;
        }
        let time = match seconds / HOUR {
            ..0.5 => return Ok(()),
            hours @ ..48.0 => format!("{hours:.1} hours"),
            hours => format!("{:.0} days", hours / 24.0),
        };
        options.note(&format!("testing {len} subdivisions may take up to {time}; --shard I/N splits the work, and --checkpoint saves it"));
        Ok(())
    }
}

/// Tests a stream of subdivisions in growing batches, on all threads, and keeps its order.
#[derive(Default)]
pub(super) struct Sieve {
    batch: usize,
    untested: Vec<Subdivision>,
    tested: VecDeque<(Subdivision, bool)>,
}

impl Sieve {
    /// The next subdivision of `source`, and whether it is regular.
    pub fn next(
        &mut self,
        mut source: impl FnMut() -> Result<Option<Subdivision>>,
        options: &Options,
    ) -> Result<Option<(Subdivision, bool)>> {
        if self.tested.is_empty() {
            self.batch = (self.batch + self.batch / 2 + 1).min(CHUNK as usize);
            while self.untested.len() < self.batch
                && let Some(member) = source()?
            {
                self.untested.push(member);
            }
            let test = |member: &Subdivision| is_regular(member.configuration(), member.cells(), options);
            let verdicts =
                map_in_parallel(options.thread_count().min(self.batch / 16 + 1), &self.untested, test)?;
            self.tested.extend(self.untested.drain(..).zip(verdicts));
        }
        Ok(self.tested.pop_front())
    }
}
