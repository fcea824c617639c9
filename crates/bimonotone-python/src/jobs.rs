//! Long calls: off the interpreter's lock, stopped by Ctrl-C, with notes as warnings and errors as exceptions.

use std::{
    path::PathBuf,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use bimonotone::{Count, Error, ErrorKind, Event, Message, Options, Plan, Setting, SettingValue};
use pyo3::{
    exceptions::{PyKeyboardInterrupt, PyRuntimeError},
    import_exception,
    prelude::*,
    types::{PyBytes, PyInt},
};

import_exception!(bimonotone._errors, InputError);
import_exception!(bimonotone._errors, LimitError);
import_exception!(bimonotone._errors, MismatchError);

/// A setting of the library as the keyword, or the method, that sets it.
fn keyword(setting: &Setting) -> String {
    let name = setting.name;
    match &setting.value {
        _ if ["lattice", "shard", "walk"].contains(&name) => format!("{name}()"),
        SettingValue::On => format!("{name}=True"),
        SettingValue::Number(number) => format!("{name}={number}"),
        SettingValue::Word(word) => format!("{name}='{word}'"),
        _ => format!("{name}="),
    }
}

pub fn in_keywords(message: &Message) -> String {
    message.worded(keyword)
}

/// Its attribute `_settings` has the names of the settings in its message.
pub fn exception(error: Error) -> PyErr {
    let text = in_keywords(error.message());
    let exception = match error.kind() {
        ErrorKind::Limit => LimitError::new_err(text),
        ErrorKind::Mismatch => MismatchError::new_err(text),
        ErrorKind::Cancelled => PyKeyboardInterrupt::new_err(()),
        _ => InputError::new_err(text),
    };
    let names: Vec<&str> = error.message().settings().map(|setting| setting.name).collect();
    Python::attach(|py| exception.value(py).setattr("_settings", names)).err().unwrap_or(exception)
}

/// The engine, the seconds, the bytes and the least bytes.
pub type Planned = (&'static str, Option<f64>, Option<u64>, Option<u64>);

pub fn planned(plan: Plan) -> Planned {
    (plan.engine, plan.seconds, plan.bytes, plan.least_bytes)
}

pub fn to_int<'py>(py: Python<'py>, count: &Count) -> PyResult<Bound<'py, PyAny>> {
    py.get_type::<PyInt>().call_method1("from_bytes", (PyBytes::new(py, &count.to_le_bytes()), "little"))
}

pub fn from_int(number: &Bound<'_, PyAny>) -> PyResult<Count> {
    let len = number.call_method0("bit_length")?.extract::<usize>()?.div_ceil(8);
    Ok(Count::from_le_bytes(&number.call_method1("to_bytes", (len, "little"))?.extract::<Vec<u8>>()?))
}

fn seconds(value: f64) -> PyResult<Duration> {
    Duration::try_from_secs_f64(value)
        .map_err(|_| InputError::new_err(format!("{value} is not a number of seconds")))
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Resources {
    options: Options,
    saves_work: bool,
}

#[pymethods]
impl Resources {
    #[new]
    fn new(
        threads: Option<usize>,
        memory: Option<&str>,
        time_limit: Option<f64>,
        checkpoint: Option<(PathBuf, f64)>,
    ) -> PyResult<Self> {
        let memory = memory.map(Self::parse_size).transpose()?;
        let options = Options::default().threads(threads.unwrap_or(0)).memory(memory.unwrap_or(u64::MAX));
        let mut options = options.time_limit(time_limit.map_or(Ok(Duration::MAX), seconds)?);
        if let Some((folder, every)) = &checkpoint {
            options = options.checkpoint(folder, seconds(*every)?);
        }
        Ok(Self { options, saves_work: checkpoint.is_some() })
    }

    #[staticmethod]
    fn parse_size(text: &str) -> PyResult<u64> {
        bimonotone_cli::parse_size(text).map_err(InputError::new_err)
    }
}

/// The options of one job, and the means to watch and stop it. An iterator keeps its job.
#[derive(Clone)]
pub struct Job {
    options: Options,
    stop: Arc<AtomicBool>,
    notes: Arc<Mutex<Vec<String>>>,
    /// How long a job may take to stop before it is left to end by itself.
    grace: Duration,
}

impl Job {
    pub fn new(resources: Option<&Resources>) -> Self {
        let (stop, notes) = (Arc::default(), Arc::<Mutex<Vec<String>>>::default());
        let sink = Arc::clone(&notes);
        let options = resources.map(|resources| resources.options.clone()).unwrap_or_default();
        let options = options.wording(keyword).cancel_flag(Arc::clone(&stop)).on_event(move |event| {
            if let Event::Note(text) = event {
                sink.lock().unwrap_or_else(PoisonError::into_inner).push(text.into());
            }
        });
        let saves_work = resources.is_some_and(|resources| resources.saves_work);
        Self {
            options,
            stop,
            notes,
            grace: if saves_work { Duration::from_secs(3600) } else { Duration::from_millis(500) },
        }
    }

    /// Runs `work` on a thread of its own, since only the calling thread can see signals.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Options) -> bimonotone::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.stop.store(false, Relaxed);
        let ((sender, receiver), options) = (mpsc::channel(), self.options.clone());
        thread::Builder::new().stack_size(8 << 20).spawn(move || _ = sender.send(work(options)))?;
        let receiver = Mutex::new(receiver);
        let wait =
            |time| py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time));
        loop {
            let outcome = wait(Duration::from_millis(50));
            if let Err(interruption) =
                self.warn(py).and_then(|()| if outcome.is_err() { py.check_signals() } else { Ok(()) })
            {
                self.stop.store(true, Relaxed);
                let _ = wait(self.grace);
                // The last save may have failed. If warnings are errors, the interruption still comes first.
                let _ = self.warn(py);
                return Err(interruption);
            }
            match outcome {
                Ok(result) => return result.map_err(exception),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "an internal error ended the job; please report this",
                    ));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    fn warn(&self, py: Python<'_>) -> PyResult<()> {
        let notes = std::mem::take(&mut *self.notes.lock().unwrap_or_else(PoisonError::into_inner));
        notes
            .into_iter()
            .try_for_each(|note| py.import("bimonotone._errors")?.call_method1("note", (note,)).map(drop))
    }
}

/// Runs one job with default resources.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(Options) -> bimonotone::Result<T> + Send + 'static,
) -> PyResult<T> {
    Job::new(None).run(py, work)
}
