//! Whether polynomials are coprime, by their values on random lines.

use super::line::{CONFIRMATIONS, Nodes};
use crate::modular::Field;
use crate::modular::polynomial::sparse::Terms;
use crate::modular::polynomial::univariate::gcd;
use crate::modular::polynomial::value::{Polynomial, Value};
use crate::support::seed::Generator;

/// By chance it may say no wrongly, but never yes.
pub(crate) fn in_lowest_terms(value: &Value, field: &Field, generator: &mut Generator) -> bool {
    if value.is_zero() || value.denominator().len() == 0 {
        return true;
    }
    // Nothing cancels in the numerator over the product of the distinct factors, nor in the sum of their reciprocals.
    let factors: Vec<&Polynomial> = value.denominator().map(|factor| factor.0).collect();
    let degree: usize = factors.iter().map(|factor| factor.degree()).sum();
    let nodes = Nodes::new(*field, value.numerator().degree() + 2 * degree + 2 * CONFIRMATIONS);
    let variables = value.numerator().variables();
    let [start, direction] = [(); 2].map(|()| field.random_point(variables, generator));
    let points: Vec<u64> = nodes.on_line(&start, &direction).collect();
    let on_line = |polynomial: &Polynomial| {
        let terms = polynomial.modulo(field);
        points.chunks(variables).map(|point| terms.at(field, point)).collect::<Vec<u64>>()
    };
    let mut quotient = on_line(value.numerator());
    let mut sum = vec![0; quotient.len()];
    for mut values in factors.into_iter().map(on_line) {
        field.invert_all(&mut values);
        quotient.iter_mut().zip(&values).for_each(|(it, &inverse)| *it = field.multiply(*it, inverse));
        sum.iter_mut().zip(&values).for_each(|(it, &inverse)| *it = field.add(*it, inverse));
    }
    [quotient, sum].iter().all(|values| nodes.fit(values).is_some_and(|fit| fit.denominator.len() == degree + 1))
}

/// A common factor would hold some variable, and show on a line along it. That needs no fit, so high powers cost little.
/// By chance, or where the test would take long, it may say no wrongly; but never yes.
pub(crate) fn are_coprime(pair: [&Terms<u64>; 2], field: &Field, generator: &mut Generator) -> bool {
    const MOST_WORK: u64 = 1 << 30;
    let degrees = pair.map(Terms::degrees);
    if degrees[0].iter().zip(&degrees[1]).map(|(&a, &b)| u64::from(a) * u64::from(b)).sum::<u64>() > MOST_WORK {
        return false;
    }
    let point = field.random_point(pair[0].variables, generator);
    let monomials = pair.map(|terms| terms.monomials_at(field, &point));
    (0..point.len()).filter(|&variable| degrees.iter().all(|degrees| degrees[variable] > 0)).all(|variable| {
        let [mut first, second] = [0, 1].map(|side| {
            let mut on_line = vec![0; degrees[side][variable] as usize + 1];
            for ((&coefficient, exponents), &monomial) in pair[side].iter().zip(&monomials[side]) {
                let sum = &mut on_line[exponents[variable] as usize];
                *sum = field.add(*sum, field.multiply(coefficient, monomial));
            }
            on_line
        });
        let inverse = field.invert(first[first.len() - 1]);
        first.iter_mut().for_each(|coefficient| *coefficient = field.multiply(*coefficient, inverse));
        inverse != 0 && gcd(field, &first, &second).len() == 1
    })
}
