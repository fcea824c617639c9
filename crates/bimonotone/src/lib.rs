//! Exact subdivisions of points in the plane, and the densities that have them as shapes.
//!
//! A subdivision cuts the hull of a [`Configuration`] into convex cells. It is *bimonotone* when no side has a
//! negative slope. A [`Family`] counts, lists, indexes and samples the [`Subdivision`]s that some [`Flags`] keep.
//! A [`Tent`] induces a regular one, and [`Observations`] are fitted by a [`Density`], the exponential of a tent.
//! A [`Dataset`] gives an [`Estimate`], which may also be of one variable, of logarithms, or a mixture.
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
//!
//! # Features
//!
//! All are on by default. `count` has families, boxes, tables and the paper, and `fit` the densities. `workbooks` reads
//! Excel and OpenDocument files. `pictures` draws SVG and TikZ, and with `fonts` also PNG and PDF.

// The base has helpers for every feature.
#![cfg_attr(
    not(all(feature = "count", feature = "workbooks", feature = "fonts")),
    allow(dead_code, unused_imports)
)]

#[cfg(feature = "count")]
mod count;
#[cfg(feature = "count")]
mod family;
mod files;
#[cfg(feature = "fit")]
mod fit;
mod geometry;
#[cfg(feature = "count")]
mod paper;
#[cfg(feature = "pictures")]
mod pictures;
mod runtime;

pub use files::{CellFormat, Cells, CellsReader, Data, Decimal, Entry, Homogeneous, Reader};
#[cfg(feature = "fit")]
pub use fit::{
    Axis, Dataset, Density, Estimate, FitReport, Mixture, Model, Observations, Permutations, Region, Regions,
    Smoothed, Stop, Test,
};
pub use geometry::{
    Configuration, Count, Fault, Flags, Number, Point, Side, Subdivision,
    regular::{Cone, Regularity},
    tent::{CurveEdge, CurveRay, Tent, TropicalCurve},
};
#[cfg(feature = "pictures")]
pub use pictures::{Picture, PictureFormat, Plot, Sheet};
pub use runtime::{Error, ErrorKind, Event, Message, Options, Result, Setting, SettingValue, Wording};
#[cfg(feature = "count")]
pub use {
    count::Plan,
    family::{
        Family, Independence, Members, Method, Orbits, Samples, Shard, Verification, Walk,
        boxes::{BoxFamily, BoxGrid, BoxMembers},
        tables::{Comparison, ComparisonRow, Table, TableFormat, aligned},
    },
    files::GraphFormat,
    paper::{Claim, FlipGraph, FlipsToStandard, Formula, check_paper},
};
