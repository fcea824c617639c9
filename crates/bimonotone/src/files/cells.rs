//! Reads cells in JSON, and in TOPCOM's and polymake's notations.

use std::{
    collections::BTreeSet,
    fmt,
    io::{BufRead, BufReader, Read},
};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{
    brackets::{Node, Parser, Value},
    source::{MAX_BYTES, Source, is_comment, too_large},
    table::Position,
};
use crate::{
    geometry::{Configuration, Fault, Subdivision},
    runtime::{Error, Result, quoted},
};

/// The cells of one subdivision as they were written, not yet checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cells {
    cells: Vec<Vec<usize>>,
    are_sets: bool,
    /// The first index that is negative or huge, and its cell.
    stray: Option<(usize, String)>,
}

impl Cells {
    /// The subdivision of `configuration` that the cells form, or why they form none.
    pub fn check(&self, configuration: &Configuration) -> std::result::Result<Subdivision, Fault> {
        match &self.stray {
            Some((cell, index)) => {
                Err(Fault::IndexOutOfRange { cell: *cell, index: index.clone(), points: configuration.len() })
            }
            None if self.are_sets => Subdivision::from_sets(configuration, &self.cells),
            None => Subdivision::new(configuration, &self.cells),
        }
    }

    /// Whether the cells list points that are not their corners, given the subdivision that they form.
    #[doc(hidden)]
    pub fn list_more_than(&self, subdivision: &Subdivision) -> bool {
        let distinct = |cell: &Vec<usize>| cell.iter().collect::<BTreeSet<_>>().len();
        self.cells.iter().map(distinct).sum::<usize>() > subdivision.cells().map(<[usize]>::len).sum()
    }

    fn add(&mut self, cell: &Node) -> Result<()> {
        let indices = cell.list().ok_or_else(|| cell.error("expected a cell, which is a list of indices"))?;
        let mut corners = Vec::with_capacity(indices.len());
        for index in indices {
            let Value::Atom(text) = &index.value else {
                return Err(index.error(
                    "expected an index, but found a list; put each subdivision on a line of its own",
                ));
            };
            let text = text.strip_suffix(".0").unwrap_or(text);
            let digits = text.strip_prefix('-').unwrap_or(text);
            match text.parse() {
                Ok(corner) => corners.push(corner),
                Err(_) if !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()) => {
                    self.stray.get_or_insert((self.cells.len(), text.chars().take(40).collect()));
                }
                Err(_) => return Err(index.error(format!("{} is not an index", quoted(text)))),
            }
        }
        self.cells.push(corners);
        Ok(())
    }
}

/// Reads subdivisions one at a time, from a stream of any length. It ends after its first error.
pub struct CellsReader {
    source: Option<Source>,
    input: Box<dyn BufRead + Send>,
    line: u32,
    after_return: bool,
    failed: bool,
}

impl fmt::Debug for CellsReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CellsReader").field("line", &self.line).finish_non_exhaustive()
    }
}

impl CellsReader {
    /// Reads a file, `-` for standard input, or one subdivision written inline.
    pub fn open(input: &str) -> Result<Self> {
        let source = Source::new(input);
        Ok(Self { source: Some(source.clone()), ..Self::new(source.open()?) })
    }

