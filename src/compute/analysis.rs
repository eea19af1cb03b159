//! The structure of the answer, from one elimination at a random point: the rank, and which columns are free.

use super::bordered::{Bordered, Sample};
use super::factors::{Factors, Method, NONE};
use super::problem::{ComputeError, Computed, Problem, Question};
use super::pruning::core;
use crate::Monitor;
use crate::elimination::Cell;
use crate::planner::{Options, Strategy, order};
use crate::support::monitor::check_interrupt;

/// From this share of nonzeros, a pass leaves the remaining pivots to the elimination itself.
const DENSE: f64 = 0.25;

pub(super) struct Analysis {
    pub(super) sample: Sample,
    /// Only the pivots' rows and columns, and the border. Its rank is full.
    pub(super) core: Bordered,
    pub(super) pivots: Vec<Cell>,
    /// The free unknowns, in order.
    pub(super) free: Vec<usize>,
    /// The given free columns that depend on the others.
    pub(super) demoted: Vec<usize>,
}

/// Plans pivots, and eliminates by them.
pub(super) fn factorise(
    matrix: &Bordered,
    sample: &Sample,
    options: &Options,
    monitor: &dyn Monitor,
) -> Computed<Factors> {
    let start = matrix.elimination(sample, options.memory)?;
    let naming = start.naming();
    let planned: Vec<Cell> =
        order(start, options, monitor, Some(&|state| state.is_dense(DENSE)))?.pivots.into_iter().map(naming).collect();
    check_interrupt(monitor)?;
    Ok(Factors::new(matrix, sample, &planned, options.memory)?)
}

impl Analysis {
    pub(super) fn new(problem: &Problem, sample: Sample, monitor: &dyn Monitor) -> Computed<Self> {
        let (settings, mut whole) = (&problem.settings, problem.bordered());
        let is_leftmost = settings.strategy == Some(Strategy::Leftmost);
        let options = settings.options(if is_leftmost { Strategy::Leftmost } else { Strategy::Markowitz });
        let factorise = |whole: &Bordered| match &settings.plan {
            Some(plan) => {
                let planned: Vec<Cell> =
                    plan.pivots.iter().map(|it| Cell { row: it.row as u32, column: it.column as u32 }).collect();
                Ok(Factors::new(whole, &sample, &planned, settings.memory)?)
            }
            None => factorise(&whole.without_border_rows(), &sample, &options, monitor),
        };
        let (mut factors, mut demoted) = (factorise(&whole)?, Vec::new());
        if let Some(Cell { row, column }) = factors.relation {
            if problem.question == Question::Linsolve {
                let (row, right_side) = (row as usize, column as usize - problem.unknowns);
                return Err(ComputeError::Inconsistent { row, right_side, name: problem.row_name(row) });
            }
            // The rows that were left over get pivots among the given free columns, the leftmost first.
            let given = std::mem::replace(&mut whole.border_columns, vec![false; problem.unknowns]);
            factors = Factors::new(&whole, &sample, &factors.pivots, settings.memory)?;
            demoted = (0..problem.unknowns).filter(|&column| given[column] && factors.steps[column] != NONE).collect();
            whole.border_columns = given;
            demoted.iter().for_each(|&column| whole.border_columns[column] = false);
        }
        let free: Vec<usize> = match problem.question {
            Question::Det => Vec::new(),
            _ if settings.free.is_some() => {
                check_sufficiency(problem, &whole, &sample, &factors)?;
                (0..problem.unknowns).filter(|&column| whole.border_columns[column]).collect()
            }
            _ => echelon_free(problem, &whole, &sample, &factors, monitor)?,
        };
        if free.iter().any(|&column| factors.steps[column] != NONE) {
            let mut barred = whole.clone();
            free.iter().for_each(|&column| barred.border_columns[column] = true);
            factors = factorise(&barred)?;
        }
        if problem.question != Question::Linsolve {
            free.iter().for_each(|&column| whole.border_columns[column] = true);
        }
        let core = core(&whole, &factors);
        Ok(Self { sample, core, pivots: factors.pivots, free, demoted })
    }
}

/// The wanted rows must have nothing left outside the border.
fn check_sufficiency(problem: &Problem, whole: &Bordered, sample: &Sample, factors: &Factors) -> Computed<()> {
    let mut factors = factors.clone();
    let first = factors.reach_corner(whole, sample, Method::Forward)?;
    match factors
        .corner(first)
        .map(|(cell, _)| cell.column as usize)
        .filter(|&column| !whole.border_columns[column])
        .max()
    {
        Some(column) => Err(ComputeError::TooFewFree { column, name: problem.column_name(column) }),
        None => Ok(()),
    }
}

/// The columns that have no pivot in the reduced row echelon form.
fn echelon_free(
    problem: &Problem,
    whole: &Bordered,
    sample: &Sample,
    factors: &Factors,
    monitor: &dyn Monitor,
) -> Computed<Vec<usize>> {
    let (field, filled) = (sample.field, whole.filled_columns());
    let without_pivot =
        |steps: &[u32]| (0..problem.unknowns).filter(|&column| steps[column] == NONE).collect::<Vec<_>>();
    let (spare, mut free): (Vec<usize>, Vec<usize>) =
        without_pivot(&factors.steps).into_iter().partition(|&column| filled[column]);
    let nullity = spare.len() as u64;
    if nullity.saturating_mul(factors.len() + (nullity + 4) * whole.width() as u64)
        > 20 * factors.multiplications + (1 << 20)
        || nullity * whole.width() as u64 > problem.settings.memory / 32
    {
        let mut rows = vec![false; whole.border_rows.len()];
        factors.pivots.iter().for_each(|cell| rows[cell.row as usize] = true);
        let independent =
            whole.keeping(|entry| rows[entry.row as usize] && !whole.border_columns[entry.column as usize]);
        return Ok(without_pivot(
            &factorise(&independent, sample, &problem.settings.options(Strategy::Leftmost), monitor)?.steps,
        ));
    }
    // Leftmost pivots can fill badly. With few null vectors it is cheaper to see where they can be made to end.
    let mut basis: Vec<(usize, Vec<u64>)> = Vec::new();
    for column in spare {
        let mut vector = vec![0; whole.width()];
        vector[column] = field.one;
        vector = factors.null_vector(vector);
        for (last, earlier) in &basis {
            let factor = vector[*last];
            vector
                .iter_mut()
                .zip(&earlier[..=*last])
                .for_each(|(value, &earlier)| *value = field.subtract(*value, field.multiply(factor, earlier)));
        }
        let last = vector.iter().rposition(|&value| value != 0).expect("null vectors are independent");
        let inverse = field.invert(vector[last]);
        vector.iter_mut().for_each(|value| *value = field.multiply(*value, inverse));
        basis.insert(basis.partition_point(|other| other.0 > last), (last, vector));
    }
    free.extend(basis.iter().map(|vector| vector.0));
    free.sort_unstable();
    Ok(free)
}
