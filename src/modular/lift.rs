//! From residues modulo several primes to rational numbers.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::Montgomery;

/// A number modulo the prime.
pub(crate) fn residue(field: &Montgomery, number: &BigInt) -> u64 {
    let magnitude = residue_of_natural(field, number.magnitude());
    if number.sign() == Sign::Minus { field.negate(magnitude) } else { magnitude }
}

fn residue_of_natural(field: &Montgomery, number: &BigUint) -> u64 {
    // Entering a number multiplies it by 2^64.
    let shifted = |high: u64| if field.prime == 2 { 0 } else { field.enter(high) };
    number.iter_u64_digits().rev().fold(0, |high, digit| field.add(shifted(high), field.enter(digit)))
}

/// `None` if the prime divides the denominator.
pub(crate) fn residue_of_fraction(field: &Montgomery, number: &BigRational) -> Option<u64> {
    let (above, below) = (residue(field, number.numer()), residue(field, number.denom()));
    (below != 0).then(|| if below == field.one { above } else { field.multiply(above, field.invert(below)) })
}

/// Numbers modulo a growing modulus.
#[derive(Clone)]
pub(crate) struct Residues {
    pub(crate) modulus: BigUint,
    pub(crate) numbers: Vec<BigUint>,
}

/// Fractions that share denominators, and may not be in lowest terms.
pub(crate) struct Fractions {
    numerators: Vec<BigInt>,
    /// Each with the end of the run of numerators that it is for.
    denominators: Vec<(BigUint, usize)>,
}

impl Residues {
    pub(crate) fn new(count: usize) -> Self {
        Self { modulus: BigUint::one(), numbers: vec![BigUint::ZERO; count] }
    }

    /// By the Chinese remainder theorem. A prime that was added before changes nothing.
    pub(crate) fn add(&mut self, field: &Montgomery, residues: &[u64]) {
        let inverse = field.invert(residue_of_natural(field, &self.modulus));
        if inverse != 0 {
            for (number, &residue) in self.numbers.iter_mut().zip(residues) {
                *number += &self.modulus
                    * field.leave(field.multiply(field.subtract(residue, residue_of_natural(field, number)), inverse));
            }
            self.modulus *= field.prime;
        }
    }

    /// The fractions, if each is `margin` bits shorter than the modulus; then each is wrong with a chance of about `2^-margin`.
    /// `hint` is a likely denominator.
    pub(crate) fn fractions(&self, margin: u64, mut hint: BigUint) -> Option<Fractions> {
        let modulus = &self.modulus;
        let longest = modulus.bits().checked_sub(margin + 1)?;
        let mut found = Fractions { numerators: Vec::new(), denominators: Vec::new() };
        for (index, number) in self.numbers.iter().enumerate() {
            let scaled = if hint.is_one() { number.clone() } else { number * &hint % modulus };
            if scaled.bits() <= longest {
                found.numerators.push(scaled.into());
            } else if let Some(magnitude) = Some(modulus - &scaled).filter(|magnitude| magnitude.bits() <= longest) {
                found.numerators.push(-BigInt::from(magnitude));
            } else {
                let further = fraction(&scaled, modulus, margin).map(|(above, below)| (above, below * &hint));
                let (above, below) =
                    further.or_else(|| fraction(number, modulus, margin).filter(|_| !hint.is_one()))?;
                found.denominators.push((std::mem::replace(&mut hint, below), index));
                found.numerators.push(above);
            }
        }
        found.denominators.push((hint, self.numbers.len()));
        Some(found)
    }
}

/// Monagan's reconstruction: the fraction just before a large quotient in Euclid's algorithm.
fn fraction(number: &BigUint, modulus: &BigUint, margin: u64) -> Option<(BigInt, BigUint)> {
    let large = margin + u64::from(modulus.bits().ilog2());
    let (mut remainders, mut factors, mut sign) =
        ([modulus.clone(), number.clone()], [BigUint::ZERO, BigUint::one()], Sign::Plus);
    while remainders[0].bits() > large && !remainders[1].is_zero() {
        if remainders[0].bits() > remainders[1].bits() + large {
            let ([_, above], [_, below]) = (remainders, factors);
            return Some((BigInt::from_biguint(sign, above), below));
        }
        match leading_steps(&remainders, large) {
            Some(([[a, b], [c, d]], is_odd)) => {
                let ([x, y], [u, v]) = (&remainders, &factors);
                remainders = if is_odd { [y * b - x * a, x * c - y * d] } else { [x * a - y * b, y * d - x * c] };
                factors = [u * a + v * b, u * c + v * d];
                sign = if is_odd { -sign } else { sign };
            }
            None => {
                let (quotient, remainder) = remainders[0].div_rem(&remainders[1]);
                remainders = [std::mem::take(&mut remainders[1]), remainder];
                factors[0] += quotient * &factors[1];
                factors.swap(0, 1);
                sign = -sign;
            }
        }
    }
    None
}

