//! The one error type.

use super::message::{Message, Setting, message};

/// What went wrong, as far as a caller may want to react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input or the request is wrong, or a file cannot be read or written.
    Input,
    /// The job passes a limit on size, memory or time.
    Limit,
    /// The job was stopped through [`Options::cancel_flag`](crate::Options::cancel_flag).
    Cancelled,
    /// Two computations that must agree did not. No result is given.
    Mismatch,
}

/// An error whose message names the cause and, where there is one, the way out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", message.worded(Setting::to_string))]
pub struct Error {
    kind: ErrorKind,
    message: Message,
    /// If it is for want of memory: the least that would be needed.
    needed_bytes: Option<u64>,
}

/// The result of every fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message, for a front end that puts settings in its own words.
    pub fn message(&self) -> &Message {
        &self.message
    }

    fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into(), needed_bytes: None }
    }

    pub(crate) fn input(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn limit(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn short_of_memory(message: Message, needed_bytes: u64) -> Self {
        Self { needed_bytes: Some(needed_bytes), ..Self::limit(message) }
    }

    pub(crate) fn mismatch(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Mismatch, message)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "interrupted")
    }

    pub(crate) fn needed_bytes(&self) -> Option<u64> {
        self.needed_bytes
    }

    pub(crate) fn is_short_of_memory(&self) -> bool {
        self.needed_bytes.is_some()
    }

    /// Adds a clause to the message.
    pub(crate) fn and(self, clause: impl Into<Message>) -> Self {
        Self { message: message!(self.message, "; ", clause.into()), ..self }
    }

    /// Puts the place of the fault, such as a file or a line, before the message.
    pub(crate) fn at(self, place: impl std::fmt::Display) -> Self {
        Self { message: message!("{place}: ", self.message), ..self }
    }
}

/// Keeps a limit as the inner error, for a caller that can go on without what is out of reach.
pub(crate) fn within_reach<T>(outcome: Result<T>) -> Result<Result<T>> {
    match outcome {
        Err(error) if error.kind() != ErrorKind::Limit => Err(error),
        outcome => Ok(outcome),
    }
}

/// Quotes a piece of the user's text for a message, cut short and with control characters escaped.
pub(crate) fn quoted(text: &str) -> String {
    let short: String = text.chars().take(40).collect();
    format!("{short:?}{}", if short.len() < text.len() { "…" } else { "" })
}
