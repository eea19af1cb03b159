//! Arithmetic modulo a prime below 2^63.

use rand::RngExt;

use super::montgomery::word_inverse;
use crate::support::seed::{self, Generator};
use crate::{Error, Result};

const MODULUS_LIMIT: u64 = 1 << 63;

/// A prime field, with the values that it gives to variables.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    prime: u64,
    /// Minus the inverse of the prime modulo 2^64, for Montgomery's reduction.
    negated_inverse: u64,
    square_root_of_minus_one: Option<u64>,
    seed: u64,
}

impl Field {
    /// The field of a modulus that the user chose.
    pub(crate) fn of_modulus(prime: u64, seed: u64) -> Result<Self> {
        if prime >= MODULUS_LIMIT || !primal_check::miller_rabin(prime) {
            return Err(Error::invalid(format!("the modulus must be a prime below 2^63, and {prime} is not")));
        }
        Ok(Self::new(prime, seed))
    }

    /// A uniform prime between 2^61 and 2^62 in which -1 is a square.
    pub(crate) fn random(generator: &mut Generator) -> Self {
        loop {
            let candidate = generator.random_range(1 << 61..1u64 << 62) & !3 | 1;
            if primal_check::miller_rabin(candidate) {
                return Self::new(candidate, generator.random());
            }
        }
    }

    /// A random field that no input can have been made for.
    pub(crate) fn unpredictable() -> Self {
        Self::random(&mut seed::generator(rand::random(), 0))
    }

    fn new(prime: u64, seed: u64) -> Self {
        let inverse = word_inverse(prime);
        let mut field = Self { prime, negated_inverse: inverse.wrapping_neg(), square_root_of_minus_one: None, seed };
        if prime % 4 != 3 {
            let mut roots = (1..prime).map(|base| field.power(base, (prime - 1) / 4));
            field.square_root_of_minus_one = roots.find(|&root| field.multiply(root, root) == prime - 1);
        }
        field
    }

    pub(crate) fn prime(&self) -> u64 {
        self.prime
    }

    pub(crate) fn imaginary_unit(&self) -> Option<u64> {
        self.square_root_of_minus_one
    }

    /// A random nonzero that is always the same for one name.
    pub(crate) fn generic(&self, name: &[u8]) -> u64 {
        1 + xxhash_rust::xxh3::xxh3_64_with_seed(name, self.seed) % (self.prime - 1)
    }

    pub(crate) fn add(&self, a: u64, b: u64) -> u64 {
        if a + b >= self.prime { a + b - self.prime } else { a + b }
    }

    #[inline(always)]
    pub(crate) fn negate(&self, a: u64) -> u64 {
        if a == 0 { 0 } else { self.prime - a }
    }

    pub(crate) fn multiply(&self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.prime)) as u64
    }

    pub(crate) fn power(&self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let squared = self.multiply(power, power);
            if exponent >> bit & 1 == 1 { self.multiply(squared, base) } else { squared }
        })
    }

    /// `None` for 0.
    pub(crate) fn inverse(&self, a: u64) -> Option<u64> {
        (a != 0).then(|| self.power(a, self.prime - 2))
    }

    /// Inverts nonzeros with one inversion and three products each.
    pub(crate) fn invert_all(&self, numbers: &mut [u64]) {
        let mut product = 1;
        let before: Vec<u64> = numbers
            .iter()
            .map(|&number| {
                let earlier = product;
                product = self.multiply(product, number);
                earlier
            })
            .collect();
        let mut inverse = self.inverse(product).unwrap_or(0);
        for (number, before) in numbers.iter_mut().zip(before).rev() {
            (*number, inverse) = (self.multiply(inverse, before), self.multiply(inverse, *number));
        }
    }

    /// `a·x + b·y`, times a constant that is not 0. A row that goes through it whole keeps its zeros
    /// and its span, and elimination needs no more than that; so it needs no division.
    #[inline(always)]
    pub(crate) fn combine(&self, a: u64, x: u64, b: u64, y: u64) -> u64 {
        let sum = u128::from(a) * u128::from(x) + u128::from(b) * u128::from(y);
        if self.prime == 2 {
            return sum as u64 & 1;
        }
        let multiple = u128::from((sum as u64).wrapping_mul(self.negated_inverse)) * u128::from(self.prime);
        let reduced = ((sum + multiple) >> 64) as u64;
        reduced.min(reduced.wrapping_sub(self.prime))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::seeded;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn combining_equals_the_plain_sum_up_to_one_constant(numbers: [u64; 4], prime in prop::sample::select(&[2, 3, 13, (1 << 31) - 1, (1 << 62) - 57, (1 << 63) - 25])) {
            let field = Field::of_modulus(prime, 0).unwrap();
            let [a, x, b, y] = numbers.map(|number| number % prime);
            let plain = field.add(field.multiply(a, x), field.multiply(b, y));
            prop_assert_eq!(field.combine(a, x, b, y), field.multiply(plain, field.combine(1, 1, 0, 0)));
            prop_assert_ne!(field.combine(1, 1, 0, 0), 0);
            prop_assert_eq!(field.inverse(a).map(|inverse| field.multiply(a, inverse)), (a != 0).then_some(1));
            prop_assert_eq!(field.imaginary_unit().map(|i| field.add(field.multiply(i, i), 1)), (prime % 4 != 3).then_some(0));
        }
    }

    #[test]
    fn a_modulus_must_be_a_prime_in_range() {
        assert!(
            [0, 1, 4, 561, 3_215_031_751, u64::MAX - 58].iter().all(|&modulus| Field::of_modulus(modulus, 0).is_err())
        );
    }
}
