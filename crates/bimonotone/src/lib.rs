//! Exact subdivisions of points in the plane, and the densities that have them as shapes.
//!
//! A subdivision cuts the hull of a [`Configuration`] into convex cells. It is *bimonotone* when no side has a
//! negative slope. A [`Family`] counts, lists, indexes and samples the [`Subdivision`]s that some [`Flags`] keep.
//! A [`Tent`] induces a regular one, and [`Observations`] are fitted by a [`Density`], the exponential of a tent.
//! [`Reader`] reads points from files, and [`Sheet`] draws subdivisions. A [`BoxFamily`] counts and lists in three
//! and four dimensions. The folder `examples` has whole programs.
//!
//! ```
//! use bimonotone::{Configuration, Family, Flags};
//!
//! let family = Family::new(&Configuration::grid(3, 4)?, Flags::default());
//! assert_eq!(family.count()?, 34152);
//! for member in family.samples(1)?.take(3) {
//!     assert!(member?.is_bimonotone());
//! }
//! # Ok::<(), bimonotone::Error>(())
//! ```
//!
//! Everything but the density fit is exact. Nothing here prints or exits: long jobs report through [`Options`].

mod bitsets;
mod boxes;
mod checkpoint;
mod edge_subsets;
mod error;
mod family;
mod files;
mod fit;
mod flips;
mod fronts;
mod geometry;
mod invariant;
mod memory;
mod number;
mod options;
mod paper;
mod parallel;
mod pictures;
mod pockets;
mod random;
mod ranks;
mod regular;
mod sparse;
mod store;
mod sweep;
mod tables;
mod tent;
mod two_rows;

pub use boxes::{BoxFamily, BoxGrid, BoxMembers};
pub use error::{Error, ErrorKind, Result};
pub use family::{Family, Independence, Members, Method, Orbits, Samples, Shard, Verification};
pub use files::{CellFormat, Cells, CellsReader, Data, Decimal, Entry, GraphFormat, Homogeneous, Reader};
pub use fit::{Axis, Density, FitReport, Model, Observations, Permutations, Region, Smoothed, Stop, Test};
pub use flips::{FlipGraph, FlipsToStandard};
pub use geometry::{Configuration, Fault, Flags, Point, Side, Subdivision};
pub use number::{Count, Number};
pub use options::{Event, Options};
pub use paper::{Claim, check_paper};
pub use pictures::{Picture, PictureFormat, Plot, Sheet};
pub use regular::{Cone, Regularity};
pub use tables::{Comparison, ComparisonRow, Table, TableFormat, aligned};
pub use tent::Tent;
pub use two_rows::Formula;
