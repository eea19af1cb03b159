//! Patterns as NumPy arrays of words or of cells, and pivots as actions.

use numpy::{PyArray1, PyArray3, PyArrayMethods};
use pivotgym::{Board, MAX_SIZE, MAX_WIDE_SIZE, Pattern, Pivot, WideGrid, WidePattern};
use pyo3::prelude::*;

use crate::calls::exception;

/// For each byte of a row, its eight cells.
const CELLS: [[i8; MAX_SIZE]; 256] = {
    let (mut table, mut index) = ([[0; MAX_SIZE]; 256], 0);
    while index < 256 * MAX_SIZE {
        table[index / MAX_SIZE][index % MAX_SIZE] = ((index / MAX_SIZE) >> (index % MAX_SIZE) & 1) as i8;
        index += 1;
    }
    table
};

/// A pattern as Python keeps it: one word up to 8x8, and past that one for each row.
pub(crate) trait Words: Board {
    fn read(words: &[u64]) -> Self;
    fn write(&self, words: &mut [u64]);
    fn row_bits(&self, row: usize) -> u64;
    fn has(&self, cell: Pivot) -> bool {
        self.row_bits(cell.row) >> cell.column & 1 == 1
    }
}

impl Words for Pattern {
    fn read(words: &[u64]) -> Self {
        Self::from_bits(words[0])
    }

    fn write(&self, words: &mut [u64]) {
        words[0] = self.bits();
    }

    #[inline]
    fn row_bits(&self, row: usize) -> u64 {
        self.bits() >> (8 * row) & 0xFF
    }
}

impl Words for WidePattern {
    fn read(words: &[u64]) -> Self {
        Self::from_bits(std::array::from_fn(|row| words.get(row).copied().unwrap_or(0)))
    }

    fn write(&self, words: &mut [u64]) {
        words.copy_from_slice(&self.bits()[..words.len()]);
    }

    #[inline]
    fn row_bits(&self, row: usize) -> u64 {
        self.bits()[row % MAX_WIDE_SIZE]
    }
}

/// The bitboard of a pattern's rows, if they fit it.
pub(crate) fn narrowed(rows: &[u64]) -> Option<Pattern> {
    let fits = rows.iter().enumerate().all(|(index, &row)| row >> if index < MAX_SIZE { MAX_SIZE } else { 0 } == 0);
    fits.then(|| Pattern::from_bits(rows.iter().take(MAX_SIZE).rev().fold(0, |bits, row| bits << MAX_SIZE | row)))
}

/// The rows and columns of observations.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
}

impl Shape {
    /// Adds the cells of a pattern, row by row.
    #[inline]
    pub(crate) fn push_cells(self, pattern: &impl Words, cells: &mut Vec<i8>) {
        for row in 0..self.rows {
            // Whole bytes are written, and the surplus is taken back.
            let end = cells.len() + self.columns;
            for &byte in &pattern.row_bits(row).to_le_bytes()[..self.columns.div_ceil(MAX_SIZE)] {
                cells.extend_from_slice(&CELLS[usize::from(byte)]);
            }
            cells.truncate(end);
        }
    }

    pub(crate) fn room_for(self, patterns: usize) -> Vec<i8> {
        Vec::with_capacity(patterns * self.rows * self.columns + MAX_SIZE)
    }

    pub(crate) fn cells(self, patterns: impl ExactSizeIterator<Item = impl Words>) -> Vec<i8> {
        let mut cells = self.room_for(patterns.len());
        patterns.for_each(|pattern| self.push_cells(&pattern, &mut cells));
        cells
    }

    pub(crate) fn observations(self, py: Python<'_>, cells: Vec<i8>) -> PyResult<Bound<'_, PyArray3<i8>>> {
        let count = cells.len() / (self.rows * self.columns);
        PyArray1::from_vec(py, cells).reshape([count, self.rows, self.columns])
    }

    /// `None` outside the action space.
    #[inline]
    pub(crate) fn pivot(self, action: i64) -> Option<Pivot> {
        let action = u16::try_from(action).ok().filter(|&action| usize::from(action) < self.rows * self.columns)?;
        Some(Pivot::new((action / self.columns as u16).into(), (action % self.columns as u16).into()))
    }
}

/// A word for each row.
#[pyfunction]
pub(crate) fn parse_pattern(text: &str) -> PyResult<Vec<u64>> {
    text.parse().map(|grid: WideGrid| grid.pattern().bits()[..grid.rows()].into()).map_err(exception)
}