/// Lehmer's shortcut: the magnitudes of the matrix of the steps that the leading words decide, up to the next large
/// quotient, and whether their number is odd.
fn leading_steps(remainders: &[BigUint; 2], large: u64) -> Option<([[u64; 2]; 2], bool)> {
    let shift = remainders[0].bits().checked_sub(62)?;
    let leading = |number: &BigUint| i64::try_from(number >> shift).unwrap_or(0);
    let (mut x, mut y, [mut a, mut b, mut c, mut d], mut steps) =
        (leading(&remainders[0]), leading(&remainders[1]), [1i64, 0, 0, 1], 0);
    while y + c > 0 && y + d > 0 {
        let quotient = (x + a) / (y + c);
        if quotient != (x + b) / (y + d) || quotient >> (large - 1).min(62) > 0 {
            break;
        }
        (x, y) = (y, x - quotient * y);
        [a, b, c, d] = [c, d, a - quotient * c, b - quotient * d];
        steps += 1;
    }
    (steps > 0).then_some(([[a, b].map(i64::unsigned_abs), [c, d].map(i64::unsigned_abs)], steps % 2 == 1))
}

/// By division, which for numbers of unlike length is far faster than the crate's binary method.
pub(crate) fn gcd(a: &BigUint, b: &BigUint) -> BigUint {
    let mut remainders = if a > b { [a.clone(), b.clone()] } else { [b.clone(), a.clone()] };
    while !remainders[1].is_zero() {
        let [x, y] = &remainders;
        if let Ok(x) = u64::try_from(x) {
            return x.gcd(&u64::try_from(y).unwrap_or(0)).into();
        }
        remainders = match leading_steps(&remainders, 63) {
            Some(([[a, b], [c, d]], true)) => [y * b - x * a, x * c - y * d],
            Some(([[a, b], [c, d]], false)) => [x * a - y * b, y * d - x * c],
            None => [y.clone(), x % y],
        };
    }
    std::mem::take(&mut remainders[0])
}

pub(crate) fn in_lowest_terms(above: BigInt, below: &BigUint) -> BigRational {
    if below.is_one() {
        return above.into();
    }
    let common = BigInt::from(gcd(above.magnitude(), below));
    BigRational::new_raw(above / &common, BigInt::from(below.clone()) / common)
}

impl Fractions {
    fn runs(&self) -> impl Iterator<Item = (&BigUint, std::ops::Range<usize>)> {
        let starts = std::iter::once(0).chain(self.denominators.iter().map(|run| run.1));
        self.denominators
            .iter()
            .zip(starts)
            .map(|((below, end), start)| (below, start..*end))
            .filter(|run| !run.1.is_empty())
    }

    pub(crate) fn each_in_lowest_terms(&self) -> Vec<BigRational> {
        self.runs()
            .flat_map(|(below, range)| {
                self.numerators[range].iter().map(move |above| in_lowest_terms(above.clone(), below))
            })
            .collect()
    }

    /// Whole numbers with no common factor, and what they must be multiplied by.
    pub(super) fn primitive(&self) -> (Vec<BigInt>, BigRational) {
        let common = self.runs().fold(BigUint::one(), |common, (below, _)| below / gcd(&common, below) * common);
        let mut whole = Vec::with_capacity(self.numerators.len());
        for (below, range) in self.runs() {
            let factor = BigInt::from(&common / below);
            whole.extend(self.numerators[range].iter().map(|above| above * &factor));
        }
        let content =
            BigInt::from(whole.iter().fold(BigUint::ZERO, |content, it| {
                if content.is_one() { content } else { gcd(&content, it.magnitude()) }
            }));
        if content > BigInt::one() {
            whole.iter_mut().for_each(|number| *number /= &content);
        }
        (whole, in_lowest_terms(content, &common))
    }
}

/// Says when reconstruction is worth trying again, so that all tries together cost a few times the last.
#[derive(Default)]
pub(crate) struct Patience {
    next_bits: u64,
}

impl Patience {
    pub(crate) fn is_over(&mut self, modulus: &BigUint) -> bool {
        let is_over = modulus.bits() >= self.next_bits;
        if is_over {
            self.next_bits = modulus.bits() + modulus.bits() / 12;
        }
        is_over
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::modular::transform::smooth_prime;
    use crate::support::seed::generator;
    use crate::support::testing::seeded;

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn fractions_come_back_from_enough_primes(parts in prop::collection::vec((prop::collection::vec(any::<u32>(), 0..12), prop::collection::vec(any::<u32>(), 0..12), any::<bool>()), 1..5)) {
            let number = |(above, below, is_negative): &(Vec<u32>, Vec<u32>, bool)| {
                BigRational::new(BigInt::from_slice(if *is_negative { Sign::Minus } else { Sign::Plus }, above), BigInt::from_slice(Sign::Plus, below) + 1)
            };
            let (numbers, mut residues, mut generator): (Vec<_>, _, _) = (parts.iter().map(number).collect(), Residues::new(parts.len()), generator(0, 0));
            while residues.modulus.bits() < 2 * 12 * 32 + 50 {
                let field = Montgomery::new(smooth_prime(&mut generator));
                residues.add(&field, &numbers.iter().map(|it| residue_of_fraction(&field, it).unwrap()).collect::<Vec<_>>());
            }
            let found = residues.fractions(30, BigUint::one()).unwrap();
            prop_assert_eq!(found.each_in_lowest_terms().into_iter().map(BigRational::into_raw).collect::<Vec<_>>(), numbers.iter().cloned().map(BigRational::into_raw).collect::<Vec<_>>());
            let (whole, factor) = found.primitive();
            prop_assert_eq!(whole.into_iter().map(|it| &factor * it).collect::<Vec<_>>(), numbers);
        }
    }
}
