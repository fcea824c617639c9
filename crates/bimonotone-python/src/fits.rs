//! Observations and densities.

use std::path::PathBuf;

use bimonotone::Axis;
use pyo3::{prelude::*, types::PyBytes};

use crate::{
    geometry::{Data, Picture, Subdivision, numbers},
    jobs::{Job, Resources, exception, run},
};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Observations>()?;
    module.add_class::<Density>()
}

/// Computes doubles without the interpreter's lock, and packs them for `numpy.frombuffer`.
fn packed<'py>(py: Python<'py>, values: impl Iterator<Item = f64> + Send) -> Bound<'py, PyBytes> {
    PyBytes::new(py, &py.detach(|| values.flat_map(f64::to_ne_bytes).collect::<Vec<u8>>()))
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Observations(bimonotone::Observations);

#[pymethods]
impl Observations {
    #[new]
    fn new(
        py: Python<'_>,
        data: &Data,
        weights: Option<Vec<String>>,
        flip: Option<String>,
    ) -> PyResult<Self> {
        let data = data.0.clone();
        run(py, move |_| {
            let found = data.observations(weights.map(|weights| numbers(&weights)).transpose()?)?;
            let flip = flip.map(|name| Axis::named(&name, found.names())).transpose()?;
            Ok(Self(flip.into_iter().fold(found, bimonotone::Observations::flipped)))
        })
    }

    fn fit(&self, py: Python<'_>, resources: &Resources, model: String, tolerance: f64) -> PyResult<Density> {
        let observations = self.0.clone();
        Job::new(Some(resources)).run(py, move |options| {
            observations.tolerance(tolerance)?.fit(model.parse()?, &options).map(Density)
        })
    }
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Density(bimonotone::Density);

#[pymethods]
impl Density {
    #[new]
    fn new(json: &str) -> PyResult<Self> {
        bimonotone::Density::from_json(json).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn load(path: &str) -> PyResult<Self> {
        bimonotone::Density::load(path).map(Self).map_err(exception)
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.0.save(path).map_err(exception)
    }

    fn json(&self) -> String {
        self.0.to_json()
    }

    fn verdict(&self) -> String {
        self.0.report().verdict()
    }

    fn subdivision(&self) -> Subdivision {
        Subdivision(self.0.subdivision().clone())
    }

    fn log_pdf<'py>(&self, py: Python<'py>, points: &[u8]) -> Bound<'py, PyBytes> {
        let points = points.as_chunks::<8>().0.as_chunks::<2>().0.iter();
        packed(py, points.map(|point| self.0.log_pdf(point.map(f64::from_ne_bytes))))
    }

    fn marginal<'py>(
        &self,
        py: Python<'py>,
        along: Option<&str>,
        values: &[u8],
    ) -> PyResult<Bound<'py, PyBytes>> {
        let along = along.map_or(Ok(Axis::X), |name| Axis::named(name, self.0.names())).map_err(exception)?;
        Ok(packed(
            py,
            values.as_chunks::<8>().0.iter().map(|&value| self.0.marginal(along, f64::from_ne_bytes(value))),
        ))
    }

    fn samples<'py>(&self, py: Python<'py>, size: usize, seed: u64) -> PyResult<Bound<'py, PyBytes>> {
        // Python allocates, so that too large a request is a MemoryError.
        let mut values = self.0.samples(seed).flatten();
        PyBytes::new_with(py, size.saturating_mul(16).min(isize::MAX as usize), |bytes| {
            for block in bytes.chunks_mut(1 << 20) {
                py.detach(|| {
                    block
                        .as_chunks_mut::<8>()
                        .0
                        .iter_mut()
                        .zip(&mut values)
                        .for_each(|(slot, value)| *slot = value.to_ne_bytes())
                });
                py.check_signals()?;
            }
            Ok(())
        })
    }

    fn draw(&self, data: Option<&Observations>, tent: bool) -> Picture {
        Picture(if tent { self.0.tent_picture() } else { self.0.picture(data.map(|data| &data.0)) })
    }
}
