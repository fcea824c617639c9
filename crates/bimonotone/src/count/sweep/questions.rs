//! The passes that each question needs, what they cost, and how their residues give the answer.

use dashu_int::{UBig, ops::BitTest};

use super::{
    compiled::{Compiled, NARROW_MODULI},
    driver::{Driver, Group, Pass},
    residues,
    schedule::{Batch, Schedule, Scheduler},
};
use crate::{
    count::{
        planner::Cost,
        task::{Question, Task},
    },
    runtime::{Checkpoint, Error, Result, checkpoint::Lane},
};

/// A pass with more work would take weeks. The error bound of the pass in doubles also rests on this.
pub(super) const MAX_WORK: u64 = 1 << 50;
/// A double holds no count with more bits.
const DOUBLE_BITS: f64 = 1000.0;
/// Each prime settles nearly this many bits of a count.
const PRIME_BITS: f64 = 31.0;

pub(super) fn too_much_work(work: f64) -> Error {
    let work = work.min(1e19);
    Error::limit(format!(
        "this count is out of reach: each pass would take over {work:.0e} additions; use fewer points"
    ))
}

/// A compiled sweep.
pub(crate) struct Sweep {
    pub(super) compiled: Compiled,
    /// Whether a pass in doubles may find a much better bound on the count than the proved one.
    pub(super) has_loose_bound: bool,
}

fn primes_for(bits: f64) -> usize {
    (bits / PRIME_BITS).ceil().max(1.0) as usize
}

fn bound(task: Task) -> UBig {
    residues::bound(&task.selection.configuration, task.selection.flags)
}

/// The counts by cells are a polynomial in the weight of a cell. It is evaluated once more than its degree asks, as a
/// check.
fn weights(task: Task) -> u64 {
    task.selection.configuration.most_cells() as u64 + 1
}

/// About how many lanes a task needs in all.
pub(super) fn likely_lanes(task: Task) -> f64 {
    match task.question {
        Question::Residues(moduli) => moduli.len() as f64,
        Question::Count | Question::Row => primes_for(task.likely_bits()) as f64,
        Question::ByCells => primes_for(task.likely_bits()) as f64 * weights(task) as f64,
    }
}

impl Sweep {
    pub fn fingerprint(&self) -> String {
        self.compiled.fingerprint()
    }

    /// Whether the two make the same additions, in whatever order.
    pub fn has_steps_of(&self, other: &Self) -> bool {
        self.compiled.steps_fingerprint() == other.compiled.steps_fingerprint()
    }

    /// This sweep in the form in which a pass with this fingerprint was saved, if it has one.
    pub fn as_saved(&self, fingerprint: &str) -> Option<Self> {
        Some(Self { compiled: self.compiled.as_saved(fingerprint)?, ..*self })
    }

    /// Ends the passes of this sweep that the checkpoint holds, which then holds their results.
    pub fn resume(&self, task: Task, checkpoint: &Checkpoint) -> Result<()> {
        Driver::new(&self.compiled, task, Some(checkpoint)).resume()
    }

    pub(super) fn cost(&self, task: Task) -> Cost {
        let (scheduler, is_weighted) =
            (Scheduler::new(&self.compiled, task), task.question == Question::ByCells);
        let mut narrowest = self.compiled.widths(is_weighted)[0];
        let schedule = match task.question {
            Question::Residues(moduli) => {
                narrowest = if moduli.iter().any(|&modulus| modulus >= NARROW_MODULI) { 2 } else { 1 };
                scheduler.complete(Schedule::default(), narrowest * moduli.len(), false)
            }
            Question::ByCells => scheduler.complete(Schedule::default(), likely_lanes(task) as usize, true),
            Question::Count | Question::Row => self.first_schedule(&scheduler, task, &bound(task), 0).0,
        };
        let own = self.compiled.bytes() as f64;
        Cost {
            seconds: schedule.seconds(),
            bytes: own + schedule.bytes as f64,
            least_bytes: own + scheduler.pass_bytes(narrowest, 1) as f64,
        }
    }

    /// The schedule of a count of which so many residues are known, and whether it begins with a pass in doubles.
    fn first_schedule(
        &self,
        scheduler: &Scheduler,
        task: Task,
        bound: &UBig,
        known: usize,
    ) -> (Schedule, bool) {
        let lanes = |bits: f64| primes_for(bits).saturating_sub(known);
        let plain = scheduler.complete(Schedule::default(), lanes(bound.bit_len() as f64), false);
        let may_size =
            self.has_loose_bound && task.question != Question::Row && task.likely_bits() < DOUBLE_BITS;
        let sized = may_size.then(|| scheduler.after_doubles(lanes(task.likely_bits()))).flatten();
        match sized.filter(|sized| sized.price() < plain.price()) {
            Some(sized) => (sized, true),
            None => (plain, false),
        }
    }

    pub fn run(&self, task: Task, checkpoint: Option<&Checkpoint>) -> Result<Vec<UBig>> {
        self.answer(&Driver::new(&self.compiled, task, checkpoint), task, checkpoint)
    }

