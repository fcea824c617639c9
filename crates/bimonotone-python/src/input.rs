//! Rows of points, and the numbers that go with them.

use bimonotone::{Decimal, Number, Reader};
use pyo3::prelude::*;

use crate::{
    geometry::Configuration,
    jobs::{InputError, exception, run},
};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    columns: Option<(String, String)>,
    likely: Option<(String, String)>,
    extra: Option<String>,
    decimal: Option<String>,
    header: bool,
    sheet: Option<String>,
    skip_missing: bool,
}

impl Settings {
    fn reader(&self) -> PyResult<Reader> {
        let mut reader = Reader::default().header(self.header).skip_missing(self.skip_missing);
        reader = self.columns.iter().fold(reader, |reader, (x, y)| reader.columns(x, y));
        reader = self.likely.iter().fold(reader, |reader, (x, y)| reader.likely_columns(x, y));
        reader = self.extra.iter().fold(reader, |reader, column| reader.extra_column(column));
        reader = self.sheet.iter().fold(reader, |reader, sheet| reader.sheet(sheet));
        match self.decimal.as_deref() {
            None => Ok(reader),
            Some("point") => Ok(reader.decimal(Decimal::Point)),
            Some("comma") => Ok(reader.decimal(Decimal::Comma)),
            Some(_) => Err(InputError::new_err("decimal must be 'point' or 'comma'")),
        }
    }
}

/// Heights or weights: an input that has them, or each as text.
#[derive(FromPyObject)]
pub enum Numbers {
    Source(String),
    Texts(Vec<String>),
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Data {
    pub rows: bimonotone::Data,
    reader: Reader,
}

impl Data {
    /// `role` is what one of them is called.
    pub fn numbers(&self, py: Python<'_>, numbers: Numbers, role: &str) -> PyResult<Vec<Number>> {
        match numbers {
            Numbers::Source(source) => {
                let reader = self.reader.clone();
                run(py, move |options| reader.with_options(options).numbers(&source))
            }
            Numbers::Texts(texts) => {
                let parse = |(at, text): (usize, &String)| text.parse().map_err(|error| (at, error));
                let parsed: Result<Vec<Number>, _> =
                    run(py, move |_| Ok(texts.iter().enumerate().map(parse).collect()))?;
                parsed.map_err(|(at, error)| {
                    let error = exception(error);
                    PyErr::from_type(error.get_type(py), format!("{role} {at}: {}", error.value(py)))
                })
            }
        }
    }

    fn read(
        py: Python<'_>,
        settings: &Settings,
        read: impl FnOnce(&Reader) -> bimonotone::Result<bimonotone::Data> + Send + 'static,
    ) -> PyResult<Self> {
        let reader = settings.reader()?;
        run(py, move |options| Ok(Self { rows: read(&reader.clone().with_options(options))?, reader }))
    }
}

#[pymethods]
impl Data {
    #[new]
    fn new(py: Python<'_>, contents: &[u8], settings: Settings) -> PyResult<Self> {
        let contents = contents.to_vec();
        Self::read(py, &settings, move |reader| reader.parse(&contents))
    }

    /// Reads an input as the program takes it.
    #[staticmethod]
    fn open(py: Python<'_>, source: String, settings: Settings) -> PyResult<Self> {
        Self::read(py, &settings, move |reader| reader.data(&source))
    }

    fn configuration(&self, py: Python<'_>) -> PyResult<Configuration> {
        let points = self.rows.points.clone();
        run(py, |_| bimonotone::Configuration::new(points).map(Configuration))
    }
}
