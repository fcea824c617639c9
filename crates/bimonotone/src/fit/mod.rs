//! Maximum-likelihood densities: log-concave, and log-concave and MTP2. `docs/fit-method.md` has the mathematics.
//!
//! [`estimate`] scales the [`observations`] to a [`sample`] and runs the [`search`], unless the data are [`opposed`]
//! and the fit is the product of each [`margin`]. Both rest on one [`interior_point`] method and on the exact
//! [`integral`] over a triangle. The result is called converged only if it passes the [`checks`].
//!
//! [`density`] answers questions about the result, and [`permutation`] compares the two models.

mod checks;
mod density;
mod estimate;
mod integral;
mod interior_point;
mod margin;
mod model;
mod observations;
mod opposed;
mod permutation;
mod report;
mod sample;
mod search;

pub use density::{Density, Region, Smoothed};
pub(crate) use density::{Surface, clipped, require_level, require_mass};
pub use model::{Axis, Model};
pub use observations::Observations;
pub use permutation::{Permutations, Test};
pub use report::{FitReport, Stop};
