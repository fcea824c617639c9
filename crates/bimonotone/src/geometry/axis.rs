//! The two coordinates, as the variables of data.

use crate::runtime::{Error, Result, Setting, message, quoted};

/// One of the two variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// The first.
    X,
    /// The second.
    Y,
}

impl Axis {
    /// The variable that has this name among the two `names`, or else the one that is called `x` or `y`.
    pub fn named(name: &str, names: [&str; 2]) -> Result<Self> {
        Self::named_among(name, &names)
    }

    /// The same among the names of one or two variables.
    pub fn named_among(name: &str, names: &[&str]) -> Result<Self> {
        let letters = &["x", "y"][..names.len().min(2)];
        let place = |among: &[&str]| among.iter().position(|&known| known == name);
        match place(names).or(place(letters)) {
            Some(at) => Ok(if at == 0 { Self::X } else { Self::Y }),
            None => {
                let others = names.iter().filter(|name| !letters.contains(name)).map(|name| quoted(name));
                let choice: Vec<String> = letters.iter().map(|&letter| letter.into()).chain(others).collect();
                let choice = match choice.split_last() {
                    Some((last, rest @ [_, ..])) => format!("{} or {last}", rest.join(", ")),
                    _ => choice.concat(),
                };
                Err(Error::input(format!("there is no variable {}; use {choice}", quoted(name))))
            }
        }
    }

    /// Its index, if there are enough variables for it.
    pub(crate) fn among(self, variables: usize) -> Result<usize> {
        Some(self as usize)
            .filter(|&at| at < variables)
            .ok_or_else(|| Error::input("there is one variable, so no y"))
    }
}

/// The error for a value of a variable that was to be logged.
pub(crate) fn no_logarithm(name: &str, value: f64) -> Error {
    Error::input(message!(
        quoted(name),
        " has the value {value}, which has no logarithm; remove such rows, or drop ",
        Setting::LOG
    ))
}
