//! Reports made of many counts: tables over grids, and each family beside the one of all slopes.

mod comparison;
mod grids;
mod layout;

pub use comparison::{Comparison, ComparisonRow};
pub use grids::{Table, TableFormat};
pub use layout::aligned;
