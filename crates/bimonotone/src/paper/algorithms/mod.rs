//! The paper's own ways to count. They share nothing with the engines but the predicates, and so can check them.

pub(crate) mod edge_subsets;
pub(crate) mod flips;
pub(crate) mod recursions;
