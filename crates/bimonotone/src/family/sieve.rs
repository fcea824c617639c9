//! The regular members of a stream.

use std::collections::VecDeque;

use crate::{
    geometry::{Subdivision, regular::is_regular},
    runtime::{Options, Result, map_in_parallel},
};

/// Batches grow to this many members, and each thread gets at least so many.
const LARGEST_BATCH: usize = 4096;
const LEAST_SHARE: usize = 16;

/// Tests a stream of subdivisions in growing batches, on all threads, and keeps its order.
#[derive(Default)]
pub(super) struct Sieve {
    batch: usize,
    untested: Vec<Subdivision>,
    tested: VecDeque<(Subdivision, bool)>,
}

impl Sieve {
    /// The next subdivision of `source`, and whether it is regular.
    pub fn next(
        &mut self,
        mut source: impl FnMut() -> Result<Option<Subdivision>>,
        options: &Options,
    ) -> Result<Option<(Subdivision, bool)>> {
        if self.tested.is_empty() {
            self.batch = (self.batch + self.batch / 2 + 1).min(LARGEST_BATCH);
            while self.untested.len() < self.batch
                && let Some(member) = source()?
            {
                self.untested.push(member);
            }
            let test = |member: &Subdivision| is_regular(member.configuration(), member.cells(), options);
            let verdicts = map_in_parallel(
                options.thread_count().min(self.batch / LEAST_SHARE + 1),
                &self.untested,
                test,
            )?;
            self.tested.extend(self.untested.drain(..).zip(verdicts));
        }
        Ok(self.tested.pop_front())
    }
}
