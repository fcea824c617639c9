//! How often is a unit diagonal an edge? Compares the exact share with that in a uniform sample.
//!
//! `cargo run --release --example edges`

use bimonotone::{Configuration, Family, Flags, Result};

const SAMPLES: usize = 2000;

fn main() -> Result<()> {
    let family = Family::new(&Configuration::grid(5, 5)?, Flags::default());
    let (total, samples) = (family.count()?, family.samples(1)?.take(SAMPLES).collect::<Result<Vec<_>>>()?);
    println!("edge\texact\tsampled");
    for ends in [[0, 6], [6, 12], [3, 9]] {
        let exact = family.including(ends)?.count()?.share_of(&total).unwrap_or_default();
        let mut seen = 0;
        for sample in &samples {
            seen += usize::from(sample.has_edge(ends)?);
        }
        println!("{ends:?}\t{exact:.3}\t{:.3}", seen as f64 / SAMPLES as f64);
    }
    Ok(())
}
