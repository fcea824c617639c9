//! Tells a file's format by its first bytes, and unpacks gzip and zip.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::source::{MAX_BYTES, too_large};
use crate::runtime::{Error, Result, Setting, message, quoted};

pub(super) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// The most names that a message lists.
const NAMES_LISTED: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Workbook {
    Xlsx,
    Xls,
    Ods,
}

pub(super) enum Format {
    Text,
    Gzip,
    Zip,
    Workbook(Workbook),
}

/// Formats that are not read: where their mark stands, the mark, and what they are with the way out.
const FOREIGN: [(usize, &[u8], &str); 17] = [
    (0, b"PAR1", "a Parquet file; export it as CSV, or in Python, pass the frame from pandas.read_parquet"),
    (
        0,
        b"ARROW1\0",
        "an Arrow file; export it as CSV, or in Python, pass the frame from pandas.read_feather",
    ),
    (0, b"<stata_dta>", STATA),
    (0, b"$FL2", SPSS),
    (0, b"$FL3", SPSS),
    (
        12,
        b"\xc2\xea\x81\x60",
        "a SAS file; export it as CSV, or in Python, pass the frame from pandas.read_sas",
    ),
    (0, b"X\n\0\0\0", R_DATA),
    (3, b"\nX\n\0\0\0", R_DATA),
    (4, b"\nX\n\0\0\0", R_DATA),
    (0, b"\x93NUMPY", "a NumPy file; write it with numpy.savetxt, or in Python, pass the array"),
    (0, b"\x89HDF", "an HDF5 file; export the table as CSV"),
    (257, b"ustar\0", TAR),
    (257, b"ustar  \0", TAR),
    (4, b"1AY&SY", "a bzip2 file; unpack it first"),
    (0, b"\xfd7zXZ\0", "an xz file; unpack it first"),
    (0, b"\x28\xb5\x2f\xfd", "a Zstandard file; unpack it first"),
    (0, b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
];
const STATA: &str =
    "a Stata file; write it with `export delimited`, or in Python, pass the frame from pandas.read_stata";
const SPSS: &str = "an SPSS file; save it as CSV, or in Python, pass the frame from pandas.read_spss";
const R_DATA: &str = "a file of R's own; load it in R, and write the table with write.csv";
const TAR: &str = "a tar archive; unpack it first";

impl Format {
    pub fn of(bytes: &[u8]) -> Result<Self> {
        let foreign = |what: &str| Err(Error::input(format!("this is {what}")));
        let has = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
        // A header may well begin with PAR1, but no text has a zero byte unless it is UTF-16.
        let is_marked = |entry: &&(usize, &[u8], &str)| has(entry.0, entry.1) && bytes.contains(&0);
        match bytes {
            [0x1f, 0x8b, ..] => Ok(Self::Gzip),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Ok(Self::Workbook(Workbook::Xls)),
            [b'P', b'K', 3, 4, ..] => {
                let archive = open(bytes)?;
                let holds = |part: &str| names(&archive).iter().any(|name| name.eq_ignore_ascii_case(part));
                if holds("xl/workbook.bin") {
                    foreign("a binary Excel workbook; save it as .xlsx or CSV")
                } else if holds("[Content_Types].xml") || holds("xl/workbook.xml") {
                    Ok(Self::Workbook(Workbook::Xlsx))
                } else if holds("mimetype") && holds("content.xml") {
                    Ok(Self::Workbook(Workbook::Ods))
                } else {
                    Ok(Self::Zip)
                }
            }
            // Up to Stata 12: the version, the byte order, and two fixed bytes.
            [102..=115, 1 | 2, 1, 0, ..] => foreign(STATA),
            _ => FOREIGN.iter().find(is_marked).map_or(Ok(Self::Text), |entry| foreign(entry.2)),
        }
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("this file cannot be unpacked ({cause}); get it anew, or unpack it yourself"))
}

pub(super) fn open(bytes: &[u8]) -> Result<Archive<'_>> {
    ZipArchive::new(Cursor::new(bytes)).map_err(damaged)
}

pub(super) fn names(archive: &Archive) -> Vec<String> {
    (0..archive.len()).filter_map(|at| Some(archive.name_for_index(at)?.ok()?.to_string())).collect()
}

/// The true size of what a stream unpacks to, which may be at most `limit`. It takes no memory to find out.
pub(super) fn unpacked_size(stream: impl Read, limit: u64) -> Result<u64> {
    let size = io::copy(&mut stream.take(limit + 1), &mut io::sink()).map_err(damaged)?;
    if size > limit { Err(too_large(limit)) } else { Ok(size) }
}

fn read(mut stream: impl Read, size: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let no_room = |_| Error::limit("there is not enough memory to unpack this; keep only the columns needed");
    bytes.try_reserve_exact(size as usize).map_err(no_room)?;
    stream.read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

pub(super) fn gunzip(bytes: &[u8]) -> Result<Vec<u8>> {
    read(MultiGzDecoder::new(bytes), unpacked_size(MultiGzDecoder::new(bytes), MAX_BYTES)?)
}

/// The one file in a zip archive. Of several, `wanted` picks one, and is used up.
pub(super) fn unzip(bytes: &[u8], wanted: &mut Option<String>) -> Result<Vec<u8>> {
    let mut archive = open(bytes)?;
    // A Mac adds hidden files and a folder of its own.
    let is_hidden =
        |part: &str| part.is_empty() || part.starts_with('.') && part != "." || part == "__MACOSX";
    let mut files = names(&archive);
    files.retain(|name| !name.split('/').any(is_hidden));
    let name = match (&files[..], wanted.take_if(|wanted| files.len() > 1 || files.contains(wanted))) {
        ([], _) => return Err(Error::input("this zip archive holds no file; give the table itself")),
        (_, Some(wanted)) => &files[choose(&files, &wanted, "file")?],
        ([only], None) => only,
        (_, None) => {
            let message =
                message!("this zip archive holds ", listed(&files), "; pick one with ", Setting::SHEET);
            return Err(Error::input(message));
        }
    };
    let size = unpacked_size(archive.by_name(name).map_err(damaged)?, MAX_BYTES)?;
    read(archive.by_name(name).map_err(damaged)?, size)
}

pub(super) fn listed(names: &[String]) -> String {
    let shown: Vec<String> = names.iter().take(NAMES_LISTED).map(|name| quoted(name)).collect();
    shown.join(", ") + if names.len() > NAMES_LISTED { " and more" } else { "" }
}

/// The place of a part of a file, given by its name or by its number from 1. `kind` is what a part is called.
pub(super) fn choose(names: &[String], wanted: &str, kind: &str) -> Result<usize> {
    let by_number = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
    names.iter().position(|name| name.eq_ignore_ascii_case(wanted)).or_else(by_number).ok_or_else(|| {
        Error::input(format!("there is no {kind} {}; the {kind}s are {}", quoted(wanted), listed(names)))
    })
}
