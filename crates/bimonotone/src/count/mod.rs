//! Counting: one planner, and the engines that it chooses from.
//!
//! A [`task`] is a question about a family. [`engines`] lists what each engine offers for it, the [`planner`] chooses,
//! and [`answers`] runs the choice. The engines are [`two_rows`], [`pockets`], the sweeps in [`sweep`], and for the
//! members that a symmetry fixes, [`invariant`], which is a search by [`fronts`].

mod answers;
mod engines;
pub(crate) mod fronts;
mod invariant;
pub(crate) mod planner;
pub(crate) mod pockets;
pub(crate) mod sweep;
mod task;
pub(crate) mod two_rows;

pub(crate) use answers::{answer, foresee, quick_count, sum_over_terms, with_checkpoint};
pub(crate) use engines::{Engine, offers};
pub use planner::Plan;
pub(crate) use task::{Question, Task};
