//! `plan`, for files and for entries.

use pyo3::prelude::*;

use crate::calls::{interruptible, json};
use crate::source::{Settings, Source};

#[pyfunction]
pub(crate) fn plan(py: Python<'_>, source: Source, settings: Settings) -> PyResult<String> {
    let options = settings.options()?;
    json(&interruptible(py, |monitor| pivotgym::sparse::plan(&source.matrix(options.modulus)?, &options, monitor))?)
}
