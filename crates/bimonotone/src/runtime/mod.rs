//! What every job needs: errors and their messages, options, the memory budget, threads, checkpoints and safe writing.

pub(crate) mod bitsets;
pub(crate) mod checkpoint;
mod error;
pub(crate) mod memory;
mod message;
mod options;
mod parallel;
pub(crate) mod random;
pub(crate) mod sparse;
mod store;

pub(crate) use checkpoint::Checkpoint;
pub use error::{Error, ErrorKind, Result};
pub(crate) use error::{quoted, within_reach};
pub(crate) use memory::Budget;
pub(crate) use message::message;
pub use message::{Message, Setting, SettingValue, Wording};
pub use options::{Event, Options};
pub(crate) use parallel::{in_parallel, locked, map_in_chunks, map_in_parallel, team};
pub(crate) use store::write_file;
