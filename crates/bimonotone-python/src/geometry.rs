//! Configurations, subdivisions and tents.

use std::{io::Cursor, sync::Arc};

use bimonotone::{CellFormat, CellsReader, Number, Point, Regularity, Sheet};
use pyo3::prelude::*;

use crate::{
    input::{Data, Numbers},
    jobs::{InputError, Job, Resources, exception, run},
    pictures::Picture,
    streams::{Batches, Stream},
};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Configuration>()?;
    module.add_class::<Subdivision>()?;
    module.add_class::<Tent>()
}

fn texts(point: Point) -> (String, String) {
    (point[0].to_string(), point[1].to_string())
}

#[pyclass(frozen, eq, module = "bimonotone._native")]
#[derive(PartialEq)]
pub struct Configuration(pub bimonotone::Configuration);

#[pymethods]
impl Configuration {
    #[staticmethod]
    fn grid(py: Python<'_>, rows: usize, cols: usize) -> PyResult<Self> {
        run(py, move |_| bimonotone::Configuration::grid(rows, cols).map(Self))
    }

    #[staticmethod]
    fn two_row(py: Python<'_>, top: usize, bottom: usize) -> PyResult<Self> {
        run(py, move |_| bimonotone::Configuration::two_row(top, bottom).map(Self))
    }

    fn lattice(&self, py: Python<'_>) -> PyResult<Self> {
        let points = self.0.clone();
        run(py, move |_| points.lattice().map(Self))
    }

    fn points(&self, start: usize, stop: usize) -> Vec<(String, String)> {
        (start..stop).map_while(|index| self.0.point(index)).map(texts).collect()
    }

    fn other_coordinates(&self) -> Vec<[String; 3]> {
        self.0
            .other_coordinates()
            .iter()
            .map(|function| function.each_ref().map(ToString::to_string))
            .collect()
    }

    fn in_space(&self, others: Vec<[String; 3]>) -> PyResult<Self> {
        let parse = |[a, b, c]: &[String; 3]| Ok([a.parse()?, b.parse()?, c.parse()?]);
        let others = others.iter().map(parse).collect::<bimonotone::Result<_>>().map_err(exception)?;
        Ok(Self(self.0.clone().in_space(others)))
    }

    fn size(&self) -> usize {
        self.0.len()
    }

    fn repeats(&self) -> usize {
        self.0.repeats()
    }

    fn hull(&self) -> Vec<usize> {
        self.0.hull().into()
    }

    /// `cells` is an input as the program takes it, or with `is_contents`, the text of a file.
    fn check(&self, py: Python<'_>, cells: String, is_contents: bool) -> PyResult<Vec<Checked>> {
        let points = self.0.clone();
        let check = move |cells: bimonotone::Cells| match cells.check(&points) {
            Ok(subdivision) => (Some(Subdivision(subdivision)), None),
            Err(fault) => (None, Some((fault.name(), fault.cells().into(), fault.to_string()))),
        };
        run(py, move |_| {
            let reader =
                if is_contents { CellsReader::new(Cursor::new(cells)) } else { CellsReader::open(&cells)? };
            reader.map(|cells| cells.map(&check)).collect()
        })
    }

    fn draw(
        &self,
        py: Python<'_>,
        subdivisions: Vec<PyRef<'_, Subdivision>>,
        labels: bool,
        per_row: usize,
    ) -> PyResult<Picture> {
        let mut sheet = Sheet::new(&self.0).labels(labels).per_row(per_row);
        subdivisions
            .iter()
            .try_for_each(|subdivision| sheet.add(subdivision.0.clone()))
            .map_err(exception)?;
        Picture::draw(py, move || sheet.picture())
    }
}

