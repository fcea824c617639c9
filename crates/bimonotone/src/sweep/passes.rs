//! Plans the passes of a count, runs them side by side, and joins their results.

use std::{
    sync::{
        Mutex,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::Instant,
};

use dashu_int::{UBig, ops::BitTest};
use rayon::ThreadPool;

use super::{
    arithmetic::{Lanes, Magnitude, Wide},
    compiled::Compiled,
    residues,
    vectors::Vectors,
    workspace::{Running, SLICE, Workspace},
};
use crate::{
    checkpoint::{Checkpoint, Progress, Unfinished},
    error::{Error, Result},
    memory::Budget,
    options::Options,
    parallel::{locked, map_in_parallel, team},
};

/// A pass with more work would take weeks. The error bound of the pass in doubles also rests on this.
pub(super) const MAX_WORK: u64 = 1 << 50;
/// A pass with less work is over before a thread has started.
pub(super) const TINY_WORK: u64 = 1 << 16;
/// Under a bound with more bits, the count itself is most likely too large for a double.
const MOST_BITS_TO_ESTIMATE: usize = 1600;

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
    compiled: &'a Compiled,
    options: &'a Options,
    /// With the program's fingerprint.
    checkpoint: Option<(&'a Checkpoint, String)>,
    pub vectors: Vectors,
    budget: Budget,
    threads: usize,
    lane_bytes: u64,
    /// How many 32-bit lanes fit in memory at once.
    room: usize,
    finished: Mutex<Progress>,
}

impl<'a> Passes<'a> {
    /// Fails unless a pass with one lane is within reach.
    pub fn new(
        compiled: &'a Compiled,
        budget: Budget,
        checkpoint: Option<&'a Checkpoint>,
        options: &'a Options,
    ) -> Result<Self> {
        let threads = if compiled.work() < TINY_WORK { 1 } else { options.thread_count() };
        let lane_bytes = compiled.lane_bytes(threads);
        let room =
            usize::try_from(budget.bytes.saturating_sub(compiled.bytes()) / lane_bytes).unwrap_or(usize::MAX);
        let this = Self {
            checkpoint: checkpoint.map(|checkpoint| (checkpoint, compiled.fingerprint())),
            vectors: Vectors::widest(),
            finished: Mutex::new(checkpoint.map(Checkpoint::progress).unwrap_or_default()),
            compiled,
            options,
            budget,
            threads,
            lane_bytes,
            room,
        };
        this.require_lanes(1)?;
        if compiled.work() > MAX_WORK {
            return Err(too_much_work(compiled.work() as f64));
        }
        Ok(this)
    }

    fn require_lanes(&self, lanes: usize) -> Result<()> {
        self.budget
            .require("this count", self.compiled.bytes() as f64 + self.lane_bytes as f64 * lanes as f64)
    }

    /// How many passes of this width run at once.
    fn abreast(&self, width: usize) -> usize {
        if self.compiled.is_shared() { 1 } else { self.threads.min(self.room / width).max(1) }
    }

    /// About the nanoseconds that a count with this bound takes.
    pub fn time(&self, bound: &UBig) -> f64 {
        /// Counts have about this share of their bound's bits.
        const USUAL_BITS: f64 = 0.7;
        /// Measured: an addition of a split sweep; and one of a sweep in one piece, and each of its lanes.
        const SPLIT: f64 = 0.27;
        const WHOLE: [f64; 2] = [1.1, 0.2];
        let (lanes, work) =
            ((USUAL_BITS * bound.bit_len() as f64 / 31.0).ceil() as usize + 2, self.compiled.work() as f64);
        if self.compiled.is_shared() {
            return SPLIT * work * lanes as f64 / self.threads as f64;
        }
        let abreast = self.abreast(1).min(lanes);
        let width = (self.room.min(lanes) / abreast).min(self.wanted_lanes(lanes));
        (WHOLE[0] + WHOLE[1] * width as f64) * work * lanes.div_ceil(width * abreast) as f64
    }

    /// Ends the saved passes that fit.
    pub fn resume(&self) -> Result<()> {
        let resumed = self.resumable().map(|saved| saved.moduli.clone());
        self.run("resuming", &resumed.filter(|pass| lanes(pass) <= self.room).collect::<Vec<_>>())
    }

    /// The count, given a proved `bound`. If that is `loose`, a pass in doubles first finds a better one.
    pub fn count(&self, mut bound: UBig, loose: bool, signed: bool) -> Result<UBig> {
        let missing = |bound: &UBig| residues::primes_beyond(bound, &self.known());
        self.resume()?;
        let (primes, has_estimate) = (missing(&bound), locked(&self.finished).estimate.is_some());
        let pays = primes.len() > 2 * self.abreast(1).max(2) && bound.bit_len() <= MOST_BITS_TO_ESTIMATE;
        if loose && pays && self.room >= 2 && !has_estimate {
            // The other threads make a start on the residues. Four lanes take little longer than its two.
            let width = if self.room >= 4 * self.threads && self.savable_lanes() >= 4 { 4 } else { 2 };
            let passes = [Pass::new()].into_iter().chain(primes.chunks_exact(width).map(Pass::from));
            self.run("sizing", &passes.take(self.abreast(2)).collect::<Vec<_>>())?;
        }
        // Each rounding loses at most a factor 1 + 2^-53, and MAX_WORK keeps the product of all below 2.
        let estimate =
            locked(&self.finished).estimate.map(f64::from_bits).filter(|value| (2.0 * value).is_finite());
        if let Some(above) = estimate.and_then(|value| UBig::try_from((2.0 * value).ceil()).ok()) {
            bound = bound.min(above);
        }
        self.run("counting", &self.plan(missing(&bound)))?;
        let count = residues::join(&self.known(), &bound)?;
        let slack = (3 * self.compiled.work() + 2) as f64 * f64::EPSILON + 1e-9;
        if !signed
            && estimate.is_some_and(|estimate| (count.to_f64().value() - estimate).abs() > slack * estimate)
        {
            return Err(Error::mismatch(
                "the exact count and its estimate disagree; test this machine's memory",
            ));
        }
        self.checkpoint.iter().for_each(|(checkpoint, _)| checkpoint.remove_passes());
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
        // Eight lanes pay from two well-filled passes on.
        self.savable_lanes().min(self.compiled.widest()).min(if primes > 12 { 8 } else { 4 })
    }

    /// A pass that takes longer to save than to go on with would hardly ever be saved. This allows 100 MB a second.
    fn savable_lanes(&self) -> usize {
        let savable = |every: f64| (1e8 * every / self.lane_bytes as f64) as usize;
        self.checkpoint
            .as_ref()
            .map_or(usize::MAX, |(checkpoint, _)| savable(checkpoint.every.as_secs_f64()).max(2))
    }

    /// Passes for `primes`, and for as many further ones as fill the last vector.
    fn plan(&self, mut primes: Vec<u64>) -> Vec<Pass> {
        let Some(&last) = primes.last() else { return Vec::new() };
        let threads = self.abreast(1).min(primes.len());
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
            passes.iter().map(|pass| self.compiled.work().saturating_sub(saved(pass)) as f64).sum();
        let (done, failed, start) = (AtomicU64::new(0), AtomicBool::new(false), Instant::now());
        let report = |work: u64| {
            let fraction = (done.fetch_add(work, Relaxed) + work) as f64 / total;
            // With a checkpoint, work up to the time limit is not wasted.
            if self.checkpoint.is_none() {
                self.options.require_rest(start, fraction)?;
            }
            self.options.progress(stage, fraction).map(|()| !failed.load(Relaxed))
        };
        let widest = passes.iter().map(|pass| lanes(pass)).max().unwrap_or(1);
        let (idle, abreast) = (Mutex::new(Vec::new()), self.abreast(widest).min(passes.len()));
        let team = (self.compiled.is_shared() && abreast > 0).then(|| team(self.threads)).transpose()?;
        let run = |pass: &&Pass| {
            let spare = locked(&idle).pop();
            let mut workspace = spare.map_or_else(|| Workspace::new(self.lane_bytes * widest as u64), Ok)?;
            self.run_pass(pass, team.as_ref(), &mut workspace, &report)?;
            locked(&idle).push(workspace);
            Ok(())
        };
        let run = |pass: &&Pass| run(pass).inspect_err(|_| failed.store(true, Relaxed));
        map_in_parallel(abreast, &passes, run).map(drop)
    }

    fn run_pass(
        &self,
        pass: &Pass,
        team: Option<&ThreadPool>,
        workspace: &mut Workspace,
        report: &dyn Fn(u64) -> Result<bool>,
    ) -> Result<()> {
        fn narrow<const L: usize>(moduli: [u64; L]) -> Lanes<L> {
            Lanes(moduli.map(|modulus| modulus as u32))
        }
        let (compiled, threads) = (self.compiled, (self.vectors, team));
        let machine = match pass[..] {
            [] => compiled.start(Magnitude, threads, workspace),
            [modulus] if modulus >= 1 << 31 => compiled.start(Wide(modulus), threads, workspace),
            [a] => compiled.start(narrow([a]), threads, workspace),
            [a, b] => compiled.start_in_lanes(narrow([a, b]), threads, workspace),
            [a, b, c, d] => compiled.start_in_lanes(narrow([a, b, c, d]), threads, workspace),
            [a, b, c, d, e, f, g, h] => {
                compiled.start_in_lanes(narrow([a, b, c, d, e, f, g, h]), threads, workspace)
            }
            _ => None,
        };
        let mut machine = machine.ok_or_else(|| {
            Error::input("the checkpoint holds a pass of a width that this release does not run")
        })?;
        let Some(results) = self.drive(&mut *machine, pass, report)? else { return Ok(()) };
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
    fn drive(
        &self,
        machine: &mut dyn Running,
        pass: &Pass,
        report: &dyn Fn(u64) -> Result<bool>,
    ) -> Result<Option<Vec<u64>>> {
        if let Some((checkpoint, _)) = &self.checkpoint
            && self.resumable().any(|saved| saved.moduli == *pass)
        {
            let saved = checkpoint.load_pass(pass, machine.memory())?;
            machine.skip(saved.done);
        }
        let mut saved_at = Instant::now();
        loop {
            let before = machine.done();
            if let Some(mut answers) = machine.advance(SLICE) {
                return Ok(answers.pop());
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
    use crate::{Configuration, Flags, geometry::Selection, sweep::Plan};

    #[test]
    fn each_width_gives_the_residues_of_the_count() {
        let (grid, options) = (Configuration::grid(5, 6).unwrap(), Options::default().threads(1));
        let selection = Selection::new(&grid, Flags::default().full(true));
        let sweep = Plan::general(&selection, &options).unwrap().compile(&selection, &options).unwrap();
        let (count, mut primes) = (sweep.count(None).unwrap(), residues::primes());
        let widths = [1, 8, 2, 4].map(|width| primes.by_ref().take(width).collect::<Pass>());
        for vectors in Vectors::supported() {
            let passes =
                Passes { vectors, ..Passes::new(&sweep.compiled, sweep.budget, None, &options).unwrap() };
            passes.run("testing", &widths).unwrap();
            let known = passes.known();
            assert!(known.len() == 15 && known.iter().all(|&(prime, residue)| &count % prime == residue));
        }
    }
}
