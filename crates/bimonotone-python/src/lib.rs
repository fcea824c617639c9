//! The module `bimonotone._native`: the library in plain values. The package's interface is written in Python.
//!
//! Exact numbers cross as text, counts as `int`, and arrays of doubles as bytes.

mod boxes;
mod families;
mod fits;
mod geometry;
mod input;
mod jobs;
mod pictures;
mod streams;

use pyo3::prelude::*;

/// Runs the program, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| bimonotone_cli::run(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_class::<jobs::Resources>()?;
    module.add_class::<input::Data>()?;
    module.add_class::<pictures::Picture>()?;
    geometry::register(module)?;
    boxes::register(module)?;
    families::register(module)?;
    fits::register(module)
}
