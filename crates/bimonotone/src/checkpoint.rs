//! Checkpoints of long counts.
//!
//! A folder holds `progress.ckpt`, with all finished work, and a file for each pass that is under way. Each
//! file is a line that names the format and its version, a line of JSON, any payload, and the XXH3 hash of all
//! that as 8 bytes, least significant first.

use std::{
    collections::BTreeMap,
    fs::{self, File, TryLockError},
    io::{self, BufRead, BufReader, Read},
    path::{Path, PathBuf},
    sync::Mutex,
    time::{Duration, Instant},
};

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use xxhash_rust::xxh3::Xxh3;

use crate::{
    error::{Error, Result},
    geometry::Configuration,
    options::Options,
    parallel::locked,
    store::{UNFINISHED, write_file},
};

const FORMAT: &str = "bimonotone-checkpoint";
const VERSION: &str = "1";
const PROGRESS: &str = "progress.ckpt";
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
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Progress {
    /// By modulus.
    pub residues: BTreeMap<u64, u64>,
    /// The bits of the pass in doubles.
    pub estimate: Option<u64>,
    /// In a regular count: how many members were tested, from the first on, and how many were regular.
    pub tested: [u64; 2],
}

/// A pass that is under way. Its memory is the payload.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Unfinished {
    /// None at all for the pass in doubles.
    pub moduli: Vec<u64>,
    /// Identifies the program, and the byte order in which it ran.
    pub program: String,
    pub done: u64,
}

pub(crate) struct Checkpoint {
    folder: PathBuf,
    job: Job,
    pub every: Duration,
    progress: Mutex<Progress>,
    pub unfinished: Vec<Unfinished>,
    options: Options,
    _lock: Option<File>,
}

impl Checkpoint {
    /// The checkpoint that the options ask for. Every file in it is checked before anything is changed.
    pub fn open(
        options: &Options,
        configuration: &Configuration,
        flags: &str,
        shard: [u64; 2],
    ) -> Result<Option<Self>> {
        let Some((folder, every)) = options.checkpoint_settings() else { return Ok(None) };
        let unusable = |error: io::Error| {
            Error::input(format!("cannot keep checkpoints in {}: {error}", folder.display()))
        };
        if folder.is_file() {
            return Err(unusable(io::Error::other("it is a file; name a folder")));
        }
        fs::create_dir_all(&folder).map_err(unusable)?;
        // Not every file system has locks.
        let lock = File::open(&folder).ok();
        let asked_at = Instant::now();
        while matches!(lock.as_ref().map(File::try_lock), Some(Err(TryLockError::WouldBlock))) {
            if asked_at.elapsed() > LOCK_PATIENCE {
                return Err(Error::input(format!(
                    "another count is using {}; give each its own --checkpoint",
                    folder.display()
                )));
            }
            options.check_cancel()?;
            std::thread::sleep(Duration::from_millis(20));
        }
        let mut hash = Xxh3::new();
        configuration
            .sorted()
            .iter()
            .for_each(|&point| hash.update(configuration.describe(point).as_bytes()));
        let points_hash = format!("{:032x}", hash.digest128());
        let job = Job { points: configuration.sorted().len(), points_hash, flags: flags.to_string(), shard };
        let names: Vec<String> = fs::read_dir(&folder)
            .map_err(unusable)?
            .flatten()
            .map(|entry| entry.file_name().display().to_string())
            .collect();
        let (progress, unfinished) = Default::default();
        let mut this =
            Self { folder, job, every, progress, unfinished, options: options.clone(), _lock: lock };
        for name in names.iter().filter(|name| name.ends_with(".ckpt")) {
            match name.as_str() {
                PROGRESS => this.progress = Mutex::new(this.read(name, None)?),
                _ => this.unfinished.push(this.read(name, None)?),
            }
        }
        // A killed process leaves the file that it was writing.
        names
            .iter()
            .filter(|name| name.starts_with(UNFINISHED))
            .for_each(|name| _ = fs::remove_file(this.folder.join(name)));
        if names.iter().any(|name| name == PROGRESS) {
            options.note(&format!("resuming from the checkpoint in {}", this.folder.display()));
        } else {
            this.write(PROGRESS, &this.progress(), &[])?;
        }
        Ok(Some(this))
    }

    pub fn progress(&self) -> Progress {
        locked(&self.progress).clone()
    }

    /// Saves more finished work, and says whether that succeeded.
    pub fn update(&self, change: impl FnOnce(&mut Progress)) -> bool {
        let mut progress = locked(&self.progress);
        change(&mut progress);
        self.warn(self.write(PROGRESS, &*progress, &[]))
    }

    pub fn save_pass(&self, pass: &Unfinished, memory: &[u8]) {
        self.warn(self.write(&pass_name(&pass.moduli), pass, memory));
    }

    pub fn load_pass(&self, moduli: &[u64], memory: &mut [u8]) -> Result<Unfinished> {
        self.read(&pass_name(moduli), Some(memory))
    }

    pub fn remove_pass(&self, moduli: &[u64]) {
        let _ = fs::remove_file(self.folder.join(pass_name(moduli))); // There may be none.
    }

    /// A count is worth more than its checkpoint, so a full disk does not end it.
    fn warn(&self, saved: Result<()>) -> bool {
        saved
            .inspect_err(|error| self.options.note(&format!("{error}; the last good checkpoint is kept")))
            .is_ok()
    }

    fn write<T: Serialize>(&self, name: &str, state: &T, payload: &[u8]) -> Result<()> {
        write_file(self.folder.join(name), |file| {
            let head = format!(
                "{FORMAT} {VERSION}\n{}\n",
                serde_json::to_string(&Header { job: self.job.clone(), state })?
            );
            let mut hash = Xxh3::new();
            for part in [head.as_bytes(), payload] {
                hash.update(part);
                file.write_all(part)?;
            }
            file.write_all(&hash.digest().to_le_bytes())
        })
    }

    fn read<T: DeserializeOwned>(&self, name: &str, payload: Option<&mut [u8]>) -> Result<T> {
        let path = self.folder.join(name);
        let refuse = |cause: String| {
            Error::input(format!(
                "the checkpoint {} {cause}; it is left untouched, so move it away or choose another --checkpoint",
                path.display()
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

fn pass_name(moduli: &[u64]) -> String {
    moduli.first().map_or("pass-estimate.ckpt".into(), |first| format!("pass-{first}-{}.ckpt", moduli.len()))
}

/// The line of JSON, if the file is whole. Its payload is read into `payload`, which must have the right size.
fn verified_header(path: &Path, payload: Option<&mut [u8]>) -> io::Result<String> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    let mut body = BufReader::with_capacity(1 << 20, file).take(size.saturating_sub(8));
    let (mut hash, mut lines) = (Xxh3::new(), [String::new(), String::new()]);
    for line in &mut lines {
        body.by_ref().take(1 << 24).read_line(line)?;
        hash.update(line.as_bytes());
    }
    if let Some(payload) = payload {
        body.read_exact(payload)?;
        hash.update(payload);
    } else {
        while let len @ 1.. = body.fill_buf().inspect(|bytes| hash.update(bytes))?.len() {
            body.consume(len);
        }
    }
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
