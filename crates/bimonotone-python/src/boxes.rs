//! Families on boxes.

use bimonotone::{BoxGrid, Comparison, Options};
use pyo3::prelude::*;

use crate::{
    families::{Compared, compared, flags_of},
    jobs::{Job, Planned, Resources, exception, from_int, planned, to_int},
    streams::Batches,
};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<BoxFamily>()?;
    module.add_class::<BoxStream>()
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct BoxFamily(BoxGrid, bimonotone::BoxFamily);

#[pymethods]
impl BoxFamily {
    #[new]
    fn new(sizes: &str, flags: [bool; 5]) -> PyResult<Self> {
        let grid: BoxGrid = sizes.parse().map_err(exception)?;
        Ok(Self(grid.clone(), bimonotone::BoxFamily::new(&grid, flags_of(flags))))
    }

    #[staticmethod]
    fn is_meant_by(input: &str) -> bool {
        BoxGrid::is_meant_by(input)
    }

    fn sizes(&self) -> Vec<usize> {
        self.0.sizes().into()
    }

    fn count<'py>(&self, py: Python<'py>, resources: &Resources) -> PyResult<Bound<'py, PyAny>> {
        let family = self.1.clone();
        to_int(py, &Job::new(Some(resources)).run(py, move |options| family.with_options(options).count())?)
    }

    fn plan(&self) -> PyResult<Planned> {
        self.1.plan().map(planned).map_err(exception)
    }

    fn verify(
        &self,
        py: Python<'_>,
        resources: &Resources,
        count: &Bound<'_, PyAny>,
    ) -> PyResult<(String, String, String)> {
        let (family, count) = (self.1.clone(), from_int(count)?);
        let second =
            Job::new(Some(resources)).run(py, move |options| family.with_options(options).verify(&count))?;
        Ok((second.route, second.independence.to_string(), second.reason))
    }

    fn members(&self, py: Python<'_>, resources: &Resources) -> PyResult<BoxStream> {
        let (family, job) = (self.1.clone(), Job::new(Some(resources)));
        let members = job.run(py, move |options| family.with_options(options).members())?;
        Ok(BoxStream(Batches::new(job, members)))
    }

    fn compare<'py>(&self, py: Python<'py>, resources: &Resources, regular: bool) -> PyResult<Compared<'py>> {
        let grid = self.0.clone();
        let compare = move |options: Options| Comparison::of_box(&grid, regular, &options);
        compared(py, &Job::new(Some(resources)).run(py, compare)?)
    }
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct BoxStream(Batches<Vec<Vec<usize>>>);

#[pymethods]
impl BoxStream {
    fn take(&self, py: Python<'_>, most: usize) -> PyResult<Vec<Vec<Vec<usize>>>> {
        self.0.take(py, most)
    }
}
