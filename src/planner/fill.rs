//! Where an elimination fills in, coarse enough to draw.

use rustc_hash::FxHashSet;

use super::Options;
use super::replay::follow;
use crate::elimination::Cell;
use crate::matrix::Matrix;
use crate::matrix::write::Positions;
use crate::{Pivot, Result, Silent};

/// The two triangular factors in one square grid, with the pivots on its diagonal.
pub(crate) struct FillMap {
    /// Rows, and columns, of the matrix in each cell of the grid.
    pub(crate) scale: usize,
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    /// For each cell, row by row: entries that the matrix had, and entries that are fill.
    pub(crate) cells: Vec<[u64; 2]>,
}

impl FillMap {
    /// The grid has at most `side` cells each way.
    pub(crate) fn new(matrix: &Matrix, pivots: &[Pivot], options: &Options, side: usize) -> Result<Self> {
        let scale = matrix.rows().max(matrix.columns()).div_ceil(side).max(1);
        let (rows, columns) = (matrix.rows().div_ceil(scale), matrix.columns().div_ceil(scale));
        let mut cells = vec![[0; 2]; rows * columns];
        let original: FxHashSet<Pivot> = matrix
            .nonzeros(&options.generic_point()?)?
            .iter()
            .map(|cell| Pivot::new(cell.0 as usize, cell.1 as usize))
            .collect();
        let [row_positions, column_positions] = Positions::of(pivots);
        follow(options.start(matrix, options.generic_point()?)?, pivots, &Silent, |state, pivot| {
            let across = state.row(pivot.row).map(|column| Cell { column, ..pivot });
            let down = state.column(pivot.column).filter(|&row| row != pivot.row).map(|row| Cell { row, ..pivot });
            for entry in across.chain(down).map(|cell| state.name(cell)) {
                let cell = row_positions.get(entry.row) / scale * columns + column_positions.get(entry.column) / scale;
                cells[cell][usize::from(!original.contains(&entry))] += 1;
            }
        })?;
        Ok(Self { scale, rows, columns, cells })
    }
}
