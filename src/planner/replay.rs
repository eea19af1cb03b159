//! Following a plan.

use serde::Serialize;

use super::{Options, Plan};
use crate::elimination::greedy::finish;
use crate::elimination::{Cell, Elimination};
use crate::matrix::Matrix;
use crate::support::monitor::check_interrupt;
use crate::{Domain, Error, Monitor, Pivot, Result};

/// What a plan came to on a matrix.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Replay {
    /// The rank of the matrix.
    pub rank: usize,
    /// The operations taken.
    pub cost: u64,
    /// The arithmetic in which they were counted.
    pub domain: Domain,
    /// Pivots that Markowitz's rule had to add, because the rank is greater than the plan's.
    pub extra_pivots: Vec<Pivot>,
}

/// Follows `plan` on a matrix of its shape, in the domain and modulus of `options`.
/// It is an error, which names the pivot, if one vanishes.
pub fn replay(plan: &Plan, matrix: &Matrix, options: &Options, monitor: &dyn Monitor) -> Result<Replay> {
    if (plan.rows, plan.columns) != (matrix.rows(), matrix.columns()) {
        let (rows, columns) = (matrix.rows(), matrix.columns());
        return Err(Error::invalid(format!(
            "the plan is for a {}x{} matrix, not {rows}x{columns}",
            plan.rows, plan.columns
        )));
    }
    monitor.begin("replaying", plan.pivots.len() as u64);
    let state = follow(&plan.pivots, matrix, options, monitor, |_, _| ())?;
    let end = finish(state, None, options.seed, monitor)?;
    let extra_pivots = end.pivots()[plan.pivots.len()..].iter().map(|&cell| end.name(cell)).collect();
    Ok(Replay { rank: end.pivots().len(), cost: end.cost(), domain: options.domain, extra_pivots })
}

/// Plays exactly `pivots`, showing `before` the state ahead of each.
pub(super) fn follow(
    pivots: &[Pivot],
    matrix: &Matrix,
    options: &Options,
    monitor: &dyn Monitor,
    mut before: impl FnMut(&Elimination, Cell),
) -> Result<Elimination> {
    let mut state = Elimination::new(matrix, options.field()?, options.domain, options.memory)?;
    for (index, &pivot) in pivots.iter().enumerate() {
        check_interrupt(monitor)?;
        let cell = state.find(pivot).ok_or_else(|| {
            Error::invalid(format!("the pivot {pivot} vanishes at step {} of {}", index + 1, pivots.len()))
        })?;
        before(&state, cell);
        state.step(cell)?;
        monitor.advance(1);
    }
    Ok(state)
}