    /// Reads any stream of bytes.
    pub fn new(input: impl Read + Send + 'static) -> Self {
        let decoded = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input);
        Self {
            source: None,
            input: Box::new(BufReader::new(decoded)),
            line: 0,
            after_return: false,
            failed: false,
        }
    }

    /// The next line, under any convention for line ends.
    fn next_line(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        loop {
            let buffer =
                self.input.fill_buf().map_err(|error| Error::input(format!("cannot be read: {error}")))?;
            let skip = usize::from(std::mem::take(&mut self.after_return) && buffer.first() == Some(&b'\n'));
            let (len, end) = (
                buffer.len(),
                buffer[skip..].iter().position(|byte| b"\r\n".contains(byte)).map(|at| at + skip),
            );
            line.extend(&buffer[skip..end.unwrap_or(len)]);
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            self.input.consume(end.map_or(len, |end| end + 1));
            if line.len() as u64 > MAX_BYTES {
                return Err(too_large(MAX_BYTES));
            }
            if end.is_some() || len == 0 {
                self.line = self.line.saturating_add(1);
                return Ok((len > 0 || !line.is_empty()).then(|| String::from_utf8_lossy(&line).into_owned()));
            }
        }
    }

    fn read(&mut self) -> Result<Option<Cells>> {
        let mut found = Cells { cells: Vec::new(), are_sets: true, stray: None };
        while let Some(line) = self.next_line()? {
            // polymake prints one cell a line, sometimes inside < and >. A blank line ends its subdivision.
            let bare = line.trim().trim_start_matches('<').trim_end_matches('>');
            // TOPCOM's heights and flips stand between its triangulations, and its input starts with the points.
            let is_aside = is_comment(bare)
                || bare.starts_with("h[")
                || bare.starts_with("flip[")
                || self.line == 1 && bare.ends_with(",1]] []");
            let mut ended = bare.is_empty() || line.trim_end().ends_with('>');
            if !is_aside && !bare.is_empty() {
                let labelled =
                    (bare.starts_with('T') && bare.contains(":=")).then(|| line.find('{')).flatten();
                let start = labelled.unwrap_or(line.len() - line.trim_start().trim_start_matches('<').len());
                let at = Position { line: self.line, column: line[..start].chars().count() as u32 + 1 };
                let end = labelled
                    .and(line.rfind('}'))
                    .map_or(line.trim_end().trim_end_matches('>').len(), |last| last + 1);
                let text = self.until_balanced(line.get(start..end).unwrap_or_default())?;
                ended |= add_blocks(&mut found, &text, at)?;
                if ended {
                    return Ok(Some(found));
                }
                super::table::require_room(3 * found.cells.len())?;
            } else if ended && !found.cells.is_empty() {
                break;
            }
        }
        Ok(Some(found).filter(|found| !found.cells.is_empty()))
    }

    /// Adds lines until every bracket is closed.
    fn until_balanced(&mut self, first: &str) -> Result<String> {
        let opened = |text: &str| {
            text.bytes().map(|b| i64::from(b"[{(".contains(&b)) - i64::from(b"]})".contains(&b))).sum::<i64>()
        };
        let (mut text, mut depth) = (first.to_owned(), opened(first));
        while depth > 0
            && let Some(line) = self.next_line()?
        {
            depth += opened(&line);
            text.extend(["\n", &line]);
            if text.len() as u64 > MAX_BYTES {
                return Err(too_large(MAX_BYTES));
            }
        }
        Ok(text)
    }
}

/// Adds the cells in `text`, and says whether they are a whole subdivision rather than some of polymake's rows.
fn add_blocks(found: &mut Cells, text: &str, at: Position) -> Result<bool> {
    let blocks = Parser::new(text, at).blocks()?;
    let unknown =
        || Error::input("expected cells, such as [[0,1,3],[0,3,2]], {{0,1,3},{0,2,3}} or {0 1 3}").at(at);
    let first = blocks.first().ok_or_else(unknown)?;
    let cells = first.get("cells").unwrap_or(first).list().ok_or_else(unknown)?;
    let are_sets = text.starts_with('{') && first.list().is_some();
    if are_sets && cells.first().is_some_and(|cell| cell.list().is_none()) {
        blocks.iter().try_for_each(|cell| found.add(cell))?;
        return Ok(false);
    }
    if blocks.len() > 1 || !found.cells.is_empty() {
        return Err(blocks
            .get(1)
            .unwrap_or(first)
            .error("a second subdivision starts here; put each on a line of its own"));
    }
    found.are_sets = are_sets;
    cells.iter().try_for_each(|cell| found.add(cell))?;
    Ok(true)
}

impl Iterator for CellsReader {
    type Item = Result<Cells>;

    fn next(&mut self) -> Option<Result<Cells>> {
        let cells = if self.failed { Ok(None) } else { self.read() };
        self.failed |= cells.is_err();
        cells
            .map_err(|error| self.source.iter().fold(error, |error, source| source.locate(error)))
            .transpose()
    }
}
