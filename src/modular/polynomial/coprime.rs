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
        if rest.len() > 1 {
            let derivative: Vec<u64> =
                (1..).zip(&rest[1..]).map(|(power, &it)| field.multiply(field.enter(power), it)).collect();
            let radical = quotient(field, &rest, &gcd(field, &rest, &derivative));
            self.split(field, radical, &mut rest);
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

    /// The factors of a polynomial that was added, each with its power.
    pub(crate) fn powers_in(&self, field: &Field, polynomial: &[u64]) -> Vec<(usize, u32)> {
        let mut rest = polynomial.to_vec();
        let mut powers = Vec::new();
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
