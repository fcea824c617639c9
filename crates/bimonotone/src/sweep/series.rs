//! Sweeps whose result is many numbers: the counts for a row of grids, and the counts by cells.

use std::sync::{
    Mutex,
    atomic::{AtomicU64, Ordering::Relaxed},
};
use std::time::Instant;

use dashu_int::UBig;

use super::{
    arithmetic::{Arithmetic, Lanes, Weighted},
    machine::Machine,
    passes::{MAX_WORK, TINY_WORK, too_much_work},
    program::Program,
    residues,
    vectors::Vectors,
    workspace::{Running, SLICE, Workspace},
};
use crate::{
    error::{Error, Result},
    memory::Budget,
    options::Options,
    parallel::{locked, map_in_parallel},
};

/// The lanes of a pass while memory is ample, and while it is not.
const WIDE: usize = 16;
const NARROW: usize = 2;
/// Passes are wide if all threads together then take no more than this.
const AMPLE_BYTES: u64 = 1 << 30;

struct Series<'a> {
    program: &'a Program,
    budget: Budget,
    options: &'a Options,
}

/// Each answer of a program, given a bound on them all.
pub(super) fn row(program: &Program, bound: &UBig, budget: Budget, options: &Options) -> Result<Vec<UBig>> {
    fn lanes<const L: usize>(moduli: [u64; L]) -> Lanes<L> {
        Lanes(moduli.map(|modulus| modulus as u32))
    }
    let (series, primes) = (Series { program, budget, options }, residues::primes_beyond(bound, &[]));
    let by_prime = match series.is_roomy() {
        true => series.run(&primes, lanes::<WIDE>)?,
        false => series.run(&primes, lanes::<NARROW>)?,
    };
    join(&primes, &by_prime, bound)
}

/// The counts by cells, from 0 cells up to `most`, of a program that weighs them. None exceeds `bound`.
///
/// With a weight t for each cell, the count is a polynomial in t. It is evaluated once more than its degree asks, as a check.
pub(super) fn by_cells(
    program: &Program,
    most: usize,
    bound: &UBig,
    budget: Budget,
    options: &Options,
) -> Result<Vec<UBig>> {
    let (series, primes, places) =
        (Series { program, budget, options }, residues::primes_beyond(bound, &[]), most as u64 + 1);
    let lanes: Vec<[u64; 2]> =
        primes.iter().flat_map(|&prime| (1..=places).map(move |weight| [prime, weight])).collect();
    let values = match series.is_roomy() {
        true => series.run(&lanes, Weighted::<WIDE>::new)?,
        false => series.run(&lanes, Weighted::<NARROW>::new)?,
    };
    let polynomial = |(values, &prime): (&[Vec<u64>], &u64)| {
        interpolate(
            [0].into_iter().chain(values.iter().map(|answers| answers[answers.len() - 1])).collect(),
            prime,
        )
    };
    let mut by_prime: Vec<Vec<u64>> = values.chunks(places as usize).zip(&primes).map(polynomial).collect();
    if by_prime.iter_mut().any(|coefficients| coefficients.pop() != Some(0)) {
        return Err(Error::mismatch("the counts by cells fail their check; test this machine's memory"));
    }
    join(&primes, &by_prime, bound)
}

fn join(primes: &[u64], by_prime: &[Vec<u64>], bound: &UBig) -> Result<Vec<UBig>> {
    let residues =
        |at: usize| primes.iter().zip(by_prime).map(|(&prime, found)| (prime, found[at])).collect::<Vec<_>>();
    (0..by_prime.first().map_or(0, Vec::len)).map(|at| residues::join(&residues(at), bound)).collect()
}

/// The coefficients of the polynomial with these values at 0, 1, 2, …, by Newton's divided differences.
fn interpolate(mut values: Vec<u64>, prime: u64) -> Vec<u64> {
    let mut inverses = vec![0, 1];
    for step in 1..values.len() {
        let next = step as u64 + 1;
        inverses.push((prime - prime / next) * inverses[(prime % next) as usize] % prime);
        for at in (step..values.len()).rev() {
            values[at] = (values[at] + prime - values[at - 1]) * inverses[step] % prime;
        }
    }
    for place in (1..values.len()).rev() {
        for at in place..values.len() - 1 {
            values[at] = (values[at] + (prime - place as u64) * values[at + 1]) % prime;
        }
    }
    values
}

impl Series<'_> {
    fn is_roomy(&self) -> bool {
        let bytes = self.program.lane_bytes().saturating_mul((WIDE * self.options.thread_count()) as u64);
        bytes <= AMPLE_BYTES.min(self.budget.bytes.saturating_sub(self.program.bytes))
    }

    /// For each lane, its part of each answer.
    fn run<T: Copy + Sync, A: Arithmetic, const L: usize>(
        &self,
        lanes: &[T],
        arithmetic: impl Fn([T; L]) -> A + Sync,
    ) -> Result<Vec<Vec<u64>>> {
        let (program, options, work) = (self.program, self.options, self.program.main().work);
        let (bytes, passes) = (program.lane_bytes() * L as u64, lanes.chunks(L).collect::<Vec<_>>());
        self.budget.require("this count", (program.bytes + bytes) as f64)?;
        if work > MAX_WORK {
            return Err(too_much_work(work as f64));
        }
        let fit = ((self.budget.bytes - program.bytes) / bytes) as usize;
        let threads = if work < TINY_WORK { 1 } else { options.thread_count().min(fit) };
        let (idle, done, start) = (Mutex::new(Vec::new()), AtomicU64::new(0), Instant::now());
        let run = |pass: &&[T]| {
            let spare = locked(&idle).pop();
            let mut workspace = spare.map_or_else(|| Workspace::new(bytes), Ok)?;
            let arithmetic = arithmetic(std::array::from_fn(|lane| pass[lane % pass.len()]));
            let mut machine = Machine::new(program, arithmetic, Vectors::widest(), &mut workspace);
            let answers = loop {
                let before = machine.done();
                let answers = machine.advance(SLICE);
                let fraction = (done.fetch_add(machine.done() - before, Relaxed) + SLICE) as f64
                    / (work as f64 * passes.len() as f64);
                options.require_rest(start, fraction)?;
                options.progress("counting", fraction)?;
                if let Some(answers) = answers {
                    break answers;
                }
            };
            locked(&idle).push(workspace);
            Ok((0..pass.len())
                .map(|lane| answers.iter().map(|answer| answer[lane]).collect())
                .collect::<Vec<_>>())
        };
        Ok(map_in_parallel(threads, &passes, run)?.concat())
    }
}
