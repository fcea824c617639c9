//! Exact plane geometry: predicates, configurations and the flags of a family.

mod check;
mod configuration;
mod embedding;
mod fault;
mod flags;
mod junctions;
mod lattice;
mod plane;
mod rounding;
mod scaling;
mod segments;
mod selection;
mod subdivision;
mod symmetry;

pub(crate) use configuration::sides;
pub use configuration::{Configuration, Point};
pub(crate) use embedding::{Embedding, flatten};
pub use fault::Fault;
pub use flags::Flags;
pub(crate) use lattice::narrowest_basis;
pub(crate) use plane::{Plane, Turn, cross, doubled_area, filtered_turn, gcd, monotone_chain};
pub(crate) use rounding::on_a_line_up_to_rounding;
pub(crate) use scaling::{in_unit_interval, to_coprime_integers};
pub(crate) use segments::{inner_segments, segments_cross};
pub(crate) use selection::Selection;
pub(crate) use subdivision::cell_json;
pub use subdivision::{Side, Subdivision};
pub(crate) use symmetry::{MOST_SYMMETRIES, Permutation};
