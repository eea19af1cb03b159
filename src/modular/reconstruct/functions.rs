//! Rational functions from a black box: first the denominators' factors, and then the numerators.

use std::sync::Arc;

use rand::RngExt;

use super::black_box::BlackBox;
use super::denominators::{DenominatorFactors, Powers, Survey};
use super::further_primes::{Scale, Scaled, Target, polynomials};
use super::limits::Attempt;
use super::numerators::Numerators;
use crate::modular::polynomial::value::{Polynomial, Value};
use crate::support::seed::Generator;

/// Every output, in lowest terms, in variables of these names.
pub(crate) fn reconstruct(
    source: &mut dyn BlackBox,
    names: &Arc<[String]>,
    target: Target,
    generator: &mut Generator,
) -> Attempt<Vec<Value>> {
    let survey = Survey::new(source, &target.next_field(generator), target.limits, generator)?;
    let mut factors = Vec::new();
    if !survey.factor_degrees.is_empty() {
        let mut source = DenominatorFactors { source, survey: &survey, seed: generator.random() };
        factors.extend(
            polynomials(&mut source, &survey.factor_degrees, Scale::Arbitrary, target, generator)?
                .into_iter()
                .map(|factor| factor.terms),
        );
    }
    let mut source = Numerators { source, factors: &factors, powers: &survey.powers };
    let numerators = polynomials(&mut source, &survey.numerator_degrees, Scale::True, target, generator)?;
    let factors: Vec<Arc<Polynomial>> =
        factors.into_iter().map(|terms| Arc::new(Polynomial::new(terms, names))).collect();
    let value = |(mut numerator, powers): (Scaled, &Powers)| {
        let (above, below) = numerator.scale.into_raw();
        numerator.terms.coefficients.iter_mut().for_each(|coefficient| *coefficient *= &above);
        let powers = powers.iter().map(|&(factor, power)| (factors[factor].clone(), power));
        Value::new(Polynomial::new(numerator.terms, names), below, powers.collect())
    };
    Ok(numerators.into_iter().zip(&survey.powers).map(value).collect())
}
