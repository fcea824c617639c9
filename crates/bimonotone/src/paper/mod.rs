//! Robeva and Sun's paper: its [`algorithms`], its formulas for two rows, and the check of all its [`claims`].
//!
//! P(m, n) has m points in the top row and n in the bottom row, aligned left. It has B(m, n) bimonotone
//! subdivisions, and A(m, n) in all.

pub(crate) mod algorithms;
mod claim;
mod claims;
mod general_form;
mod printed;
mod statements;

pub use algorithms::flips::{FlipGraph, FlipsToStandard};
pub use claim::Claim;
pub use claims::check_paper;
pub use general_form::Formula;
