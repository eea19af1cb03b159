//! Points at which a polynomial's values are the Fourier transform of its terms, hashed into bins.
//!
//! At `x[i] = scale[i] * root^(hash[i] * j)` the monomial `m` is `scale^m * root^(j * (hash . m))`. So the inverse
//! transform over `j` holds in bin `k` the sum of `coefficient * scale^m` over the monomials with `hash . m = k`.

use std::sync::Arc;

use super::Montgomery;
use super::terms::Terms;
use super::transform::Transform;

#[derive(Clone)]
pub(crate) struct Hashed {
    pub(super) scale: Vec<u64>,
    pub(super) hash: Vec<u32>,
    pub(super) transform: Arc<Transform>,
}

/// The bin of a monomial among `size`.
pub(super) fn bin(hash: &[u32], monomial: &[u32], size: usize) -> usize {
    hash.iter().zip(monomial).fold(0u32, |sum, (&hash, &exponent)| sum.wrapping_add(hash.wrapping_mul(exponent)))
        as usize
        & (size - 1)
}

impl Hashed {
    pub(super) fn len(&self) -> usize {
        self.transform.powers.len()
    }

    pub(super) fn bin(&self, monomial: &[u32]) -> usize {
        bin(&self.hash, monomial, self.len())
    }

    pub(super) fn point(&self, field: &Montgomery, place: usize, point: &mut [u64]) {
        let exponent = self.transform.exponent_at(place);
        for ((coordinate, &scale), &hash) in point.iter_mut().zip(&self.scale).zip(&self.hash) {
            *coordinate =
                field.multiply(scale, self.transform.powers[exponent.wrapping_mul(hash as usize) & (self.len() - 1)]);
        }
    }

    pub(super) fn values_of(&self, field: &Montgomery, polynomial: &Terms<u64>) -> Vec<u64> {
        let mut bins = vec![0; self.len()];
        for ((&coefficient, monomial), scale) in polynomial.iter().zip(polynomial.monomials_at(field, &self.scale)) {
            let bin = &mut bins[self.bin(monomial)];
            *bin = field.add(*bin, field.multiply(coefficient, scale));
        }
        self.transform.forward(&mut bins);
        bins
    }
}
