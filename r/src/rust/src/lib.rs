//! The library for R. A call is a *job*, which runs on a thread of its own while R polls it. So R's thread sees Ctrl-C,
//! shows notes and progress, and survives a panic.

mod fits;
mod jobs;
mod subdivisions;
mod values;

use savvy::{Sexp, savvy};

use crate::values::Value;

/// Gives the job's number.
#[savvy]
fn start_job(name: &str, arguments: Sexp) -> savvy::Result<Sexp> {
    let work: jobs::Work = match name {
        "fit" => fits::fit,
        "test" => fits::test,
        "read" => fits::read,
        "write" => fits::write,
        "describe" => fits::describe,
        "ask" => fits::ask,
        "count" => subdivisions::count,
        "sample" => subdivisions::sample,
        "draw" => subdivisions::draw,
        // For the test that a panic is an error like any other.
        _ => |_, _| panic!("there is no such job"),
    };
    jobs::start(work, Value::from_r(arguments))?.try_into()
}

/// See [`jobs::poll`].
#[savvy]
fn poll_job(id: i32) -> savvy::Result<Sexp> {
    jobs::poll(id).into_r()
}

/// See [`jobs::end`].
#[savvy]
fn end_job(id: i32) -> savvy::Result<()> {
    jobs::end(id);
    Ok(())
}
