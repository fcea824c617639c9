//! Scoped threads that pass errors on.
//!
//! No thread outlives its job. A pool that stayed, such as rayon's global one, would hang in the forked workers of
//! Python and R. So rayon serves only as a [`team`], for the length of one job.

use std::{
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Error, Options, Result};

/// Threads that stay, for work that comes in many short bursts. If the system refuses some, there are fewer.
pub(crate) fn team(threads: usize) -> Result<ThreadPool> {
    match ThreadPoolBuilder::new().num_threads(threads).build() {
        Err(_) if threads > 1 => team(threads / 2),
        team => team.map_err(|error| Error::limit(format!("the system refused a thread: {error}"))),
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

/// Maps each of many small items to any number of results, in order, until the job is cancelled.
pub(crate) fn map_in_chunks<T: Sync, I: IntoIterator<Item: Send>>(
    items: &[T],
    options: &Options,
    map: impl Fn(&T) -> I + Sync,
) -> Result<Vec<I::Item>> {
    /// Items in one task of a thread.
    const CHUNK: usize = 32;
    let chunks: Vec<&[T]> = items.chunks(CHUNK).collect();
    let map = |chunk: &&[T]| options.check_cancel().map(|()| chunk.iter().flat_map(&map).collect::<Vec<_>>());
    Ok(map_in_parallel(options.thread_count(), &chunks, map)?.into_iter().flatten().collect())
}

/// Locks a mutex. A panic in another thread is raised again when its scope ends, so poison is ignored.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
