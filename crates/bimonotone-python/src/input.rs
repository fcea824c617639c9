//! Rows of points, and the numbers that go with them.

use bimonotone::{Decimal, Entry, Homogeneous, Number, Reader};
use pyo3::{
    prelude::*,
    types::{PyFloat, PyInt, PyString},
};

use crate::{
    geometry::Configuration,
    jobs::{InputError, exception, run},
};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    columns: Option<Vec<String>>,
    likely: Option<Vec<String>>,
    one_column: bool,
    logged: Vec<String>,
    extra: Option<String>,
    decimal: Option<String>,
    homogeneous: Option<String>,
    header: bool,
    keep_rows: bool,
    skip_lines: usize,
    skip_footer: usize,
    sheet: Option<String>,
    skip_missing: bool,
}

impl Settings {
    fn reader(&self) -> PyResult<Reader> {
        let mut reader = Reader::default().header(self.header).skip_missing(self.skip_missing);
        reader = match self.columns.as_deref() {
            Some([x]) => reader.column(x),
            Some([x, y]) => reader.columns(x, y),
            _ => reader,
        };
        if let Some(names) = &self.likely {
            reader = reader.for_variables(&names.iter().map(String::as_str).collect::<Vec<_>>());
        }
        reader = self
            .logged
            .iter()
            .fold(reader.allow_one_column(self.one_column), |reader, name| reader.logged(name));
        reader = self.extra.iter().fold(reader, |reader, column| reader.extra_column(column));
        reader = self.sheet.iter().fold(reader, |reader, sheet| reader.sheet(sheet));
        reader = reader.keep_rows(self.keep_rows).skip_lines(self.skip_lines).skip_footer(self.skip_footer);
        reader = match self.homogeneous.as_deref() {
            None => reader,
            Some("first") => reader.homogeneous(Homogeneous::First),
            Some("last") => reader.homogeneous(Homogeneous::Last),
            Some(_) => return Err(InputError::new_err("homogeneous must be 'first' or 'last'")),
        };
        match self.decimal.as_deref() {
            None => Ok(reader),
            Some("point") => Ok(reader.decimal(Decimal::Point)),
            Some("comma") => Ok(reader.decimal(Decimal::Comma)),
            Some(_) => Err(InputError::new_err("decimal must be 'point' or 'comma'")),
        }
    }
}

/// One value of a container. It is turned into an exact number once the interpreter's lock is released.
pub enum Value {
    Float(f64),
    Int(i64),
    /// How another kind of object prints: a fraction, a decimal, a single, a huge integer, or no number at all.
    Printed(String),
    Text(String),
}

impl FromPyObject<'_, '_> for Value {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(if value.is_instance_of::<PyFloat>() {
            Self::Float(value.extract()?)
        } else if value.is_instance_of::<PyString>() {
            Self::Text(value.extract()?)
        } else if let Some(Ok(int)) = value.is_exact_instance_of::<PyInt>().then(|| value.extract()) {
            Self::Int(int)
        } else {
            Self::Printed(value.py().import("bimonotone._values")?.call_method1("text", (value,))?.extract()?)
        })
    }
}

impl Value {
    fn number(&self) -> bimonotone::Result<Number> {
        match self {
            Self::Float(value) => Number::try_from(*value),
            Self::Int(value) => Ok(Number::from(*value)),
            Self::Printed(text) | Self::Text(text) => text.parse(),
        }
    }

    fn entry(self) -> Entry {
        if let Self::Text(text) = self {
            return Entry::Text(text);
        }
        self.number().map_or_else(|_| Entry::Text(self.shown()), Entry::Number)
    }

    fn shown(&self) -> String {
        match self {
            Self::Float(value) => value.to_string(),
            Self::Int(value) => value.to_string(),
            Self::Printed(text) | Self::Text(text) => text.clone(),
        }
    }

    /// As a height or a weight, a truth value is 1 or 0.
    fn height(&self) -> bimonotone::Result<Number> {
        match self {
            Self::Printed(text) if text == "True" || text == "False" => Ok(i64::from(text == "True").into()),
            _ => self.number(),
        }
    }
}

/// Heights or weights: an input that has them, or their values.
#[derive(FromPyObject)]
pub enum Numbers {
    Source(String),
    Values(Vec<Value>),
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
            Numbers::Values(values) => {
                let parse = |(at, value): (usize, &Value)| value.height().map_err(|error| (at, error));
                let parsed: Result<Vec<Number>, _> =
                    run(py, move |_| Ok(values.iter().enumerate().map(parse).collect()))?;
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

    /// Rows under the names of their columns, if they have any.
    #[staticmethod]
    fn of(py: Python<'_>, names: Vec<String>, rows: Vec<Vec<Value>>, settings: Settings) -> PyResult<Self> {
        let entries = rows.into_iter().map(|row| row.into_iter().map(Value::entry).collect());
        Self::read(py, &settings, move |reader| reader.entries(&names, entries))
    }

    #[staticmethod]
    fn names_a_column(word: &str) -> bool {
        Reader::names_a_column(word)
    }

    fn configuration(&self, py: Python<'_>) -> PyResult<Configuration> {
        let rows = self.rows.clone();
        run(py, |options| Reader::default().with_options(options).configuration_of(rows).map(Configuration))
    }
}
