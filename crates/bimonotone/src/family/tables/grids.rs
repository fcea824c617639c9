//! Counts for ranges of grids.

use std::{collections::BTreeMap, str::FromStr};

use dashu_int::UBig;

use super::layout;
use crate::{
    count::{Question, Task, answer, offers},
    family::{Family, Method},
    geometry::{Configuration, Count, Flags, Selection},
    runtime::{Error, Options, Result, Setting, message, quoted, within_reach},
};

const MOST_ENTRIES: usize = 100_000;

/// How a [`Table`] is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableFormat {
    /// Aligned columns.
    Text,
    /// Comma-separated values.
    Csv,
    /// A table of Markdown.
    Markdown,
    /// A `tabular` of LaTeX.
    Latex,
    /// An OEIS b-file, for one row, one column or the diagonal. It is indexed by points.
    BFile,
}

/// Reads `text`, `csv`, `markdown`, `latex` or `b-file`.
impl FromStr for TableFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "text" => Ok(Self::Text),
            "csv" => Ok(Self::Csv),
            "markdown" => Ok(Self::Markdown),
            "latex" => Ok(Self::Latex),
            "b-file" => Ok(Self::BFile),
            _ => Err(Error::input(format!(
                "{} is no format of tables; choose text, csv, markdown, latex or b-file",
                quoted(name)
            ))),
        }
    }
}

/// Some grids, each by its rows and columns of points, and their counts.
///
/// ```
/// use bimonotone::{Flags, Method, Options, Table, TableFormat};
/// let table = Table::new([3], 2..=4)?.counted(Flags::default(), Method::Auto, &Options::default())?;
/// assert_eq!(table.to_format(TableFormat::BFile)?, "2 12\n3 528\n4 34152\n");
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    entries: Vec<([usize; 2], Option<Count>)>,
    is_diagonal: bool,
}

