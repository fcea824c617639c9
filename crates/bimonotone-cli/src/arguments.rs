//! Arguments that several commands share.

use std::{
    hash::{BuildHasher, RandomState},
    path::PathBuf,
    time::Duration,
};

use bimonotone::{
    Axis, BoxFamily, BoxGrid, Configuration, Data, Dataset, Decimal, Event, Family, Flags, Homogeneous,
    Method, Options, Orbits, Reader, Shard, Tent,
};
use clap::{Args, ValueEnum};
use serde_json::json;

use crate::{Failure, Outcome, console, signals};

#[derive(Args)]
pub struct InputArgs {
    /// A grid of points (3x4), two rows (two-row:5,3), a list ('[[0,0],[4,0],[3,2]]'), a file, or - for standard input; to count, compare or list, also a box (2x3x3)
    input: String,
    /// Use every integer point in the hull of the input
    #[arg(long, help_heading = "Input")]
    lattice: bool,
    #[command(flatten)]
    pub file: FileArgs,
}

impl InputArgs {
    pub fn name(&self) -> &str {
        &self.input
    }

    pub fn read(&self) -> Outcome<Configuration> {
        self.finish(self.file.reader().configuration(&self.input)?)
    }

    /// The box, if the input is one. `planar` has the command's other flags, each with whether it was given.
    pub fn read_box(&self, planar: &[(&str, bool)]) -> Outcome<Option<BoxGrid>> {
        if !BoxGrid::is_meant_by(&self.input) {
            return Ok(None);
        }
        let own = [
            ("--lattice", self.lattice),
            ("--columns", self.file.columns.is_some()),
            ("--sheet", self.file.sheet.is_some()),
        ];
        match own.iter().chain(planar).find(|flag| flag.1) {
            Some((flag, _)) => {
                Err(Failure::Usage(format!("{flag} is planar only, and {} is a box; drop it", self.input)))
            }
            None => Ok(Some(self.input.parse()?)),
        }
    }

    /// `heights` names a file, an inline list, or a column of the input.
    pub fn read_tent(&self, heights: &str, lower: bool) -> Outcome<Tent> {
        let (configuration, heights) = match self.file.reader().data_with_numbers(&self.input, heights)? {
            (Data { extra: Some(_), .. }, _) if self.lattice => {
                return Err(Failure::Usage(
                    "--lattice changes the points, so give their heights in a file of their own".into(),
                ));
            }
            (data, heights) => (self.finish(self.file.reader().configuration_of(data)?)?, heights),
        };
        Ok(Tent::new(&configuration, heights.into_iter().map(|height| if lower { -height } else { height }))?)
    }

    fn finish(&self, configuration: Configuration) -> Outcome<Configuration> {
        match configuration.repeats() {
            _ if self.lattice => return Ok(configuration.lattice()?),
            0 => {}
            1 => {
                console::note("1 repeated point was merged with its first copy; TOPCOM would count it apart")
            }
            repeats => console::note(&format!(
                "{repeats} repeated points were merged with their first copies; TOPCOM would count them apart"
            )),
        }
        Ok(configuration)
    }
}

#[derive(Args)]
pub struct FileArgs {
    /// The columns of x and y, by name or by number from 1, as in height,weight or 2,3; for a fit of one variable, one
    #[arg(long, value_name = "X,Y", value_parser = parse_columns, help_heading = "Input")]
    columns: Option<Columns>,
    /// The decimal mark, where a file leaves it in doubt
    #[arg(long, value_enum, value_name = "MARK", help_heading = "Input")]
    decimal: Option<DecimalArg>,
    /// The first row holds names, even if they look like numbers
    #[arg(long, help_heading = "Input")]
    header: bool,
    /// Lines that could be names, totals or comments are rows of data
    #[arg(long, help_heading = "Input")]
    keep_rows: bool,
    /// Pass over the first N lines of a text, or rows of a sheet
    #[arg(long, value_name = "N", default_value = "0", hide_default_value = true, help_heading = "Input")]
    skip_lines: usize,
    /// Pass over the last N
    #[arg(long, value_name = "N", default_value = "0", hide_default_value = true, help_heading = "Input")]
    skip_footer: usize,
    /// Divide each row by its first or last coordinate
    #[arg(long, value_enum, value_name = "WEIGHT", help_heading = "Input")]
    homogeneous: Option<WeightArg>,
    /// The sheet of a workbook, the file in a zip archive, or VERTICES in a polymake object, by name or by number from 1
    #[arg(long, help_heading = "Input")]
    sheet: Option<String>,
}

