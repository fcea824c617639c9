//! Input, configurations, subdivisions, tents and pictures.

use std::path::PathBuf;

use bimonotone::{CellFormat, CellsReader, Decimal, Number, PictureFormat, Point, Reader, Regularity, Sheet};
use pyo3::prelude::*;

use crate::{
    families::Stream,
    jobs::{InputError, Job, Resources, exception, run},
};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Data>()?;
    module.add_class::<Configuration>()?;
    module.add_class::<Subdivision>()?;
    module.add_class::<Tent>()?;
    module.add_class::<Picture>()
}

pub fn numbers(texts: &[String]) -> bimonotone::Result<Vec<Number>> {
    texts.iter().map(|text| text.parse()).collect()
}

fn texts(point: Point) -> (String, String) {
    (point[0].to_string(), point[1].to_string())
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    columns: Option<(String, String)>,
    extra: Option<String>,
    decimal: Option<String>,
    header: bool,
    sheet: Option<String>,
    skip_missing: bool,
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Data(pub bimonotone::Data);

#[pymethods]
impl Data {
    /// `source` is an input as the program takes it, or with `is_contents`, the text of a file.
    #[new]
    fn new(py: Python<'_>, source: String, is_contents: bool, settings: Settings) -> PyResult<Self> {
        let mut reader = Reader::default().header(settings.header).skip_missing(settings.skip_missing);
        reader = settings.columns.iter().fold(reader, |reader, (x, y)| reader.columns(x, y));
        reader = settings.extra.iter().fold(reader, |reader, column| reader.extra_column(column));
        reader = settings.sheet.iter().fold(reader, |reader, sheet| reader.sheet(sheet));
        reader = match settings.decimal.as_deref() {
            None => reader,
            Some("point") => reader.decimal(Decimal::Point),
            Some("comma") => reader.decimal(Decimal::Comma),
            Some(_) => return Err(InputError::new_err("decimal must be 'point' or 'comma'")),
        };
        run(py, move |options| {
            let reader = reader.with_options(options);
            if is_contents { reader.parse(source.as_bytes()) } else { reader.data(&source) }.map(Self)
        })
    }

    fn extra(&self) -> Vec<String> {
        self.0.extra.iter().flatten().map(ToString::to_string).collect()
    }

    fn configuration(&self, py: Python<'_>) -> PyResult<Configuration> {
        let points = self.0.points.clone();
        run(py, |_| bimonotone::Configuration::new(points).map(Configuration))
    }
}

#[pyclass(frozen, eq, module = "bimonotone._native")]
#[derive(PartialEq)]
pub struct Configuration(pub bimonotone::Configuration);

#[pymethods]
impl Configuration {
    #[staticmethod]
    fn grid(py: Python<'_>, rows: usize, cols: usize) -> PyResult<Self> {
        py.detach(|| bimonotone::Configuration::grid(rows, cols)).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn two_row(py: Python<'_>, top: usize, bottom: usize) -> PyResult<Self> {
        py.detach(|| bimonotone::Configuration::two_row(top, bottom)).map(Self).map_err(exception)
    }

    fn lattice(&self, py: Python<'_>) -> PyResult<Self> {
        let points = self.0.clone();
        run(py, move |_| points.lattice().map(Self))
    }

    fn points(&self) -> Vec<(String, String)> {
        self.0.points().map(texts).collect()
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

    /// The subdivision that the cells form, or the fault's name, cells and message.
    #[expect(clippy::type_complexity, reason = "it crosses as a tuple")]
    fn check(
        &self,
        py: Python<'_>,
        cells: String,
    ) -> PyResult<(Option<Subdivision>, Option<(&'static str, Vec<usize>, String)>)> {
        let points = self.0.clone();
        let checked = run(py, move |_| {
            let first = CellsReader::new(std::io::Cursor::new(cells)).next().transpose()?;
            Ok(first.map_or_else(
                || bimonotone::Subdivision::new(&points, [[0; 0]; 0]),
                |cells| cells.check(&points),
            ))
        })?;
        Ok(match checked {
            Ok(subdivision) => (Some(Subdivision(subdivision)), None),
            Err(fault) => (None, Some((fault.name(), fault.cells().into(), fault.to_string()))),
        })
    }

    fn read_cells(&self, py: Python<'_>, source: String) -> PyResult<Vec<Subdivision>> {
        let points = self.0.clone();
        let checked: Vec<_> =
            run(py, move |_| CellsReader::open(&source)?.map(|cells| Ok(cells?.check(&points))).collect())?;
        let valid = |(found, number): (Result<_, bimonotone::Fault>, u64)| {
            found
                .map(Subdivision)
                .map_err(|fault| InputError::new_err(format!("entry {number} is not a subdivision: {fault}")))
        };
        checked.into_iter().zip(1..).map(valid).collect()
    }

    fn draw(
        &self,
        subdivisions: Vec<PyRef<'_, Subdivision>>,
        labels: bool,
        per_row: usize,
    ) -> PyResult<Picture> {
        let mut sheet = Sheet::new(&self.0).labels(labels).per_row(per_row);
        subdivisions
            .iter()
            .try_for_each(|subdivision| sheet.add(subdivision.0.clone()))
            .map_err(exception)?;
        Ok(Picture(sheet.picture()))
    }
}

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

    fn flips_to_standard(&self) -> PyResult<Stream> {
        Ok(Stream::new(Job::new(None), self.0.flips_to_standard().map_err(exception)?.map(Ok)))
    }
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Tent(bimonotone::Tent);

#[pymethods]
impl Tent {
    #[new]
    fn new(py: Python<'_>, points: &Configuration, heights: Vec<String>, lower: bool) -> PyResult<Self> {
        let points = points.0.clone();
        let signed = move |height: Number| if lower { -height } else { height };
        run(py, move |_| bimonotone::Tent::new(&points, numbers(&heights)?.into_iter().map(signed)).map(Self))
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

    fn violation(&self) -> Option<(usize, usize)> {
        self.0.supermodularity_violation().map(Into::into)
    }

    fn draw(&self, labels: bool) -> Picture {
        Picture(self.0.picture(labels))
    }
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Picture(pub bimonotone::Picture);

#[pymethods]
impl Picture {
    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        Ok(String::from_utf8(py.detach(|| self.0.render(PictureFormat::Svg)).map_err(exception)?)?)
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(path)).map_err(exception)
    }
}
