//! Families, flip graphs, and the paper's formulas and claims.

use std::{path::PathBuf, sync::Arc};

use bimonotone::{Comparison, Count, Flags, Method, Shard, Table};
use pyo3::prelude::*;

use crate::{
    geometry::{Configuration, Subdivision},
    jobs::{InputError, Job, Planned, Resources, exception, from_int, planned, run, to_int},
    streams::{Batches, Stream},
};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Family>()?;
    module.add_class::<Stream>()?;
    module.add_class::<FlipGraph>()?;
    module.add_class::<Formula>()?;
    module.add_function(wrap_pyfunction!(table, module)?)?;
    module.add_function(wrap_pyfunction!(format_table, module)?)?;
    module.add_function(wrap_pyfunction!(compare, module)?)?;
    module.add_function(wrap_pyfunction!(check_paper, module)?)
}

fn method(name: &str) -> PyResult<Method> {
    match name {
        "auto" => Ok(Method::Auto),
        "sweep" => Ok(Method::Sweep),
        "edge-subsets" => Ok(Method::EdgeSubsets),
        "flips" => Ok(Method::Flips),
        _ => Err(InputError::new_err("the method must be 'auto', 'sweep', 'edge-subsets' or 'flips'")),
    }
}

/// `all`, `face_to_face`, `triangulations`, `full` and `regular`.
pub fn flags_of([all, face_to_face, triangulations, full, regular]: [bool; 5]) -> Flags {
    Flags::default()
        .all(all)
        .face_to_face(face_to_face)
        .triangulations(triangulations)
        .full(full)
        .regular(regular)
}

/// An `int`, or `None`.
type Known<'py> = Option<Bound<'py, PyAny>>;

fn known<'py>(py: Python<'py>, count: Option<&Count>) -> PyResult<Known<'py>> {
    count.map(|count| to_int(py, count)).transpose()
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Family(bimonotone::Family);

impl Family {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        resources: Option<&Resources>,
        work: impl FnOnce(bimonotone::Family) -> bimonotone::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let family = self.0.clone();
        Job::new(resources).run(py, move |options| work(family.with_options(options)))
    }

    fn stream<T: Iterator<Item = bimonotone::Result<bimonotone::Subdivision>> + Send + 'static>(
        &self,
        py: Python<'_>,
        resources: &Resources,
        start: impl FnOnce(bimonotone::Family) -> bimonotone::Result<T> + Send + 'static,
    ) -> PyResult<Stream> {
        let (family, job) = (self.0.clone(), Job::new(Some(resources)));
        let source = job.run(py, move |options| start(family.with_options(options)))?;
        Ok(Stream(Batches::new(job, source)))
    }
}

#[pymethods]
impl Family {
    #[new]
    fn new(points: &Configuration, flags: [bool; 5]) -> Self {
        Self(bimonotone::Family::new(&points.0, flags_of(flags)))
    }

    fn narrowed(&self, ends: [usize; 2], is_wanted: bool) -> PyResult<Self> {
        if is_wanted { self.0.including(ends) } else { self.0.excluding(ends) }.map(Self).map_err(exception)
    }