impl Table {
    /// Each number of rows with each number of columns, not yet counted.
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) for more than 100,000 grids.
    pub fn new(rows: impl IntoIterator<Item = usize>, cols: impl IntoIterator<Item = usize>) -> Result<Self> {
        let cols: Vec<usize> = cols.into_iter().take(MOST_ENTRIES + 1).collect();
        let rows = rows.into_iter().take(MOST_ENTRIES + 1);
        Self::of(rows.flat_map(|rows| cols.iter().map(move |&cols| [rows, cols])), false)
    }

    /// The square grids of these sizes, not yet counted. It fails as [`new`](Self::new) does.
    pub fn diagonal(sizes: impl IntoIterator<Item = usize>) -> Result<Self> {
        Self::of(sizes.into_iter().map(|size| [size; 2]), true)
    }

    fn of(sizes: impl Iterator<Item = [usize; 2]>, is_diagonal: bool) -> Result<Self> {
        let entries: Vec<_> = sizes.take(MOST_ENTRIES + 1).map(|size| (size, None)).collect();
        if entries.len() > MOST_ENTRIES {
            return Err(Error::limit(format!(
                "a table may have {MOST_ENTRIES} cells at most; narrow the ranges"
            )));
        }
        Ok(Self { entries, is_diagonal })
    }

    /// The rows and columns of each grid, and its count if that is known.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = ([usize; 2], Option<&Count>)> {
        self.entries.iter().map(|(size, count)| (*size, count.as_ref()))
    }

    /// Counts a family on each grid. One that is out of reach stays unknown, with a note, and so do all that hold it.
    /// A long row takes one sweep, and the time limit holds for each such row, and for each other count.
    /// A checkpoint gets a folder for each.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) if a size is below 2, or the method does not fit the flags.
    pub fn counted(mut self, flags: Flags, method: Method, options: &Options) -> Result<Self> {
        // Transposing keeps every family.
        let upright = |[rows, cols]: [usize; 2]| [rows.min(cols), rows.max(cols)];
        let mut wanted: BTreeMap<usize, Vec<[usize; 2]>> = BTreeMap::new();
        self.entries.iter().for_each(|entry| wanted.entry(upright(entry.0)[0]).or_default().push(entry.0));
        let (mut known, mut longest) = (BTreeMap::new(), usize::MAX);
        for (rows, mut sizes) in wanted {
            sizes.retain(|&size| upright(size)[1] < longest);
            sizes.sort_by_key(|&size| upright(size));
            let (mut options, lengths) =
                (options.clone(), sizes.iter().map(|&size| upright(size)[1]).collect::<Vec<_>>());
            // Two rows have a closed sum, and three need no test of regularity.
            if method == Method::Auto && rows > 2 && (rows == 3 || !flags.regular) && sizes.len() > 1 {
                let started = options.started();
                if let Some(row) = (Row { rows, flags, options: &started }).longest(&lengths)? {
                    known.extend((1..).map(|cols| [rows, cols]).zip(row.into_iter().map(Count)));
                    options = started;
                }
            }
            for size @ [rows, cols] in sizes {
                if known.contains_key(&upright(size)) {
                    continue;
                }
                let options = if self.entries.len() > 1 {
                    options.with_checkpoint_in(&format!("{rows}x{cols}"))
                } else {
                    options.clone()
                };
                let count = |grid| Family::new(&grid, flags).with_options(options.clone()).count_by(method);
                match within_reach(Configuration::grid(rows, cols).and_then(count))? {
                    Ok(count) => drop(known.insert(upright(size), count)),
                    Err(error) => {
                        options.note(message!(
                            "{rows}x{cols} is left out, as are larger grids: ",
                            error.message().clone()
                        ));
                        longest = upright(size)[1];
                        break;
                    }
                }
            }
        }
        self.entries.iter_mut().for_each(|(size, count)| *count = known.get(&upright(*size)).cloned());
        Ok(self)
    }

    /// The table as text, in which an unknown count is a dash, or in CSV nothing. A b-file ends before it.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) for a b-file of several rows and columns.
    pub fn to_format(&self, format: TableFormat) -> Result<String> {
        let sides = [0, 1].map(|side| {
            let mut seen = hashbrown::HashSet::new();
            self.entries
                .iter()
                .map(|entry| entry.0[side])
                .filter(|&size| seen.insert(size))
                .collect::<Vec<_>>()
        });
        let counts: BTreeMap<[usize; 2], Option<&Count>> = self.entries().collect();
        let count = |size: [usize; 2]| counts.get(&size).copied().flatten();
        let text = |size| {
            count(size).map_or(if format == TableFormat::Csv { "" } else { "-" }.into(), Count::to_string)
        };
        let line = |first: String, rest: Vec<String>| [vec![first], rest].concat();
        let rows: Vec<Vec<String>> = if self.is_diagonal {
            let body = sides[0].iter().map(|&size| line(size.to_string(), vec![text([size; 2])]));
            [line("size".into(), vec!["count".into()])].into_iter().chain(body).collect()
        } else {
            let body = sides[0].iter().map(|&rows| {
                line(rows.to_string(), sides[1].iter().map(|&cols| text([rows, cols])).collect())
            });
            [line("rows/cols".into(), sides[1].iter().map(usize::to_string).collect())]
                .into_iter()
                .chain(body)
                .collect()
        };
        Ok(match format {
            TableFormat::Text => layout::aligned(&rows, 0),
            TableFormat::Csv => layout::csv(&rows),
            TableFormat::Markdown => layout::markdown(&rows),
            TableFormat::Latex => layout::latex(&rows),
            TableFormat::BFile if !self.is_diagonal && sides.iter().all(|side| side.len() > 1) => {
                return Err(Error::input(message!(
                    "a b-file holds one sequence: give one row, one column, or ",
                    Setting::DIAGONAL
                )));
            }
            TableFormat::BFile => {
                let side = usize::from(sides[0].len() <= 1);
                self.entries()
                    .map_while(|(size, count)| Some(format!("{} {}\n", size[side], count?)))
                    .collect()
            }
        })
    }
}

