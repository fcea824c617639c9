//! Tests of the library through its public interface.

mod advice;
mod box_witness;
mod boxes;
mod brute_force;
mod conclusions;
mod counting;
mod dress;
mod estimates;
mod fits;
mod flips;
mod log_concavity;
mod long_runs;
mod members;
mod paper;
mod pictures;
mod plans;
mod questions;
mod reading;
mod released;
mod saved;
mod space;
mod support;
mod tents;
mod weights;
mod witness;
