//! Rational functions by evaluation and interpolation, as in Peraro's FiniteFlow and Klappert and Lange's FireFly. The
//! program runs a few times for each term of the largest polynomial in the answer, and nothing swells on the way.

use super::job::{Job, Solution};
use crate::modular::reconstruct::black_box::BlackBox;
use crate::modular::reconstruct::limits::Attempt;
use crate::modular::reconstruct::limits::Limits;
use crate::modular::reconstruct::{Target, reconstruct};

pub(super) fn solve(job: &mut Job, limits: Limits) -> Attempt<Solution> {
    let problem = job.problem;
    let target = Target { field: problem.own_field, limits };
    let (mut evaluator, generator) = job.evaluator()?;
    evaluator.monitor.begin("evaluations", 0);
    let values = match evaluator.outputs() {
        0 => Vec::new(),
        _ => reconstruct(&mut evaluator, &problem.variables, target, generator)?,
    };
    Ok(Solution { cells: evaluator.engine.cells().to_vec(), values, counts: evaluator.engine.counts() })
}
