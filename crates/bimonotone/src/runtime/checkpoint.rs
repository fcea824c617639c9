//! Checkpoints of long counts.
//!
//! A folder holds `progress.ckpt`, with all finished work, a file for each pass or table of pockets that is under way,
//! and the empty file `lock`. Each `.ckpt` file is a line that names the format and its version, a line of JSON, any
//! payload, and the XXH3 hash of all that as 8 bytes, least significant first.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
    fs::{self, File, TryLockError},
    io::{self, BufRead, BufReader, Read},
    path::{Path, PathBuf},
    sync::{
        Mutex,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use dashu_int::UBig;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use xxhash_rust::xxh3::Xxh3;

use super::{
    Error, ErrorKind, Options, Result, Setting, locked, message, options::Saving, store::UNFINISHED,
    write_file,
};

const FORMAT: &str = "bimonotone-checkpoint";
const VERSION: &str = "1";
const PROGRESS: &str = "progress.ckpt";
/// The tables of a count by pockets: the older one, which has only chords and is still read, and the present one.
pub(crate) const CHORDS_FILE: &str = "chords.ckpt";
pub(crate) const POCKETS_FILE: &str = "pockets.ckpt";
const LOCK: &str = "lock";
const NO_PAYLOAD: [&[u8]; 0] = [];
/// Often enough that Ctrl-C seems to end the wait at once.
const LOCK_RETRY: Duration = Duration::from_millis(20);
/// A killed process holds its lock until the disk has taken its last write.
const LOCK_PATIENCE: Duration = Duration::from_secs(60);

/// What a count is of. Threads and memory are no part of it: they do not change the result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Job {
    points: usize,
    /// A hash of the distinct points, sorted.
    points_hash: String,
    flags: String,
    shard: [u64; 2],
}

#[derive(Serialize, Deserialize)]
struct Header<T> {
    job: Job,
    state: T,
}

/// The work that is finished.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Progress {
    /// By modulus.
    pub residues: BTreeMap<u64, u64>,
    /// The bits of the pass in doubles.
    pub estimate: Option<u64>,
    /// In a regular count: how many members were tested, from the first on, and how many were regular.
    pub tested: [u64; 2],
    /// The same where only one member of each class is tested, and counts for all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub classes: Option<[u64; 2]>,
    /// The result of a count that has no residues, in hexadecimal. Several numbers have commas between them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub count: Option<String>,
    /// By lane, as it prints: the residues of a row of counts, or of a count in which cells have a weight.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    series: BTreeMap<String, Vec<u64>>,
}

impl Progress {
    /// The moduli whose lanes without a weight are done.
    pub fn moduli(&self) -> impl Iterator<Item = u64> {
        let rows = self.series.keys().filter_map(|lane| lane.strip_suffix("w1")?.parse().ok());
        self.residues.keys().copied().chain(rows)
    }

    /// The residues that a lane has given.
    pub fn found(&self, lane: Lane) -> Option<&[u64]> {
        let single = self.residues.get(&lane.modulus).filter(|_| lane.weight == 1);
        single.map(std::slice::from_ref).or_else(|| self.series.get(&lane.to_string()).map(Vec::as_slice))
    }

    pub fn record(&mut self, lane: Lane, residues: &[u64]) {
        match residues {
            &[single] if lane.weight == 1 => drop(self.residues.insert(lane.modulus, single)),
            _ => drop(self.series.insert(lane.to_string(), residues.into())),
        }
    }
}

/// One of the counts that a pass makes side by side: modulo some number, and with this factor for each cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lane {
    pub modulus: u64,
    pub weight: u64,
}

impl Lane {
    pub fn plain(modulus: u64) -> Self {
        Self { modulus, weight: 1 }
    }
}

impl fmt::Display for Lane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}w{}", self.modulus, self.weight)
    }
}

/// A pass that is under way. Its memory is the payload.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Unfinished {
    /// None at all for the pass in doubles.
    moduli: Vec<u64>,
    /// None at all if each is 1.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    weights: Vec<u64>,
    /// Identifies the program, and the byte order in which it ran.
    pub program: String,
    pub done: u64,
}

