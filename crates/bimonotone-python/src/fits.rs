//! Observations and densities.

use std::path::{Path, PathBuf};

use bimonotone::{Axis, Dataset, Estimate, Mixture, PictureFormat, Plot};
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
    module.add_class::<Density>()
}

/// Computes doubles without the interpreter's lock, and packs them for `numpy.frombuffer`.
fn packed<'py>(py: Python<'py>, values: impl Iterator<Item = f64> + Send) -> Bound<'py, PyBytes> {
    PyBytes::new(py, &py.detach(|| values.flat_map(f64::to_ne_bytes).collect::<Vec<u8>>()))
}

/// Maps each row of so many packed doubles to some doubles.
fn mapped<'py, I: IntoIterator<Item = f64, IntoIter: Send>>(
    py: Python<'py>,
    rows: &[u8],
    width: usize,
    map: impl Fn(&[f64]) -> I + Send,
) -> Bound<'py, PyBytes> {
    let values: Vec<f64> = rows.as_chunks::<8>().0.iter().copied().map(f64::from_ne_bytes).collect();
    packed(py, values.chunks_exact(width).flat_map(map))
}

fn draws<'py>(
    py: Python<'py>,
    size: usize,
    mut values: impl Iterator<Item = f64> + Send,
) -> PyResult<Bound<'py, PyBytes>> {
    // Python allocates, so that too large a request is a MemoryError.
    PyBytes::new_with(py, size.saturating_mul(size_of::<f64>()).min(isize::MAX as usize), |bytes| {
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

type Boundary = Vec<[f64; 2]>;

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
pub struct Observations(Dataset);

#[pymethods]
impl Observations {
    #[new]
    fn new(py: Python<'_>, data: &Data, weights: Option<Numbers>, flip: Option<String>) -> PyResult<Self> {
        let weights = weights.map(|weights| data.numbers(py, weights, "weight")).transpose()?;
        let rows = data.rows.clone();
        run(py, move |_| {
            let found = rows.dataset(weights)?;
            let flip = flip.map(|name| Axis::named_among(&name, &found.names())).transpose()?;
            Ok(Self(flip.into_iter().fold(found, Dataset::flipped)))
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
            .run(py, move |options| observations.observations()?.test(replicates, seed, &options))?;
        Ok((test.statistic, test.p_value, test.replicates))
    }

    fn test_log_concavity(
        &self,
        py: Python<'_>,
        resources: &Resources,
        seed: u64,
    ) -> PyResult<(f64, f64, usize)> {
        let data = self.0.clone();
        let test =
            Job::new(Some(resources)).run(py, move |options| data.test_log_concavity(seed, &options))?;
        Ok((test.statistic, test.p_value, test.replicates))
    }

    /// Each distinct pair with its weight, exactly, after any logarithms.
    fn rows(&self) -> PyResult<Vec<(String, String, String)>> {
        let pairs = self.0.observations().map_err(exception)?;
        Ok(pairs
            .points()
            .map(|([x, y], weight)| (x.to_string(), y.to_string(), weight.to_string()))
            .collect())
    }

    fn names(&self) -> Vec<&str> {
        self.0.names()
    }

    /// `mixture` has the number of components and the seed.
    fn fit(
        &self,
        py: Python<'_>,
        resources: &Resources,
        model: String,
        tolerance: Option<f64>,
        start: Option<&Density>,
        mixture: Option<(usize, u64)>,
    ) -> PyResult<Density> {
        let (data, start) = (self.0.clone(), start.map(|start| start.0.clone()));
        Job::new(Some(resources)).run(py, move |options| {
            let (data, model) = (tolerance.into_iter().try_fold(data, Dataset::tolerance)?, model.parse()?);
            let fit = match (mixture, start) {
                (Some((count, seed)), _) => data.fit_mixture(model, Mixture::of(count).seed(seed), &options),
                (None, Some(start)) => data.fit_from(&start, model, &options),
                (None, None) => data.fit(model, &options),
            };
            fit.map(Density)
        })
    }
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Density(Estimate);

#[pymethods]
impl Density {
    #[new]
    fn new(json: &str) -> PyResult<Self> {
        Estimate::from_json(json).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn load(path: &str) -> PyResult<Self> {
        Estimate::load(path).map(Self).map_err(exception)
    }

    fn save(&self, py: Python<'_>, path: PathBuf, data: Option<&Observations>) -> PyResult<()> {
        match PictureFormat::of_path(&path) {
            Ok(_) => {
                let (density, plot) =
                    (self.0.clone(), data.iter().fold(Plot::default(), |plot, data| plot.dataset(&data.0)));
                Picture::try_draw(py, move || density.plot(&plot))?.save(py, path)
            }
            Err(error) if is_for_a_viewer(&path) => {
                Err(InputError::new_err(format!("{error}, and that of a saved fit in .json")))
            }
            Err(_) => self.0.save(path).map_err(exception),
        }
    }

    fn axis(&self, name: &str) -> PyResult<usize> {
        Ok(Axis::named_among(name, &self.0.names()).map_err(exception)? as usize)
    }

    fn columns_among(&self, names: Vec<String>) -> Option<Vec<usize>> {
        self.0.columns_among(&names)
    }

    fn json(&self) -> String {
        self.0.to_json()
    }

    fn verdict(&self) -> String {
        in_keywords(&self.0.verdict())
    }

    fn subdivision(&self) -> Option<Subdivision> {
        self.0.density().map(|density| Subdivision(density.subdivision().clone()))
    }

    fn components(&self) -> Vec<Self> {
        self.0.components().into_iter().map(Self).collect()
    }

    fn smoothed(&self) -> PyResult<Self> {
        self.0.smoothed().map(Self).map_err(exception)
    }

    fn doubt(&self) -> Option<String> {
        self.0.doubt()
    }

    fn mean(&self) -> Vec<f64> {
        self.0.mean()
    }

    fn covariance(&self) -> Vec<Vec<f64>> {
        self.0.covariance()
    }

    fn log_pdf<'py>(&self, py: Python<'py>, points: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, points, self.0.names().len(), |point| [self.0.log_pdf(point)])
    }

    fn cdf<'py>(&self, py: Python<'py>, points: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, points, self.0.names().len(), |point| [self.0.cdf(point)])
    }

    fn memberships<'py>(&self, py: Python<'py>, points: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, points, self.0.names().len(), |point| self.0.memberships(point))
    }

    /// It is −1 where the density is 0.
    fn classify<'py>(&self, py: Python<'py>, points: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, points, self.0.names().len(), |point| {
            [self.0.classify(point).map_or(-1.0, |number| number as f64)]
        })
    }

    fn marginal<'py>(&self, py: Python<'py>, along: usize, values: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, values, 1, |value| [self.0.marginal(axis(along), value[0])])
    }

    fn marginal_cdf<'py>(&self, py: Python<'py>, along: usize, values: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, values, 1, |value| [self.0.marginal_cdf(axis(along), value[0])])
    }

    /// As in SciPy, a level that is no probability gives NaN.
    fn marginal_quantile<'py>(&self, py: Python<'py>, along: usize, levels: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, levels, 1, |level| [self.0.marginal_quantile(axis(along), level[0]).unwrap_or(f64::NAN)])
    }

    fn conditional_pdf<'py>(&self, py: Python<'py>, given: usize, points: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, points, 2, |point| [self.0.conditional_pdf(axis(given), [point[0], point[1]])])
    }

    /// Each pair has a level, and the given value.
    fn conditional_quantile<'py>(&self, py: Python<'py>, given: usize, pairs: &[u8]) -> Bound<'py, PyBytes> {
        mapped(py, pairs, 2, |pair| {
            self.0.conditional_quantiles(axis(given), pair[1], &pair[..1]).unwrap_or(vec![f64::NAN])
        })
    }

    /// Its boundaries are polygons, or for one variable a single list of the ends of its intervals.
    fn region(&self, py: Python<'_>, mass: f64) -> PyResult<(f64, f64, Vec<Boundary>)> {
        let density = self.0.clone();
        let region = run(py, move |_| density.region(mass))?;
        let boundaries = if region.intervals.is_empty() { region.polygons } else { vec![region.intervals] };
        Ok((region.mass, region.threshold, boundaries))
    }

    fn samples<'py>(&self, py: Python<'py>, size: usize, seed: u64) -> PyResult<Bound<'py, PyBytes>> {
        draws(py, size.saturating_mul(self.0.names().len()), self.0.samples(seed).flatten())
    }

    fn draw(&self, py: Python<'_>, data: Option<&Observations>, settings: PlotSettings) -> PyResult<Picture> {
        let (density, plot) = (self.0.clone(), settings.plot(data));
        Picture::try_draw(py, move || density.plot(&plot))
    }

    fn layers(
        &self,
        py: Python<'_>,
        data: Option<&Observations>,
        settings: PlotSettings,
    ) -> PyResult<String> {
        let (density, plot) = (self.0.clone(), settings.plot(data));
        run(py, move |_| density.layers_json(&plot))
    }

    fn draw_tent(&self, py: Python<'_>) -> PyResult<Picture> {
        let density = self.0.clone();
        Picture::try_draw(py, move || density.tent_picture())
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
        plot = data.map(|data| &data.0).into_iter().fold(plot, Plot::dataset);
        for along in 0..2 {
            plot = self.labels[along].iter().fold(plot, |plot, label| plot.label(axis(along), label));
            plot = self.limits[along]
                .into_iter()
                .fold(plot, |plot, [low, high]| plot.limits(axis(along), low, high));
        }
        plot.quantiles(axis(self.given), &self.quantiles)
    }
}

/// A test in parts, for a cluster.
#[pyclass(frozen, module = "bimonotone._native")]
pub struct Permutations(bimonotone::Permutations);

#[pymethods]
impl Permutations {
    #[new]
    fn new(data: &Observations, replicates: usize, seed: u64) -> PyResult<Self> {
        let pairs = data.0.observations().map_err(exception)?;
        bimonotone::Permutations::new(&pairs, replicates, seed).map(Self).map_err(exception)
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
