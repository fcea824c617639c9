//! Observations and densities.

use std::path::{Path, PathBuf};

use bimonotone::{Axis, PictureFormat, Plot};
use pyo3::{prelude::*, types::PyBytes};

use crate::{
    geometry::Subdivision,
    input::{Data, Numbers},
    jobs::{InputError, Job, Resources, exception, in_keywords, run},
    pictures::Picture,
};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Observations>()?;
    module.add_class::<Permutations>()?;
    module.add_class::<Smoothed>()?;
    module.add_class::<Density>()
}

/// Computes doubles without the interpreter's lock, and packs them for `numpy.frombuffer`.
fn packed<'py>(py: Python<'py>, values: impl Iterator<Item = f64> + Send) -> Bound<'py, PyBytes> {
    PyBytes::new(py, &py.detach(|| values.flat_map(f64::to_ne_bytes).collect::<Vec<u8>>()))
}

/// Maps each row of N packed doubles.
fn mapped<'py, const N: usize>(
    py: Python<'py>,
    rows: &[u8],
    map: impl Fn([f64; N]) -> f64 + Send,
) -> Bound<'py, PyBytes> {
    packed(
        py,
        rows.as_chunks::<8>().0.as_chunks::<N>().0.iter().map(move |row| map(row.map(f64::from_ne_bytes))),
    )
}

fn draws<'py>(
    py: Python<'py>,
    size: usize,
    points: impl Iterator<Item = [f64; 2]> + Send,
) -> PyResult<Bound<'py, PyBytes>> {
    // Python allocates, so that too large a request is a MemoryError.
    let mut values = points.flatten();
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

fn axis(index: usize) -> Axis {
    if index == 0 { Axis::X } else { Axis::Y }
}

