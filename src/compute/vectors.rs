//! Null vectors with no denominators.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::answer::Answer;
use crate::modular::Field;
use crate::modular::polynomial::value::{Polynomial, Value};
use crate::modular::polynomial::whole::Whole;

/// Multiplies each vector by the least common multiple of its denominators. Their factors are equal or coprime, and one
/// entry is 1, so no common factor is left.
pub(super) fn clear_denominators(answer: &mut Answer) {
    let names = answer.outline.variables.clone();
    let mut values = Vec::new();
    for vector in answer.outline.cells.chunk_by_mut(|a, b| a.0[0] == b.0[0]) {
        let mut number = BigInt::one();
        let mut factors: Vec<(&Polynomial, u32)> = Vec::new();
        for (factor, power) in vector.iter().flat_map(|cell| answer.values[cell.1].denominator()) {
            match factors.iter_mut().find(|known| known.0 == factor) {
                _ if factor.whole().is_constant() => number = number.lcm(&factor.whole().coefficients[0]),
                Some(known) => known.1 = known.1.max(power),
                None => factors.push((factor, power)),
            }
        }
        let cleared = |value: &Value| {
            let own = |factor: &Polynomial| value.denominator().find(|it| it.0 == factor).map_or(0, |it| it.1);
            let below = value
                .denominator()
                .find(|it| it.0.whole().is_constant())
                .map_or(BigInt::one(), |it| it.0.whole().coefficients[0].clone());
            let whole = value.numerator().whole().scaled(&(&number / below));
            factors
                .iter()
                .fold(whole, |product, &(factor, power)| product.times(&factor.whole().power(power - own(factor))))
        };
        let cleared: Vec<Whole> = vector.iter().map(|cell| cleared(&answer.values[cell.1])).collect();
        let content =
            cleared.iter().fold(
                BigInt::zero(),
                |content, whole| if content.is_one() { content } else { content.gcd(&whole.content()) },
            );
        for (cell, whole) in vector.iter_mut().zip(cleared) {
            let value = Value::of_parts(
                if answer.outline.modulus.is_some() { whole } else { whole.divided(&content) },
                Vec::new(),
                &names,
            );
            cell.1 = values.len();
            values.push(answer.outline.modulus.and_then(|prime| value.modulo(&Field::new(prime))).unwrap_or(value));
        }
    }
    answer.values = values;
}
