//! Rounds of hashed values from a black box, within the limits on memory.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;

use super::Montgomery;
use super::black_box::{Attempt, BlackBox, Points, Stop};
use super::hashed::Hashed;
use super::terms::{Terms, raise};
use super::transform::Transform;
use crate::support::seed::Generator;

/// How large an answer may be.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) memory: u64,
    /// In one polynomial. With none, the usual limit holds, and a hopeless case is given up early.
    pub(crate) terms: Option<u64>,
}

pub(super) const MOST_ROUNDS: usize = 60;

pub(super) struct Sampler<'a> {
    pub(super) source: &'a mut dyn BlackBox,
    pub(super) field: Montgomery,
    pub(super) limits: Limits,
    pub(super) generator: &'a mut Generator,
}

/// The hash that numbers all monomials up to these degrees, and how many bins it needs.
pub(super) fn numbering(degrees: &[u32]) -> Option<(Vec<u32>, usize)> {
    let (mut strides, mut count) = (vec![0; degrees.len()], 1u32);
    for (stride, &degree) in strides.iter_mut().zip(degrees).rev() {
        *stride = count;
        count = count.checked_mul(degree + 1)?;
    }
    Some((strides, count.checked_next_power_of_two()? as usize))
}

pub(super) fn greatest(variables: usize, degrees: impl Iterator<Item = Vec<u32>>) -> Vec<u32> {
    degrees.fold(vec![0; variables], |mut most, degrees| {
        raise(&mut most, &degrees);
        most
    })
}

impl Sampler<'_> {
    pub(super) fn points(&self, scale: &[u64], hash: Vec<u32>, size: usize) -> Hashed {
        Hashed { scale: scale.into(), hash, transform: Arc::new(Transform::new(self.field, size)) }
    }

    pub(super) fn random_hash(&mut self) -> Vec<u32> {
        (0..self.source.variables()).map(|_| self.generator.random()).collect()
    }

    pub(super) fn bins(&mut self, points: &Hashed, outputs: &[usize]) -> Attempt<Vec<Vec<u64>>> {
        let mut bins = self.source.sample(&self.field, &Points::Hashed(points.clone()), outputs)?;
        bins.par_iter_mut().for_each(|values| points.transform.backward(values));
        Ok(bins)
    }

    /// How many outputs may hold this many numbers each.
    pub(super) fn room(&self, numbers: usize) -> Attempt<usize> {
        let room = (self.limits.memory / 24) as usize / numbers;
        if room == 0 {
            Err(Stop::TooLarge(format!("it needs more memory than {} MiB", self.limits.memory >> 20)))
        } else {
            Ok(room)
        }
    }

    /// Takes `scale^monomial` out of the coefficients.
    pub(super) fn unscale(&self, terms: &mut Terms<u64>, scale: &[u64]) {
        let (field, mut inverses) = (self.field, scale.to_vec());
        field.invert_all(&mut inverses);
        let factors = terms.monomials_at(&field, &inverses);
        terms
            .coefficients
            .iter_mut()
            .zip(factors)
            .for_each(|(coefficient, factor)| *coefficient = field.multiply(*coefficient, factor));
    }
}
