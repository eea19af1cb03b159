//! `plan`, for files and for entries.

use pyo3::prelude::*;

use crate::calls::{interruptible, json};
use crate::columns::{Column, numbers};
use crate::source::{Settings, Source};

#[pyfunction]
pub(crate) fn plan(
    py: Python<'_>,
    source: Source,
    settings: Settings,
    wanted: Option<Vec<Column>>,
    free: Option<Vec<Column>>,
) -> PyResult<String> {
    let mut options = settings.options()?;
    json(&interruptible(py, |monitor| {
        let matrix = source.matrix(options.modulus, monitor)?;
        options.constraints.wanted = numbers(wanted, &matrix, matrix.columns())?.unwrap_or_default();
        options.constraints.free = numbers(free, &matrix, matrix.columns())?.unwrap_or_default();
        pivotgym::sparse::plan(&matrix, &options, monitor)
    })?)
}
