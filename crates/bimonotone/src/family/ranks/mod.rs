//! Listing, ranking and sampling, on the chains of the sweep.
//!
//! A subdivision is built by always laying the leftmost of its cells that the chain can carry. So a state is a
//! chain and a mark, the first corner of the last cell: the next cell must end beyond it. The order of
//! [`moves::Moves`] is the order of every list, and must never change.

mod counts;
mod index;
mod moves;
mod walk;

pub(crate) use counts::BYTES_PER_CHAIN;
pub(crate) use index::Ranks;
pub(crate) use moves::Space;
pub(crate) use walk::Walk;
