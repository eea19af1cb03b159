//! Arithmetic modulo a prime below 2^63, in the form of Montgomery (1985): a number is kept times 2^64, so that a
//! product needs no division.

use rand::RngExt;

use crate::support::seed::Generator;
use crate::{Error, Result};

const MODULUS_LIMIT: u64 = 1 << 63;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Field {
    prime: u64,
    /// Of the prime, modulo 2^64.
    inverse: u64,
    one: u64,
    square: u64,
}

/// The high word of a product.
#[inline(always)]
pub(crate) fn high(a: u64, b: u64) -> u64 {
    ((u128::from(a) * u128::from(b)) >> 64) as u64
}

/// The inverse of an odd number modulo 2^64. Each round of Newton's iteration doubles the correct bits.
fn word_inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |inverse, _| inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse))))
}

impl Field {
    pub(crate) fn new(prime: u64) -> Self {
        let inverse = word_inverse(prime);
        // 2^64 is 0 modulo 2, so there numbers are kept as they are.
        let one = if prime == 2 { 1 } else { prime.wrapping_neg() % prime };
        Self { prime, inverse, one, square: (u128::from(one) * u128::from(one) % u128::from(prime)) as u64 }
    }

    /// The field of a modulus that the user chose.
    pub(crate) fn of_modulus(prime: u64) -> Result<Self> {
        if prime >= MODULUS_LIMIT || !primal_check::miller_rabin(prime) {
            return Err(Error::invalid(format!("the modulus must be a prime below 2^63, and {prime} is not")));
        }
        Ok(Self::new(prime))
    }

