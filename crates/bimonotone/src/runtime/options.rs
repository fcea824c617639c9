//! What a long job may use, and how it is watched and stopped.

use std::{
    fmt,
    path::PathBuf,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use super::{Budget, Error, ErrorKind, Message, Result, Setting, Wording, message};

/// News from a running job.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The job has come this far.
    #[non_exhaustive]
    Progress {
        /// What it is doing.
        stage: &'a str,
        /// The part of that which is done, from 0 to 1.
        fraction: f64,
    },
    /// Something that the user should know.
    Note(&'a str),
}

type Observer = Arc<dyn Fn(Event<'_>) + Send + Sync>;

/// Resources for a long job. No setting changes an exact result.
#[derive(Clone, Default)]
pub struct Options {
    threads: Option<usize>,
    memory: Option<u64>,
    time_limit: Option<Duration>,
    /// When the running job must end.
    deadline: Option<Instant>,
    cancel: Option<Arc<AtomicBool>>,
    observer: Option<Observer>,
    wording: Option<Wording>,
    first_point: usize,
    checkpoint: Option<Saving>,
}

/// Where checkpoints go, and how often.
#[derive(Clone)]
pub(crate) struct Saving {
    pub folder: PathBuf,
    pub every: Duration,
}

impl Options {
    /// Uses at most this many threads. The default, or 0, means one for each core.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads.min(1024)).filter(|&threads| threads > 0);
        self
    }

    /// Uses at most this many bytes, and never more than the machine, its cgroup and `ulimit` leave.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Gives up on each call that takes longer than this, or clearly would. For an iterator the time runs from its
    /// making.
    #[must_use]
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Saves a count's work in `folder` at this interval and when it is stopped, and resumes from there.
    ///
    /// A save that fails does not end the count. Under a limit on file size, that needs a process that ignores SIGXFSZ.
    #[must_use]
    pub fn checkpoint(mut self, folder: impl Into<PathBuf>, every: Duration) -> Self {
        self.checkpoint = Some(Saving { folder: folder.into(), every });
        self
    }

    /// Stops the job with [`ErrorKind::Cancelled`] soon after the flag is set.
    #[must_use]
    pub fn cancel_flag(mut self, flag: Arc<AtomicBool>) -> Self {
        self.cancel = Some(flag);
        self
    }

    /// Calls `observer`, from any thread, with progress and notes.
    #[must_use]
    pub fn on_event(mut self, observer: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Writes the settings that notes name in these words.
    #[must_use]
    pub fn wording(mut self, wording: Wording) -> Self {
        self.wording = Some(wording);
        self
    }

    /// Counts the points that notes name from this index.
    #[doc(hidden)]
    #[must_use]
    pub fn counted_from(self, first_point: usize) -> Self {
        Self { first_point, ..self }
    }

    /// The options for a job that starts now.
    pub(crate) fn started(&self) -> Self {
        let deadline = self.deadline.or_else(|| Instant::now().checked_add(self.time_limit?));
        Self { deadline, ..self.clone() }
    }

    /// For a part of a job that starts now, and may take this long if the job's own limit allows.
    pub(crate) fn within(&self, limit: Duration) -> Self {
        let (whole, part) = (self.started(), self.without_time_limit().time_limit(limit).started());
        if whole.seconds_left() < part.seconds_left() { whole } else { part }
    }

    pub(crate) fn saving(&self) -> Option<&Saving> {
        self.checkpoint.as_ref()
    }

    /// Keeps checkpoints in a folder of their own, since a second computation must not start from the first one's work.
    pub(crate) fn with_checkpoint_in(&self, name: &str) -> Self {
        let checkpoint = self.saving().map(|saving| Saving { folder: saving.folder.join(name), ..*saving });
        Self { checkpoint, ..self.clone() }
    }

    pub(crate) fn without_checkpoint(&self) -> Self {
        Self { checkpoint: None, ..self.clone() }
    }

    /// For a part of a job, whose progress and notes would only confuse.
    pub(crate) fn silent(&self) -> Self {
        Self { observer: None, ..self.clone() }
    }

    pub(crate) fn without_notes(&self) -> Self {
        let Some(observer) = self.observer.clone() else { return self.clone() };
        self.clone().on_event(move |event| {
            if !matches!(event, Event::Note(_)) {
                observer(event);
            }
        })
    }

    pub(crate) fn without_time_limit(&self) -> Self {
        Self { time_limit: None, deadline: None, ..self.clone() }
    }

    /// The seconds until the time limit, which are infinite without one.
    pub(crate) fn seconds_left(&self) -> f64 {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now()).as_secs_f64();
        self.deadline.map_or(f64::INFINITY, left)
    }

    /// Fails if a job that needs at least this many more seconds cannot keep the time limit.
    pub(crate) fn require_time(&self, seconds: f64) -> Result<()> {
        match self.time_limit.map(|limit| limit.as_secs_f64()) {
            Some(limit) if self.deadline.is_some() && self.seconds_left() <= seconds => Err(Error::limit(
                message!("this needs more than the time limit of {limit} s; raise ", Setting::TIME_LIMIT),
            )),
            _ => Ok(()),
        }
    }

    /// Fails if a job that has done this part of its work since `start` clearly cannot keep the time limit.
    pub(crate) fn require_rest(&self, start: Instant, fraction: f64) -> Result<()> {
        /// The first moments say little, and the rest may go this many times as fast.
        const WARMING_UP: f64 = 0.5;
        const BENEFIT_OF_DOUBT: f64 = 3.0;
        let elapsed = start.elapsed().as_secs_f64();
        let is_telling = elapsed > WARMING_UP && fraction > 0.0;
        self.require_time(if is_telling {
            elapsed * (1.0 / fraction - 1.0).max(0.0) / BENEFIT_OF_DOUBT
        } else {
            0.0
        })
    }

    /// Whether an error is that of the time limit.
    pub(crate) fn is_out_of_time(&self, error: &Error) -> bool {
        error.kind() == ErrorKind::Limit && self.require_time(0.0).is_err()
    }

    pub(crate) fn thread_count(&self) -> usize {
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        self.threads.unwrap_or_else(|| *CORES.get_or_init(cores))
    }

    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.memory, self.thread_count())
    }

    /// Fails if the job was cancelled or is out of time.
    pub(crate) fn check_cancel(&self) -> Result<()> {
        match &self.cancel {
            Some(flag) if flag.load(Ordering::Relaxed) => Err(Error::cancelled()),
            _ => self.require_time(0.0),
        }
    }

    /// Reports progress, and fails like [`check_cancel`](Self::check_cancel).
    pub(crate) fn progress(&self, stage: &str, fraction: f64) -> Result<()> {
        if let Some(observer) = &self.observer {
            observer(Event::Progress { stage, fraction: fraction.clamp(0.0, 1.0) });
        }
        self.check_cancel()
    }

    pub(crate) fn note(&self, message: impl Into<Message>) {
        if let Some(observer) = &self.observer {
            let message = message.into().counted_from(self.first_point);
            observer(Event::Note(&message.worded(self.wording.unwrap_or(Setting::to_string))));
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Options");
        fields.field("threads", &self.threads).field("memory", &self.memory).finish_non_exhaustive()
    }
}
