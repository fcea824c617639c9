//! What users hold: a [`Family`] with its counts, members, samples and orbits; boxes; and tables of many counts.

pub(crate) mod boxes;
mod counts;
mod definition;
mod flips;
mod members;
mod method;
mod orbits;
mod orders;
mod ranks;
mod regular;
mod residues;
mod samples;
mod shard;
mod sieve;
pub(crate) mod tables;
mod verify;

pub use definition::Family;
pub use flips::Walk;
pub use members::Members;
pub use method::Method;
pub use orbits::Orbits;
pub use samples::Samples;
pub use shard::Shard;
pub use verify::{Independence, Verification};
