//! Counting by a sweep of chains. `docs/sweep.md` defines its words, and says why it is right.
//!
//! - The compilers turn points into a [`program`] of block additions: [`cells`] for any points, [`strips`] for few
//!   columns, and [`columns`] for full triangulations of lattice polygons. [`split`] arranges two programs as a sweep
//!   of matrices. [`offers`] tells the planner what each would cost.
//! - The executors run one pass: the [`machine`] on one thread, and [`waves`] or the split sweep on several.
//!   [`compiled`] puts them behind one interface.
//! - The [`driver`] runs all passes, in the widths and the order that the [`schedule`] finds cheapest. [`questions`]
//!   says which passes each question needs, and joins their [`residues`].
//!
//! [`prefixes`] keeps the counts that ranking needs.

mod arithmetic;
mod cells;
mod chains;
mod columns;
mod compiled;
mod driver;
mod frame;
mod lanes;
mod machine;
pub(super) mod offers;
mod polygon;
mod prefixes;
mod program;
mod questions;
pub(crate) mod residues;
mod schedule;
mod split;
mod strips;
#[cfg(test)]
mod tests;
mod vectors;
mod waves;
mod workspace;

pub(crate) use prefixes::{Prefixes, Survey, likely_chains};
pub(crate) use questions::Sweep;
