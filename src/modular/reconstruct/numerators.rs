//! Once the denominators are known, the numerators are a black box of polynomials.

use num_bigint::BigInt;
use rayon::prelude::*;

use super::black_box::{BlackBox, Points};
use super::denominators::Powers;
use super::limits::Attempt;
use crate::modular::Field;
use crate::modular::polynomial::sparse::Terms;

/// The outputs of a black box, each times its denominator.
pub(super) struct Numerators<'a> {
    pub(super) source: &'a mut dyn BlackBox,
    pub(super) factors: &'a [Terms<BigInt>],
    pub(super) powers: Vec<&'a Powers>,
}

impl BlackBox for Numerators<'_> {
    fn variables(&self) -> usize {
        self.source.variables()
    }

    fn outputs(&self) -> usize {
        self.source.outputs()
    }

    fn scratch(&self) -> usize {
        self.factors.len() + self.powers.iter().map(|powers| powers.len()).max().unwrap_or(0)
    }

    fn sample(&mut self, field: &Field, points: &Points, outputs: &[usize]) -> Attempt<Vec<Vec<u64>>> {
        let mut values = self.source.sample(field, points, outputs)?;
        let mut is_used = vec![false; self.factors.len()];
        outputs.iter().flat_map(|&output| self.powers[output]).for_each(|power| is_used[power.0] = true);
        let values_of = |(factor, is_used): (&Terms<BigInt>, bool)| {
            if is_used { points.values_of(field, &factor.modulo(field)) } else { Vec::new() }
        };
        let factors: Vec<Vec<u64>> = self.factors.par_iter().zip(is_used).map(values_of).collect();
        let mut rows: Vec<(&Powers, &mut Vec<u64>)> =
            outputs.iter().map(|&output| self.powers[output]).zip(&mut values).collect();
        // In this order neighbours share the first part of their products.
        rows.sort_unstable_by_key(|row| row.0);
        let share = rows.len().div_ceil(rayon::current_num_threads()).max(1);
        rows.par_chunks_mut(share).for_each(|rows| multiply_by_denominators(field, &factors, rows));
        Ok(values)
    }
}

fn multiply_by_denominators(field: &Field, factors: &[Vec<u64>], rows: &mut [(&Powers, &mut Vec<u64>)]) {
    let multiply = |values: &mut [u64], by: &[u64]| {
        values.iter_mut().zip(by).for_each(|(value, &by)| *value = field.multiply(*value, by))
    };
    let mut products: Vec<((usize, u32), Vec<u64>)> = Vec::new();
    for (powers, values) in rows {
        products.truncate(products.iter().zip(*powers).take_while(|(product, power)| product.0 == **power).count());
        for &(factor, power) in &powers[products.len()..] {
            let mut product = factors[factor].clone();
            for bit in (0..power.ilog2()).rev() {
                product.iter_mut().for_each(|value| *value = field.multiply(*value, *value));
                if power >> bit & 1 == 1 {
                    multiply(&mut product, &factors[factor]);
                }
            }
            products.last().into_iter().for_each(|(_, before)| multiply(&mut product, before));
            products.push(((factor, power), product));
        }
        products.last().into_iter().for_each(|(_, denominators)| multiply(values, denominators));
    }
}
