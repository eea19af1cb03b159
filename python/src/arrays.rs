//! Patterns as NumPy arrays of cells, and pivots as actions.

use numpy::{PyArray1, PyArray3, PyArrayMethods};
use pivotgym::{Grid, MAX_SIZE, Pattern, Pivot};
use pyo3::prelude::*;

use crate::calls::exception;

/// For each row of bits, its eight cells as bytes.
const CELLS: [[i8; MAX_SIZE]; 256] = {
    let (mut table, mut index) = ([[0; MAX_SIZE]; 256], 0);
    while index < 256 * MAX_SIZE {
        table[index / MAX_SIZE][index % MAX_SIZE] = ((index / MAX_SIZE) >> (index % MAX_SIZE) & 1) as i8;
        index += 1;
    }
    table
};

/// The cells of each pattern, row by row.
pub(crate) fn cells(patterns: impl ExactSizeIterator<Item = u64>, size: usize) -> Vec<i8> {
    let length = patterns.len() * size * size;
    // Whole rows of eight are written, each over the surplus of the one before.
    let (mut cells, mut end) = (vec![0; length + MAX_SIZE], 0);
    for pattern in patterns {
        for &row in &pattern.to_le_bytes()[..size] {
            cells[end..end + MAX_SIZE].copy_from_slice(&CELLS[usize::from(row)]);
            end += size;
        }
    }
    cells.truncate(length);
    cells
}

pub(crate) fn observations(py: Python<'_>, cells: Vec<i8>, size: usize) -> PyResult<Bound<'_, PyArray3<i8>>> {
    let count = cells.len() / (size * size);
    PyArray1::from_vec(py, cells).reshape([count, size, size])
}

/// `None` outside the action space.
pub(crate) fn pivot(action: i64, size: usize) -> Option<Pivot> {
    let action = u8::try_from(action).ok().filter(|&action| usize::from(action) < size * size)?;
    Some(Pivot::new((action / size as u8).into(), (action % size as u8).into()))
}

pub(crate) fn patterns(bits: &[u64]) -> impl Iterator<Item = Pattern> {
    bits.iter().copied().map(Pattern::from_bits)
}

#[pyfunction]
pub(crate) fn parse_pattern(text: &str) -> PyResult<u64> {
    text.parse().map(|grid: Grid| grid.pattern().bits()).map_err(exception)
}