impl Unfinished {
    pub fn new(lanes: &[Lane], program: String, done: u64) -> Self {
        let is_weighted = lanes.iter().any(|lane| lane.weight != 1);
        let weights = lanes.iter().filter(|_| is_weighted).map(|lane| lane.weight).collect();
        Self { moduli: lanes.iter().map(|lane| lane.modulus).collect(), weights, program, done }
    }

    pub fn lanes(&self) -> Vec<Lane> {
        let weights = self.weights.iter().copied().chain(std::iter::repeat(1));
        self.moduli.iter().zip(weights).map(|(&modulus, weight)| Lane { modulus, weight }).collect()
    }
}

/// Reads as much of a payload as it wants.
type Payload<'a> = &'a mut dyn FnMut(&mut dyn Read) -> io::Result<()>;

pub(crate) struct Checkpoint {
    folder: PathBuf,
    job: Job,
    pub every: Duration,
    progress: Mutex<Progress>,
    pub unfinished: Vec<Unfinished>,
    /// Whether the folder holds anything that a second run need not do again.
    holds_work: AtomicBool,
    /// The failures that the user was told of. Each interval would repeat them.
    reported: Mutex<BTreeSet<String>>,
    options: Options,
    _lock: Option<File>,
}

impl Checkpoint {
    /// The checkpoint that the options ask for. Every file in it is checked before anything is changed.
    /// The job is known by its distinct points, sorted and written out, and by the words for all else.
    pub fn open(
        options: &Options,
        points: impl ExactSizeIterator<Item = String>,
        flags: &str,
        shard: [u64; 2],
    ) -> Result<Option<Self>> {
        let Some(Saving { folder, every }) = options.saving().cloned() else { return Ok(None) };
        let unusable = |error: io::Error| {
            Error::input(format!("cannot keep checkpoints in {}: {error}", folder.display()))
        };
        if folder.is_file() {
            return Err(unusable(io::Error::other("it is a file; name a folder")));
        }
        fs::create_dir_all(&folder).map_err(unusable)?;
        let lock = lock(&folder, options)?;
        let (mut hash, len) = (Xxh3::new(), points.len());
        points.for_each(|point| hash.update(point.as_bytes()));
        let points_hash = format!("{:032x}", hash.digest128());
        let job = Job { points: len, points_hash, flags: flags.to_string(), shard };
        let names: Vec<String> = fs::read_dir(&folder)
            .map_err(unusable)?
            .flatten()
            .map(|entry| entry.file_name().display().to_string())
            .collect();
        let mut this = Self {
            folder,
            job,
            every,
            progress: Mutex::default(),
            unfinished: Vec::new(),
            holds_work: AtomicBool::new(false),
            reported: Mutex::default(),
            options: options.clone(),
            _lock: lock,
        };
        for name in names.iter().filter(|name| name.ends_with(".ckpt")) {
            let skip: Payload = &mut |_| Ok(());
            match name.as_str() {
                PROGRESS => this.progress = Mutex::new(this.read(name, skip)?),
                CHORDS_FILE | POCKETS_FILE => this.read::<()>(name, skip)?,
                _ => this.unfinished.push(this.read(name, skip)?),
            }
        }
        // A killed process leaves the file that it was writing.
        names
            .iter()
            .filter(|name| name.starts_with(UNFINISHED))
            .for_each(|name| _ = fs::remove_file(this.folder.join(name)));
        if !names.iter().any(|name| name == PROGRESS) {
            this.write(PROGRESS, &this.progress(), NO_PAYLOAD)?;
        }
        if this.has_table() || !this.unfinished.is_empty() || this.progress() != Progress::default() {
            this.holds_work.store(true, Relaxed);
            options.note(format!("resuming from the checkpoint in {}", this.folder.display()));
        }
        Ok(Some(this))
    }

