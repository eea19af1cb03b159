//! A matrix from a file or from entries, and the settings of the planner.

use std::path::PathBuf;
use std::time::Duration;

use pivotgym::agent::Checkpoint;
use pivotgym::sparse::{Budget, Matrix, Options, ReadOptions};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::de::DeserializeOwned;

use crate::calls::exception;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Entries {
    shape: (usize, usize),
    cells: Vec<(usize, usize, String)>,
    row_names: Option<Vec<String>>,
    column_names: Option<Vec<String>>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct File {
    path: PathBuf,
    format: Option<String>,
    header: Option<bool>,
    row_names: Option<bool>,
    pattern: Option<String>,
}

#[derive(FromPyObject)]
pub(crate) enum Source {
    Entries(Entries),
    File(File),
    /// A family, a size and a seed.
    Generated(String, usize, u64),
}

/// The variant of an enum that has this name on the command line.
fn named<T: DeserializeOwned>(key: &str, name: String) -> pivotgym::Result<T> {
    serde_json::from_value(name.into()).map_err(|cause| pivotgym::Error::Invalid(format!("{key}: {cause}")))
}

impl Source {
    pub(crate) fn matrix(self, modulus: Option<u64>) -> pivotgym::Result<Matrix> {
        match self {
            Self::Entries(it) => {
                Matrix::from_entries(it.shape.0, it.shape.1, it.cells)?.with_names(it.row_names, it.column_names)
            }
            Self::Generated(family, size, seed) => Matrix::generated(&family, size, seed),
            Self::File(it) => {
                let mut options = ReadOptions::default();
                options.format = it.format.map(|name| named("format", name)).transpose()?;
                options.pattern = it.pattern.map(|name| named("pattern", name)).transpose()?;
                options.header = it.header;
                options.row_names = it.row_names;
                options.modulus = modulus;
                Matrix::read_with(it.path, &options)
            }
        }
    }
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

impl Settings {
    pub(crate) fn options(self) -> PyResult<Options> {
        let time = Duration::try_from_secs_f64(self.budget)
            .map_err(|_| PyValueError::new_err("the budget is a number of seconds from 0"))?;
        let mut options = Options::default();
        options.domain = self.domain.parse().map_err(exception)?;
        options.strategy = named("strategy", self.strategy).map_err(exception)?;
        options.budget = self.iterations.map_or(Budget::Time(time), Budget::Iterations);
        options.rule = self.checkpoint.map(Checkpoint::load).transpose().map_err(exception)?;
        options.seed = self.seed;
        options.modulus = self.modulus;
        options.memory = self.memory.saturating_mul(1 << 20);
        Ok(options)
    }
}