/// Whether the name promises a kind of file that JSON is not. Under any other name, a fit is saved as JSON.
fn is_for_a_viewer(path: &Path) -> bool {
    let kinds =
        "eps ps pgf svgz jpg jpeg gif tif tiff bmp webp html htm csv tsv xlsx docx npy npz pkl pickle gz zip";
    path.extension()
        .is_some_and(|extension| kinds.split(' ').any(|kind| extension.eq_ignore_ascii_case(kind)))
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Observations(bimonotone::Observations);

#[pymethods]
impl Observations {
    #[new]
    fn new(py: Python<'_>, data: &Data, weights: Option<Numbers>, flip: Option<String>) -> PyResult<Self> {
        let weights = weights.map(|weights| data.numbers(py, weights, "weight")).transpose()?;
        let rows = data.rows.clone();
        run(py, move |_| {
            let found = rows.observations(weights)?;
            let flip = flip.map(|name| Axis::named(&name, found.names())).transpose()?;
            Ok(Self(flip.into_iter().fold(found, bimonotone::Observations::flipped)))
        })
    }

    fn test(
        &self,
        py: Python<'_>,
        resources: &Resources,
        replicates: usize,
        seed: u64,
    ) -> PyResult<(f64, f64, usize)> {
        let observations = self.0.clone();
        let test = Job::new(Some(resources))
            .run(py, move |options| observations.test(replicates, seed, &options))?;
        Ok((test.statistic, test.p_value, test.replicates))
    }

    /// Each distinct point with its weight, exactly.
    fn rows(&self) -> Vec<(String, String, String)> {
        self.0.points().map(|([x, y], weight)| (x.to_string(), y.to_string(), weight.to_string())).collect()
    }

    fn names(&self) -> [&str; 2] {
        self.0.names()
    }

    fn fit(
        &self,
        py: Python<'_>,
        resources: &Resources,
        model: String,
        tolerance: Option<f64>,
        start: Option<&Density>,
    ) -> PyResult<Density> {
        let (observations, start) = (self.0.clone(), start.map(|start| start.0.clone()));
        Job::new(Some(resources)).run(py, move |options| {
            let observations =
                tolerance.into_iter().try_fold(observations, bimonotone::Observations::tolerance)?;
            match start {
                Some(start) => observations.fit_from(&start, model.parse()?, &options).map(Density),
                None => observations.fit(model.parse()?, &options).map(Density),
            }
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

    fn save(&self, py: Python<'_>, path: PathBuf, data: Option<&Observations>) -> PyResult<()> {
        match PictureFormat::of_path(&path) {
            Ok(_) => {
                let (density, data) = (self.0.clone(), data.map(|data| data.0.clone()));
                Picture::draw(py, move || density.picture(data.as_ref()))?.save(py, path)
            }
            Err(error) if is_for_a_viewer(&path) => {
                Err(InputError::new_err(format!("{error}, and that of a saved fit in .json")))
            }
            Err(_) => self.0.save(path).map_err(exception),
        }
    }

    fn axis(&self, name: &str) -> PyResult<usize> {
        Ok(Axis::named(name, self.0.names()).map_err(exception)? as usize)
    }

    fn columns_among(&self, names: Vec<String>) -> Option<(usize, usize)> {
        self.0.columns_among(&names).map(Into::into)
    }

    fn json(&self) -> String {
        self.0.to_json()
    }

    fn verdict(&self) -> String {
        in_keywords(&self.0.report().verdict_message())
    }

    fn subdivision(&self) -> Subdivision {
        Subdivision(self.0.subdivision().clone())
    }

    fn range(&self, along: usize) -> [f64; 2] {
        self.0.range(axis(along))
    }

    fn log_pdf<'py>(&self, py: Python<'py>, points: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, points, |point| self.0.log_pdf(point))
    }

    fn cdf<'py>(&self, py: Python<'py>, points: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, points, |point| self.0.cdf(point))
    }

    fn marginal<'py>(&self, py: Python<'py>, along: usize, values: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, values, |[value]| self.0.marginal(axis(along), value))
    }

    fn marginal_cdf<'py>(&self, py: Python<'py>, along: usize, values: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, values, |[value]| self.0.marginal_cdf(axis(along), value))
    }

    /// As in SciPy, a level that is no probability gives NaN.
    fn marginal_quantile<'py>(&self, py: Python<'py>, along: usize, levels: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, levels, |[level]| self.0.marginal_quantile(axis(along), level).unwrap_or(f64::NAN))
    }

    fn conditional_pdf<'py>(&self, py: Python<'py>, given: usize, points: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, points, |point| self.0.conditional_pdf(axis(given), point))
    }

    fn conditional_quantile<'py>(&self, py: Python<'py>, given: usize, pairs: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, pairs, |[level, value]| {
            self.0.conditional_quantile(axis(given), value, level).unwrap_or(f64::NAN)
        })
    }

    fn region(&self, mass: f64) -> PyResult<(f64, f64, Vec<[f64; 2]>)> {
        let region = self.0.region(mass).map_err(exception)?;
        Ok((region.mass, region.threshold, region.polygon))
    }

    fn samples<'py>(&self, py: Python<'py>, size: usize, seed: u64) -> PyResult<Bound<'py, PyBytes>> {
        draws(py, size, self.0.samples(seed))
    }

    fn draw(
        &self,
        py: Python<'_>,
        data: Option<&Observations>,
        settings: PlotSettings,
        smooth: bool,
    ) -> PyResult<Picture> {
        let (density, plot) = (self.0.clone(), settings.plot(data));
        Picture::try_draw(
            py,
            move || if smooth { density.smoothed()?.plot(&plot) } else { density.plot(&plot) },
        )
    }

    fn layers(
        &self,
        py: Python<'_>,
        data: Option<&Observations>,
        settings: PlotSettings,
        smooth: bool,
    ) -> PyResult<String> {
        let (density, plot) = (self.0.clone(), settings.plot(data));
        run(py, move |_| density.layers_json(&plot, smooth.then(|| density.smoothed()).transpose()?.as_ref()))
    }

    fn draw_tent(&self, py: Python<'_>) -> PyResult<Picture> {
        let density = self.0.clone();
        Picture::draw(py, move || density.tent_picture())
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct PlotSettings {
    masses: Option<Vec<f64>>,
    levels: Option<Vec<f64>>,
    bands: bool,
    quantiles: Vec<f64>,
    given: usize,
    cells: Option<bool>,
    title: Option<String>,
    labels: [Option<String>; 2],
    limits: [Option<[f64; 2]>; 2],
}

impl PlotSettings {
    fn plot(self, data: Option<&Observations>) -> Plot {
        let mut plot = if self.bands { Plot::default().bands() } else { Plot::default() };
        plot = self.masses.as_deref().into_iter().fold(plot, Plot::masses);
        plot = self.levels.as_deref().into_iter().fold(plot, Plot::levels);
        plot = self.cells.into_iter().fold(plot, Plot::cells);
        plot = self.title.as_deref().into_iter().fold(plot, Plot::title);
        plot = data.map(|data| &data.0).into_iter().fold(plot, Plot::data);
        for along in 0..2 {
            plot = self.labels[along].iter().fold(plot, |plot, label| plot.label(axis(along), label));
            plot = self.limits[along]
                .into_iter()
                .fold(plot, |plot, [low, high]| plot.limits(axis(along), low, high));
        }
        plot.quantiles(axis(self.given), &self.quantiles)
    }
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Smoothed(bimonotone::Smoothed);

#[pymethods]
impl Smoothed {
    #[new]
    fn new(density: &Density) -> PyResult<Self> {
        density.0.smoothed().map(Self).map_err(exception)
    }

    fn covariance(&self) -> [[f64; 2]; 2] {
        self.0.covariance()
    }

    fn doubt(&self) -> Option<String> {
        self.0.doubt()
    }

    fn log_pdf<'py>(&self, py: Python<'py>, points: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, points, |point| self.0.log_pdf(point))
    }

    fn marginal<'py>(&self, py: Python<'py>, along: usize, values: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, values, |[value]| self.0.marginal(axis(along), value))
    }

    fn samples<'py>(&self, py: Python<'py>, size: usize, seed: u64) -> PyResult<Bound<'py, PyBytes>> {
        draws(py, size, self.0.samples(seed))
    }
}

/// A test in parts, for a cluster.
#[pyclass(frozen, module = "bimonotone._native")]
pub struct Permutations(bimonotone::Permutations);

#[pymethods]
impl Permutations {
    #[new]
    fn new(data: &Observations, replicates: usize, seed: u64) -> PyResult<Self> {
        bimonotone::Permutations::new(&data.0, replicates, seed).map(Self).map_err(exception)
    }

    fn statistic(&self, py: Python<'_>, resources: &Resources) -> PyResult<f64> {
        let test = self.0.clone();
        Job::new(Some(resources)).run(py, move |options| test.statistic(&options))
    }

    fn reaches(&self, py: Python<'_>, resources: &Resources, index: usize, statistic: f64) -> PyResult<bool> {
        let test = self.0.clone();
        Job::new(Some(resources)).run(py, move |options| test.reaches(index, statistic, &options))
    }

    #[staticmethod]
    fn cut_short(done: usize, replicates: usize) -> String {
        in_keywords(&bimonotone::Permutations::cut_short(done, replicates))
    }

    #[staticmethod]
    fn p_value(outcomes: Vec<bool>) -> f64 {
        bimonotone::Permutations::conclude(0.0, &outcomes).p_value
    }
}
