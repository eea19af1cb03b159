//! Checking an answer against the matrix itself, at a fresh point and prime, without the program.

use rand::Rng;

use super::analysis::Analysis;
use super::bordered::Sample;
use super::factors::{Factors, NONE};
use super::problem::{Computed, Problem, Question};
use crate::elimination::Cell;
use crate::support::seed::Generator;

/// How many checks make a wrong answer as unlikely modulo this prime as one does modulo a large one.
pub(super) fn repeats(prime: u64) -> u32 {
    60u32.div_ceil(prime.ilog2())
}

/// Whether these are the nonzeros of the corner at `sample`; `None` if the point is too special to tell.
pub(super) fn holds(
    problem: &Problem,
    analysis: &Analysis,
    sample: &Sample,
    corner: &[(Cell, u64)],
    generator: &mut Generator,
) -> Computed<Option<bool>> {
    let (field, mut whole) = (sample.field, problem.bordered());
    analysis.demoted.iter().for_each(|&column| whole.border_columns[column] = false);
    analysis.free.iter().for_each(|&column| whole.border_columns[column] = true);
    let factors = Factors::new(&whole, sample, &analysis.pivots, problem.settings.memory)?;
    if problem.question == Question::Det {
        return Ok(Some(factors.determinant() == corner.first().map_or(0, |cell| cell.1)));
    }
    if factors.pivots.len() != analysis.pivots.len() {
        return Ok((factors.pivots.len() > analysis.pivots.len()).then_some(false));
    }
    let (rows, is_set_to_zero) =
        (problem.matrix.rows() as u32, |column| problem.question == Question::Linsolve && column < problem.unknowns);
    for _ in 0..if problem.variables.is_empty() { repeats(field.prime) } else { 1 } {
        let chosen = |(column, &step): (usize, &u32)| {
            if step != NONE || is_set_to_zero(column) { 0 } else { field.enter(generator.next_u64()) }
        };
        let unknowns = factors.null_vector(factors.steps.iter().enumerate().map(chosen).collect());
        // Every equation must hold, and each wanted unknown must be what the answer makes of the free ones.
        let mut sums: Vec<u64> = whole
            .rows()
            .map(|row| {
                field.dot(whole.row(row).iter().map(|entry| (sample.value(entry), unknowns[entry.column as usize])))
            })
            .collect();
        for &(cell, value) in corner.iter().filter(|cell| cell.0.row >= rows) {
            let (sum, part) = (&mut sums[cell.row as usize], field.multiply(value, unknowns[cell.column as usize]));
            *sum = if problem.negates_corner() { field.add(*sum, part) } else { field.subtract(*sum, part) };
        }
        if sums.iter().any(|&sum| sum != 0) {
            return Ok(Some(false));
        }
    }
    Ok(Some(true))
}
