//! The library's iterators, a batch at a time.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use pyo3::prelude::*;

use crate::{geometry::Subdivision, jobs::Job};

/// A batch ends after this long, so that a slow stream still gives its first items soon.
const PATIENCE: Duration = Duration::from_millis(20);

type Source<T> = Box<dyn Iterator<Item = bimonotone::Result<T>> + Send>;

/// It keeps the job that made it, so that it can be stopped too.
pub struct Batches<T> {
    job: Job,
    source: Arc<Mutex<Source<T>>>,
}

impl<T: Send + 'static> Batches<T> {
    pub fn new(job: Job, source: impl Iterator<Item = bimonotone::Result<T>> + Send + 'static) -> Self {
        Self { job, source: Arc::new(Mutex::new(Box::new(source))) }
    }

    /// Up to `most` more, or as many as come quickly. None only at the end.
    pub fn take(&self, py: Python<'_>, most: usize) -> PyResult<Vec<T>> {
        let source = Arc::clone(&self.source);
        self.job.run(py, move |_| {
            let (mut source, start, mut batch) =
                (source.lock().unwrap_or_else(PoisonError::into_inner), Instant::now(), Vec::new());
            while batch.len() < most
                && (batch.is_empty() || start.elapsed() < PATIENCE)
                && let Some(item) = source.next()
            {
                batch.push(item?);
            }
            Ok(batch)
        })
    }
}

#[pyclass(frozen, module = "bimonotone._native")]
pub struct Stream(pub Batches<bimonotone::Subdivision>);

#[pymethods]
impl Stream {
    fn take(&self, py: Python<'_>, most: usize) -> PyResult<Vec<Subdivision>> {
        Ok(self.0.take(py, most)?.into_iter().map(Subdivision).collect())
    }
}