    pub(super) fn answer(
        &self,
        driver: &Driver,
        task: Task,
        checkpoint: Option<&Checkpoint>,
    ) -> Result<Vec<UBig>> {
        if let Question::Residues(moduli) = task.question {
            driver.run_as_given(
                "counting",
                moduli.iter().map(|&modulus| vec![Lane::plain(modulus)]).collect(),
            )?;
            return Ok(moduli.iter().map(|modulus| driver.finished().residues[modulus].into()).collect());
        }
        driver.resume()?;
        let mut counts = self.counts(driver, task)?;
        if task.question == Question::ByCells {
            counts = by_cells(driver, weights(task), &counts[0])?;
        }
        if let Some(checkpoint) = checkpoint {
            checkpoint.remove_passes();
        }
        Ok(counts)
    }

    /// Each answer of the program.
    fn counts(&self, driver: &Driver, task: Task) -> Result<Vec<UBig>> {
        let (scheduler, mut bound) = (&driver.scheduler, bound(task));
        let known = || {
            driver.finished().moduli().filter(|&modulus| residues::is_planned(modulus)).collect::<Vec<_>>()
        };
        let fresh =
            |known: Vec<u64>| residues::primes().filter(move |prime| !known.contains(prime)).map(Lane::plain);
        let (first, is_sized) = self.first_schedule(scheduler, task, &bound, known().len());
        let mut arena = driver.arena(first.bytes)?;
        let has_estimate = driver.finished().estimate.is_some();
        if is_sized && !has_estimate {
            let Batch { width, abreast, .. } = first.batches[0];
            let mut passes =
                Group::new(Batch { width, abreast: abreast - 1, rounds: 1 }, &mut fresh(known())).passes;
            passes.insert(0, Pass::new());
            driver.run("sizing", vec![Group { passes, abreast }], &mut arena)?;
        }
        // Each rounding loses at most a factor 1 + 2^-53, and MAX_WORK keeps the product of all below 2.
        let estimate =
            driver.finished().estimate.map(f64::from_bits).filter(|value| (2.0 * value).is_finite());
        if let Some(above) = estimate.and_then(|value| UBig::try_from((2.0 * value).ceil()).ok()) {
            bound = bound.min(above);
        }
        let missing = residues::primes_beyond(&bound, &known()).len();
        let rest = scheduler.complete(Schedule::holding(first.bytes), missing, false);
        if rest.bytes > first.bytes {
            drop(arena);
            arena = driver.arena(rest.bytes)?;
        }
        let mut lanes = fresh(known());
        driver.run(
            "counting",
            rest.batches.iter().map(|&batch| Group::new(batch, &mut lanes)).collect(),
            &mut arena,
        )?;
        let primes = known();
        let found: Vec<Vec<u64>> = primes.iter().map(|&prime| found(driver, Lane::plain(prime))).collect();
        let counts = join(&primes, &found, &bound)?;
        let is_signed = task.selection.flags.allows_t_junctions() && task.selection.flags.full;
        let slack = (3 * self.compiled.work() + 2) as f64 * f64::EPSILON + 1e-9;
        if !is_signed
            && estimate
                .is_some_and(|estimate| (counts[0].to_f64().value() - estimate).abs() > slack * estimate)
        {
            return Err(Error::mismatch(
                "the exact count and its estimate disagree; test this machine's memory",
            ));
        }
        Ok(counts)
    }
}

fn found(driver: &Driver, lane: Lane) -> Vec<u64> {
    driver.finished().found(lane).unwrap_or_default().into()
}

/// The counts by cells of a program that weighs them, given their sum. It is evaluated at the weights from 1 on.
fn by_cells(driver: &Driver, weights: u64, total: &UBig) -> Result<Vec<UBig>> {
    let primes = residues::primes_beyond(total, &[]);
    let lanes_of = |modulus: u64| (1..=weights).map(move |weight| Lane { modulus, weight });
    let mut missing: Vec<Lane> = primes.iter().flat_map(|&prime| lanes_of(prime)).collect();
    missing.retain(|&lane| driver.finished().found(lane).is_none());
    let schedule = driver.scheduler.complete(Schedule::default(), missing.len(), true);
    let mut lanes = missing.iter().copied().cycle();
    let groups = schedule.batches.iter().map(|&batch| Group::new(batch, &mut lanes)).collect();
    driver.run("counting by cells", groups, &mut driver.arena(schedule.bytes)?)?;
    let polynomial = |&prime: &u64| {
        let values = [0].into_iter().chain(lanes_of(prime).flat_map(|lane| found(driver, lane)));
        residues::interpolate(values.collect(), prime)
    };
    let mut polynomials: Vec<Vec<u64>> = primes.iter().map(polynomial).collect();
    if polynomials.iter_mut().any(|coefficients| coefficients.pop() != Some(0)) {
        return Err(Error::mismatch("the counts by cells fail their check; test this machine's memory"));
    }
    join(&primes, &polynomials, total)
}

/// The numbers up to `bound` that have these lists of residues, one list for each prime.
fn join(primes: &[u64], by_prime: &[Vec<u64>], bound: &UBig) -> Result<Vec<UBig>> {
    let residues =
        |at: usize| primes.iter().zip(by_prime).map(|(&prime, found)| (prime, found[at])).collect::<Vec<_>>();
    (0..by_prime.first().map_or(0, Vec::len)).map(|at| residues::join(&residues(at), bound)).collect()
}
