//! The running jobs, and how they fail.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, AtomicI32, Ordering::Relaxed},
        mpsc::{self, Receiver, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use bimonotone::{Error, ErrorKind, Event, Message, Options, Setting, SettingValue};

use crate::values::{Failure, Outcome, Value};

/// R gets its turn this often.
const PAUSE: Duration = Duration::from_millis(50);
/// As much as the program's main thread has.
const STACK_BYTES: usize = 8 << 20;

pub type Work = fn(&Value, &Options) -> Outcome;

/// What a job has said since it was last polled.
#[derive(Default)]
struct News {
    notes: Vec<String>,
    stage: Option<String>,
}

struct Job {
    outcome: Receiver<Outcome>,
    news: Arc<Mutex<News>>,
    stop: Arc<AtomicBool>,
}

static JOBS: Mutex<BTreeMap<i32, Job>> = Mutex::new(BTreeMap::new());

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A setting of the library as the argument that sets it.
fn argument(setting: &Setting) -> String {
    let name = setting.name;
    match &setting.value {
        _ if name == "columns" => "a formula".into(),
        _ if name == "walk" => "the program's `flips --walk`".into(),
        SettingValue::On => format!("`{name} = TRUE`"),
        SettingValue::Number(number) => format!("`{name} = {number}`"),
        SettingValue::Word(word) => format!("`{name} = \"{word}\"`"),
        _ => format!("`{name}`"),
    }
}

pub fn in_arguments(message: &Message) -> String {
    message.clone().counted_from(1).worded(argument)
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let class = match error.kind() {
            ErrorKind::Limit => "limit",
            ErrorKind::Mismatch => "mismatch",
            _ => "input",
        };
        Self { class, message: in_arguments(error.message()) }
    }
}

/// With the limits that the arguments set.
fn limited(options: Options, arguments: &Value) -> Outcome<Options> {
    let options = options.threads(arguments.whole("threads")?.unwrap_or(0) as usize);
    let options = options.memory(arguments.positive("memory")?.map_or(u64::MAX, |bytes| bytes as u64));
    let seconds =
        arguments.positive("time_limit")?.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    Ok(options.time_limit(seconds.unwrap_or(Duration::MAX)))
}

pub fn start(work: Work, arguments: Value) -> std::io::Result<i32> {
    static NEXT: AtomicI32 = AtomicI32::new(0);
    let (sender, outcome) = mpsc::channel();
    let job = Job { outcome, news: Arc::default(), stop: Arc::default() };
    let news = Arc::clone(&job.news);
    let options =
        Options::default().wording(argument).counted_from(1).cancel_flag(Arc::clone(&job.stop)).on_event(
            move |event| match event {
                Event::Note(text) => locked(&news).notes.push(text.into()),
                Event::Progress { stage, fraction, .. } => {
                    locked(&news).stage = Some(format!("{stage} ({:.0}%)", 100.0 * fraction))
                }
                _ => {}
            },
        );
    let run = move || limited(options, &arguments).and_then(|options| work(&arguments, &options));
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || _ = sender.send(run()))?;
    let id = NEXT.fetch_add(1, Relaxed) & i32::MAX;
    locked(&JOBS).insert(id, job);
    Ok(id)
}

/// Waits a moment. Gives the news, and `value` or `error` if the job has ended.
pub fn poll(id: i32) -> Value {
    let jobs = locked(&JOBS);
    let Some(job) = jobs.get(&id) else { return Value::Null };
    let error = |Failure { class, message }| {
        ("error", Value::list([("class", class.into()), ("message", message.into())]))
    };
    let end = match job.outcome.recv_timeout(PAUSE) {
        Ok(Ok(value)) => ("value", value),
        Ok(Err(failure)) => error(failure),
        Err(RecvTimeoutError::Timeout) => ("running", true.into()),
        Err(RecvTimeoutError::Disconnected) => error(Failure {
            class: "internal",
            message: "an internal error ended this call; please report it".into(),
        }),
    };
    let News { notes, stage } = std::mem::take(&mut *locked(&job.news));
    Value::list([end, ("notes", Value::Texts(notes)), ("stage", stage.into())])
}

/// A job that still runs is told to stop, and is left to do so.
pub fn end(id: i32) {
    if let Some(job) = locked(&JOBS).remove(&id) {
        job.stop.store(true, Relaxed);
    }
}
