//! Euclid's algorithm on long numbers, with the shortcut of Lehmer (1938). It takes quadratic time.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};
use rayon::prelude::*;

/// Maximal quotient reconstruction (Monagan, 2004): the fraction just before a large quotient in Euclid's algorithm.
pub(super) fn fraction(number: &BigUint, modulus: &BigUint, margin: u64) -> Option<(BigInt, BigUint)> {
    let large = margin + u64::from(modulus.bits().ilog2());
    let mut remainders = [modulus.clone(), number.clone()];
    let mut factors = [BigUint::ZERO, BigUint::one()];
    let mut sign = Sign::Plus;
    while remainders[0].bits() > large && !remainders[1].is_zero() {
        if remainders[0].bits() > remainders[1].bits() + large {
            let [_, above] = remainders;
            let [_, below] = factors;
            return Some((BigInt::from_biguint(sign, above), below));
        }
        match leading_steps(&remainders, large) {
            Some(([[a, b], [c, d]], is_odd)) => {
                let [x, y] = &remainders;
                let [u, v] = &factors;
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
    let mut x = leading(&remainders[0]);
    let mut y = leading(&remainders[1]);
    let [mut a, mut b, mut c, mut d] = [1i64, 0, 0, 1];
    let mut steps = 0;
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

/// The same for many numerators. One long gcd, with their product, leaves only a short one for each.
pub(crate) fn over(numerators: &[BigInt], below: &BigUint) -> Vec<BigRational> {
    const LEAST_BITS: u64 = 500;
    if numerators.len() < 3 || below.bits() < LEAST_BITS {
        return numerators.iter().map(|above| in_lowest_terms(above.clone(), below)).collect();
    }
    let nonzeros = numerators.iter().filter(|above| !above.is_zero());
    let shared = gcd(below, &nonzeros.fold(BigUint::one(), |product, above| product * above.magnitude() % below));
    let reduced = |above: &BigInt| {
        let common = gcd(if above.is_zero() { below } else { &shared }, above.magnitude());
        BigRational::new_raw(above / BigInt::from(common.clone()), (below / common).into())
    };
    numerators.par_iter().map(reduced).collect()
}