    fn count_by_cells<'py>(
        &self,
        py: Python<'py>,
        resources: &Resources,
        orbits: bool,
    ) -> PyResult<Vec<(usize, Bound<'py, PyAny>)>> {
        let count = move |family: bimonotone::Family| {
            if orbits { family.orbits().count_by_cells() } else { family.count_by_cells() }
        };
        self.run(py, Some(resources), count)?
            .iter()
            .map(|(cells, count)| Ok((*cells, to_int(py, count)?)))
            .collect()
    }

    fn plan(&self, py: Python<'_>, resources: &Resources, what: &str) -> PyResult<Planned> {
        let (by, what) = (method(what), what.to_owned());
        let by = if ["cells", "orbits"].contains(&what.as_str()) { Method::Auto } else { by? };
        let plan = move |family: bimonotone::Family| match what.as_str() {
            "cells" => family.plan_by_cells(),
            "orbits" => family.orbits().plan(),
            _ => family.plan(by),
        };
        self.run(py, Some(resources), plan).map(planned)
    }

    fn symmetries(&self, py: Python<'_>) -> PyResult<Vec<Vec<usize>>> {
        self.run(py, None, |family| Ok(family.orbits().symmetries().into()))
    }

    fn count_orbits<'py>(&self, py: Python<'py>, resources: &Resources) -> PyResult<Bound<'py, PyAny>> {
        to_int(py, &self.run(py, Some(resources), |family| family.orbits().count())?)
    }

    fn orbits(&self, py: Python<'_>, resources: &Resources) -> PyResult<Stream> {
        self.stream(py, resources, |family| family.orbits().members())
    }

    fn rank<'py>(
        &self,
        py: Python<'py>,
        resources: &Resources,
        member: &Subdivision,
    ) -> PyResult<Known<'py>> {
        let member = member.0.clone();
        known(py, self.run(py, Some(resources), move |family| family.rank(&member))?.as_ref())
    }

    fn count<'py>(&self, py: Python<'py>, resources: &Resources, by: &str) -> PyResult<Bound<'py, PyAny>> {
        let by = method(by)?;
        to_int(py, &self.run(py, Some(resources), move |family| family.count_by(by))?)
    }

    fn count_shard<'py>(
        &self,
        py: Python<'py>,
        resources: &Resources,
        index: u64,
        of: u64,
    ) -> PyResult<Bound<'py, PyAny>> {
        to_int(py, &self.run(py, Some(resources), move |family| family.count_shard(Shard::new(index, of)?))?)
    }

    fn verify(
        &self,
        py: Python<'_>,
        resources: &Resources,
        count: &Bound<'_, PyAny>,
        by: &str,
    ) -> PyResult<(String, String, String)> {
        let (count, by) = (from_int(count)?, method(by)?);
        let second = self.run(py, Some(resources), move |family| family.verify(&count, by))?;
        Ok((second.route, second.independence.to_string(), second.reason))
    }

    fn contains(&self, py: Python<'_>, resources: &Resources, subdivision: &Subdivision) -> PyResult<bool> {
        let subdivision = subdivision.0.clone();
        self.run(py, Some(resources), move |family| family.contains(&subdivision))
    }

    fn is_tested(&self) -> bool {
        self.0.is_tested()
    }

    fn is_swept(&self) -> bool {
        self.0.is_swept()
    }

    fn moduli(&self, py: Python<'_>) -> PyResult<Vec<u64>> {
        self.run(py, None, |family| family.moduli())
    }

    fn residue(&self, py: Python<'_>, resources: &Resources, modulus: u64) -> PyResult<u64> {
        self.run(py, Some(resources), move |family| family.residue(modulus))
    }

    fn join_residues<'py>(&self, py: Python<'py>, residues: Vec<(u64, u64)>) -> PyResult<Bound<'py, PyAny>> {
        to_int(py, &self.run(py, None, move |family| family.join_residues(&residues))?)
    }

    fn nth(
        &self,
        py: Python<'_>,
        resources: &Resources,
        rank: &Bound<'_, PyAny>,
    ) -> PyResult<Option<Subdivision>> {
        let rank = from_int(rank)?;
        Ok(self.run(py, Some(resources), move |family| family.nth(&rank))?.map(Subdivision))
    }

    fn shard(&self, py: Python<'_>, resources: &Resources, index: u64, of: u64) -> PyResult<Stream> {
        self.stream(py, resources, move |family| family.shard(Shard::new(index, of)?))
    }

    fn samples(&self, py: Python<'_>, resources: &Resources, seed: u64) -> PyResult<Stream> {
        self.stream(py, resources, move |family| family.samples(seed))
    }

    fn neighbours(&self, py: Python<'_>, resources: &Resources, member: &Subdivision) -> PyResult<Stream> {
        let member = member.0.clone();
        self.stream(py, resources, move |family| family.neighbours(&member))
    }

    fn walk(
        &self,
        py: Python<'_>,
        resources: &Resources,
        start: Option<&Subdivision>,
        every: u64,
        seed: u64,
    ) -> PyResult<Stream> {
        let start = start.map(|start| start.0.clone());
        self.stream(py, resources, move |family| family.walk(start.as_ref(), every, seed))
    }

    fn flip_graph(&self, py: Python<'_>, resources: &Resources) -> PyResult<FlipGraph> {
        self.run(py, Some(resources), |family| family.flip_graph()).map(|graph| FlipGraph(Arc::new(graph)))
    }
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct FlipGraph(Arc<bimonotone::FlipGraph>);

