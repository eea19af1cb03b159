//! Exact rational functions from a black box: first the denominators' factors, and then the numerators.

use std::sync::Arc;

use num_bigint::BigInt;
use rand::RngExt;

use super::Montgomery;
use super::black_box::{Attempt, BlackBox, Points};
use super::denominators::{Factors, Powers, Survey};
pub(crate) use super::interpolate::Target;
use super::interpolate::{Exact, interpolate, modulo};
use super::terms::Terms;
use super::value::{Polynomial, Value};
use crate::support::seed::Generator;

/// The outputs of a black box, each times its denominator.
struct Numerators<'a> {
    source: &'a mut dyn BlackBox,
    factors: &'a [Terms<BigInt>],
    powers: &'a [Powers],
}

impl BlackBox for Numerators<'_> {
    fn variables(&self) -> usize {
        self.source.variables()
    }

    fn outputs(&self) -> usize {
        self.source.outputs()
    }

    fn sample(&mut self, field: &Montgomery, points: &Points, outputs: &[usize]) -> Attempt<Vec<Vec<u64>>> {
        let (mut values, mut factors) = (self.source.sample(field, points, outputs)?, vec![None; self.factors.len()]);
        // In this order neighbours share the first part of their products.
        let mut order: Vec<usize> = (0..outputs.len()).collect();
        order.sort_by_key(|&place| &self.powers[outputs[place]]);
        let mut products: Vec<((usize, u32), Vec<u64>)> = Vec::new();
        for place in order {
            let powers = &self.powers[outputs[place]];
            products.truncate(products.iter().zip(powers).take_while(|(product, power)| product.0 == **power).count());
            for &(factor, power) in &powers[products.len()..] {
                let bases: &Vec<u64> = factors[factor]
                    .get_or_insert_with(|| points.values_of(field, &modulo(&self.factors[factor], field)));
                let raised = bases.iter().map(|&base| if power == 1 { base } else { field.power(base, power.into()) });
                let product = match products.last() {
                    Some((_, before)) => {
                        raised.zip(before).map(|(raised, &before)| field.multiply(raised, before)).collect()
                    }
                    None => raised.collect(),
                };
                products.push(((factor, power), product));
            }
            if let Some((_, denominators)) = products.last() {
                values[place]
                    .iter_mut()
                    .zip(denominators)
                    .for_each(|(value, &denominator)| *value = field.multiply(*value, denominator));
            }
        }
        Ok(values)
    }
}

/// Every output, in lowest terms, in variables of these names.
pub(crate) fn reconstruct(
    source: &mut dyn BlackBox,
    names: &Arc<[String]>,
    target: Target,
    generator: &mut Generator,
) -> Attempt<Vec<Value>> {
    let survey = Survey::new(source, &target.field(generator), generator)?;
    let mut factors = Vec::new();
    if !survey.factor_degrees.is_empty() {
        let mut source = Factors { source, survey: &survey, seed: generator.random() };
        factors.extend(
            interpolate(&mut source, &survey.factor_degrees, true, target, generator)?
                .into_iter()
                .map(|exact| exact.terms),
        );
    }
    let mut source = Numerators { source, factors: &factors, powers: &survey.powers };
    let numerators = interpolate(&mut source, &survey.numerator_degrees, false, target, generator)?;
    let factors: Vec<Arc<Polynomial>> =
        factors.into_iter().map(|terms| Arc::new(Polynomial::new(terms, names))).collect();
    let value = |(mut numerator, powers): (Exact, &Powers)| {
        let (above, below) = numerator.scale.into_raw();
        numerator.terms.coefficients.iter_mut().for_each(|coefficient| *coefficient *= &above);
        let powers = powers.iter().map(|&(factor, power)| (factors[factor].clone(), power));
        Value::new(Polynomial::new(numerator.terms, names), below, powers.collect())
    };
    Ok(numerators.into_iter().zip(&survey.powers).map(value).collect())
}