    /// Adds to the error of a count that was stopped what a second run will find.
    pub fn explain(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::Cancelled && !self.options.is_out_of_time(&error) {
            return error;
        }
        let folder = self.folder.display();
        error.and(match (self.holds_work.load(Relaxed), locked(&self.reported).is_empty()) {
            (false, _) => "no work was saved, so the same command starts from the beginning".into(),
            (true, true) => format!("the same command resumes from the checkpoint in {folder}"),
            (true, false) => {
                format!("not all work could be saved, and the same command keeps only what is in {folder}")
            }
        })
    }

    pub fn progress(&self) -> Progress {
        locked(&self.progress).clone()
    }

    /// Saves more finished work, and says whether that succeeded.
    pub fn update(&self, change: impl FnOnce(&mut Progress)) -> bool {
        let mut progress = locked(&self.progress);
        change(&mut progress);
        *progress == Progress::default() || self.save(PROGRESS, &*progress, NO_PAYLOAD)
    }

    pub fn save_pass(&self, pass: &Unfinished, memory: &[u8]) {
        self.save(&pass_name(&pass.lanes()), pass, [memory]);
    }

    pub fn load_pass(&self, lanes: &[Lane], memory: &mut [u8]) -> Result<Unfinished> {
        self.read(&pass_name(lanes), &mut |payload| payload.read_exact(memory))
    }

    pub fn remove_pass(&self, lanes: &[Lane]) {
        let _ = fs::remove_file(self.folder.join(pass_name(lanes))); // There may be none.
    }

    pub fn save_pockets(&self, table: impl Iterator<Item = Vec<u8>>) {
        self.save(POCKETS_FILE, &(), table);
    }

    pub fn has_table(&self) -> bool {
        [CHORDS_FILE, POCKETS_FILE].iter().any(|name| self.folder.join(name).exists())
    }

    /// Calls `table` if one was saved under this name.
    pub fn load_table(&self, name: &str, table: Payload) -> Result<()> {
        if self.folder.join(name).exists() { self.read(name, table) } else { Ok(()) }
    }

    /// Saves the result of a count that has no residues, and removes the work that led to it.
    pub fn finish(&self, counts: &[UBig]) {
        let counts: Vec<String> = counts.iter().map(|count| format!("{count:x}")).collect();
        if self.update(|progress| progress.count = Some(counts.join(","))) {
            for name in [CHORDS_FILE, POCKETS_FILE] {
                let _ = fs::remove_file(self.folder.join(name)); // There may be none.
            }
            self.remove_passes();
        }
    }

    /// What [`finish`](Self::finish) has saved.
    pub fn result(&self) -> Option<Vec<UBig>> {
        self.progress().count?.split(',').map(|count| UBig::from_str_radix(count, 16).ok()).collect()
    }

    pub fn remove_passes(&self) {
        self.unfinished.iter().for_each(|pass| self.remove_pass(&pass.lanes()));
    }