/// A table of counts that are known already. If it has several grids and all are square, it is a diagonal.
impl FromIterator<([usize; 2], Option<Count>)> for Table {
    fn from_iter<I: IntoIterator<Item = ([usize; 2], Option<Count>)>>(entries: I) -> Self {
        let entries: Vec<_> = entries.into_iter().collect();
        Self {
            is_diagonal: entries.len() > 1 && entries.iter().all(|entry| entry.0[0] == entry.0[1]),
            entries,
        }
    }
}

/// The grids with so many rows, as one sweep counts them.
struct Row<'a> {
    rows: usize,
    flags: Flags,
    options: &'a Options,
}

/// Under a time limit, the first sweep of a row is to take at most one part in so many of the time. It puts some counts
/// in hand, and shows how good the estimates are here.
const FIRST_CAUTION: f64 = 50.0;
/// A later one may be this many times as far off its estimate as the one before.
const LATER_CAUTION: f64 = 1.5;
/// A longer row is tried only if it adds this share to the columns.
const WORTHWHILE: f64 = 0.1;

impl Row<'_> {
    fn with_task<T>(&self, cols: usize, work: impl FnOnce(Task) -> Result<T>) -> Result<T> {
        let selection = Selection::new(&Configuration::grid(self.rows, cols)?, self.flags);
        let options = self.options.with_checkpoint_in(&format!("row-{}x{cols}", self.rows));
        work(Task::new(&selection, Question::Row, &options))
    }

    /// The estimated seconds of the sweep up to so many columns, if that may fit the memory.
    fn guess(&self, cols: usize) -> Option<f64> {
        self.with_task(cols, |task| Ok(offers(task).least_seconds())).ok().flatten()
    }

    /// How many of these sorted lengths may fit the memory, and are estimated to take at most so long.
    fn reach(&self, lengths: &[usize], seconds: f64) -> usize {
        lengths.partition_point(|&cols| self.guess(cols).is_some_and(|guess| guess <= seconds))
    }

    /// The counts from one column on, up to the largest of these sorted lengths that is within reach. `None` if no
    /// sweep gives such a row.
    fn longest(&self, lengths: &[usize]) -> Result<Option<Vec<UBig>>> {
        let applies = |&cols: &usize| {
            cols > self.rows && self.with_task(cols, |task| Ok(offers(task).has_offers())).unwrap_or(true)
        };
        let mut open = &lengths[lengths.partition_point(|cols| !applies(cols))..];
        if open.is_empty() {
            return Ok(None);
        }
        let (mut row, mut has_failed, mut caution) = (Vec::new(), false, FIRST_CAUTION);
        loop {
            let left = self.options.seconds_left();
            // With a checkpoint, work up to the time limit is not wasted.
            let bold = self.reach(open, if self.options.saving().is_some() { f64::INFINITY } else { left });
            let careful = self.reach(open, left / caution);
            let reach = match (row.is_empty(), self.options.saving()) {
                (true, _) => careful.max(bold.min(1)),
                (false, Some(_)) => bold,
                (false, None) => careful,
            };
            let Some(at) = reach.checked_sub(1).map(|last| if has_failed { last / 2 } else { last }) else {
                return Ok(Some(row));
            };
            if reach < open.len() && (open[at] as f64) < (1.0 + WORTHWHILE) * row.len() as f64 {
                return Ok(Some(row));
            }
            // The length of a careful sweep depends on the clock, so no later run would find its checkpoint.
            let options = if reach < bold { self.options.without_checkpoint() } else { self.options.clone() };
            match within_reach(Row { options: &options, ..*self }.with_task(open[at], answer))? {
                Ok(found) => {
                    let slowness =
                        self.guess(open[at]).map(|guess| (left - self.options.seconds_left()) / guess);
                    caution = slowness
                        .filter(|slowness| slowness.is_normal())
                        .map_or(caution, |slowness| LATER_CAUTION * slowness);
                    (row, open) = (found, &open[at + 1..]);
                }
                Err(error) if self.options.is_out_of_time(&error) => {
                    self.options.note(error.message().clone());
                    return Ok(Some(row));
                }
                Err(_) => (open, has_failed) = (&open[..at], true),
            }
        }
    }
}
