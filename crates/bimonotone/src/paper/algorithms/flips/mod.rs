//! Flips between full triangulations: section 4 of the paper, and its Algorithm 2.

mod graph;
mod longest_diagonal;
mod table;

use dashu_int::UBig;
pub use graph::FlipGraph;
pub use longest_diagonal::FlipsToStandard;

use self::table::FlipTable;
use crate::{
    geometry::Configuration,
    runtime::{
        Options, Result,
        bitsets::{BitSets, toggle},
    },
};

/// Algorithm 2: the number of full triangulations that flips reach from one of them, breadth first.
/// `expected` sizes the memory check and the progress bar.
pub(crate) fn count(
    configuration: &Configuration,
    all: bool,
    expected: f64,
    options: &Options,
) -> Result<UBig> {
    let table = FlipTable::new(configuration, all, options)?;
    let mut seen = BitSets::new(table.edge_count());
    let budget = options.budget();
    // A rough share of the graph for its two widest levels.
    budget.require("the search by flips", expected / 10.0 * seen.bytes_each() as f64)?;
    seen.insert(&table.start(seen.empty_set()));
    let (mut total, mut current, mut known) = (0u64, seen.empty_set(), seen.empty_set());
    // For each triangulation, the edges whose flips lead back. With those skipped, old levels can be forgotten.
    let (mut back, words) = (seen.empty_set(), current.len());
    while seen.len() > 0 {
        let level = seen.len();
        for number in 0..level {
            current.copy_from_slice(seen.get(number));
            known.copy_from_slice(&back[number * words..][..words]);
            table.for_each_flip(&mut current, &known, |flipped, new_edge| {
                let neighbour = seen.insert(flipped);
                back.resize(seen.len() * words, 0);
                toggle(&mut back[neighbour * words..], new_edge);
            });
            total += 1;
            if total.is_multiple_of(1 << 12) {
                budget.require("the search by flips", (2 * seen.len() * seen.bytes_each()) as f64)?;
                options.progress("flipping", total as f64 / expected)?;
            }
        }
        seen.forget(level);
        back.drain(..level * words);
    }
    Ok(total.into())
}
