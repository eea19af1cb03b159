//! Once the denominators are known, the numerators are a black box of polynomials.

use num_bigint::BigInt;

use super::black_box::{BlackBox, Points};
use super::denominators::Powers;
use super::limits::Attempt;
use crate::modular::Field;
use crate::modular::polynomial::sparse::Terms;

/// The outputs of a black box, each times its denominator.
pub(super) struct Numerators<'a> {
    pub(super) source: &'a mut dyn BlackBox,
    pub(super) factors: &'a [Terms<BigInt>],
    pub(super) powers: &'a [Powers],
}

impl BlackBox for Numerators<'_> {
    fn variables(&self) -> usize {
        self.source.variables()
    }

    fn outputs(&self) -> usize {
        self.source.outputs()
    }

    fn scratch(&self) -> usize {
        self.factors.len() + self.powers.iter().map(Vec::len).max().unwrap_or(0)
    }

    fn sample(&mut self, field: &Field, points: &Points, outputs: &[usize]) -> Attempt<Vec<Vec<u64>>> {
        let mut values = self.source.sample(field, points, outputs)?;
        let mut factors = vec![None; self.factors.len()];
        // In this order neighbours share the first part of their products.
        let mut order: Vec<usize> = (0..outputs.len()).collect();
        order.sort_by_key(|&place| &self.powers[outputs[place]]);
        let mut products: Vec<((usize, u32), Vec<u64>)> = Vec::new();
        for place in order {
            let powers = &self.powers[outputs[place]];
            products.truncate(products.iter().zip(powers).take_while(|(product, power)| product.0 == **power).count());
            for &(factor, power) in &powers[products.len()..] {
                let bases: &Vec<u64> =
                    factors[factor].get_or_insert_with(|| points.values_of(field, &self.factors[factor].modulo(field)));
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
