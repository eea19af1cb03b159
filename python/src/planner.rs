//! `plan`, for files and for entries.

use std::path::PathBuf;
use std::time::Duration;

use pivotgym::agent::Checkpoint;
use pivotgym::sparse::{Budget, Matrix, Options};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::calls::{exception, interruptible, json};

#[derive(FromPyObject)]
pub(crate) enum Source {
    Entries(usize, usize, Vec<(usize, usize, String)>),
    File(PathBuf),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Settings {
    domain: String,
    strategy: String,
    budget: f64,
    iterations: Option<u64>,
    seed: u64,
    modulus: Option<u64>,
    memory: u64,
    checkpoint: Option<PathBuf>,
}

#[pyfunction]
pub(crate) fn plan(py: Python<'_>, source: Source, settings: Settings) -> PyResult<String> {
    let time = Duration::try_from_secs_f64(settings.budget)
        .map_err(|_| PyValueError::new_err("the budget is a number of seconds from 0"))?;
    let mut options = Options::default();
    options.domain = settings.domain.parse().map_err(exception)?;
    options.strategy = serde_json::from_value(settings.strategy.into())
        .map_err(|cause| PyValueError::new_err(format!("strategy: {cause}")))?;
    options.budget = settings.iterations.map_or(Budget::Time(time), Budget::Iterations);
    options.rule = settings.checkpoint.map(Checkpoint::load).transpose().map_err(exception)?;
    (options.seed, options.modulus, options.memory) =
        (settings.seed, settings.modulus, settings.memory.saturating_mul(1 << 20));
    let plan = interruptible(py, |monitor| {
        let matrix = match source {
            Source::Entries(rows, columns, entries) => Matrix::from_entries(rows, columns, entries),
            Source::File(path) => Matrix::read(path),
        };
        pivotgym::sparse::plan(&matrix?, &options, monitor)
    })?;
    json(&plan)
}
