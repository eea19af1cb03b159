//! Images of a black box under cyclic projections, within the limits on memory.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;

use super::black_box::{Attempt, BlackBox, Points, Stop};
use super::projection::Projection;
use crate::modular::Field;
use crate::modular::polynomial::sparse::Terms;
use crate::modular::polynomial::transform::Transform;
use crate::support::seed::Generator;

/// How large an answer may be.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) memory: u64,
    /// In one polynomial. With none, the usual limit holds, and a hopeless case is given up early.
    pub(crate) terms: Option<u64>,
}

const USUAL_MOST_TERMS: u64 = 5_000_000;

/// A polynomial is hopeless if it has more terms than the first, and its degrees allow more than the second.
const HOPELESS_TERMS: f64 = 30_000.0;
const HOPELESS_MONOMIALS: f64 = 1e16;

impl Limits {
    /// Of a polynomial whose degrees allow so many `monomials`.
    pub(super) fn check_terms(&self, terms: f64, monomials: impl Fn() -> f64) -> Attempt<()> {
        let most = self.terms.unwrap_or(USUAL_MOST_TERMS);
        if terms > most as f64 {
            return Err(Stop::TooLarge(format!("a polynomial in it has more than {most} terms")));
        }
        if self.terms.is_none() && terms > HOPELESS_TERMS && monomials() > HOPELESS_MONOMIALS {
            return Err(Stop::TooLarge(format!(
                "a polynomial in it has more than {HOPELESS_TERMS} terms, and may have up to {:.0e}",
                monomials()
            )));
        }
        Ok(())
    }
}

/// A word, and room for two copies of it on its way from the black box.
const BYTES_PER_NUMBER: u64 = 24;

pub(super) const MOST_ROUNDS: usize = 60;

pub(super) struct Sampler<'a> {
    pub(super) source: &'a mut dyn BlackBox,
    pub(super) field: Field,
    pub(super) limits: Limits,
    pub(super) generator: &'a mut Generator,
}

impl Sampler<'_> {
    pub(super) fn projection(&self, scale: &[u64], hash: Vec<u32>, size: usize) -> Projection {
        Projection { scale: scale.into(), hash, transform: Arc::new(Transform::new(self.field, size)) }
    }

    pub(super) fn random_hash(&mut self) -> Vec<u32> {
        (0..self.source.variables()).map(|_| self.generator.random()).collect()
    }

    pub(super) fn images(&mut self, projection: &Projection, outputs: &[usize]) -> Attempt<Vec<Vec<u64>>> {
        let mut images = self.source.sample(&self.field, &Points::Projection(projection.clone()), outputs)?;
        images.par_iter_mut().for_each(|values| projection.transform.backward(values));
        Ok(images)
    }

    /// How many outputs may hold this many numbers each.
    pub(super) fn room(&self, numbers: usize) -> Attempt<usize> {
        let room = (self.limits.memory / BYTES_PER_NUMBER) as usize / numbers;
        if room == 0 {
            Err(Stop::TooLarge(format!("it needs more memory than {} MiB", self.limits.memory >> 20)))
        } else {
            Ok(room)
        }
    }

    /// Takes `scale^monomial` out of the coefficients.
    pub(super) fn unscale(&self, terms: &mut Terms<u64>, scale: &[u64]) {
        let field = self.field;
        let mut inverses = scale.to_vec();
        field.invert_all(&mut inverses);
        let factors = terms.monomials_at(&field, &inverses);
        terms
            .coefficients
            .iter_mut()
            .zip(factors)
            .for_each(|(coefficient, factor)| *coefficient = field.multiply(*coefficient, factor));
    }
}
