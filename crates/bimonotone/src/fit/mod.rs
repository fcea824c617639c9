//! Maximum-likelihood densities: log-concave, and log-concave and MTP2. `docs/fit-method.md` has the mathematics.
//!
//! A [`dataset`] holds [`observations`] of two variables or [`values`] of one. [`fitting`] makes an [`estimate`] of it,
//! and notes its [`doubts`]; [`mixture`] makes one of several components, starting from [`normals`].
//!
//! A [`single`] fit of two variables scales them to a [`sample`] and runs the [`search`], unless the data are
//! [`opposed`] and the fit is the product of each [`margin`]. The search rests on an [`interior_point`]
//! method, and both on the exact [`integral`] over a triangle.
//! The result is a [`density`], and is called converged only if it passes the
//! [`checks`].
//!
//! [`permutation`] tests MTP2, and [`split_test`] log-concavity.

mod checks;
mod cloud;
mod dataset;
mod density;
mod doubts;
mod estimate;
mod fitting;
mod integral;
mod interior_point;
mod margin;
mod mixture;
mod model;
mod normals;
mod observations;
mod opposed;
mod permutation;
mod report;
mod sample;
mod search;
mod single;
mod split_test;
mod values;

pub use dataset::Dataset;
pub use density::{Density, Region, Smoothed};
pub(crate) use density::{clipped, require_level, require_mass, thickness};
pub(crate) use estimate::Landscape;
pub use estimate::{Estimate, Regions};
pub use mixture::Mixture;
pub use model::Model;
pub use observations::Observations;
pub use permutation::Permutations;
pub use report::{FitReport, Stop, Test};

pub use crate::geometry::Axis;
