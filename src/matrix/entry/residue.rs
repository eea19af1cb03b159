//! The value of an entry modulo a prime, with a random value for each variable.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::number::{Number, is_plain_number};
use super::parser::{Arithmetic, Parsed, Syntax, parse};
use crate::modular::Field;
use crate::support::error::quoted;

/// In a smaller field, a random value is no stand-in for a variable.
const SMALLEST_FIELD_WITH_VARIABLES: u64 = 1 << 20;

/// Checks an entry, and adds its variables to `variables`.
pub(crate) fn check(text: &str, syntax: Syntax, field: &Field, variables: &mut BTreeSet<String>) -> Result<(), String> {
    match parse(text, syntax, &mut Residues { field, variables: Some(variables) })? {
        Fraction(_, 0) => Err(format!("{} has a zero denominator", quoted(text))),
        _ => Ok(()),
    }
}

/// The value of an entry that has been checked.
pub(crate) fn value(text: &str, syntax: Syntax, field: &Field) -> Result<u64, String> {
    match parse(text, syntax, &mut Residues { field, variables: None })? {
        Fraction(numerator, 1) => Ok(numerator),
        Fraction(numerator, denominator) => {
            (field.inverse(denominator).map(|inverse| field.multiply(numerator, inverse)))
                .or_else(|| in_lowest_terms(text, field))
                .ok_or_else(|| format!("{} does not exist modulo {}", quoted(text), field.prime()))
        }
    }
}

/// `0.5` exists modulo 5 and `4/2` modulo 2, although their denominators as written vanish.
fn in_lowest_terms(text: &str, field: &Field) -> Option<u64> {
    const LONGEST: usize = 10_000;
    let prime = field.prime();
    // A number as a power of the prime times a unit.
    let split = |text: &str| -> Option<(i64, u64)> {
        let text = Some(text.trim()).filter(|text| text.len() <= LONGEST && is_plain_number(text))?;
        let number = Number::at_start_of(text.trim_start_matches(['+', '-']))?;
        let (mut digits, mut order): (BigUint, i64) = ([number.whole, number.decimals].concat().parse().ok()?, 0);
        if digits == BigUint::ZERO {
            return Some((i64::MAX / 2, 1));
        }
        while &digits % prime == BigUint::ZERO {
            (digits, order) = (digits / prime, order + 1);
        }
        let (scale, divides_ten) = (number.scale()?, 10u64.is_multiple_of(prime));
        let ten = if divides_ten { 10 / prime } else { 10 } % prime;
        let power = field.power(if scale < 0 { field.inverse(ten)? } else { ten }, scale.unsigned_abs());
        let unit = field.multiply((digits % prime).try_into().ok()?, power);
        Some((
            order + if divides_ten { scale } else { 0 },
            if text.starts_with('-') { field.negate(unit) } else { unit },
        ))
    };
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let (above, below) = (split(above)?, split(below)?);
    match above.0.cmp(&below.0) {
        std::cmp::Ordering::Less => None,
        std::cmp::Ordering::Equal => Some(field.multiply(above.1, field.inverse(below.1)?)),
        std::cmp::Ordering::Greater => Some(0),
    }
}

/// A numerator and a denominator, so that an entry costs one inversion at most. A zero denominator
/// stays one, so that `1/(1/0)` is an error too.
#[derive(Clone, Copy)]
struct Fraction(u64, u64);

struct Residues<'a> {
    field: &'a Field,
    variables: Option<&'a mut BTreeSet<String>>,
}

impl Arithmetic for Residues<'_> {
    type Value = Fraction;

    fn number(&mut self, number: &Number, scale: i64) -> Fraction {
        let field = self.field;
        let chunks = [number.whole, number.decimals].into_iter().flat_map(|digits| digits.as_bytes().chunks(18));
        let digits = chunks.fold(0, |value, chunk| {
            let chunk_value = chunk.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0'));
            field.add(field.multiply(value, 10u64.pow(chunk.len() as u32)), chunk_value % field.prime())
        });
        let power = field.power(10 % field.prime(), scale.unsigned_abs());
        if scale < 0 { Fraction(digits, power) } else { Fraction(field.multiply(digits, power), 1) }
    }

    fn variable(&mut self, name: &str) -> Parsed<Fraction> {
        if self.field.prime() < SMALLEST_FIELD_WITH_VARIABLES {
            return Err(format!("has a variable, which needs a modulus above {SMALLEST_FIELD_WITH_VARIABLES}"));
        }
        if let Some(variables) = self.variables.as_mut().filter(|variables| !variables.contains(name)) {
            variables.insert(name.into());
        }
        Ok(Fraction(self.field.generic(name.as_bytes()), 1))
    }

    fn imaginary_unit(&mut self) -> Parsed<Fraction> {
        let no_root = || format!("does not exist modulo {}, where -1 has no square root", self.field.prime());
        self.field.imaginary_unit().map(|unit| Fraction(unit, 1)).ok_or_else(no_root)
    }

    fn add(&mut self, a: Fraction, b: Fraction) -> Fraction {
        let field = self.field;
        Fraction(field.add(field.multiply(a.0, b.1), field.multiply(b.0, a.1)), field.multiply(a.1, b.1))
    }

    fn multiply(&mut self, a: Fraction, b: Fraction) -> Fraction {
        Fraction(self.field.multiply(a.0, b.0), self.field.multiply(a.1, b.1))
    }

    fn negate(&mut self, a: Fraction) -> Fraction {
        Fraction(self.field.negate(a.0), a.1)
    }

    fn reciprocal(&mut self, a: Fraction) -> Fraction {
        Fraction(a.1, if a.1 == 0 { 0 } else { a.0 })
    }

    fn power(&mut self, base: Fraction, exponent: u64) -> Fraction {
        if base.1 == 0 {
            base
        } else {
            Fraction(self.field.power(base.0, exponent), self.field.power(base.1, exponent))
        }
    }
}
