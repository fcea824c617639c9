//! Reports made of many counts: tables over grids, and each family beside the one of all slopes.

mod comparison;
mod grids;
mod layout;

pub use comparison::{Comparison, ComparisonRow};
pub use grids::{Table, TableFormat};
pub use layout::aligned;

use crate::error::{ErrorKind, Result};

/// Keeps a limit as the inner error, so that one count out of reach does not end a whole report.
fn within_reach<T>(outcome: Result<T>) -> Result<Result<T>> {
    match outcome {
        Err(error) if error.kind() != ErrorKind::Limit => Err(error),
        outcome => Ok(outcome),
    }
}
