//! Reading points, numbers and cells from the files that people have.
//!
//! Points are read in four steps, and every line of the input is accounted for.
//!
//! 1. [`packed`] tells the format, and unpacks. Then [`workbooks`], [`lists`], [`meshes`], [`delimited`], [`widths`] or
//!    [`entries`] makes a [`table::Table`] of fields.
//! 2. [`roles`] gives each line one role, with the help of [`profile`], [`heading`] and [`totals`].
//! 3. [`body::Body`] holds the lines of data under their [`names`], and reads columns exactly.
//! 4. [`points`] chooses the columns that are x and y.

mod body;
mod brackets;
mod cells;
mod data;
mod delimited;
mod entries;
#[cfg(feature = "count")]
mod graphs;
mod heading;
mod lists;
mod meshes;
mod names;
mod numbers;
mod packed;
mod peers;
mod points;
mod profile;
mod reader;
mod roles;
#[cfg(feature = "fit")]
mod saved_fit;
mod settings;
mod source;
mod table;
mod totals;
mod widths;
mod words;
#[cfg(feature = "workbooks")]
mod workbooks;

pub use cells::{Cells, CellsReader};
pub use data::Data;
pub use entries::Entry;
#[cfg(feature = "count")]
pub use graphs::GraphFormat;
pub use peers::CellFormat;
pub use reader::Reader;
pub use settings::{Decimal, Homogeneous};
