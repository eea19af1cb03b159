//! The question that an elimination is for.

use serde::{Deserialize, Serialize};

use super::{Elimination, EliminationError};
use crate::matrix::Matrix;
use crate::matrix::entry::GenericPoint;
use crate::{Domain, Error};

/// Which unknowns are asked for, and in terms of which others. Columns count from 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Constraints {
    /// Each adds a unit row that is never a pivot's, so that back-substitution for it is counted too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub wanted: Vec<usize>,
    /// Columns that are never a pivot's, such as right-hand sides.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub free: Vec<usize>,
}

/// Fails on the first column that is not among `count`.
pub(crate) fn check_columns(columns: &[usize], count: usize) -> crate::Result<()> {
    match columns.iter().find(|&&column| column >= count) {
        Some(column) => Err(Error::invalid(format!("there is no column {column} among {count}, which count from 0"))),
        None => Ok(()),
    }
}

impl Constraints {
    pub(crate) fn is_empty(&self) -> bool {
        self.wanted.is_empty() && self.free.is_empty()
    }

    pub(crate) fn start(
        &self,
        matrix: &Matrix,
        point: GenericPoint,
        domain: Domain,
        memory: u64,
    ) -> Result<Elimination, EliminationError> {
        if self.is_empty() {
            return Elimination::new(matrix, point, domain, memory);
        }
        check_columns(&self.wanted, matrix.columns()).and(check_columns(&self.free, matrix.columns()))?;
        let mut cells = matrix.nonzeros(&point)?;
        let rows = matrix.rows() as u32;
        cells.extend((rows..).zip(&self.wanted).map(|(row, &column)| (row, column as u32, 1)));
        let mut state = Elimination::of_cells(&cells, point.field, domain, memory)?;
        let free = self.free.iter().collect::<rustc_hash::FxHashSet<_>>();
        state.bar(|row| row >= rows, |column| free.contains(&(column as usize)));
        Ok(state)
    }
}
