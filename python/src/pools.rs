//! Thread pools that are lent to one call at a time.
//!
//! rayon's global pool cannot serve Python. A callback that calls the package again would wait for
//! workers that wait for it, and a forked child inherits the pool without its threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

struct Idle {
    /// The process in which the pools' threads run.
    process: u32,
    pools: Vec<ThreadPool>,
}

/// Locked only with the GIL held, so that no fork finds it locked.
fn idle(_: Python<'_>) -> MutexGuard<'static, Idle> {
    static IDLE: Mutex<Idle> = Mutex::new(Idle { process: 0, pools: Vec::new() });
    let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    if idle.process != std::process::id() {
        // Dropping the parent's pools would signal threads that do not exist here.
        idle.pools.drain(..).for_each(std::mem::forget);
        idle.process = std::process::id();
    }
    idle
}

pub(crate) fn with_pool<T>(py: Python<'_>, work: impl FnOnce(&ThreadPool) -> PyResult<T>) -> PyResult<T> {
    let unused = idle(py).pools.pop();
    let pool = unused
        .map_or_else(|| ThreadPoolBuilder::new().build(), Ok)
        .map_err(|cause| PyOSError::new_err(format!("cannot start threads: {cause}")))?;
    let result = work(&pool);
    idle(py).pools.push(pool);
    result
}
