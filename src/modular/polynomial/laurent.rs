//! Truncated Laurent series over a finite field, by the schoolbook methods.

use crate::modular::Field;

/// Nothing is known of the powers past its coefficients.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Laurent {
    /// The power of the first coefficient.
    pub(crate) lowest: i32,
    pub(crate) coefficients: Vec<u64>,
}

impl Laurent {
    /// `value` times the variable to a power, with so many coefficients.
    pub(crate) fn monomial(value: u64, lowest: i32, length: usize) -> Self {
        let mut coefficients = vec![0; length];
        coefficients[0] = value;
        Self { lowest, coefficients }
    }

    /// The first power that is not known.
    pub(crate) fn end(&self) -> i32 {
        self.lowest + self.coefficients.len() as i32
    }

    /// 0 outside the coefficients.
    pub(crate) fn at(&self, power: i32) -> u64 {
        usize::try_from(power - self.lowest).ok().and_then(|place| self.coefficients.get(place)).copied().unwrap_or(0)
    }

    /// With a first coefficient that is not 0; `None` if all that are known are.
    pub(crate) fn trimmed(mut self) -> Option<Self> {
        let zeros = self.coefficients.iter().position(|&coefficient| coefficient != 0)?;
        self.coefficients.drain(..zeros);
        self.lowest += zeros as i32;
        Some(self)
    }

    /// Of products, each with whether it is subtracted.
    pub(crate) fn sum<'a>(field: &Field, products: impl Iterator<Item = (&'a Self, &'a Self, bool)> + Clone) -> Self {
        let lowest = products.clone().map(|(a, b, _)| a.lowest + b.lowest).min().unwrap_or(0);
        let end = products.clone().map(|(a, b, _)| (a.end() + b.lowest).min(a.lowest + b.end())).min().unwrap_or(0);
        let mut sums = vec![0u128; (end - lowest) as usize];
        for (a, b, is_subtracted) in products {
            let shift = (a.lowest + b.lowest - lowest) as usize;
            for (place, &factor) in (shift..sums.len()).zip(&a.coefficients).filter(|it| *it.1 != 0) {
                let factor = if is_subtracted { field.negate(factor) } else { factor };
                for (sum, &other) in sums[place..].iter_mut().zip(&b.coefficients) {
                    *sum = field.accumulate(*sum, factor, other);
                }
            }
        }
        Self { lowest, coefficients: sums.into_iter().map(|sum| field.reduce(sum)).collect() }
    }

    /// It must be trimmed.
    pub(crate) fn inverse(&self, field: &Field) -> Self {
        let mut coefficients = vec![field.invert(self.coefficients[0])];
        for _ in 1..self.coefficients.len() {
            let known = field.dot(self.coefficients[1..].iter().copied().zip(coefficients.iter().rev().copied()));
            coefficients.push(field.negate(field.multiply(known, coefficients[0])));
        }
        Self { lowest: -self.lowest, coefficients }
    }
}
