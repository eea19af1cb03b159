//! Dropping the equations and unknowns that the answer does not need, so that the planner sees only true work.

use super::bordered::{Bordered, Sample};
use super::factors::{Factors, NONE};
use super::problem::Computed;
use crate::support::seed::Generator;

/// Keeps the pivots' rows and columns, and the border.
pub(super) fn core(matrix: &Bordered, factors: &Factors) -> Bordered {
    let mut rows = matrix.border_rows.clone();
    factors.pivots.iter().for_each(|cell| rows[cell.row as usize] = true);
    matrix.keeping(|it| {
        rows[it.row as usize]
            && (matrix.border_columns[it.column as usize] || factors.steps[it.column as usize] != NONE)
    })
}

/// Drops the rows that take no part in the wanted ones, and the unknowns that are 0 whatever the free ones are.
/// The corner stays, whichever pivots are then chosen.
pub(super) fn pruned(
    core: &Bordered,
    sample: &Sample,
    factors: &mut Factors,
    generator: &mut Generator,
) -> Computed<Bordered> {
    let field = sample.field;
    let free = core.border_columns.iter().map(|&is_free| if is_free { field.random_unit(generator) } else { 0 });
    let unknowns = factors.null_vector(free.collect());
    let mut mixture = Vec::new();
    for row in core.filled_rows(true) {
        let share = field.random_unit(generator);
        mixture.extend(core.row(row).iter().map(|entry| (entry.column, field.multiply(share, sample.value(entry)))));
    }
    let mut rows = core.border_rows.clone();
    for (cell, share) in factors.pivots.clone().into_iter().zip(factors.combination(mixture.into_iter())?) {
        rows[cell.row as usize] = share != 0;
    }
    Ok(core.keeping(|entry| rows[entry.row as usize] && unknowns[entry.column as usize] != 0))
}
