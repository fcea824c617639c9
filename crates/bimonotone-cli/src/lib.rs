//! The `bimonotone` program as a function, so that other launchers can run it.

mod arguments;
mod cells;
mod commands;
mod console;
mod outputs;
mod plots;
#[cfg(test)]
mod released;
mod signals;

use std::{
    ffi::OsString,
    io::{self, BufWriter, Write},
};

#[doc(hidden)]
pub use arguments::parse_size;
use bimonotone::ErrorKind;
use clap::Parser;

/// Why a command did not end with status 0.
enum Failure {
    Library(bimonotone::Error),
    Usage(String),
    Output(io::Error),
    /// The output says it all.
    Status(u8),
}

impl From<bimonotone::Error> for Failure {
    fn from(error: bimonotone::Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

type Outcome<T = ()> = Result<T, Failure>;

const FALSE: u8 = 1;
const BAD_INPUT: u8 = 2;
const LIMIT: u8 = 3;
const INTERRUPTED: u8 = 130;

/// Runs the program on a command line, the program's name first, and returns its exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = match commands::Cli::try_parse_from(arguments) {
        Ok(cli) => cli.command,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { BAD_INPUT } else { 0 };
        }
    };
    signals::survive_file_size_limit();
    let mut out = BufWriter::with_capacity(1 << 16, console::Stdout);
    let outcome = command.run(&mut out);
    let flushed = out.flush().map_err(Failure::Output);
    console::clear_progress();
    let (message, status) = match outcome.and(flushed) {
        Ok(()) => return 0,
        Err(Failure::Status(status)) => return status,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return 0,
        Err(Failure::Output(error)) => (format!("cannot write the output: {error}"), BAD_INPUT),
        Err(Failure::Usage(message)) => (message, BAD_INPUT),
        // The message says whether any work was saved.
        Err(Failure::Library(error)) if error.kind() == ErrorKind::Cancelled => {
            console::note(&console::describe(&error));
            return INTERRUPTED;
        }
        Err(Failure::Library(error)) => {
            let status = match error.kind() {
                ErrorKind::Mismatch => FALSE,
                ErrorKind::Limit => LIMIT,
                _ => BAD_INPUT,
            };
            (console::describe(&error), status)
        }
    };
    console::say("error", &message);
    status
}
