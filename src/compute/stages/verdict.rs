//! The check of an answer that is never in memory as a whole. Each slice notes its values at one point that nothing else
//! uses, and those are held against the matrix.

use super::prepared::Series;
use crate::Silent;
use crate::compute::problem::Problem;
use crate::compute::program::runner::Runner;
use crate::compute::program::series::Expansion;
use crate::compute::solve::check::holds;
use crate::compute::structure::analysis::Analysis;
use crate::compute::structure::bordered::Sample;
use crate::elimination::Cell;
use crate::modular::Field;
use crate::modular::reconstruct::black_box::{BlackBox, Points, Ray};
use crate::modular::reconstruct::limits::{Attempt, Stop};
use crate::support::seed::Generator;

/// So many values are mixed at once, which bounds the memory.
const OUTPUTS_AT_ONCE: usize = 1 << 17;

pub(super) fn values_hold(
    problem: &Problem,
    analysis: &Analysis,
    sample: &Sample,
    cells: &[(Cell, usize)],
    values: &[u64],
    generator: &mut Generator,
) -> Attempt<bool> {
    let complement: Vec<(Cell, u64)> = cells.iter().map(|&(cell, value)| (cell, values[value])).collect();
    Ok(holds(problem, analysis, sample, &complement, generator)? == Some(true))
}

/// A random combination of a program's outputs.
struct Mixture<'a> {
    runner: &'a mut Runner,
    outputs: &'a [usize],
    weights: &'a [u64],
    variables: usize,
}

impl BlackBox for Mixture<'_> {
    fn variables(&self) -> usize {
        self.variables
    }

    fn outputs(&self) -> usize {
        1
    }

    fn sample(&mut self, field: &Field, points: &Points, _: &[usize]) -> Attempt<Vec<Vec<u64>>> {
        let run = self.runner.run(field, points, self.variables, self.outputs, &Silent)?;
        let mixed =
            |point: usize| field.dot(run.values.iter().map(|values| values[point]).zip(self.weights.iter().copied()));
        if run.failed.is_empty() { Ok(vec![(0..points.len()).map(mixed).collect()]) } else { Err(Stop::Unlucky) }
    }
}

/// The program of the whole values has been checked against the matrix. A mixture of those is fitted as a function of
/// the one variable and expanded, with no arithmetic on series in the program.
pub(super) fn series_hold(
    problem: &Problem,
    series: Series,
    expansion: Expansion,
    sample: &Sample,
    coefficients: &[u64],
    generator: &mut Generator,
) -> Attempt<bool> {
    let field = &sample.field;
    let mut runner = series.whole.runner(problem);
    // The nodes of a line are small numbers, where integrals have poles, so the variable is a multiple of them.
    let unit = field.random_unit(generator);
    let mut start = sample.point.clone();
    start[expansion.variable] = 0;
    let direction: Vec<u64> =
        (0..start.len()).map(|place| if place == expansion.variable { unit } else { 0 }).collect();
    let mut is_right = true;
    for outputs in (0..series.terms.len()).collect::<Vec<_>>().chunks(OUTPUTS_AT_ONCE) {
        let weights = field.random_point(outputs.len(), generator);
        let mut claimed = std::collections::BTreeMap::new();
        for (&output, &weight) in outputs.iter().zip(&weights) {
            for &(power, coefficient) in &series.terms[output] {
                let sum: &mut u64 = claimed.entry(power).or_default();
                *sum = field.add(*sum, field.multiply(weight, coefficients[coefficient as usize]));
            }
        }
        let mut mixture = Mixture { runner: &mut runner, outputs, weights: &weights, variables: start.len() };
        Ray::new(start.clone(), direction.clone(), 0..1, problem.limits()).fit_all(
            &mut mixture,
            field,
            |_, fit, nodes, values| {
                let length = fit.denominator.len() + expansion.order.max(0) as usize;
                let found = nodes.series(values, &fit.denominator, length).unwrap_or_default();
                let lowest = claimed.keys().copied().chain([found.lowest]).min().unwrap_or(0);
                is_right &= (lowest..=expansion.order).all(|power| {
                    let scale =
                        field.power(if power < 0 { field.invert(unit) } else { unit }, power.unsigned_abs().into());
                    field.multiply(claimed.get(&power).copied().unwrap_or(0), scale) == found.at(power)
                });
            },
        )?;
    }
    Ok(is_right)
}
