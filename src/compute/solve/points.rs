//! The answer's values at given points: modulo a prime, or over the rationals by as many primes as each needs.

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::One;

use super::evaluator::Evaluator;
use crate::Error;
use crate::modular::Field;
use crate::modular::arithmetic::fractions::Patience;
use crate::modular::arithmetic::remainders::{Residues, residue_of_fraction};
use crate::modular::reconstruct::black_box::{Attempt, BlackBox, Points, Ray};
use crate::support::seed::Generator;

/// A false candidate costs only one more prime, so the bits by which it must undercut its modulus are few.
const MARGIN: u64 = 10;

/// All outputs at one point, or `None` at a pole.
type Values<T> = Option<Vec<T>>;

/// The field must be large.
pub(crate) fn in_field(
    evaluator: &mut Evaluator,
    field: &Field,
    points: &Points,
    generator: &mut Generator,
) -> Attempt<Vec<Values<u64>>> {
    let run = evaluator.run(field, points, &(0..evaluator.outputs()).collect::<Vec<_>>())?;
    let mut values = run.by_point(points.len());
    if !run.failed.is_empty() {
        let degrees = denominator_degrees(evaluator, field, generator)?;
        for index in run.failed {
            let mut point = vec![0; evaluator.variables()];
            points.write(field, index, &mut point);
            values[index] = limit(evaluator, field, point, &degrees, generator)?;
        }
    }
    Ok(values)
}

fn denominator_degrees(evaluator: &mut Evaluator, field: &Field, generator: &mut Generator) -> Attempt<Vec<usize>> {
    let [start, direction] = [(); 2].map(|()| field.random_point(evaluator.variables(), generator));
    let mut degrees = vec![0; evaluator.outputs()];
    Ray::new(start, direction, 0..degrees.len())
        .fit_all(evaluator, field, |output, fit, _, _| degrees[output] = fit.denominator.len() - 1)?;
    Ok(degrees)
}

/// The values at a point where the matrix is singular.
///
/// On a random line through the point each output has one variable. Its denominator vanishes at the point just if
/// on that line it has a root there, or has lost a factor to the numerator.
fn limit(
    evaluator: &mut Evaluator,
    field: &Field,
    point: Vec<u64>,
    degrees: &[usize],
    generator: &mut Generator,
) -> Attempt<Values<u64>> {
    let direction = field.random_point(point.len(), generator);
    let mut values = vec![None; degrees.len()];
    Ray::new(point, direction, 0..degrees.len()).fit_all(evaluator, field, |output, fit, nodes, samples| {
        values[output] =
            nodes.at_zero(samples, &fit.denominator).filter(|_| fit.denominator.len() - 1 == degrees[output]);
    })?;
    Ok(values.into_iter().collect())
}

/// A point whose values are not certain yet.
struct Open {
    index: usize,
    residues: Residues,
    patience: Patience,
    /// What the next prime must confirm.
    candidate: Option<Values<BigRational>>,
}

impl Open {
    /// Takes the values modulo one more prime, and returns the candidate if they confirm it.
    fn add(&mut self, field: &Field, image: Values<u64>) -> Option<Values<BigRational>> {
        let modulo = |values: &Vec<BigRational>| values.iter().map(|it| residue_of_fraction(field, it)).collect();
        if let Some(candidate) = self.candidate.take().filter(|it| it.as_ref().and_then(modulo) == image) {
            return Some(candidate);
        }
        let Some(image) = image else {
            self.candidate = Some(None);
            return None;
        };
        self.residues.add(field, &image);
        if self.patience.is_over(&self.residues.modulus) {
            let found = self.residues.fractions(MARGIN + u64::from((image.len() + 1).ilog2()), BigUint::one());
            self.candidate = found.map(|found| Some(found.each_in_lowest_terms()));
        }
        None
    }

    /// With the candidate.
    fn bytes(&self) -> u64 {
        self.residues.numbers.len() as u64 * (50 + self.residues.modulus.bits() / 3)
    }
}

/// Each point takes primes until a further one confirms its values.
pub(crate) fn over_the_rationals(
    evaluator: &mut Evaluator,
    points: &[Vec<BigRational>],
    generator: &mut Generator,
) -> Attempt<Vec<Values<BigRational>>> {
    let residues = Residues::new(evaluator.outputs());
    let start = |index| Open { index, residues: residues.clone(), patience: Patience::default(), candidate: None };
    let mut open: Vec<Open> = (0..points.len()).map(start).collect();
    let mut done = vec![None; points.len()];
    while !open.is_empty() {
        if open.iter().map(Open::bytes).sum::<u64>() > evaluator.problem.settings.memory {
            let cause =
                "the values need more than the memory limit; take fewer points, use --modulus, or raise --memory";
            return Err(Error::invalid(cause).into());
        }
        let field = Field::random(generator);
        let coordinates = open.iter().flat_map(|it| &points[it.index]).map(|it| residue_of_fraction(&field, it));
        let Some(coordinates) = coordinates.collect() else { continue };
        evaluator.engine.expect(open.len(), evaluator.problem, evaluator.analysis);
        let mut images = in_field(evaluator, &field, &Points::Listed(coordinates, open.len()), generator)?.into_iter();
        open.retain_mut(|it| it.add(&field, images.next().flatten()).map(|values| done[it.index] = values).is_none());
    }
    Ok(done)
}
