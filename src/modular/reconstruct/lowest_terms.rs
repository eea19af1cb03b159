//! Whether the factors of a rational function are coprime, by a fit on one random line.

use super::line::{CONFIRMATIONS, Nodes};
use crate::modular::Field;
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
