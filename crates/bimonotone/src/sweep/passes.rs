//! Plans the passes of a count, runs them side by side, and joins their results.

use std::{
    sync::{
        Mutex,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::Instant,
};

use dashu_int::UBig;

use super::{
    arithmetic::{Arithmetic, Lanes, Magnitude, Wide},
    machine::{Machine, Vectors, Workspace},
    program::Program,
    residues,
};
use crate::{
    checkpoint::{Checkpoint, Progress, Unfinished},
    error::{Error, Result},
    memory::Budget,
    options::Options,
    parallel::{locked, map_in_parallel},
};

/// A pass with more work would take weeks. The error bound of the pass in doubles also rests on this.
pub(super) const MAX_WORK: u64 = 1 << 50;
/// Work between two looks at the clock and the cancel flag.
const SLICE: u64 = 1 << 21;
/// A pass with less work is over before a thread has started.
const TINY_WORK: u64 = 1 << 16;

/// The moduli of one pass: 1, 2, 4 or 8 below 2^31, or one larger. With none, the pass is in doubles.
type Pass = Vec<u64>;

/// The width of a pass's words, in units of 32 bits.
fn lanes(pass: &[u64]) -> usize {
    if pass.first().is_some_and(|&modulus| modulus < 1 << 31) { pass.len() } else { 2 }
}

pub(super) fn too_much_work(work: f64) -> Error {
    let work = work.min(1e19);
    Error::limit(format!(
        "this count is out of reach: each pass would take over {work:.0e} additions; use fewer points"
    ))
}

pub(super) struct Passes<'a> {
    program: &'a Program,
    options: &'a Options,
    /// With the program's fingerprint.
    checkpoint: Option<(&'a Checkpoint, String)>,
    pub vectors: Vectors,
    budget: Budget,
    /// How many 32-bit lanes fit in memory at once.
    room: usize,
    threads: usize,
    finished: Mutex<Progress>,
}

impl<'a> Passes<'a> {
    /// Fails unless a pass with one lane is within reach.
    pub fn new(
        program: &'a Program,
        budget: Budget,
        checkpoint: Option<&'a Checkpoint>,
        options: &'a Options,
    ) -> Result<Self> {
        let room = budget.bytes.saturating_sub(program.bytes) / program.lane_bytes();
        let (room, work) = (usize::try_from(room).unwrap_or(usize::MAX), program.main().work);
        let this = Self {
            checkpoint: checkpoint.map(|checkpoint| (checkpoint, program.fingerprint())),
            vectors: Vectors::supported()[0],
            threads: if work < TINY_WORK { 1 } else { options.thread_count().min(room) },
            finished: Mutex::new(checkpoint.map(Checkpoint::progress).unwrap_or_default()),
            program,
            options,
            budget,
            room,
        };
        this.require_lanes(1)?;
        if work > MAX_WORK {
            return Err(too_much_work(work as f64));
        }
        Ok(this)
    }

    fn require_lanes(&self, lanes: usize) -> Result<()> {
        self.budget.require(
            "this count",
            self.program.bytes as f64 + self.program.lane_bytes() as f64 * lanes as f64,
        )
    }

    /// The count, given a proved `bound`. If that is `loose`, a pass in doubles first finds a better one.
    pub fn count(&self, mut bound: UBig, loose: bool, signed: bool) -> Result<UBig> {
        let missing = |bound: &UBig| residues::primes_beyond(bound, &self.known());
        let resumed = self.resumable().map(|saved| saved.moduli.clone());
        self.run("resuming", &resumed.filter(|pass| lanes(pass) <= self.room).collect::<Vec<_>>())?;
        if loose && self.room >= 2 && missing(&bound).len() > 2 * self.threads {
            // The other threads make a start on the residues. Four lanes take little longer than its two.
            let primes = missing(&bound);
            let width = if self.room >= 4 * self.threads && self.savable_lanes() >= 4 { 4 } else { 2 };
            let passes = [Pass::new()].into_iter().chain(primes.chunks_exact(width).map(Pass::from));
            let has_estimate = locked(&self.finished).estimate.is_some();
            self.run(
                "sizing",
                &passes
                    .take(if has_estimate { 0 } else { self.threads.min(self.room / 2) })
                    .collect::<Vec<_>>(),
            )?;
        }
        // Each rounding loses at most a factor 1 + 2^-53, and MAX_WORK keeps the product of all below 2.
        let estimate =
            locked(&self.finished).estimate.map(f64::from_bits).filter(|value| (2.0 * value).is_finite());
        if let Some(above) = estimate.and_then(|value| UBig::try_from((2.0 * value).ceil()).ok()) {
            bound = bound.min(above);
        }
        self.run("counting", &self.plan(missing(&bound)))?;
        let count = residues::join(&self.known(), &bound)?;
        let slack = (3 * self.program.main().work + 2) as f64 * f64::EPSILON + 1e-9;
        if !signed
            && estimate.is_some_and(|estimate| (count.to_f64().value() - estimate).abs() > slack * estimate)
        {
            return Err(Error::mismatch(
                "the exact count and its estimate disagree; test this machine's memory",
            ));
        }
        self.checkpoint.iter().for_each(|(checkpoint, _)| {
            checkpoint.unfinished.iter().for_each(|pass| checkpoint.remove_pass(&pass.moduli))
        });
        Ok(count)
    }

    /// The count's residue for each modulus, which must be from 2 to 2^63.
    pub fn residues(&self, moduli: &[u64]) -> Result<Vec<u64>> {
        let passes: Vec<Pass> = moduli.iter().map(|&modulus| vec![modulus]).collect();
        passes.iter().try_for_each(|pass| self.require_lanes(lanes(pass)))?;
        self.run("counting", &passes)?;
        Ok(moduli.iter().map(|modulus| locked(&self.finished).residues[modulus]).collect())
    }

    /// The finished residues for primes of the plan. A checkpoint may also hold others, which users asked for.
    fn known(&self) -> Vec<(u64, u64)> {
        let finished = locked(&self.finished);
        finished
            .residues
            .iter()
            .map(|(&modulus, &residue)| (modulus, residue))
            .filter(|known| residues::is_planned(known.0))
            .collect()
    }

    /// The saved passes that this very program can go on with.
    fn resumable(&self) -> impl Iterator<Item = &Unfinished> {
        self.checkpoint.iter().flat_map(|(checkpoint, program)| {
            checkpoint.unfinished.iter().filter(move |pass| pass.program == *program)
        })
    }

    /// How wide a pass had best be, if there is room.
    fn wanted_lanes(&self, primes: usize) -> usize {
        // Eight lanes save a third of the time for twice the memory. That pays from two well-filled passes on, unless
        // a pass does little more than touch its memory.
        let is_heavy = self.program.main().work / 40 >= self.program.cells();
        self.savable_lanes().min(if primes > 12 && is_heavy { 8 } else { 4 })
    }

    /// A pass that takes longer to save than to go on with would hardly ever be saved. This allows 100 MB a second.
    fn savable_lanes(&self) -> usize {
        let savable = |every: f64| (1e8 * every / self.program.lane_bytes() as f64) as usize;
        self.checkpoint
            .as_ref()
            .map_or(usize::MAX, |(checkpoint, _)| savable(checkpoint.every.as_secs_f64()).max(2))
    }

    /// Passes for `primes`, and for as many further ones as fill the last vector.
    fn plan(&self, mut primes: Vec<u64>) -> Vec<Pass> {
        let Some(&last) = primes.last() else { return Vec::new() };
        let threads = self.threads.min(primes.len());
        // When memory is short, passes get narrower and more.
        let widest = 1 << (self.room / threads).min(self.wanted_lanes(primes.len())).ilog2();
        let mut passes = Vec::new();
        while !primes.is_empty() {
            let width = primes.len().div_ceil(threads).next_power_of_two().min(widest);
            let round = (width * threads).min(primes.len().next_multiple_of(width));
            primes.extend(
                residues::primes().filter(|&prime| prime < last).take(round.saturating_sub(primes.len())),
            );
            passes.extend(primes.drain(..round).as_slice().chunks(width).map(Pass::from));
        }
        passes
    }

    /// Runs those of the passes that have something to add.
    fn run(&self, stage: &str, passes: &[Pass]) -> Result<()> {
        let finished = locked(&self.finished).clone();
        let is_new = |pass: &&Pass| {
            pass.iter().any(|modulus| !finished.residues.contains_key(modulus))
                || pass.is_empty() && finished.estimate.is_none()
        };
        let passes: Vec<&Pass> = passes.iter().filter(is_new).collect();
        let saved = |pass: &&Pass| {
            self.resumable().find(|saved| saved.moduli == **pass).map_or(0, |saved| saved.done)
        };
        let total: f64 =
            passes.iter().map(|pass| self.program.main().work.saturating_sub(saved(pass)) as f64).sum();
        let (done, failed, start) = (AtomicU64::new(0), AtomicBool::new(false), Instant::now());
        let report = |work: u64| {
            let (fraction, elapsed) =
                ((done.fetch_add(work, Relaxed) + work) as f64 / total, start.elapsed().as_secs_f64());
            // With a checkpoint, work up to the time limit is not wasted.
            if elapsed > 0.5 && self.checkpoint.is_none() {
                self.options.require_time(elapsed * (1.0 / fraction - 1.0) / 3.0)?;
            }
            self.options.progress(stage, fraction).map(|()| !failed.load(Relaxed))
        };
        let widest = passes.iter().map(|pass| lanes(pass)).max().unwrap_or(1);
        let idle = Mutex::new(Vec::new());
        let run = |pass: &&Pass| {
            let spare = locked(&idle).pop();
            let mut workspace =
                spare.map_or_else(|| Workspace::new(self.program.lane_bytes() * widest as u64), Ok)?;
            self.run_pass(pass, &mut workspace, &report)?;
            locked(&idle).push(workspace);
            Ok(())
        };
        let run = |pass: &&Pass| run(pass).inspect_err(|_| failed.store(true, Relaxed));
        map_in_parallel(self.threads.min(self.room / widest), &passes, run).map(drop)
    }

    fn run_pass(
        &self,
        pass: &Pass,
        workspace: &mut Workspace,
        report: &dyn Fn(u64) -> Result<bool>,
    ) -> Result<()> {
        fn narrow<const L: usize>(moduli: [u64; L]) -> Lanes<L> {
            Lanes(moduli.map(|modulus| modulus as u32))
        }
        let results = match pass[..] {
            [] => self.run_in(Magnitude, pass, workspace, report),
            [modulus] if modulus >= 1 << 31 => self.run_in(Wide(modulus), pass, workspace, report),
            [a] => self.run_in(narrow([a]), pass, workspace, report),
            [a, b] => self.run_in(narrow([a, b]), pass, workspace, report),
            [a, b, c, d] => self.run_in(narrow([a, b, c, d]), pass, workspace, report),
            [a, b, c, d, e, f, g, h] => {
                self.run_in(narrow([a, b, c, d, e, f, g, h]), pass, workspace, report)
            }
            _ => Err(Error::input("the checkpoint holds a pass of a width that this release does not run")),
        };
        let Some(results) = results? else { return Ok(()) };
        let record = |progress: &mut Progress| match pass[..] {
            [] => progress.estimate = Some(results[0]),
            _ => progress.residues.extend(pass.iter().copied().zip(results.iter().copied())),
        };
        record(&mut locked(&self.finished));
        if let Some((checkpoint, _)) = &self.checkpoint
            && checkpoint.update(record)
        {
            checkpoint.remove_pass(pass);
        }
        Ok(())
    }

    /// `report` takes the work just done, and says whether to go on.
    fn run_in<A: Arithmetic>(
        &self,
        arithmetic: A,
        pass: &Pass,
        workspace: &mut Workspace,
        report: &dyn Fn(u64) -> Result<bool>,
    ) -> Result<Option<Vec<u64>>> {
        let mut machine = Machine::new(self.program, arithmetic, self.vectors, workspace);
        if let Some((checkpoint, _)) = &self.checkpoint
            && self.resumable().any(|saved| saved.moduli == *pass)
        {
            let saved = checkpoint.load_pass(pass, machine.memory())?;
            machine.skip(saved.done);
        }
        let mut saved_at = Instant::now();
        loop {
            let before = machine.done();
            if let Some(answer) = machine.advance(SLICE) {
                return Ok(Some(A::unpack(answer)));
            }
            let go_on = report(machine.done() - before);
            if let Some((checkpoint, program)) = &self.checkpoint
                && (go_on != Ok(true) || saved_at.elapsed() >= checkpoint.every)
            {
                checkpoint.save_pass(
                    &Unfinished { moduli: pass.clone(), program: program.clone(), done: machine.done() },
                    machine.memory(),
                );
                saved_at = Instant::now();
            }
            if !go_on? {
                return Ok(None);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Configuration, Flags, sweep::Sweep};

    #[test]
    fn each_width_gives_the_residues_of_the_count() {
        let (grid, options) = (Configuration::grid(5, 6).unwrap(), Options::default().threads(1));
        let sweep = Sweep::new(&grid, Flags::default().full(true), true, &options).unwrap();
        let (count, mut primes) = (sweep.count(None).unwrap(), residues::primes());
        let widths = [1, 8, 2, 4].map(|width| primes.by_ref().take(width).collect::<Pass>());
        for vectors in Vectors::supported() {
            let passes =
                Passes { vectors, ..Passes::new(&sweep.program, sweep.budget, None, &options).unwrap() };
            passes.run("testing", &widths).unwrap();
            let known = passes.known();
            assert!(known.len() == 15 && known.iter().all(|&(prime, residue)| &count % prime == residue));
        }
    }
}
