//! Runs long calls on worker threads without the GIL, while the calling thread handles Ctrl-C and progress.

use crate::errors::{exception, named, warn_at_run_time};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use stampfold::internal::Interface;
use stampfold::{Bell, CountSettings, Monitor, Options, Pool};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{TryRecvError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// How often the calling thread looks for Ctrl-C, and reports progress.
const POLL: Duration = Duration::from_millis(50);

/// The method, memory limit, work folder and known terms of a count.
pub type Counting = (String, Option<u64>, Option<PathBuf>, Vec<(String, PathBuf)>);

pub fn count_settings((method, memory, work_dir, known): Counting) -> PyResult<CountSettings> {
    let known = known.into_iter().map(|(name, path)| Ok((named(&name)?, path))).collect::<PyResult<_>>()?;
    let mut settings = CountSettings::default().with_method(named(&method)?).with_known(known);
    settings.memory = memory;
    settings.work_dir = work_dir;
    Ok(settings)
}

/// Progress and warnings that workers leave for the calling thread, because workers never call Python.
#[derive(Default)]
struct SharedProgress {
    stage: Mutex<(String, Option<u128>)>,
    done: AtomicU64,
    warnings: Mutex<Vec<String>>,
    is_stopped: AtomicBool,
    warns_of_notes: bool,
}

impl Monitor for SharedProgress {
    fn begin(&self, stage: &str, total: Option<u64>, _unit: &'static str) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = (stage.into(), total.map(u128::from));
        self.done.store(0, Relaxed);
    }

    fn forecast(&self, total: f64) {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner).1 = Some(total as u128);
    }

    fn advance(&self, amount: u64) {
        self.done.fetch_add(amount, Relaxed);
    }

    fn note(&self, message: &str) {
        if self.warns_of_notes {
            self.warn(message);
        }
    }

    fn warn(&self, message: &str) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(Interface::Python.reword(message));
    }

    fn should_stop(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }
}

/// The number of threads and the progress callback for long calls.
#[pyclass(frozen, module = "stampfold._native")]
pub struct Runner {
    threads: usize,
    progress: Option<Py<PyAny>>,
}

#[pymethods]
impl Runner {
    #[new]
    fn new(threads: Option<usize>, progress: Option<Py<PyAny>>) -> PyResult<Self> {
        Ok(Self { threads: threads.map_or_else(stampfold::default_threads, Ok).map_err(exception)?, progress })
    }
}

impl Runner {
    /// Runs `work` on a new thread pool. A reused pool would hang the child of a `fork`, which lacks its threads.
    pub fn run<T: Send>(&self, py: Python, work: impl FnOnce(&Options) -> stampfold::Result<T> + Send) -> PyResult<T> {
        self.run_watched(py, &SharedProgress::default(), work)
    }

    /// Like `run`, but gives the library's notes as warnings.
    pub fn run_with_notes(
        &self,
        py: Python,
        work: impl FnOnce(&Options) -> stampfold::Result<()> + Send,
    ) -> PyResult<()> {
        self.run_watched(py, &SharedProgress { warns_of_notes: true, ..SharedProgress::default() }, work)
    }

    fn run_watched<T: Send>(
        &self,
        py: Python,
        watch: &SharedProgress,
        work: impl FnOnce(&Options) -> stampfold::Result<T> + Send,
    ) -> PyResult<T> {
        let bell = &Bell::default();
        let (sender, receiver) = channel();
        let outcome = py.detach(move || {
            let pool = Pool::new(self.threads).map_err(exception)?;
            pool.in_place_scope(|scope| {
                scope.spawn(move |_| {
                    drop(sender.send(work(&Options::default().with_monitor(watch))));
                    bell.ring();
                });
                loop {
                    bell.wait(POLL);
                    match receiver.try_recv() {
                        Ok(outcome) => return outcome.map_err(exception),
                        Err(TryRecvError::Disconnected) => return Err(PyRuntimeError::new_err("a worker panicked")),
                        // The scope waits for the work to stop.
                        Err(TryRecvError::Empty) => Python::try_attach(|py| self.report(py, watch))
                            .unwrap_or(Ok(()))
                            .inspect_err(|_| watch.is_stopped.store(true, Relaxed))?,
                    }
                }
            })
        })?;
        self.report(py, watch).map(|()| outcome)
    }

    fn report(&self, py: Python, watch: &SharedProgress) -> PyResult<()> {
        py.check_signals()?;
        let (stage, total) = watch.stage.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let warnings = std::mem::take(&mut *watch.warnings.lock().unwrap_or_else(PoisonError::into_inner));
        for warning in warnings {
            warn_at_run_time(py, &warning)?;
        }
        match &self.progress {
            Some(progress) if !stage.is_empty() => {
                progress.call1(py, (stage, watch.done.load(Relaxed), total)).map(drop)
            }
            _ => Ok(()),
        }
    }
}

#[pyfunction]
pub fn available_memory() -> u64 {
    stampfold::available_memory()
}
