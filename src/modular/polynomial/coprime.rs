//! Factor refinement (Bach, Driscoll and Shallit, 1993): gcds alone split polynomials into the factors that they share.

use super::univariate::{divide, gcd, quotient};
use crate::modular::Field;

/// Squarefree and coprime polynomials, of whose powers all that were added are products.
#[derive(Default)]
pub(crate) struct CoprimeBasis {
    pub(crate) factors: Vec<Vec<u64>>,
}

impl CoprimeBasis {
    /// Whether the basis had to change. The order of its factors depends only on their multiplicities.
    pub(crate) fn add(&mut self, field: &Field, polynomial: &[u64]) -> bool {
        let mut rest = polynomial.to_vec();
        let count = self.factors.len();
        for factor in std::mem::take(&mut self.factors) {
            self.split(field, factor, &mut rest);
        }
        while rest.len() > 1 {
            self.split(field, squarefree_divisor(field, &rest), &mut rest);
        }
        self.factors.len() > count
    }

    /// Keeps the parts of `factor` by how often they divide `rest`, and divides them out.
    fn split(&mut self, field: &Field, mut factor: Vec<u64>, rest: &mut Vec<u64>) {
        while factor.len() > 1 {
            let common = gcd(field, &factor, rest);
            if common.len() < factor.len() {
                self.factors.push(quotient(field, &factor, &common));
            }
            *rest = quotient(field, rest, &common);
            factor = common;
        }
    }

    /// The factors of a monic polynomial, each with its power; `None` if it is no product of them.
    pub(crate) fn powers_in(&self, field: &Field, polynomial: &[u64]) -> Option<Vec<(usize, u32)>> {
        let mut rest = polynomial.to_vec();
        let mut powers = Vec::new();
        let mut remainder = Vec::new();
        for (index, factor) in self.factors.iter().enumerate() {
            let mut power = 0;
            while rest.len() >= factor.len() {
                remainder.clone_from(&rest);
                let quotient = divide(field, &mut remainder, factor);
                if !remainder.is_empty() {
                    break;
                }
                rest = quotient;
                power += 1;
            }
            powers.extend((power > 0).then_some((index, power)));
        }
        (rest.len() == 1).then_some(powers)
    }
}

/// The product of the distinct factors, but for any whose power is a multiple of the characteristic, unless all are.
fn squarefree_divisor(field: &Field, polynomial: &[u64]) -> Vec<u64> {
    let derivative: Vec<u64> =
        (1..).zip(&polynomial[1..]).map(|(power, &it)| field.multiply(field.enter(power), it)).collect();
    if derivative.iter().any(|&coefficient| coefficient != 0) {
        return quotient(field, polynomial, &gcd(field, polynomial, &derivative));
    }
    let root_of = |&coefficient: &u64| field.power(coefficient, field.size() / field.prime());
    squarefree_divisor(field, &polynomial.iter().step_by(field.prime() as usize).map(root_of).collect::<Vec<_>>())
}
