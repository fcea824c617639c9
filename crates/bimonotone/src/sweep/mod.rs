//! Counting by a sweep of chains. `docs/sweep.md` defines its words, and says why it is right.
//!
//! [`rules`] says what a legal cell is, and [`plan`] chooses how to sweep. [`cells`] (any points), [`strips`] (few
//! columns) and [`columns`] (full triangulations of lattice polygons) compile a [`program`] for the [`machine`], and
//! [`split`] arranges two such programs as a sweep of matrices. [`waves`] spreads a program of columns over threads, and
//! [`passes`] runs any of these once for each few moduli.
//! [`series`] gets many counts from one program, and [`prefixes`] the counts that ranking needs.

mod arithmetic;
mod cells;
mod chains;
mod columns;
mod compiled;
mod frame;
mod lanes;
mod machine;
mod order_type;
mod passes;
mod plan;
mod polygon;
mod prefixes;
mod program;
pub(crate) mod residues;
mod rules;
mod series;
mod split;
mod strips;
mod vectors;
mod view;
mod waves;
mod workspace;

pub(crate) use order_type::OrderType;
pub(crate) use plan::{Path, Plan, Sweep, row_of_grids};
pub(crate) use prefixes::Prefixes;
pub(crate) use rules::Rules;
pub(crate) use view::View;
