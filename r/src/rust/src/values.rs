//! R's values in a form that may go to another thread.

use savvy::{NotAvailableValue, NullSexp, OwnedListSexp, OwnedRealSexp, Sexp, TypedSexp};
use serde_json::Value as Json;

/// Doubles hold every whole number up to this.
const LARGEST_WHOLE: f64 = (1u64 << 53) as f64;

/// It becomes a condition of the class `bimonotone_{class}_error`.
pub struct Failure {
    pub class: &'static str,
    pub message: String,
}

impl Failure {
    pub fn input(message: impl Into<String>) -> Self {
        Self { class: "input", message: message.into() }
    }
}

pub type Outcome<T = Value> = Result<T, Failure>;

pub enum Value {
    Null,
    Flag(bool),
    /// NA is NaN.
    Numbers(Vec<f64>),
    /// Rows of one length.
    Matrix(Vec<Vec<f64>>),
    Texts(Vec<String>),
    /// A name may be empty.
    List(Vec<(String, Value)>),
    /// What no argument may be, such as a function or a lone NA.
    Other,
}

impl Value {
    pub fn list<'a>(entries: impl IntoIterator<Item = (&'a str, Self)>) -> Self {
        Self::List(entries.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    pub fn unnamed(values: impl IntoIterator<Item = Self>) -> Self {
        Self::list(values.into_iter().map(|value| ("", value)))
    }

    pub fn matrix<R: Into<Vec<f64>>>(rows: impl IntoIterator<Item = R>) -> Self {
        Self::Matrix(rows.into_iter().map(Into::into).collect())
    }

    /// A list of numbers is a vector, and a list of equally long ones a matrix. In those, null is NA.
    pub fn from_json(json: &str) -> Self {
        serde_json::from_str(json).map_or(Self::Null, |json| Self::of(&json))
    }

    fn of(json: &Json) -> Self {
        let numbers = |json: &Json| -> Option<Vec<f64>> {
            json.as_array()?.iter().map(|item| item.as_f64().or(item.is_null().then_some(f64::NAN))).collect()
        };
        match json {
            Json::Null => Self::Null,
            Json::Bool(flag) => Self::Flag(*flag),
            Json::Number(number) => number.as_f64().into(),
            Json::String(text) => text.as_str().into(),
            Json::Object(entries) => {
                Self::list(entries.iter().map(|(name, value)| (name.as_str(), Self::of(value))))
            }
            Json::Array(items) => {
                match (numbers(json), items.iter().map(numbers).collect::<Option<Vec<_>>>()) {
                    (Some(numbers), _) => Self::Numbers(numbers),
                    (_, Some(rows)) if rows.iter().all(|row| row.len() == rows[0].len()) => {
                        Self::Matrix(rows)
                    }
                    _ => Self::unnamed(items.iter().map(Self::of)),
                }
            }
        }
    }

    pub fn from_r(value: Sexp) -> Self {
        if value.is_logical() && value.is_scalar_na() {
            return Self::Other;
        }
        match value.into_typed() {
            TypedSexp::Null(_) => Self::Null,
            TypedSexp::Logical(flags) if flags.len() == 1 => Self::Flag(flags.iter().all(|flag| flag)),
            TypedSexp::Real(numbers) => Self::Numbers(numbers.to_vec()),
            TypedSexp::Integer(numbers) => Self::Numbers(
                numbers.iter().map(|&number| if number.is_na() { f64::NAN } else { number.into() }).collect(),
            ),
            TypedSexp::String(texts) => Self::Texts(texts.iter().map(Into::into).collect()),
            TypedSexp::List(list) => Self::list(list.iter().map(|(name, value)| (name, Self::from_r(value)))),
            _ => Self::Other,
        }
    }

    pub fn into_r(self) -> savvy::Result<Sexp> {
        match self {
            Self::Null | Self::Other => Ok(NullSexp.into()),
            Self::Flag(flag) => flag.try_into(),
            Self::Numbers(numbers) => numbers.try_into(),
            Self::Texts(texts) => texts.try_into(),
            Self::Matrix(rows) => {
                let width = rows.first().map_or(0, Vec::len);
                let by_columns: Vec<f64> =
                    (0..width).flat_map(|column| rows.iter().map(move |row| row[column])).collect();
                let mut matrix = OwnedRealSexp::try_from_slice(by_columns)?;
                matrix.set_dim(&[rows.len(), width])?;
                matrix.into()
            }
            Self::List(entries) => {
                let is_named = entries.iter().any(|entry| !entry.0.is_empty());
                let mut list = OwnedListSexp::new(entries.len(), is_named)?;
                for (at, (name, value)) in entries.into_iter().enumerate() {
                    // The value is unprotected until it is in the list, so nothing may be allocated in between.
                    list.set_value(at, value.into_r()?)?;
                    if is_named {
                        list.set_name(at, &name)?;
                    }
                }
                list.into()
            }
        }
    }

    /// An entry of a list, unless it is NULL.
    pub fn get(&self, name: &str) -> Option<&Self> {
        self.entries()
            .iter()
            .find(|entry| entry.0 == name && !matches!(entry.1, Self::Null))
            .map(|entry| &entry.1)
    }

    pub fn entries(&self) -> &[(String, Self)] {
        if let Self::List(entries) = self { entries } else { &[] }
    }

    pub fn as_numbers(&self) -> Option<&[f64]> {
        if let Self::Numbers(numbers) = self { Some(numbers) } else { None }
    }

    pub fn as_texts(&self) -> Option<&[String]> {
        if let Self::Texts(texts) = self { Some(texts) } else { None }
    }

    /// An argument, if it was given. `kind` says what it must be.
    fn argument<'a, T>(
        &'a self,
        name: &str,
        kind: &str,
        read: impl Fn(&'a Self) -> Option<T>,
    ) -> Outcome<Option<T>> {
        self.get(name)
            .map(|value| read(value).ok_or_else(|| Failure::input(format!("`{name}` must be {kind}"))))
            .transpose()
    }

    pub fn numbers(&self, name: &str) -> Outcome<Option<&[f64]>> {
        self.argument(name, "numeric", Self::as_numbers)
    }

    pub fn text(&self, name: &str) -> Outcome<Option<&str>> {
        self.argument(name, "one string", |value| only(value.as_texts()?).map(String::as_str))
    }

    pub fn flag(&self, name: &str) -> Outcome<Option<bool>> {
        self.argument(
            name,
            "TRUE or FALSE",
            |value| if let Self::Flag(flag) = value { Some(*flag) } else { None },
        )
    }

    pub fn is_on(&self, name: &str) -> Outcome<bool> {
        Ok(self.flag(name)? == Some(true))
    }

    pub fn positive(&self, name: &str) -> Outcome<Option<f64>> {
        self.argument(name, "one number above 0", |value| {
            only(value.as_numbers()?).copied().filter(|&number| number > 0.0)
        })
    }

    pub fn whole(&self, name: &str) -> Outcome<Option<u64>> {
        let is_whole = |number: &&f64| number.fract() == 0.0 && (0.0..=LARGEST_WHOLE).contains(*number);
        self.argument(name, "one whole number, 0 or more", |value| {
            Some(*only(value.as_numbers()?).filter(is_whole)? as u64)
        })
    }
}

fn only<T>(items: &[T]) -> Option<&T> {
    if let [item] = items { Some(item) } else { None }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Numbers(vec![number])
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Texts(vec![text])
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl FromIterator<f64> for Value {
    fn from_iter<I: IntoIterator<Item = f64>>(numbers: I) -> Self {
        Self::Numbers(numbers.into_iter().collect())
    }
}