#[derive(Clone)]
struct Columns {
    x: String,
    y: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum DecimalArg {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Clone, Copy, ValueEnum)]
enum WeightArg {
    /// w x y, as in polymake
    First,
    /// x y w, as in TOPCOM
    Last,
}

impl FileArgs {
    pub fn reader(&self) -> Reader {
        let mut reader = Reader::default().header(self.header).with_options(console::options());
        reader = reader.keep_rows(self.keep_rows).skip_lines(self.skip_lines).skip_footer(self.skip_footer);
        reader = match self.homogeneous {
            Some(WeightArg::First) => reader.homogeneous(Homogeneous::First),
            Some(WeightArg::Last) => reader.homogeneous(Homogeneous::Last),
            None => reader,
        };
        reader = match &self.columns {
            Some(Columns { x, y: Some(y) }) => reader.columns(x, y),
            Some(Columns { x, y: None }) => reader.column(x),
            None => reader,
        };
        if let Some(sheet) = &self.sheet {
            reader = reader.sheet(sheet);
        }
        match self.decimal {
            Some(DecimalArg::Point) => reader.decimal(Decimal::Point),
            Some(DecimalArg::Comma) => reader.decimal(Decimal::Comma),
            None => reader,
        }
    }
}

#[derive(Args)]
pub struct SampleArgs {
    /// How many to draw
    #[arg(short, long, value_name = "K", default_value = "1")]
    pub number: usize,
    /// The same seed gives the same output everywhere [default: a new one each time]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
}

impl SampleArgs {
    pub fn seed(&self) -> u64 {
        seed_or_new(self.seed)
    }
}

pub fn seed_or_new(seed: Option<u64>) -> u64 {
    seed.unwrap_or_else(|| {
        let seed = RandomState::new().hash_one(());
        if console::is_terminal() {
            console::note(&format!("--seed {seed} repeats this result"));
        }
        seed
    })
}

/// One or two columns of data, as a fit reads them.
#[derive(Args)]
pub struct DataArgs {
    /// A file, - for standard input, or an inline list
    pub data: String,
    /// A column of DATA with a weight for each row, or a file with one weight a line
    #[arg(long, value_name = "COLUMN")]
    pub weights: Option<String>,
    /// Drop rows with a missing value
    #[arg(long)]
    skip_missing: bool,
    /// Apply the model to the negative of one variable, to fit a negative dependence: x, y or its name
    #[arg(long, value_name = "AXIS")]
    flip: Option<String>,
    /// Apply the model to the logarithms of these variables: x, y or their names. Answers are in the data's own units
    #[arg(long, value_name = "AXES", value_delimiter = ',')]
    log: Vec<String>,
    #[command(flatten)]
    file: FileArgs,
}

impl DataArgs {
    pub fn read(&self) -> Outcome<Dataset> {
        let reader = self.file.reader().skip_missing(self.skip_missing).allow_one_column(true);
        let reader = self.log.iter().fold(reader, |reader, variable| reader.logged(variable));
        let (data, weights) = match &self.weights {
            Some(weights) => {
                reader.data_with_numbers(&self.data, weights).map(|read| (read.0, Some(read.1)))?
            }
            None => (reader.data(&self.data)?, None),
        };
        let weights = weights.filter(|_| data.extra.is_none());
        let dataset = data.dataset(weights)?;
        let flip = self.flip.as_ref().map(|name| Axis::named_among(name, &dataset.names())).transpose()?;
        Ok(flip.into_iter().fold(dataset, Dataset::flipped))
    }
}

pub const FAMILY: &str = "Family (by default: bimonotone, T-junctions allowed)";

#[derive(Args)]
pub struct FamilyArgs {
    /// Allow sides of any slope
    #[arg(long)]
    all: bool,
    /// Rule out T-junctions, where a corner sits inside a neighbour's side
    #[arg(long)]
    face_to_face: bool,
    /// Keep only triangles, with no T-junction
    #[arg(long)]
    triangulations: bool,
    /// Leave no point unused
    #[arg(long, visible_alias = "fine")]
    full: bool,
    /// Keep only what some tent induces
    #[arg(long)]
    regular: bool,
}

