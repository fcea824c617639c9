//! Nested lists: JSON, and its looser relatives from TOPCOM, Python and Sage.
//!
//! A JSON parser will not do: these have bare fractions, trailing commas, tuples and several blocks in a row.

use std::borrow::Cow;

use super::table::{Position, require_room};
use crate::runtime::{Error, Message, Result};

const MAX_DEPTH: usize = 32;

pub(super) struct Node<'a> {
    pub at: Position,
    pub value: Value<'a>,
}

pub(super) enum Value<'a> {
    Atom(Cow<'a, str>),
    List(Vec<Node<'a>>),
    Object(Vec<(Cow<'a, str>, Node<'a>)>),
}

impl<'a> Node<'a> {
    pub fn error(&self, message: impl Into<Message>) -> Error {
        Error::input(message).at(self.at)
    }

    pub fn list(&self) -> Option<&[Node<'a>]> {
        if let Value::List(items) = &self.value { Some(items) } else { None }
    }

    pub fn get(&self, key: &str) -> Option<&Node<'a>> {
        self.entries()?.iter().find(|entry| entry.0 == key).map(|entry| &entry.1)
    }

    /// A list's items or an object's values.
    pub fn children(&self) -> Vec<&Node<'a>> {
        match &self.value {
            Value::Atom(_) => Vec::new(),
            Value::List(items) => items.iter().collect(),
            Value::Object(entries) => entries.iter().map(|entry| &entry.1).collect(),
        }
    }

    pub fn atom(&self) -> Option<&str> {
        if let Value::Atom(text) = &self.value { Some(text) } else { None }
    }

    pub fn entries(&self) -> Option<&[(Cow<'a, str>, Node<'a>)]> {
        if let Value::Object(entries) = &self.value { Some(entries) } else { None }
    }
}

pub(super) struct Parser<'a> {
    rest: &'a str,
    at: Position,
    nodes: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, at: Position) -> Self {
        Self { rest: text, at, nodes: 0 }
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        for c in taken.chars() {
            let Position { line, column } = self.at;
            self.at = if c == '\n' {
                Position { line: line.saturating_add(1), column: 1 }
            } else {
                Position { line, column: column + 1 }
            };
        }
        self.rest = rest;
        taken
    }

    fn peek(&mut self) -> Option<char> {
        self.take(self.rest.len() - self.rest.trim_start().len());
        self.rest.chars().next()
    }

    fn skip(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        self.take(usize::from(found));
        found
    }

    /// All values up to the end of the text.
    pub fn blocks(mut self) -> Result<Vec<Node<'a>>> {
        let mut blocks = Vec::new();
        while self.peek().is_some() {
            blocks.push(self.node(0)?);
            let _ = self.skip(',') || self.skip(';');
        }
        Ok(blocks)
    }

    pub fn node(&mut self, depth: usize) -> Result<Node<'a>> {
        let (first, at) = (self.peek(), self.at);
        self.nodes += 1;
        require_room(self.nodes)?;
        let value = match first {
            _ if depth > MAX_DEPTH => {
                return Err(Error::limit(format!("brackets are nested more than {MAX_DEPTH} deep")).at(at));
            }
            Some('[') => self.items(']', depth)?,
            Some('(') => self.items(')', depth)?,
            Some('{') => self.items('}', depth)?,
            Some(quote @ ('"' | '\'')) => Value::Atom(self.string(quote)?),
            _ => {
                let end = self
                    .rest
                    .find(|c: char| c.is_whitespace() || ",:;[](){}".contains(c))
                    .unwrap_or(self.rest.len());
                if end == 0 {
                    let found = first.map_or("the end".into(), |c| format!("{c:?}"));
                    return Err(Error::input(format!("expected a value, but found {found}")).at(at));
                }
                Value::Atom(self.take(end).into())
            }
        };
        Ok(Node { at, value })
    }

    fn string(&mut self, quote: char) -> Result<Cow<'a, str>> {
        let mut escaped = false;
        let closes = |c: char| {
            let closes = !escaped && c == quote;
            escaped = !escaped && c == '\\';
            closes
        };
        let len = self.rest[1..]
            .find(closes)
            .ok_or_else(|| Error::input("this quote is never closed").at(self.at))?;
        let whole = self.take(len + 2);
        let unescaped = whole.contains('\\').then(|| serde_json::from_str::<String>(whole).ok()).flatten();
        Ok(unescaped.map_or(whole[1..=len].into(), Cow::Owned))
    }

    fn items(&mut self, close: char, depth: usize) -> Result<Value<'a>> {
        let opened = self.at;
        self.take(1);
        let (mut items, mut entries) = (Vec::with_capacity(2), Vec::new());
        while !self.skip(close) {
            if self.peek().is_none() {
                return Err(Error::input(format!("this bracket is never closed by {close:?}")).at(opened));
            }
            let item = self.node(depth + 1)?;
            match (self.skip(':'), item.value) {
                (true, Value::Atom(key)) if items.is_empty() => entries.push((key, self.node(depth + 1)?)),
                (false, value) if entries.is_empty() => items.push(Node { at: item.at, value }),
                _ => return Err(Error::input("keys and plain values are mixed here").at(item.at)),
            }
            self.skip(',');
        }
        Ok(if entries.is_empty() { Value::List(items) } else { Value::Object(entries) })
    }
}

/// Whether the text is a list, and not a table whose header starts like `[cm]`.
pub(super) fn starts_a_list(text: &str) -> bool {
    let text = text.trim_start();
    let inside = |text: &str| text.trim_start().chars().next().is_none_or(|c| !c.is_alphabetic());
    text.strip_prefix(['[', '(', '{']).is_some_and(inside)
}
