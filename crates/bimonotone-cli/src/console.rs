//! Notes and the progress bar, on standard error.

use std::{
    io::{self, IsTerminal, Write},
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use bimonotone::{Error, Event, Message, Options, Setting, SettingValue};
use indicatif::{ProgressBar, ProgressStyle};

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);
const TICKS: u64 = 10_000;

struct Progress {
    since: Instant,
    bar: Option<ProgressBar>,
}

fn progress() -> MutexGuard<'static, Option<Progress>> {
    static PROGRESS: Mutex<Option<Progress>> = Mutex::new(None);
    PROGRESS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn is_terminal() -> bool {
    io::stderr().is_terminal()
}

/// A setting of the library as the flag that sets it.
fn flag(setting: &Setting) -> String {
    let flag = format!("--{}", setting.name.replace('_', "-"));
    match &setting.value {
        _ if setting.name == "walk" => format!("`flips {flag}`"),
        SettingValue::Number(number) => format!("{flag} {number}"),
        SettingValue::Word(word) => format!("{flag} {word}"),
        _ => flag,
    }
}

pub fn in_flags(message: &Message) -> String {
    message.worded(flag)
}

pub fn describe(error: &Error) -> String {
    in_flags(error.message())
}

/// Options whose notes and progress are shown.
pub fn options() -> Options {
    Options::default().on_event(show).wording(flag)
}

pub fn show(event: Event<'_>) {
    match event {
        Event::Note(text) => note(text),
        Event::Progress { stage, fraction, .. } if is_terminal() => {
            let mut progress = progress();
            let progress = progress.get_or_insert_with(|| Progress { since: Instant::now(), bar: None });
            if progress.since.elapsed() < PATIENCE {
                return;
            }
            let bar = progress.bar.get_or_insert_with(|| ProgressBar::new(TICKS));
            if bar.message() != stage {
                // A stage with a colon says itself how far it is, and its fraction is no measure of time.
                let left = if stage.contains(':') { "" } else { ", {eta} left" };
                let template = format!("{{msg}} {{wide_bar}} {{percent:>3}}% {{elapsed}}{left}");
                bar.set_style(ProgressStyle::with_template(&template).expect("the template is valid"));
                bar.set_message(stage.to_owned());
                bar.reset_eta();
            }
            bar.set_position((fraction * TICKS as f64) as u64);
        }
        _ => {}
    }
}

pub fn clear_progress() {
    if let Some(bar) = progress().take().and_then(|progress| progress.bar) {
        bar.finish_and_clear();
    }
}

pub fn note(text: &str) {
    say("note", text);
}

pub fn say(label: &str, text: &str) {
    clear_progress();
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(io::stderr(), "{label}: {text}");
}

/// Standard output, which first takes the progress bar off a shared terminal.
pub struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if io::stdout().is_terminal() {
            clear_progress();
        }
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Lets the lines of a slow stream out in good time, without a look at the clock for each line of a fast one.
#[derive(Default)]
pub struct Pace {
    waiting: u32,
    batch: u32,
    flushed: Option<Instant>,
}

impl Pace {
    pub fn flush_now_and_then(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.waiting += 1;
        if self.waiting > self.batch {
            let quick =
                self.flushed.replace(Instant::now()).is_some_and(|last| last.elapsed() < PATIENCE / 4);
            (self.waiting, self.batch) =
                (0, if quick { self.batch.saturating_mul(2) + 1 } else { self.batch / 2 }.min(1 << 16));
            out.flush()?;
        }
        Ok(())
    }
}
