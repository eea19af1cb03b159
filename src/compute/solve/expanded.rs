//! Entries multiplied out, as polynomials modulo a prime.

use crate::compute::bindings::Binding;
use crate::compute::problem::Problem;
use crate::matrix::entry::code::{Arithmetic, evaluate};
use crate::modular::Field;
use crate::modular::arithmetic::remainders::residue_of_fraction;
use crate::modular::polynomial::sparse::Terms;

/// A product that would take more pairs of terms is not multiplied out.
const MOST_PAIRS: usize = 4000;
const HIGHEST_DEGREE: u32 = 20_000;

/// `None` if it divides by a variable, or is too long.
pub(super) fn expanded(problem: &Problem, field: Field, value: u32) -> Option<Terms<u64>> {
    evaluate(problem.matrix.values.code(value), &mut Expander { problem, field }).map(|terms| terms.sorted(&field))
}

struct Expander<'a> {
    problem: &'a Problem,
    field: Field,
}

type Expanded = Option<Terms<u64>>;

impl Expander<'_> {
    fn term(&self, coefficient: u64, variable: Option<usize>) -> Expanded {
        let mut terms = Terms::new(self.problem.variables.len());
        terms.push(coefficient, (0..terms.variables).map(|place| u32::from(Some(place) == variable)));
        Some(terms)
    }
}

impl Arithmetic for Expander<'_> {
    type Value = Expanded;

    fn number(&mut self, digits: u64, scale: i32) -> Expanded {
        let [above, below] = self.field.decimal(digits, scale);
        self.term(
            if below == self.field.one() { above } else { self.field.multiply(above, self.field.invert(below)) },
            None,
        )
    }

    fn variable(&mut self, index: u32) -> Expanded {
        match &self.problem.bindings[index as usize] {
            Binding::Open(place) => self.term(self.field.one(), Some(*place)),
            Binding::Fixed(number) => self.term(residue_of_fraction(&self.field, number)?, None),
        }
    }

    fn imaginary_unit(&mut self) -> Expanded {
        self.term(self.field.imaginary_unit()?, None)
    }

    fn add(&mut self, a: Expanded, b: Expanded) -> Expanded {
        let (mut a, b) = (a?, b?);
        a.coefficients.extend(b.coefficients);
        a.exponents.extend(b.exponents);
        Some(a).filter(|sum| sum.len() <= MOST_PAIRS)
    }

    fn multiply(&mut self, a: Expanded, b: Expanded) -> Expanded {
        let (a, b) = a.zip(b).filter(|(a, b)| a.len() * b.len() <= MOST_PAIRS)?;
        let mut product = Terms::new(a.variables);
        for ((&left, first), (&right, second)) in a.iter().flat_map(|term| b.iter().map(move |other| (term, other))) {
            product.push(self.field.multiply(left, right), first.iter().zip(second).map(|(x, y)| x + y));
        }
        product.exponents.iter().all(|&exponent| exponent <= HIGHEST_DEGREE).then(|| product.sorted(&self.field))
    }

    fn negate(&mut self, a: Expanded) -> Expanded {
        let mut a = a?;
        a.coefficients.iter_mut().for_each(|coefficient| *coefficient = self.field.negate(*coefficient));
        Some(a)
    }

    fn reciprocal(&mut self, a: Expanded) -> Expanded {
        let a = Some(a?.sorted(&self.field))
            .filter(|a| a.len() == 1 && a.exponents.iter().all(|&exponent| exponent == 0))?;
        self.term(self.field.invert(a.coefficients[0]), None)
    }

    fn power(&mut self, base: Expanded, exponent: u32) -> Expanded {
        let one = base.as_ref().and(self.term(self.field.one(), None));
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(one, |power, bit| {
            let squared = self.multiply(power.clone(), power);
            if exponent >> bit & 1 == 1 { self.multiply(squared, base.clone()) } else { squared }
        })
    }
}