impl FamilyArgs {
    pub fn flags(&self) -> Flags {
        let flags = Flags::default().all(self.all).face_to_face(self.face_to_face);
        flags.triangulations(self.triangulations).full(self.full).regular(self.regular)
    }

    /// On a terminal, names the reading of "subdivision" if `matters` says that it can change the result.
    pub fn note_reading(&self, matters: impl FnOnce() -> bool) {
        if console::is_terminal() && !self.triangulations && !self.regular && matters() {
            console::note(if self.face_to_face {
                "T-junctions are ruled out; drop --face-to-face to allow them, as the paper's tables do"
            } else {
                "T-junctions are allowed, as in the paper's tables; --face-to-face rules them out"
            });
        }
    }
}

#[derive(Args)]
pub struct EdgeArgs {
    /// Keep only those in which the segment from point I to point J lies wholly on sides of cells; may be repeated
    #[arg(long, value_name = "I,J", value_parser = parse_edge)]
    with_edge: Vec<[usize; 2]>,
    /// Keep only the others; may be repeated
    #[arg(long, value_name = "I,J", value_parser = parse_edge)]
    without_edge: Vec<[usize; 2]>,
}

impl EdgeArgs {
    /// Each edge, and whether it is wanted.
    pub fn conditions(&self) -> impl Iterator<Item = ([usize; 2], bool)> {
        let with = self.with_edge.iter().map(|&ends| (ends, true));
        with.chain(self.without_edge.iter().map(|&ends| (ends, false)))
    }

    pub fn narrow(&self, family: Family) -> Outcome<Family> {
        let narrow = |family: Family, (ends, is_wanted)| {
            if is_wanted { family.including(ends) } else { family.excluding(ends) }
        };
        Ok(self.conditions().try_fold(family, narrow)?)
    }
}

/// A family on some input, and what may be spent on it.
#[derive(Args)]
pub struct JobArgs {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten, next_help_heading = FAMILY)]
    flags: FamilyArgs,
    #[command(flatten, next_help_heading = FAMILY)]
    edges: EdgeArgs,
    #[command(flatten)]
    pub resources: ResourceArgs,
}

impl JobArgs {
    pub fn family(&self) -> Outcome<Family> {
        self.edges.narrow(
            Family::new(&self.input.read()?, self.flags.flags()).with_options(self.resources.options()),
        )
    }

    /// As [`InputArgs::read_box`].
    pub fn box_family(&self, planar: &[(&str, bool)]) -> Outcome<Option<BoxFamily>> {
        let edges = [
            ("--with-edge", !self.edges.with_edge.is_empty()),
            ("--without-edge", !self.edges.without_edge.is_empty()),
        ];
        let grid = self.input.read_box(&[planar, &edges].concat())?;
        grid.iter().for_each(|_| self.flags.note_reading(|| true));
        Ok(grid.map(|grid| BoxFamily::new(&grid, self.flags.flags()).with_options(self.resources.options())))
    }

    /// The flags as JSON, and any conditions.
    pub fn describe(&self) -> serde_json::Value {
        let mut family = flags_json(self.flags.flags());
        for (key, edges) in
            [("with_edges", &self.edges.with_edge), ("without_edges", &self.edges.without_edge)]
        {
            if !edges.is_empty() {
                family[key] = json!(edges);
            }
        }
        family
    }

    pub fn note_reading(&self, family: &Family) {
        self.flags.note_reading(|| family.configuration().has_inner_collinear_point());
    }
}

#[derive(Args)]
#[command(next_help_heading = "Resources")]
pub struct ResourceArgs {
    /// Use at most this many threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = parse_positive)]
    threads: Option<usize>,
    /// Use at most this much memory, as in 500M or 4G [default: most of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    /// Give up after this many seconds (in a table or comparison: on each count, or each row that one sweep gives)
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub time_limit: Option<Duration>,
}

impl ResourceArgs {
    pub fn options_without_notes(&self) -> Options {
        self.options().on_event(|event| {
            if !matches!(event, Event::Note(_)) {
                console::show(event);
            }
        })
    }

