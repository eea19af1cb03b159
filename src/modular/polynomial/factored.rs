//! Short rational functions over a finite field, kept as the products that they were written as.

use std::collections::BTreeMap;

use super::sparse::Terms;
use crate::modular::Field;

/// A product or a quotient that would take more pairs of terms is not worked out.
const MOST_PAIRS: usize = 40_000;
const HIGHEST_DEGREE: u64 = 1 << 22;

/// Distinct sorted polynomials, each with a power that is not 0.
pub(crate) type Factors = Vec<(Terms<u64>, i32)>;

/// A polynomial in any order, times factors that are monic.
#[derive(Clone)]
pub(crate) struct Factored {
    pub(crate) rest: Terms<u64>,
    pub(crate) factors: Factors,
}

pub(crate) fn power_in(factors: &Factors, factor: &Terms<u64>) -> i32 {
    factors.iter().find(|known| known.0 == *factor).map_or(0, |known| known.1)
}

pub(crate) fn multiply_by(factors: &mut Factors, factor: &Terms<u64>, power: i32) {
    match factors.iter_mut().find(|known| known.0 == *factor) {
        Some(known) => known.1 += power,
        None => factors.push((factor.clone(), power)),
    }
    factors.retain(|known| known.1 != 0);
}

/// Each factor to the least power that it has in any.
pub(crate) fn shared<'a>(all: impl Iterator<Item = &'a Factors> + Clone) -> Factors {
    let mut shared = Factors::new();
    for (factor, _) in all.clone().flatten() {
        if power_in(&shared, factor) == 0 {
            multiply_by(&mut shared, factor, all.clone().map(|own| power_in(own, factor)).min().unwrap_or(0));
        }
    }
    shared
}

impl Terms<u64> {
    pub(crate) fn term(variables: usize, coefficient: u64, variable: Option<usize>) -> Self {
        let mut terms = Self::new(variables);
        terms.push(coefficient, (0..variables).map(|place| u32::from(Some(place) == variable)));
        terms
    }

    pub(crate) fn times(&self, other: &Self, field: &Field) -> Option<Self> {
        if self.len() * other.len() > MOST_PAIRS && other.len() > 1 {
            return None;
        }
        let mut product = Self::new(self.variables);
        for ((&left, first), (&right, second)) in self.iter().flat_map(|a| other.iter().map(move |b| (a, b))) {
            product.push(field.multiply(left, right), first.iter().zip(second).map(|(x, y)| x + y));
        }
        product.exponents.iter().all(|&it| u64::from(it) <= HIGHEST_DEGREE).then(|| product.sorted(field))
    }

    fn times_power(mut self, base: &Self, mut power: u32, field: &Field) -> Option<Self> {
        let mut square = base.clone();
        loop {
            if power % 2 == 1 {
                self = self.times(&square, field)?;
            }
            power /= 2;
            if power == 0 {
                return Some(self);
            }
            square = square.times(&square, field)?;
        }
    }

    /// `None` if there is a remainder, or the division is too long. Both must be sorted.
    pub(crate) fn over(&self, divisor: &Self, field: &Field) -> Option<Self> {
        let divides =
            |term: usize, own: usize| divisor.monomial(term).iter().zip(self.monomial(own)).all(|(a, b)| a <= b);
        if self.len() == 0 || !divides(0, 0) || !divides(divisor.len() - 1, self.len() - 1) {
            return None;
        }
        let inverse = field.invert(divisor.coefficients[0]);
        let mut left: BTreeMap<Vec<u32>, u64> = self.iter().map(|(&it, monomial)| (monomial.into(), it)).collect();
        let mut quotient = Self::new(self.variables);
        while let Some((monomial, coefficient)) = left.pop_last() {
            if coefficient == 0 {
                continue;
            } else if quotient.len() * divisor.len() > MOST_PAIRS {
                return None;
            }
            let factor = field.multiply(coefficient, inverse);
            let lowered: Vec<u32> =
                monomial.iter().zip(divisor.monomial(0)).map(|(a, b)| a.checked_sub(*b)).collect::<Option<_>>()?;
            for (&other, exponents) in divisor.iter().skip(1) {
                let sum = left.entry(lowered.iter().zip(exponents).map(|(a, b)| a + b).collect()).or_default();
                *sum = field.subtract(*sum, field.multiply(factor, other));
            }
            quotient.push(factor, lowered);
        }
        Some(quotient)
    }

