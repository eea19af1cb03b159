//! Dense interpolation by Kronecker's substitution (1882): one projection in which every monomial up to the degrees
//! has a slot of its own. It costs one value for each such monomial, and one transform.

use super::bounds::Bounds;
use super::limits::Attempt;
use super::sampler::Sampler;
use crate::modular::polynomial::sparse::Terms;

/// The hash that numbers all monomials up to some degrees.
pub(super) struct Substitution {
    degrees: Vec<u32>,
    pub(super) strides: Vec<u32>,
    /// The slots that it needs.
    pub(super) size: usize,
}

impl Substitution {
    /// `None` if there are too many monomials to number.
    pub(super) fn new(degrees: Vec<u32>) -> Option<Self> {
        let mut strides = vec![0; degrees.len()];
        let mut count = 1u32;
        for (stride, &degree) in strides.iter_mut().zip(&degrees).rev() {
            *stride = count;
            count = count.checked_mul(degree + 1)?;
        }
        Some(Self { degrees, strides, size: count.checked_next_power_of_two()? as usize })
    }

    fn monomial(&self, slot: usize) -> impl Iterator<Item = u32> {
        self.strides.iter().zip(&self.degrees).map(move |(stride, degree)| slot as u32 / stride % (degree + 1))
    }
}

pub(super) fn interpolate(
    sampler: &mut Sampler,
    outputs: &[usize],
    bounds: &[Bounds],
    substitution: &Substitution,
) -> Attempt<Vec<Terms<u64>>> {
    sampler.room(substitution.size)?;
    let scale = sampler.field.random_point(substitution.degrees.len(), sampler.generator);
    let projection = sampler.projection(&scale, substitution.strides.clone(), substitution.size);
    let mut polynomials = Vec::new();
    while polynomials.len() < outputs.len() {
        let rest = &outputs[polynomials.len()..];
        for image in sampler.images(&projection, &rest[..rest.len().min(sampler.room(substitution.size)?)])? {
            let mut terms = Terms::new(scale.len());
            for (slot, coefficient) in image.into_iter().enumerate().rev().filter(|slot| slot.1 != 0) {
                terms.push(coefficient, substitution.monomial(slot));
            }
            sampler.keep(&terms, &bounds[polynomials.len()])?;
            sampler.unscale(&mut terms, &scale);
            polynomials.push(terms);
        }
    }
    Ok(polynomials)
}