    pub fn options(&self) -> Options {
        let options = console::options().threads(self.threads.unwrap_or(0));
        options.memory(self.memory.unwrap_or(u64::MAX)).time_limit(self.time_limit.unwrap_or(Duration::MAX))
    }
}

pub const LONG_RUNS: &str = "Long runs";

#[derive(Args)]
pub struct CheckpointArgs {
    /// Save the work in this folder, also on Ctrl-C, SIGTERM, SIGHUP or SIGUSR1, and resume from it
    #[arg(long, value_name = "DIR", help_heading = LONG_RUNS)]
    pub checkpoint: Option<PathBuf>,
    /// Seconds between checkpoints
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "600", requires = "checkpoint", help_heading = LONG_RUNS)]
    checkpoint_every: Duration,
}

impl CheckpointArgs {
    pub fn add_to(&self, options: Options) -> Outcome<Options> {
        let Some(folder) = &self.checkpoint else { return Ok(options) };
        Ok(options.checkpoint(folder, self.checkpoint_every).cancel_flag(signals::stop_flag()?))
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum MethodArg {
    /// The fastest path that fits
    Auto,
    /// The general sweep, for any points
    Sweep,
    /// The paper's Algorithm 1: a search over sets of edges
    EdgeSubsets,
    /// The paper's Algorithm 2: a search over flips, for --triangulations --full
    Flips,
}

impl From<MethodArg> for Method {
    fn from(method: MethodArg) -> Self {
        match method {
            MethodArg::Auto => Self::Auto,
            MethodArg::Sweep => Self::Sweep,
            MethodArg::EdgeSubsets => Self::EdgeSubsets,
            MethodArg::Flips => Self::Flips,
        }
    }
}

pub fn flags_json(flags: Flags) -> serde_json::Value {
    json!({
        "all": flags.all,
        "face_to_face": !flags.allows_t_junctions(),
        "triangulations": flags.triangulations,
        "full": flags.full,
        "regular": flags.regular,
    })
}

/// The classes of a family, with a note of how many symmetries make them.
pub fn orbits_of(family: &Family) -> Orbits {
    let orbits = family.orbits();
    console::note(&format!("the group of symmetries has order {}", orbits.symmetries().len()));
    orbits
}

fn parse_edge(text: &str) -> Result<[usize; 2], String> {
    let ends = text.split_once(',').and_then(|(a, b)| Some([a.trim().parse().ok()?, b.trim().parse().ok()?]));
    ends.ok_or_else(|| "expected the numbers of two points, counted from 0, as in 0,4".into())
}

/// Reads a size in bytes, such as `500M` or `4G`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let upper = text.trim().to_ascii_uppercase();
    let bare = upper.strip_suffix("IB").or(upper.strip_suffix('B')).unwrap_or(&upper);
    let power = "KMGT".find(|unit| bare.ends_with(unit)).map_or(0, |at| at + 1);
    let number = bare[..bare.len() - power.min(1)].trim().parse::<f64>().ok().filter(|&number| number > 0.0);
    let number = number.ok_or("expected a positive size, such as 500M or 4G")?;
    Ok((number * 1024f64.powi(power as i32)) as u64)
}

pub fn parse_positive(text: &str) -> Result<usize, String> {
    text.parse().ok().filter(|&number| number > 0).ok_or_else(|| "expected a whole number, 1 or more".into())
}

pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 30 or 0.5".into())
}

pub fn parse_shard(text: &str) -> Result<Shard, String> {
    let numbers = text.split_once('/').and_then(|(index, of)| index.parse().ok().zip(of.parse().ok()));
    let (index, of) = numbers.ok_or("expected two numbers, as in 2/8")?;
    Shard::new(index, of).map_err(|error| error.to_string())
}

fn parse_columns(text: &str) -> Result<Columns, String> {
    match text.split(',').collect::<Vec<_>>()[..] {
        [x] => Ok(Columns { x: x.into(), y: None }),
        [x, y] => Ok(Columns { x: x.into(), y: Some(y.into()) }),
        _ => Err(
            "expected two columns with a comma between them; give a name that holds a comma by its number"
                .into(),
        ),
    }
}
