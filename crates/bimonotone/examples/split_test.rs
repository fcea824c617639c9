//! Measures how often the test of log-concavity rejects at the 5% level, and how often a fit notes clusters:
//! `cargo run --release --example split_test`.

use std::{
    f64::consts::TAU,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use bimonotone::{Dataset, Event, Model, Number, Observations, Options, Result};
use rand_chacha::{
    ChaCha20Rng,
    rand_core::{Rng, SeedableRng},
};

/// The rows of a sample, its variables, and the number of such samples.
const SIZES: [(usize, usize, u64); 4] = [(200, 1, 200), (200, 2, 200), (1000, 1, 40), (1000, 2, 40)];

/// Draws one value, given a source of uniform ones.
type Draw = fn(&mut dyn FnMut() -> f64) -> f64;

fn normal(uniform: &mut dyn FnMut() -> f64) -> f64 {
    (-2.0 * uniform().ln()).sqrt() * (TAU * uniform()).cos()
}

/// Two variables are independent.
fn sample(draw: Draw, rows: usize, variables: usize, seed: u64) -> Result<Dataset> {
    let mut random = ChaCha20Rng::seed_from_u64(seed);
    let mut uniform = || (f64::from(random.next_u32()) + 0.5) / 2f64.powi(32);
    let values = (0..rows * variables).map(|_| format!("{:.6}", draw(&mut uniform)).parse());
    let values: Vec<Number> = values.collect::<Result<_>>()?;
    match variables {
        1 => Dataset::of_values(values, vec![1; rows]),
        _ => Ok(Observations::new(values.as_chunks::<2>().0.iter().cloned())?.into()),
    }
}

fn main() -> Result<()> {
    let cases: [(&str, Draw); 9] = [
        ("normal", normal),
        ("exponential", |uniform| -uniform().ln()),
        ("uniform", |uniform| uniform()),
        ("normal, rounded to halves", |uniform| (2.0 * normal(uniform)).round()),
        ("logarithm of a rounded log-normal", |uniform| {
            (2.0 + 0.7 * normal(uniform)).exp().round().max(1.0).ln()
        }),
        ("two normals, 4 apart", |uniform| normal(uniform) + 4.0 * uniform().round()),
        ("two normals, 6 apart", |uniform| normal(uniform) + 6.0 * uniform().round()),
        ("Student's t, 2 degrees", |uniform| normal(uniform) / (-uniform().ln()).sqrt()),
        ("log-normal", |uniform| normal(uniform).exp()),
    ];
    for (name, draw) in cases {
        print!("| {name} |");
        for (rows, variables, samples) in SIZES {
            let (mut rejected, noted) = (0, Arc::new(AtomicU64::new(0)));
            let counter = noted.clone();
            let options = Options::default().on_event(move |event| {
                counter.fetch_add(
                    u64::from(matches!(event, Event::Note(note) if note.contains("clusters"))),
                    Relaxed,
                );
            });
            for seed in 0..samples {
                // The note does not depend on the tolerance.
                let data = sample(draw, rows, variables, seed)?.tolerance(1.0)?;
                rejected += u64::from(data.test_log_concavity(seed, &options)?.p_value <= 0.05);
                data.fit(Model::LogConcave, &options)?;
            }
            let [rejected, noted] =
                [rejected, noted.load(Relaxed)].map(|count| 100.0 * count as f64 / samples as f64);
            print!(" {rejected}% ({noted}%) |");
        }
        println!();
    }
    Ok(())
}
