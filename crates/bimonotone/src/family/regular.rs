//! Regular members: face-to-face members, tested one by one.

use std::{
    collections::{BTreeMap, VecDeque},
    sync::{
        Mutex,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::Instant,
};

use dashu_int::UBig;

use super::{Family, Method, Shard, engine, samples::uniform_below, with_checkpoint};
use crate::{
    checkpoint::Checkpoint,
    error::{Error, Result},
    geometry::Subdivision,
    options::Options,
    parallel::{in_parallel, locked, map_in_parallel},
    ranks::{Ranks, Walk},
    regular::is_regular,
};

/// Ranks that a thread takes at a time.
const CHUNK: u64 = 4096;
/// More members than one job can test in a year.
const MOST_MEMBERS: u64 = 1 << 45;
const HOUR: f64 = 3600.0;

/// Decides whether the walk's member is regular.
type Test<'a> = &'a (dyn Fn(&Walk, &Options) -> Result<bool> + Sync);

/// The chunks that are done: `[tested, regular]` for an unbroken run from the start, and any that ended ahead of it.
struct Tally {
    run: [u64; 2],
    ahead: BTreeMap<u64, [u64; 2]>,
    saved_at: Instant,
}

impl Family {
    /// The number of members in a shard of the face-to-face family that pass the test.
    pub(super) fn count_tested(&self, shard: Shard, test: Test, options: &Options) -> Result<UBig> {
        let total = engine::quick_count(&self.selection, options)?;
        let ranks = shard.ranks(&total);
        let size = &ranks.end - &ranks.start;
        let Some(len) = u64::try_from(&size).ok().filter(|&len| len <= MOST_MEMBERS) else {
            return Err(Error::limit(format!(
                "this count is out of reach: it would test {:.1e} subdivisions one by one, which takes years; \
                 use fewer points, or split it with --shard",
                size.to_f64().value()
            )));
        };
        with_checkpoint(&self.selection, shard, Method::Auto, options, |checkpoint| {
            self.test_ranks(&total, (&ranks.start, len), test, checkpoint, options)
        })
    }

    /// How many pass the test, of the `len` members from the rank `offset` on. There are `total` in all.
    fn test_ranks(
        &self,
        total: &UBig,
        (offset, len): (&UBig, u64),
        test: Test,
        checkpoint: Option<&Checkpoint>,
        options: &Options,
    ) -> Result<UBig> {
        let run @ [first, found] = checkpoint.map_or([0; 2], |checkpoint| checkpoint.progress().tested);
        if first >= len {
            return Ok(found.into());
        }
        let counts = self.space(options)?.map(|space| Ranks::tabulated(space, options)).transpose()?;
        let counts = counts.filter(|counts| counts.total() == total);
        let counts = counts.ok_or_else(|| {
            Error::mismatch("the list and the count of this family disagree; please report this")
        })?;
        self.warn_if_long(&counts, len - first, options)?;
        let (next, tally) = (
            AtomicU64::new(first),
            Mutex::new(Tally { run, ahead: BTreeMap::new(), saved_at: Instant::now() }),
        );
        let save = |tally: &mut Tally| {
            checkpoint
                .iter()
                .for_each(|checkpoint| _ = checkpoint.update(|progress| progress.tested = tally.run));
            tally.saved_at = Instant::now();
        };
        let test_chunk = |walk: &mut Walk, start: u64| {
            walk.jump(&counts, offset + start, options)?;
            let members = CHUNK.min(len - start);
            let passes = |_| Ok(u64::from(walk.advance(options)? && test(walk, options)?));
            let regular = (0..members).map(passes).sum::<Result<u64>>()?;
            let tally = &mut *locked(&tally);
            tally.ahead.insert(start, [members, regular]);
            while let Some([members, regular]) = tally.ahead.remove(&tally.run[0]) {
                tally.run = [tally.run[0] + members, tally.run[1] + regular];
            }
            if checkpoint.is_some_and(|checkpoint| tally.saved_at.elapsed() >= checkpoint.every) {
                save(tally);
            }
            options.progress("testing regularity", (tally.run[0] - first) as f64 / (len - first) as f64)
        };
        let outcome = in_parallel(options.thread_count().min(len.div_ceil(CHUNK) as usize), || {
            let mut walk = Walk::new(counts.space(), options);
            while let start = next.fetch_add(CHUNK, Relaxed)
                && start < len
            {
                test_chunk(&mut walk, start).inspect_err(|_| next.store(len, Relaxed))?;
            }
            Ok(())
        });
        let tally = &mut *locked(&tally);
        save(tally);
        outcome.map(|()| tally.run[1].into())
    }

    fn warn_if_long(&self, counts: &Ranks, len: u64, options: &Options) -> Result<()> {
        if len < 1_000_000 {
            return Ok(());
        }
        let mut random = crate::random::generator(0);
        let trial = counts
            .members((0..200).map(|_| uniform_below(counts.total(), &mut random)).collect(), options)?;
        let start = Instant::now();
        for member in &trial {
            is_regular(&self.selection.configuration, member.cells(), options)?;
        }
        let seconds =
            start.elapsed().as_secs_f64() / trial.len() as f64 * len as f64 / options.thread_count() as f64;
        if options.checkpoint_settings().is_none() {
            options.require_time(seconds / 3.0)?;
        }
        let time = match seconds / HOUR {
            ..0.25 => return Ok(()),
            hours @ ..48.0 => format!("{hours:.1} hours"),
            hours => format!("{:.0} days", hours / 24.0),
        };
        options.note(&format!("testing {len} subdivisions will take about {time}; --shard I/N splits the work, and --checkpoint saves it"));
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
