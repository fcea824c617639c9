//! The split sweep: one pass as many small sweeps, which fit the cache and run on all threads.
//!
//! A *cut* parts the points into earlier and later ones. Each chain has one *crossing* edge, with a *head* before it
//! and a *tail* behind it, so the counts of the chains through that edge are a matrix. The cells that cross the cut lie
//! one above another. Between two of them, cells on the tail and cells on the head do not affect each other: the
//! general sweep lays the first along each row of the matrix, and its mirror image lays the second down each column.
//!
//! Only the sums over the floors of crossing cells are kept, in one matrix for each chord. The matrices of the chords
//! that end at one point form its *stack*. For each crossing edge, from the lowest up, a pass
//!
//! 1. *pulls* the chords under the roofs that have this edge, and spreads them over the heads,
//! 2. spreads them over the tails, and sweeps the tails,
//! 3. sweeps the heads, and *pushes* the floors that have this edge to their chords.

mod layout;
mod pass;
mod plan;

pub(super) use layout::Split;
pub(super) use pass::SplitPass;
pub(super) use plan::compile;