    /// A count is worth more than its checkpoint, so a full disk does not end it.
    fn save(
        &self,
        name: &str,
        state: &impl Serialize,
        payload: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> bool {
        let Err(error) = self.write(name, state, payload) else {
            self.holds_work.store(true, Relaxed);
            return true;
        };
        if locked(&self.reported).insert(error.to_string()) {
            self.options.note(format!("{error}; the last good checkpoint is kept"));
        }
        false
    }

    fn write(
        &self,
        name: &str,
        state: &impl Serialize,
        payload: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Result<()> {
        write_file(self.folder.join(name), |file| {
            let head = format!(
                "{FORMAT} {VERSION}\n{}\n",
                serde_json::to_string(&Header { job: self.job.clone(), state })?
            );
            let mut hash = Xxh3::new();
            let mut put = |part: &[u8]| {
                hash.update(part);
                file.write_all(part)
            };
            put(head.as_bytes())?;
            payload.into_iter().try_for_each(|part| put(part.as_ref()))?;
            file.write_all(&hash.digest().to_le_bytes())
        })
    }

    fn read<T: DeserializeOwned>(&self, name: &str, payload: Payload) -> Result<T> {
        let path = self.folder.join(name);
        let refuse = |cause: String| {
            let path = path.display();
            Error::input(message!(
                "the checkpoint {path} {cause}; it is left untouched, so move it away or choose another ",
                Setting::CHECKPOINT
            ))
        };
        let json = verified_header(&path, payload).map_err(|error| match error.kind() {
            io::ErrorKind::Unsupported => refuse(error.to_string()),
            _ => refuse(format!("is damaged ({error})")),
        })?;
        let Header { job, state } =
            serde_json::from_str(&json).map_err(|error| refuse(format!("is damaged ({error})")))?;
        if job != self.job {
            let Job { points, flags, shard: [index, of], .. } = job;
            return Err(refuse(format!(
                "belongs to another job ({points} points, flags {flags:?}, shard {index}/{of})"
            )));
        }
        Ok(state)
    }
}

/// Keeps other counts out of the folder for as long as the result lives.
///
/// NFS passes a lock on to other nodes only for a file that is open for writing, and Windows cannot lock a folder.
/// The file is never removed: a count that waits for it would then lock another file than the next to come.
fn lock(folder: &Path, options: &Options) -> Result<Option<File>> {
    let path = folder.join(LOCK);
    let go_on_without = |error: io::Error| {
        options.note(format!(
            "cannot lock {}: {error}; see that no other count uses its folder",
            path.display()
        ));
        Ok(None)
    };
    let writable = File::options().read(true).write(true).create(true).truncate(false).open(&path);
    // Another user's file can still be locked on a local disk.
    let file = match writable.or_else(|error| File::open(&path).map_err(|_| error)) {
        Ok(file) => file,
        Err(error) => return go_on_without(error),
    };
    let mut waiting_since = None;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(Some(file)),
            Err(TryLockError::Error(error)) => return go_on_without(error),
            Err(TryLockError::WouldBlock) => {}
        }
        let since = waiting_since.get_or_insert_with(|| {
            options.note(format!("waiting for another count to let go of {}", folder.display()));
            Instant::now()
        });
        if since.elapsed() > LOCK_PATIENCE {
            let folder = folder.display();
            return Err(Error::input(message!(
                "another count is using {folder}; give each its own ",
                Setting::CHECKPOINT
            )));
        }
        options.check_cancel()?;
        std::thread::sleep(LOCK_RETRY);
    }
}

fn pass_name(lanes: &[Lane]) -> String {
    match lanes.first() {
        None => "pass-estimate.ckpt".into(),
        Some(Lane { modulus, weight: 1 }) => format!("pass-{modulus}-{}.ckpt", lanes.len()),
        Some(first) => format!("pass-{first}-{}.ckpt", lanes.len()),
    }
}

/// Hashes what is read through it.
struct Hashed<'a, R>(R, &'a mut Xxh3);

impl<R: Read> Read for Hashed<'_, R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes).inspect(|&len| self.1.update(&bytes[..len]))
    }
}

/// The line of JSON, if the file is whole.
fn verified_header(path: &Path, payload: Payload) -> io::Result<String> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    let mut body = BufReader::with_capacity(1 << 20, file).take(size.saturating_sub(8));
    let (mut hash, mut lines) = (Xxh3::new(), [String::new(), String::new()]);
    for line in &mut lines {
        body.by_ref().take(1 << 24).read_line(line)?;
        hash.update(line.as_bytes());
    }
    let mut rest = Hashed(&mut body, &mut hash);
    payload(&mut rest)?;
    io::copy(&mut rest, &mut io::sink())?;
    let mut stored = [0; 8];
    body.into_inner().read_exact(&mut stored)?;
    let [format, json] = lines;
    match format.trim_end().split_once(' ') {
        _ if stored != hash.digest().to_le_bytes() => Err(io::Error::other("its checksum is wrong")),
        Some((FORMAT, VERSION)) => Ok(json),
        _ => Err(io::Error::new(
            io::ErrorKind::Unsupported,
            format!("has the format {:?}, which needs a newer release", format.trim_end()),
        )),
    }
}
