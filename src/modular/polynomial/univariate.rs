//! Dense polynomials in one variable, lowest coefficient first, by the schoolbook methods.

use crate::modular::Field;

pub(crate) fn evaluate(field: &Field, polynomial: &[u64], point: u64) -> u64 {
    polynomial.iter().rev().fold(0, |value, &coefficient| field.add(field.multiply(value, point), coefficient))
}

/// Leaves the remainder in `above`, and returns the quotient.
pub(crate) fn divide(field: &Field, above: &mut Vec<u64>, monic: &[u64]) -> Vec<u64> {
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

pub(crate) fn quotient(field: &Field, above: &[u64], monic: &[u64]) -> Vec<u64> {
    divide(field, &mut above.to_vec(), monic)
}

pub(crate) fn gcd(field: &Field, monic: &[u64], other: &[u64]) -> Vec<u64> {
    let mut divisor = monic.to_vec();
    let mut rest = other.to_vec();
    loop {
        divide(field, &mut rest, &divisor);
        let Some(&leading) = rest.last() else { return divisor };
        let inverse = field.invert(leading);
        rest.iter_mut().for_each(|coefficient| *coefficient = field.multiply(*coefficient, inverse));
        std::mem::swap(&mut divisor, &mut rest);
    }
}
