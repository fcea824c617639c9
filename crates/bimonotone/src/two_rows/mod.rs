//! Two rows of points: sections 2 and 3 of the paper.
//!
//! P(m, n) has m points in the top row and n in the bottom row, aligned left. It has B(m, n) bimonotone
//! subdivisions, and A(m, n) in all.

mod general_form;
mod recursions;
pub(crate) mod turns;

pub use general_form::Formula;
pub(crate) use general_form::polynomial;
pub(crate) use recursions::{by_recursion, central_delannoy, large_schroeder};
