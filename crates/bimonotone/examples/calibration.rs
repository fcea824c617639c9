//! Measures how often the test of MTP2 rejects at the 5% level: `cargo run --release --example calibration`.
//!
//! With 19 replicates, the test rejects when none of them reaches the data's statistic. So each stops at the first that
//! does.

use std::{f64::consts::TAU, thread};

use bimonotone::{Number, Observations, Options, Permutations, Result};
use rand_chacha::{
    ChaCha20Rng,
    rand_core::{Rng, SeedableRng},
};

const ROWS: usize = 40;
const REPLICATES: usize = 19;

/// Makes a point of two independent standard normal draws.
type Shape = fn(f64, f64) -> [f64; 2];

fn correlated(x: f64, z: f64, correlation: f64) -> [f64; 2] {
    [x, correlation * x + (1.0 - correlation * correlation).sqrt() * z]
}

fn rejects(shape: Shape, seed: u64) -> Result<bool> {
    let mut random = ChaCha20Rng::seed_from_u64(seed);
    let mut uniform = || (f64::from(random.next_u32()) + 0.5) / 2f64.powi(32);
    let mut point = || -> Result<[Number; 2]> {
        let (radius, (sin, cos)) = ((-2.0 * uniform().ln()).sqrt(), (TAU * uniform()).sin_cos());
        let [x, y] = shape(radius * cos, radius * sin).map(|value| format!("{value:.6}").parse());
        Ok([x?, y?])
    };
    let data = Observations::new((0..ROWS).map(|_| point()).collect::<Result<Vec<_>>>()?)?.tolerance(1e-4)?;
    let (test, options) = (Permutations::new(&data, REPLICATES, seed)?, Options::default().threads(1));
    let statistic = test.statistic(&options)?;
    for index in 0..REPLICATES {
        if test.reaches(index, statistic, &options)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn main() -> Result<()> {
    let cases: [(&str, u64, Shape); 7] = [
        ("independent normal", 200, |x, z| [x, z]),
        ("normal, correlation 0.5", 200, |x, z| correlated(x, z, 0.5)),
        ("normal, correlation 0.2", 200, |x, z| correlated(x, z, 0.2)),
        ("independent, rounded to halves, one skewed", 200, |x, z| {
            [x, z.abs()].map(|value| (2.0 * value).round())
        }),
        ("normal, correlation −0.4", 50, |x, z| correlated(x, z, -0.4)),
        ("normal, correlation −0.6", 50, |x, z| correlated(x, z, -0.6)),
        ("the same, rounded to halves", 50, |x, z| correlated(x, z, -0.6).map(|value| (2.0 * value).round())),
    ];
    let threads = thread::available_parallelism().map_or(1, usize::from);
    for (name, samples, shape) in cases {
        let share = |first: u64| {
            (first..samples)
                .step_by(threads)
                .map(|seed| rejects(shape, seed).map(u64::from))
                .sum::<Result<u64>>()
        };
        let rejected = thread::scope(|scope| {
            let running: Vec<_> =
                (0..threads as u64).map(|first| scope.spawn(move || share(first))).collect();
            running.into_iter().map(|thread| thread.join().expect("no thread panics")).sum::<Result<u64>>()
        })?;
        println!("| {name} | {samples} | {}% |", 100.0 * rejected as f64 / samples as f64);
    }
    Ok(())
}
