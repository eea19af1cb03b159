//! Monic polynomials in one variable, lowest coefficient first, and their coprime factors.

use super::Montgomery;

pub(super) fn evaluate(field: &Montgomery, polynomial: &[u64], point: u64) -> u64 {
    polynomial.iter().rev().fold(0, |value, &coefficient| field.add(field.multiply(value, point), coefficient))
}

/// Leaves the remainder in `above`, and returns the quotient.
fn divide(field: &Montgomery, above: &mut Vec<u64>, monic: &[u64]) -> Vec<u64> {
    let degree = monic.len() - 1;
    for top in (degree..above.len()).rev() {
        let factor = above[top];
        for (target, &coefficient) in above[top - degree..top].iter_mut().zip(monic) {
            *target = field.subtract(*target, field.multiply(factor, coefficient));
        }
    }
    let quotient = above.split_off(degree.min(above.len()));
    above.truncate(above.iter().rposition(|&coefficient| coefficient != 0).map_or(0, |last| last + 1));
    quotient
}

fn quotient(field: &Montgomery, above: &[u64], monic: &[u64]) -> Vec<u64> {
    divide(field, &mut above.to_vec(), monic)
}

fn gcd(field: &Montgomery, monic: &[u64], other: &[u64]) -> Vec<u64> {
    let (mut divisor, mut rest) = (monic.to_vec(), other.to_vec());
    loop {
        divide(field, &mut rest, &divisor);
        let Some(&leading) = rest.last() else { return divisor };
        let inverse = field.invert(leading);
        rest.iter_mut().for_each(|coefficient| *coefficient = field.multiply(*coefficient, inverse));
        std::mem::swap(&mut divisor, &mut rest);
    }
}

/// Squarefree and coprime polynomials, of whose powers all that were added are products. No factoring is needed.
#[derive(Default)]
pub(super) struct Basis {
    pub(super) factors: Vec<Vec<u64>>,
}

impl Basis {
    /// Whether the basis had to change. The order of its factors depends only on their multiplicities.
    pub(super) fn add(&mut self, field: &Montgomery, polynomial: &[u64]) -> bool {
        let (mut rest, count) = (polynomial.to_vec(), self.factors.len());
        for factor in std::mem::take(&mut self.factors) {
            self.split(field, factor, &mut rest);
        }
        if rest.len() > 1 {
            let derivative: Vec<u64> =
                (1..).zip(&rest[1..]).map(|(power, &it)| field.multiply(field.enter(power), it)).collect();
            let radical = quotient(field, &rest, &gcd(field, &rest, &derivative));
            self.split(field, radical, &mut rest);
        }
        self.factors.len() > count
    }

    /// Keeps the parts of `factor` by how often they divide `rest`, and divides them out.
    fn split(&mut self, field: &Montgomery, mut factor: Vec<u64>, rest: &mut Vec<u64>) {
        while factor.len() > 1 {
            let common = gcd(field, &factor, rest);
            if common.len() < factor.len() {
                self.factors.push(quotient(field, &factor, &common));
            }
            *rest = quotient(field, rest, &common);
            factor = common;
        }
    }

    /// The factors of a polynomial that was added, each with its power.
    pub(super) fn powers_in(&self, field: &Montgomery, polynomial: &[u64]) -> Vec<(usize, u32)> {
        let (mut rest, mut powers) = (polynomial.to_vec(), Vec::new());
        for (index, factor) in self.factors.iter().enumerate() {
            let mut power = 0;
            while rest.len() >= factor.len() {
                let mut remainder = rest.clone();
                let quotient = divide(field, &mut remainder, factor);
                if !remainder.is_empty() {
                    break;
                }
                rest = quotient;
                power += 1;
            }
            powers.extend((power > 0).then_some((index, power)));
        }
        powers
    }
}
