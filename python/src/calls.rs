//! Errors as exceptions, and long calls that Ctrl-C can end.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use pivotgym::{Error, Monitor};
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;

use crate::pools::with_pool;

/// How long Ctrl-C may go unnoticed.
const PATIENCE: Duration = Duration::from_millis(20);

pub(crate) fn exception(error: Error) -> PyErr {
    match &error {
        Error::Io { cause, .. } => std::io::Error::new(cause.kind(), error.to_string()).into(),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

pub(crate) fn json(value: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(|error| PyValueError::new_err(error.to_string()))
}

type Errand = Box<dyn FnOnce(Python<'_>) -> PyResult<()> + Send>;

/// A job's link to the Python thread that waits for it.
pub(crate) struct Caller<'a> {
    stop: &'a AtomicBool,
    errands: Sender<Errand>,
}

impl Monitor for Caller<'_> {
    fn interrupted(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    fn note(&self, note: &str) {
        if let Some(warning) = note.strip_prefix("warning: ").map(String::from) {
            // If warnings are errors, the exception ends the job.
            let _ = self.run(move |py| py.import("warnings")?.call_method1("warn", (warning,)).map(drop));
        }
    }
}

impl Caller<'_> {
    /// Runs work that cannot be stopped, such as a read that blocks. After Ctrl-C it is left to end by itself.
    pub(crate) fn abandonable<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> pivotgym::Result<T> + Send + 'static,
    ) -> pivotgym::Result<T> {
        let (reply, answer) = channel();
        let worker = std::thread::spawn(move || drop(reply.send(work())));
        loop {
            match answer.recv_timeout(PATIENCE) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) if self.interrupted() => return Err(Error::Interrupted),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => resume_unwind(worker.join().expect_err("it sent nothing")),
            }
        }
    }

    /// Runs `code` on the calling thread. An exception ends the job, and is raised in place of its result.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        code: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> pivotgym::Result<T> {
        let (reply, answer) = channel();
        let errand: Errand = Box::new(move |py| code(py).map(|value| drop(reply.send(value))));
        self.errands.send(errand).ok().and_then(|()| answer.recv().ok()).ok_or(Error::Interrupted)
    }
}

/// Runs `job` on other threads without the GIL. Python handles signals only on its main thread, so
/// this one stays behind to look for them, and to run what Python code the job needs.
pub(crate) fn interruptible<T: Send>(
    py: Python<'_>,
    job: impl FnOnce(&Caller) -> pivotgym::Result<T> + Send,
) -> PyResult<T> {
    let (stop, mut result) = (AtomicBool::new(false), Err(Error::Interrupted));
    with_pool(py, |pool| {
        py.detach(|| {
            pool.in_place_scope(|scope| {
                let (errands, requests) = channel();
                let (caller, result) = (Caller { stop: &stop, errands }, &mut result);
                scope.spawn(move |_| *result = job(&caller));
                serve(requests).inspect_err(|_| stop.store(true, Ordering::Relaxed))
            })
        })
    })?;
    result.map_err(exception)
}

/// Returns when the job has ended, or at the first exception.
fn serve(requests: Receiver<Errand>) -> PyResult<()> {
    loop {
        match requests.recv_timeout(PATIENCE) {
            Ok(errand) => Python::attach(errand)?,
            Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
    }
}
