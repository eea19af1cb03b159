//! The choice among the methods of interpolation modulo one prime.

use super::bounds::Bounds;
use super::limits::Attempt;
use super::sampler::Sampler;
use super::{hashing, zippel};
use crate::modular::polynomial::sparse::Terms;
use crate::modular::polynomial::transform::is_smooth;

/// The terms of all outputs, sorted.
pub(super) fn interpolate(sampler: &mut Sampler, bounds: &[Bounds]) -> Attempt<Vec<Terms<u64>>> {
    let outputs: Vec<usize> = (0..bounds.len()).collect();
    if is_smooth(sampler.field.prime()) {
        hashing::interpolate(sampler, &outputs, bounds)
    } else {
        zippel::interpolate(sampler, &outputs, bounds)
    }
}
