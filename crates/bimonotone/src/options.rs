//! What a long job may use, and how it is watched and stopped.

use std::{
    fmt,
    path::PathBuf,
    sync::{
        Arc, Mutex, OnceLock,
        atomic::{AtomicBool, AtomicUsize, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use crate::{
    error::{Error, ErrorKind, Result},
    memory,
};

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
    checkpoint: Option<(PathBuf, Duration)>,
}

impl Options {
    /// Uses at most this many threads. The default, or 0, means one for each core.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads.min(1024)).filter(|&threads| threads > 0);
        self
    }

    /// Uses at most this many bytes, and never more than the machine, its cgroup and `ulimit -v` leave.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Gives up on each call that takes longer than this, or clearly would.
    #[must_use]
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Saves a count's work in `folder` at this interval and when it is stopped, and resumes from there.
    #[must_use]
    pub fn checkpoint(mut self, folder: impl Into<PathBuf>, every: Duration) -> Self {
        self.checkpoint = Some((folder.into(), every));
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

    /// The options for a job that starts now.
    pub(crate) fn started(&self) -> Self {
        let deadline = self.deadline.or_else(|| Instant::now().checked_add(self.time_limit?));
        Self { deadline, ..self.clone() }
    }

    pub(crate) fn checkpoint_settings(&self) -> Option<(PathBuf, Duration)> {
        self.checkpoint.clone()
    }

    /// A second computation must not start from the first one's saved work.
    pub(crate) fn for_second_run(&self, keeps_checkpoints: bool) -> Self {
        let checkpoint = self.checkpoint.as_ref().filter(|_| keeps_checkpoints);
        Self { checkpoint: checkpoint.map(|(folder, every)| (folder.join("verify"), *every)), ..self.clone() }
    }

    pub(crate) fn without_time_limit(&self) -> Self {
        Self { time_limit: None, deadline: None, ..self.clone() }
    }

    /// Fails if a job that needs at least this many more seconds cannot keep the time limit.
    pub(crate) fn require_time(&self, seconds: f64) -> Result<()> {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now()).as_secs_f64();
        match self.deadline.zip(self.time_limit) {
            Some((deadline, limit)) if left(deadline) <= seconds => Err(Error::limit(format!(
                "this needs more than the time limit of {} s; raise --time-limit",
                limit.as_secs_f64()
            ))),
            _ => Ok(()),
        }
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
        let available = memory::available(self.thread_count());
        let chosen = self.memory.filter(|&bytes| bytes < available);
        Budget { bytes: chosen.unwrap_or(available), chosen: chosen.is_some() }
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

    pub(crate) fn note(&self, text: &str) {
        if let Some(observer) = &self.observer {
            observer(Event::Note(text));
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Options");
        fields.field("threads", &self.threads).field("memory", &self.memory).finish_non_exhaustive()
    }
}

/// The memory that one job may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub bytes: u64,
    /// Set by the user rather than by the machine.
    chosen: bool,
}

impl Budget {
    /// Fails if `what` needs more than the budget.
    pub fn require(self, what: &str, bytes: f64) -> Result<()> {
        if bytes <= self.bytes as f64 {
            return Ok(());
        }
        let way_out = match (bytes > 1e13, self.chosen) {
            (true, _) => "no machine has that, so use fewer points",
            (false, true) => "raise --memory, or use fewer points",
            (false, false) => "use a machine or a ulimit with more memory, or fewer points",
        };
        let (needed, budget) = (memory::describe(bytes), memory::describe(self.bytes as f64));
        Err(Error::limit(format!(
            "{what} needs {needed} of memory or more, and the budget is {budget}; {way_out}"
        )))
    }
}

/// Runs `work` on up to `threads` threads, this one among them, and returns the first error.
pub(crate) fn in_parallel(threads: usize, work: impl Fn() -> Result<()> + Sync) -> Result<()> {
    let outcome = Mutex::new(Ok(()));
    let run = || {
        let result = work();
        let mut outcome = locked(&outcome);
        if outcome.is_ok() {
            *outcome = result;
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // If the system refuses a thread, the others take its share.
            let _ = thread::Builder::new().spawn_scoped(scope, run);
        }
        run();
    });
    locked(&outcome).clone()
}

/// Maps the items on up to `threads` threads, and keeps their order.
pub(crate) fn map_in_parallel<T: Sync, U: Send>(
    threads: usize,
    items: &[T],
    map: impl Fn(&T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::with_capacity(items.len())));
    in_parallel(threads.min(items.len()), || {
        loop {
            let at = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(at) else { return Ok(()) };
            let result = map(item).inspect_err(|_| next.store(items.len(), Ordering::Relaxed))?;
            locked(&results).push((at, result));
        }
    })?;
    let mut results = std::mem::take(&mut *locked(&results));
    results.sort_unstable_by_key(|result| result.0);
    Ok(results.into_iter().map(|result| result.1).collect())
}

/// Locks a mutex. A panic in another thread is raised again when its scope ends, so poison is ignored.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