/// The subdivision that some cells form, or their fault's name, cells and message.
type Checked = (Option<Subdivision>, Option<(&'static str, Vec<usize>, String)>);

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Subdivision(pub bimonotone::Subdivision);

/// Heights, a T-junction, or a Farkas combination.
type Certificate = (Option<Vec<String>>, Option<usize>, Option<Vec<(usize, (String, String))>>);

#[pymethods]
impl Subdivision {
    fn configuration(&self) -> Configuration {
        Configuration(self.0.configuration().clone())
    }

    fn cells(&self) -> Vec<Vec<usize>> {
        self.0.cells().map(Into::into).collect()
    }

    fn text(&self, format: &str) -> PyResult<String> {
        match format {
            "json" => Ok(self.0.to_string()),
            "topcom" => Ok(self.0.to_format(CellFormat::Topcom)),
            "polymake" => Ok(self.0.to_format(CellFormat::Polymake)),
            _ => Err(InputError::new_err("the format must be 'json', 'topcom' or 'polymake'")),
        }
    }

    fn falling_side(&self) -> Option<(usize, usize)> {
        self.0.falling_side().map(|side| side.ends.into())
    }

    fn t_junctions(&self) -> Vec<usize> {
        self.0.t_junctions()
    }

    fn unused_points(&self) -> Vec<usize> {
        self.0.unused_points()
    }

    fn is_triangulation(&self) -> bool {
        self.0.is_triangulation()
    }

    fn regularity(&self, py: Python<'_>, resources: &Resources) -> PyResult<Certificate> {
        let subdivision = self.0.clone();
        Ok(match Job::new(Some(resources)).run(py, move |options| subdivision.regularity(&options))? {
            Regularity::Heights(heights) => {
                (Some(heights.iter().map(ToString::to_string).collect()), None, None)
            }
            Regularity::TJunction(point) => (None, Some(point), None),
            Regularity::Farkas(motion) => {
                (None, None, Some(motion.into_iter().map(|(point, vector)| (point, texts(vector))).collect()))
            }
            _ => (None, None, None),
        })
    }

    fn has_edge(&self, ends: [usize; 2]) -> PyResult<bool> {
        self.0.has_edge(ends).map_err(exception)
    }

    fn gkz(&self) -> Option<Vec<String>> {
        self.0.gkz().map(|sums| sums.iter().map(ToString::to_string).collect())
    }

    /// The inequalities and the equations.
    fn cone(&self, py: Python<'_>, lower: bool) -> PyResult<[Vec<Vec<String>>; 2]> {
        let subdivision = self.0.clone();
        run(py, move |options| {
            let cone = subdivision.cone(&options).map(|cone| if lower { cone.lower() } else { cone })?;
            let texts = |row: &Vec<Number>| row.iter().map(ToString::to_string).collect();
            Ok([cone.inequalities, cone.equations].map(|rows| rows.iter().map(texts).collect()))
        })
    }

    fn flips_to_standard(&self) -> PyResult<Stream> {
        Ok(Stream(Batches::new(Job::new(None), self.0.flips_to_standard().map_err(exception)?.map(Ok))))
    }
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Tent(Arc<bimonotone::Tent>);

#[pymethods]
impl Tent {
    /// Without `heights`, they are the extra column of `data`.
    #[new]
    fn new(
        py: Python<'_>,
        points: &Configuration,
        data: &Data,
        heights: Option<Numbers>,
        lower: bool,
    ) -> PyResult<Self> {
        let heights = match heights {
            Some(heights) => data.numbers(py, heights, "height")?,
            None => data.rows.extra.clone().unwrap_or_default(),
        };
        let points = points.0.clone();
        let signed = move |height: Number| if lower { -height } else { height };
        run(py, move |_| {
            bimonotone::Tent::new(&points, heights.into_iter().map(signed)).map(|tent| Self(Arc::new(tent)))
        })
    }

    fn subdivision(&self) -> Subdivision {
        Subdivision(self.0.subdivision().clone())
    }

    fn heights(&self) -> Vec<String> {
        self.0.heights().map(|height| height.to_string()).collect()
    }

    fn evaluate(&self, x: &str, y: &str) -> PyResult<Option<String>> {
        let point = [x.parse().map_err(exception)?, y.parse().map_err(exception)?];
        Ok(self.0.evaluate(&point).map(|value| value.to_string()))
    }

    fn curve(&self) -> String {
        self.0.curve().to_json()
    }

    fn draw_curve(&self, py: Python<'_>) -> PyResult<Picture> {
        let tent = Arc::clone(&self.0);
        Picture::draw(py, move || tent.curve().picture())
    }

    fn violation(&self) -> Option<(usize, usize)> {
        self.0.supermodularity_violation().map(Into::into)
    }

    fn draw(&self, py: Python<'_>, labels: bool) -> PyResult<Picture> {
        let tent = Arc::clone(&self.0);
        Picture::draw(py, move || tent.picture(labels))
    }
}
