//! Sparse polynomials in several variables.

use super::Montgomery;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Terms<C> {
    pub(crate) variables: usize,
    /// Those of each term in turn.
    pub(crate) exponents: Vec<u32>,
    pub(crate) coefficients: Vec<C>,
}

impl<C> Terms<C> {
    pub(crate) fn new(variables: usize) -> Self {
        Self { variables, exponents: Vec::new(), coefficients: Vec::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.coefficients.len()
    }

    pub(crate) fn monomial(&self, term: usize) -> &[u32] {
        &self.exponents[term * self.variables..][..self.variables]
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (&C, &[u32])> {
        self.coefficients.iter().enumerate().map(|(term, coefficient)| (coefficient, self.monomial(term)))
    }

    pub(crate) fn push(&mut self, coefficient: C, monomial: impl IntoIterator<Item = u32>) {
        self.coefficients.push(coefficient);
        self.exponents.extend(monomial);
    }

    pub(crate) fn with<D>(&self, coefficients: Vec<D>) -> Terms<D> {
        Terms { variables: self.variables, exponents: self.exponents.clone(), coefficients }
    }

    pub(super) fn degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.variables];
        self.iter().for_each(|(_, monomial)| raise(&mut degrees, monomial));
        degrees
    }

    /// The value of each monomial at a point.
    pub(super) fn monomials_at(&self, field: &Montgomery, point: &[u64]) -> Vec<u64> {
        let powers =
            |(&base, degree): (&u64, u32)| field.progression(field.one, base).take(degree as usize + 1).collect();
        let tables: Vec<Vec<u64>> = point.iter().zip(self.degrees()).map(powers).collect();
        let value = |monomial: &[u32]| {
            let factors = monomial
                .iter()
                .zip(&tables)
                .filter(|factor| *factor.0 > 0)
                .map(|(&exponent, table)| table[exponent as usize]);
            factors.reduce(|a, b| field.multiply(a, b)).unwrap_or(field.one)
        };
        self.iter().map(|(_, monomial)| value(monomial)).collect()
    }
}

/// Makes each degree at least the other's.
pub(super) fn raise(degrees: &mut [u32], others: &[u32]) {
    degrees.iter_mut().zip(others).for_each(|(degree, &other)| *degree = other.max(*degree));
}

impl Terms<u64> {
    pub(crate) fn at(&self, field: &Montgomery, point: &[u64]) -> u64 {
        field.dot(self.monomials_at(field, point).into_iter().zip(self.coefficients.iter().copied()))
    }

    /// Greatest monomial first, each once, and none with the coefficient 0.
    pub(super) fn sorted(&self, field: &Montgomery) -> Self {
        let (mut order, mut sorted): (Vec<usize>, _) = ((0..self.len()).collect(), Self::new(self.variables));
        order.sort_unstable_by(|&a, &b| self.monomial(b).cmp(self.monomial(a)));
        for same in order.chunk_by(|&a, &b| self.monomial(a) == self.monomial(b)) {
            let sum = same.iter().fold(0, |sum, &term| field.add(sum, self.coefficients[term]));
            if sum != 0 {
                sorted.push(sum, self.monomial(same[0]).iter().copied());
            }
        }
        sorted
    }

    pub(super) fn make_monic(&mut self, field: &Montgomery) {
        let inverse = field.invert(self.coefficients.first().copied().unwrap_or(0));
        self.coefficients.iter_mut().for_each(|coefficient| *coefficient = field.multiply(*coefficient, inverse));
    }
}