    /// A uniform prime between 2^61 and 2^62 in which -1 is a square.
    pub(crate) fn random(generator: &mut Generator) -> Self {
        loop {
            let candidate = generator.random_range(1 << 61..1u64 << 62) & !3 | 1;
            if primal_check::miller_rabin(candidate) {
                return Self::new(candidate);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn prime(&self) -> u64 {
        self.prime
    }

    /// Modulo 2^64, for kernels that reduce by themselves.
    #[inline(always)]
    pub(crate) fn prime_inverse(&self) -> u64 {
        self.inverse
    }

    #[inline(always)]
    pub(crate) fn one(&self) -> u64 {
        self.one
    }

    /// Always the same one of the two square roots of -1, since answers depend on it.
    pub(crate) fn imaginary_unit(&self) -> Option<u64> {
        if self.prime % 4 == 3 {
            return None;
        }
        let mut roots = (1..self.prime).map(|base| self.power(self.enter(base), (self.prime - 1) / 4));
        roots.find(|&root| self.multiply(root, root) == self.negate(self.one))
    }

    /// From any plain number.
    #[inline(always)]
    pub(crate) fn enter(&self, plain: u64) -> u64 {
        self.multiply(plain, self.square)
    }

    #[inline(always)]
    pub(crate) fn leave(&self, a: u64) -> u64 {
        self.reduce(a.into())
    }

    pub(crate) fn random_unit(&self, generator: &mut Generator) -> u64 {
        generator.random_range(1..self.prime)
    }

    pub(crate) fn random_point(&self, length: usize, generator: &mut Generator) -> Vec<u64> {
        (0..length).map(|_| self.random_unit(generator)).collect()
    }

    /// Adds the prime to a difference that has gone negative.
    #[inline(always)]
    pub(crate) fn settle(&self, difference: u64) -> u64 {
        difference.wrapping_add(self.prime & (difference as i64 >> 63) as u64)
    }

    #[inline(always)]
    pub(crate) fn add(&self, a: u64, b: u64) -> u64 {
        self.settle((a + b).wrapping_sub(self.prime))
    }

    #[inline(always)]
    pub(crate) fn subtract(&self, a: u64, b: u64) -> u64 {
        self.settle(a.wrapping_sub(b))
    }

    #[inline(always)]
    pub(crate) fn negate(&self, a: u64) -> u64 {
        self.subtract(0, a)
    }

    /// A sum of products below `prime * 2^64`, as a number.
    #[inline(always)]
    pub(crate) fn reduce(&self, sum: u128) -> u64 {
        if self.prime == 2 {
            return sum as u64 & 1;
        }
        self.subtract((sum >> 64) as u64, high((sum as u64).wrapping_mul(self.inverse), self.prime))
    }

    #[inline(always)]
    pub(crate) fn multiply(&self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    /// `a·x + b·y`
    #[inline(always)]
    pub(crate) fn combine(&self, a: u64, x: u64, b: u64, y: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(x) + u128::from(b) * u128::from(y))
    }

    /// Adds a product to a sum, which stays fit for [`reduce`](Self::reduce).
    #[inline(always)]
    pub(crate) fn accumulate(&self, sum: u128, a: u64, b: u64) -> u128 {
        self.trim(sum + u128::from(a) * u128::from(b))
    }

    /// From below `2 * prime * 2^64` to below half of that.
    #[inline(always)]
    pub(crate) fn trim(&self, sum: u128) -> u128 {
        let high = (sum >> 64) as u64;
        u128::from(high.min(high.wrapping_sub(self.prime))) << 64 | u128::from(sum as u64)
    }

    #[inline(always)]
    pub(crate) fn dot(&self, pairs: impl Iterator<Item = (u64, u64)>) -> u64 {
        // Carries are counted apart, which keeps the chain of additions short.
        let mut sum = 0u128;
        let mut carries = 0u64;
        for (a, b) in pairs {
            let (next, carry) = sum.overflowing_add(u128::from(a) * u128::from(b));
            sum = next;
            carries += u64::from(carry);
        }
        let upper = self.accumulate(u128::from(carries) * u128::from(self.square), (sum >> 64) as u64, self.one);
        self.reduce(u128::from(self.reduce(upper)) << 64 | u128::from(sum as u64))
    }

    pub(crate) fn power(&self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = if exponent & 1 == 1 { base } else { self.one };
        while exponent > 1 {
            exponent >>= 1;
            base = self.multiply(base, base);
            if exponent & 1 == 1 {
                power = self.multiply(power, base);
            }
        }
        power
    }

    /// `first`, `first * ratio`, and so on.
    pub(crate) fn progression(self, first: u64, ratio: u64) -> impl Iterator<Item = u64> {
        std::iter::successors(Some(first), move |&last| Some(self.multiply(last, ratio)))
    }

    /// 0 for 0.
    pub(crate) fn invert(&self, a: u64) -> u64 {
        let mut remainders = [self.prime, a];
        let mut factors = [0i64, 1];
        while remainders[1] != 0 {
            let quotient = remainders[0] / remainders[1];
            remainders = [remainders[1], remainders[0] % remainders[1]];
            factors = [factors[1], factors[0].wrapping_sub((quotient as i64).wrapping_mul(factors[1]))];
        }
        self.enter(self.enter(self.settle(factors[0] as u64)))
    }

    /// Montgomery's trick: one inversion, and three products each. Zeros stay.
    pub(crate) fn invert_all(&self, numbers: &mut [u64]) {
        let mut product = self.one;
        let mut before = Vec::with_capacity(numbers.len());
        for &number in numbers.iter() {
            before.push(product);
            product = if number == 0 { product } else { self.multiply(product, number) };
        }
        let mut inverse = self.invert(product);
        for (number, before) in numbers.iter_mut().zip(before).rev().filter(|pair| *pair.0 != 0) {
            let value = std::mem::replace(number, self.multiply(inverse, before));
            inverse = self.multiply(inverse, value);
        }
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
        fn it_equals_plain_arithmetic(numbers: Vec<(u64, u64)>, prime in prop::sample::select(&[2, 3, 13, (1 << 31) - 1, (1 << 62) - 57, (1u64 << 63) - 25])) {
            let field = Field::new(prime);
            let plain = numbers.iter().fold(0, |sum, &(a, b)| (sum + u128::from(a % prime) * u128::from(b % prime)) % u128::from(prime)) as u64;
            let entered = || numbers.iter().map(|&(a, b)| (field.enter(a), field.enter(b)));
            prop_assert_eq!(field.leave(field.dot(entered())), plain);
            prop_assert_eq!(field.leave(field.reduce(entered().fold(0, |sum, (a, b)| field.accumulate(sum, a, b)))), plain);
            if let [(a, x), (b, y), ..] = entered().collect::<Vec<_>>()[..] {
                prop_assert_eq!(field.combine(a, x, b, y), field.dot(entered().take(2)));
            }
            prop_assert_eq!(field.imaginary_unit().map(|i| field.add(field.multiply(i, i), field.one())), (prime % 4 != 3).then_some(0));
            let mut inverses: Vec<u64> = entered().map(|pair| pair.0).collect();
            field.invert_all(&mut inverses);
            for ((a, _), inverse) in entered().zip(inverses) {
                prop_assert_eq!(field.multiply(a, inverse), if a == 0 { 0 } else { field.one() });
            }
        }
    }

    #[test]
    fn a_modulus_must_be_a_prime_in_range() {
        assert!(
            [0, 1, 4, 561, 3_215_031_751, u64::MAX - 58].iter().all(|&modulus| Field::of_modulus(modulus).is_err())
        );
    }
}