#[pymethods]
impl FlipGraph {
    fn edge_count(&self) -> u64 {
        self.0.edge_count()
    }

    fn component_sizes(&self) -> Vec<usize> {
        self.0.component_sizes().into()
    }

    fn nodes(&self, py: Python<'_>) -> PyResult<Vec<Subdivision>> {
        let graph = Arc::clone(&self.0);
        run(py, move |_| Ok(graph.nodes().map(Subdivision).collect()))
    }

    fn edges(&self, py: Python<'_>) -> PyResult<Vec<(usize, usize)>> {
        let graph = Arc::clone(&self.0);
        run(py, move |_| Ok(graph.edges().map(Into::into).collect()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let graph = Arc::clone(&self.0);
        run(py, move |_| graph.save(path))
    }
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Formula(bimonotone::Formula);

#[pymethods]
impl Formula {
    #[new]
    fn new(py: Python<'_>, bottom: usize, all: bool) -> PyResult<Self> {
        run(py, move |_| bimonotone::Formula::new(bottom, all).map(Self))
    }

    fn coefficients(&self) -> Vec<String> {
        self.0.coefficients().iter().map(ToString::to_string).collect()
    }

    fn holds_from(&self) -> usize {
        self.0.holds_from()
    }

    fn evaluate<'py>(&self, py: Python<'py>, top: usize) -> PyResult<Bound<'py, PyAny>> {
        to_int(py, &py.detach(|| self.0.evaluate(top)).map_err(exception)?)
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn latex(&self) -> String {
        self.0.latex()
    }
}

/// The count of each grid.
#[pyfunction]
fn table<'py>(
    py: Python<'py>,
    resources: &Resources,
    sizes: Vec<[usize; 2]>,
    flags: [bool; 5],
    by: &str,
) -> PyResult<Vec<Known<'py>>> {
    let (table, by): (Table, _) = (sizes.into_iter().map(|size| (size, None)).collect(), method(by)?);
    let table =
        Job::new(Some(resources)).run(py, move |options| table.counted(flags_of(flags), by, &options))?;
    table.entries().map(|entry| known(py, entry.1)).collect()
}

#[pyfunction]
fn format_table(entries: Vec<([usize; 2], Known<'_>)>, format: &str) -> PyResult<String> {
    let entry = |(size, count): &(_, Known)| Ok((*size, count.as_ref().map(from_int).transpose()?));
    let table: Table = entries.iter().map(entry).collect::<PyResult<_>>()?;
    format.parse().and_then(|format| table.to_format(format)).map_err(exception)
}

#[pyfunction]
fn compare<'py>(
    py: Python<'py>,
    resources: &Resources,
    points: &Configuration,
    regular: bool,
) -> PyResult<Compared<'py>> {
    let points = points.0.clone();
    let compare =
        move |options: bimonotone::Options| Comparison::new(&points, regular, &options.on_event(|_| {}));
    compared(py, &Job::new(Some(resources)).run(py, compare)?)
}

/// Each name, with the bimonotone count and that of all.
pub type Compared<'py> = Vec<(&'static str, (Known<'py>, Known<'py>))>;

pub fn compared<'py>(py: Python<'py>, comparison: &Comparison) -> PyResult<Compared<'py>> {
    let rows = comparison.rows().iter();
    rows.map(|row| Ok((row.name, (known(py, row.bimonotone.as_ref())?, known(py, row.all.as_ref())?))))
        .collect()
}

type Claim = (String, String, Option<String>, String, String, bool);

#[pyfunction]
fn check_paper(py: Python<'_>) -> PyResult<Vec<Claim>> {
    let claims = run(py, |options| bimonotone::check_paper(&options.on_event(|_| {})))?;
    Ok(claims
        .into_iter()
        .map(|claim| (claim.source, claim.subject, claim.printed, claim.computed, claim.method, claim.holds))
        .collect())
}
