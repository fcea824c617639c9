//! Where input comes from, and how its bytes become text.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::numbers::starts_with_spreadsheet_error;
use crate::runtime::{Error, Result};

pub(super) const MAX_BYTES: u64 = 256 << 20;

#[derive(Clone)]
pub(crate) enum Source {
    Stdin,
    Inline(String),
    File(String),
}

impl Source {
    pub fn new(input: &str) -> Self {
        let bracketed = input.trim_start().starts_with(['[', '(', '{']) || input.starts_with("T[");
        match input {
            "-" => Self::Stdin,
            _ if bracketed && !Path::new(input).exists() => Self::Inline(input.into()),
            _ => Self::File(input.into()),
        }
    }

    pub fn open(&self) -> Result<Box<dyn Read + Send>> {
        Ok(match self {
            Self::Stdin => Box::new(io::stdin()),
            Self::Inline(text) => Box::new(io::Cursor::new(text.clone())),
            Self::File(path) => Box::new(File::open(path).map_err(|error| self.unreadable(&error))?),
        })
    }

    pub fn read(&self) -> Result<Vec<u8>> {
        if matches!(self, Self::File(path) if Path::new(path).metadata().is_ok_and(|file| file.len() > MAX_BYTES))
        {
            return Err(self.locate(too_large(MAX_BYTES)));
        }
        let mut bytes = Vec::new();
        self.open()?.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|error| self.unreadable(&error))?;
        if bytes.len() as u64 > MAX_BYTES { Err(self.locate(too_large(MAX_BYTES))) } else { Ok(bytes) }
    }

    pub fn unreadable(&self, error: &io::Error) -> Error {
        self.locate(Error::input(match error.kind() {
            io::ErrorKind::NotFound => {
                "no such file; check the path, or give the input inline, in brackets".into()
            }
            _ => format!("cannot be read: {error}"),
        }))
    }

    pub fn locate(&self, error: Error) -> Error {
        match self {
            Self::Stdin => error.at("standard input"),
            Self::Inline(_) => error,
            Self::File(path) => error.at(path),
        }
    }
}

pub(super) fn too_large(limit: u64) -> Error {
    Error::limit(format!("the input is over the limit of {} MiB; keep only the columns needed", limit >> 20))
}

/// The text, with `\n` for every line end.
pub(super) fn decode(bytes: &[u8]) -> Result<String> {
    // Digits and separators are the same in all code pages, so a wrong guess can only garble names.
    let guess = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((guess, 0));
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    if text.contains('\0') {
        return Err(Error::input("this is neither text nor a workbook; export it as CSV"));
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() })
}

/// The text without its first and last lines, and those first lines. They are left blank, so that the others keep their
/// numbers.
pub(super) fn without_ends(text: String, first: usize, last: usize) -> (String, String) {
    if (first, last) == (0, 0) {
        return (text, String::new());
    }
    let lines: Vec<&str> = text.trim_end().lines().collect();
    let kept = lines[..lines.len().saturating_sub(last)].iter().enumerate();
    let kept = kept.flat_map(|(at, &line)| [if at < first { "" } else { line }, "\n"]).collect();
    (kept, lines[..first.min(lines.len())].join("\n"))
}

/// The text with its comment lines left blank.
pub(super) fn without_comments(text: &str) -> String {
    text.lines().flat_map(|line| [if is_comment(line) { "" } else { line }, "\n"]).collect()
}

/// Code fences count as comments, and so does the line that tells Excel the separator.
pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with("```")
        || line.starts_with("//")
        || line.starts_with("sep=") && line.trim_end().len() <= "sep=;".len()
        || line.starts_with('#') && !starts_with_spreadsheet_error(line)
}
