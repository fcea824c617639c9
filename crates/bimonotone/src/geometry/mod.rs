//! Exact plane geometry: numbers, predicates, configurations, subdivisions, the rules of a family, tents and
//! regularity.

mod axis;
mod check;
mod configuration;
mod embedding;
mod fault;
mod flags;
mod junctions;
mod lattice;
mod number;
mod plane;
pub(crate) mod regular;
mod rounding;
mod rules;
mod scaling;
mod segments;
mod selection;
mod subdivision;
mod symmetry;
pub(crate) mod tent;
mod triangulation;

pub use axis::Axis;
pub(crate) use axis::no_logarithm;
pub use configuration::{Configuration, Point};
pub(crate) use embedding::{Embedding, flatten};
pub use fault::Fault;
pub use flags::Flags;
pub(crate) use lattice::narrowest_basis;
pub(crate) use number::looks_like_number;
pub use number::{Count, Number};
pub(crate) use plane::{Plane, Turn, cross, doubled_area, filtered_turn, gcd, monotone_chain, sides};
pub(crate) use rounding::on_a_line_up_to_rounding;
pub(crate) use rules::{OrderType, Rules, View};
pub(crate) use scaling::{in_unit_interval, to_coprime_integers};
pub(crate) use segments::{inner_segments, segments_cross};
pub(crate) use selection::Selection;
pub(crate) use subdivision::cell_json;
pub use subdivision::{Side, Subdivision};
pub(crate) use symmetry::{MOST_SYMMETRIES, Permutation};
pub(crate) use triangulation::Triangulation;
