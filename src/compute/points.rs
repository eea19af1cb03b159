//! The answer's values at points, also where the program's pivots vanish.

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::One;

use super::analysis::Analysis;
use super::engine::{Engine, Run};
use super::numeric::{Direct, by_number};
use super::problem::{ComputeError, Computed, Problem};
use crate::modular::black_box::{Attempt, BlackBox, Points, Ray, Stop};
use crate::modular::lift::{Patience, Residues, residue_of_fraction};
use crate::modular::{Field, Montgomery};
use crate::support::monitor::check_interrupt;
use crate::support::seed::Generator;
use crate::{Error, Monitor};

/// The program, with an elimination of its own for each point at which a pivot vanishes.
pub(super) struct Evaluator<'a> {
    pub(super) problem: &'a Problem,
    pub(super) analysis: &'a Analysis,
    pub(super) engine: &'a mut Engine,
    pub(super) monitor: &'a dyn Monitor,
}

impl From<ComputeError> for Stop {
    fn from(error: ComputeError) -> Self {
        Self::Failed(error.into())
    }
}

impl Evaluator<'_> {
    /// The points that are still failed are those where the matrix itself is singular or has a pole.
    pub(super) fn run(&mut self, field: &Montgomery, points: &Points, outputs: &[usize]) -> Computed<Run> {
        let variables = self.problem.variables.len();
        let mut run = self.engine.run(field, points, variables, outputs, self.monitor)?;
        let mut direct = None;
        for index in std::mem::take(&mut run.failed) {
            check_interrupt(self.monitor)?;
            let (direct, mut point) =
                (direct.get_or_insert_with(|| Direct::new(self.problem, self.analysis)), vec![0; variables]);
            points.write(field, index, &mut point);
            let corner =
                self.problem.sample(*field, point).ok().map(|sample| direct.corner(&sample)).transpose()?.flatten();
            match corner.and_then(|(corner, _)| by_number(self.engine.cells(), self.engine.outputs(), &corner)) {
                Some(all) => {
                    run.values.iter_mut().zip(outputs).for_each(|(values, &output)| values[index] = all[output])
                }
                None => run.failed.push(index),
            }
        }
        Ok(run)
    }

    /// The values at a point where the matrix is singular; `None` if the answer has a pole there.
    ///
    /// On a random line through the point each output has one variable. Its denominator vanishes at the point just if
    /// on that line it has a root there, or has lost a factor to the numerator.
    fn limit(
        &mut self,
        field: &Montgomery,
        point: Vec<u64>,
        degrees: &mut Vec<usize>,
        generator: &mut Generator,
    ) -> Attempt<Option<Vec<u64>>> {
        let (variables, count) = (self.variables(), self.outputs());
        let mut random = || field.random_point(variables, generator);
        if degrees.is_empty() {
            let mut found = vec![0; count];
            Ray::new(random(), random(), 0..count)
                .fit_all(self, field, |output, fit, _, _| found[output] = fit.denominator.len())?;
            *degrees = found;
        }
        let mut values = vec![None; count];
        Ray::new(point, random(), 0..count).fit_all(self, field, |output, fit, nodes, samples| {
            values[output] =
                nodes.at_zero(samples, &fit.denominator).filter(|_| fit.denominator.len() == degrees[output]);
        })?;
        Ok(values.into_iter().collect())
    }

    /// By point, all outputs, or `None` at a pole. The prime must be large.
    pub(super) fn at_points(
        &mut self,
        field: &Montgomery,
        points: &Points,
        generator: &mut Generator,
    ) -> Attempt<Vec<Option<Vec<u64>>>> {
        let run = self.run(field, points, &(0..self.outputs()).collect::<Vec<_>>())?;
        let (mut values, mut degrees) = (run.by_point(points.len()), Vec::new());
        for index in run.failed {
            let mut point = vec![0; self.variables()];
            points.write(field, index, &mut point);
            values[index] = self.limit(field, point, &mut degrees, generator)?;
        }
        Ok(values)
    }

    /// The same over the rationals. Each point takes primes until a further one confirms its values.
    pub(super) fn at_rational_points(
        &mut self,
        points: &[Vec<BigRational>],
        generator: &mut Generator,
    ) -> Attempt<Vec<Option<Vec<BigRational>>>> {
        struct Open {
            index: usize,
            residues: Residues,
            patience: Patience,
            /// What the next prime must confirm.
            candidate: Option<Option<Vec<BigRational>>>,
        }
        let (count, mut done) = (self.outputs(), vec![None; points.len()]);
        let mut open: Vec<Open> = (0..points.len())
            .map(|index| Open { index, residues: Residues::new(count), patience: Patience::default(), candidate: None })
            .collect();
        while !open.is_empty() {
            if open.iter().map(|it| count as u64 * (50 + it.residues.modulus.bits() / 3)).sum::<u64>()
                > self.problem.settings.memory
            {
                return Err(Error::invalid(
                    "the values need more than the memory limit; take fewer points, use --modulus, or raise --memory",
                )
                .into());
            }
            let field = Montgomery::new(Field::random(generator).prime());
            let coordinates =
                open.iter().flat_map(|it| &points[it.index]).map(|number| residue_of_fraction(&field, number));
            let Some(coordinates) = coordinates.collect() else { continue };
            self.engine.expect(open.len(), self.problem, self.analysis);
            let mut images = self.at_points(&field, &Points::Listed(coordinates, open.len()), generator)?.into_iter();
            open.retain_mut(|it| {
                let image = images.next().flatten();
                let modulo = |values: &Vec<BigRational>| {
                    values.iter().map(|value| residue_of_fraction(&field, value)).collect::<Option<Vec<_>>>()
                };
                if let Some(candidate) =
                    it.candidate.take().filter(|candidate| candidate.as_ref().and_then(modulo) == image)
                {
                    done[it.index] = candidate;
                    return false;
                }
                it.candidate = image.map_or(Some(None), |image| {
                    it.residues.add(&field, &image);
                    let margin = 10 + u64::from((count + 1).ilog2());
                    let found = it
                        .patience
                        .is_over(&it.residues.modulus)
                        .then(|| it.residues.fractions(margin, BigUint::one()))
                        .flatten();
                    found.map(|found| Some(found.each_in_lowest_terms()))
                });
                true
            });
        }
        Ok(done)
    }
}

impl Run {
    pub(super) fn by_point(&self, count: usize) -> Vec<Option<Vec<u64>>> {
        let mut values: Vec<_> =
            (0..count).map(|index| Some(self.values.iter().map(|values| values[index]).collect())).collect();
        self.failed.iter().for_each(|&index| values[index] = None);
        values
    }
}

impl BlackBox for Evaluator<'_> {
    fn variables(&self) -> usize {
        self.problem.variables.len()
    }

    fn outputs(&self) -> usize {
        self.engine.outputs()
    }

    fn sample(&mut self, field: &Montgomery, points: &Points, outputs: &[usize]) -> Attempt<Vec<Vec<u64>>> {
        self.engine.expect(points.len(), self.problem, self.analysis);
        if !self.engine.bind(field) && self.problem.own_prime().is_none() {
            return Err(Stop::Unlucky);
        }
        Some(self.run(field, points, outputs)?)
            .filter(|run| run.failed.is_empty())
            .map(|run| run.values)
            .ok_or(Stop::Unlucky)
    }
}
