//! The exact value of an entry that is a rational number.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::number::Number;
use super::parser::{Arithmetic, Parsed, Syntax, parse};

/// Lowest terms take quadratic time, and a few characters can ask for millions of digits.
const MOST_BITS: u64 = 1 << 16;

/// `None` if the entry has a variable or an imaginary part, or is too large to work out.
pub(crate) fn rational(text: &str) -> Option<BigRational> {
    parse(text, Syntax::Expressions, &mut Rationals).ok()?
}

struct Rationals;

fn bits(value: &BigRational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}

fn bounded(value: BigRational) -> Option<BigRational> {
    (bits(&value) <= MOST_BITS).then_some(value)
}

fn is_zero(value: &BigRational) -> bool {
    *value.numer() == BigInt::ZERO
}

impl Arithmetic for Rationals {
    type Value = Option<BigRational>;

    fn number(&mut self, number: &Number, scale: i64) -> Self::Value {
        let digits = [number.whole, number.decimals].concat();
        if digits.len() as u64 + scale.unsigned_abs() > MOST_BITS * 3 / 10 {
            return None;
        }
        let (digits, power) = (digits.parse::<BigInt>().ok()?, BigInt::from(10).pow(scale.unsigned_abs() as u32));
        Some(if scale < 0 { BigRational::new(digits, power) } else { (digits * power).into() })
    }

    fn variable(&mut self, _: &str) -> Parsed<Self::Value> {
        Ok(None)
    }

    fn imaginary_unit(&mut self) -> Parsed<Self::Value> {
        Ok(None)
    }

    fn add(&mut self, a: Self::Value, b: Self::Value) -> Self::Value {
        bounded(a? + b?)
    }

    fn multiply(&mut self, a: Self::Value, b: Self::Value) -> Self::Value {
        match (a, b) {
            (Some(a), Some(b)) => bounded(a * b),
            (a, b) => a.or(b).filter(is_zero),
        }
    }

    fn negate(&mut self, a: Self::Value) -> Self::Value {
        Some(-a?)
    }

    fn reciprocal(&mut self, a: Self::Value) -> Self::Value {
        a.filter(|a| !is_zero(a)).map(|a| a.recip())
    }

    fn power(&mut self, base: Self::Value, exponent: u64) -> Self::Value {
        base.filter(|base| bits(base).saturating_sub(1) * exponent <= MOST_BITS).map(|base| base.pow(exponent as i32))
    }
}
