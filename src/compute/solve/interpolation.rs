//! Rational functions by evaluation and interpolation, as in Peraro's FiniteFlow and Klappert and Lange's FireFly. The
//! program runs a few times for each term of the largest polynomial in the answer, and nothing swells on the way.

use super::job::{Job, Solution};
use crate::modular::Field;
use crate::modular::reconstruct::black_box::{Attempt, BlackBox};
use crate::modular::reconstruct::{Limits, Target, reconstruct};

pub(super) fn solve(job: &mut Job) -> Attempt<Solution> {
    let problem = job.problem;
    let limits = Limits { memory: problem.settings.memory, terms: problem.settings.most_terms };
    let target = Target { field: problem.own_prime().map(Field::new), limits };
    let (mut evaluator, generator) = job.evaluator()?;
    evaluator.monitor.begin("evaluations", 0);
    let values = match evaluator.outputs() {
        0 => Vec::new(),
        _ => reconstruct(&mut evaluator, &problem.variables, target, generator)?,
    };
    Ok(Solution { cells: evaluator.engine.cells().to_vec(), values, counts: evaluator.engine.counts() })
}