    /// Divides by the greatest monomial that it can, and returns that one's variables as factors.
    pub(crate) fn take_monomial(&mut self, field: &Field) -> Factors {
        let lowest = |place: usize| self.iter().map(|term| term.1[place]).min().unwrap_or(0);
        let monomial: Vec<u32> = (0..self.variables).map(lowest).collect();
        self.exponents.iter_mut().zip(monomial.iter().cycle()).for_each(|(exponent, lowest)| *exponent -= lowest);
        let factor = |place: usize| (Self::term(self.variables, field.one(), Some(place)), monomial[place] as i32);
        (0..self.variables).filter(|&place| monomial[place] > 0).map(factor).collect()
    }
}

impl From<Terms<u64>> for Factored {
    fn from(rest: Terms<u64>) -> Self {
        Self { rest, factors: Factors::new() }
    }
}

impl Factored {
    /// With a rest that is one number, or has no term.
    pub(crate) fn settled(mut self, field: &Field) -> Self {
        let mut rest = self.rest.sorted(field);
        let Some(&leading) = rest.coefficients.first() else { return rest.into() };
        rest.take_monomial(field).iter().for_each(|(variable, power)| multiply_by(&mut self.factors, variable, *power));
        if rest.len() > 1 {
            let inverse = field.invert(leading);
            rest.coefficients.iter_mut().for_each(|coefficient| *coefficient = field.multiply(*coefficient, inverse));
            multiply_by(&mut self.factors, &rest, 1);
        }
        Self { rest: Terms::term(rest.variables, leading, None), factors: self.factors }
    }

    /// Multiplied out, after a division by these factors. That must leave a polynomial.
    pub(crate) fn expanded_over(mut self, divisors: &Factors, field: &Field) -> Option<Terms<u64>> {
        divisors.iter().for_each(|(factor, power)| multiply_by(&mut self.factors, factor, -power));
        self.factors
            .iter()
            .try_fold(self.rest, |rest, (factor, power)| rest.times_power(factor, (*power).try_into().ok()?, field))
    }

    pub(crate) fn plus(self, other: Self, field: &Field) -> Option<Self> {
        let factors = shared([&self.factors, &other.factors].into_iter());
        let mut rest = self.expanded_over(&factors, field)?;
        let other = other.expanded_over(&factors, field)?;
        rest.coefficients.extend(other.coefficients);
        rest.exponents.extend(other.exponents);
        (rest.len() <= MOST_PAIRS).then_some(Self { rest, factors })
    }

    pub(crate) fn times(self, other: Self, field: &Field) -> Option<Self> {
        let [mut own, other] = [self, other].map(|it| if it.rest.len() > 1 { it.settled(field) } else { it });
        other.factors.iter().for_each(|(factor, power)| multiply_by(&mut own.factors, factor, *power));
        Self { rest: own.rest.times(&other.rest, field)?, factors: own.factors }.if_low()
    }

    /// `None` for 0.
    pub(crate) fn power(self, exponent: i32, field: &Field) -> Option<Self> {
        let mut settled = self.settled(field);
        let number = settled.rest.coefficients.first_mut()?;
        *number =
            field.power(if exponent < 0 { field.invert(*number) } else { *number }, exponent.unsigned_abs().into());
        for (_, power) in &mut settled.factors {
            *power = power.checked_mul(exponent)?;
        }
        settled.factors.retain(|factor| factor.1 != 0);
        settled.if_low()
    }

    fn if_low(self) -> Option<Self> {
        self.factors.iter().all(|factor| u64::from(factor.1.unsigned_abs()) <= HIGHEST_DEGREE).then_some(self)
    }
}
