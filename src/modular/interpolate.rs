//! Exact polynomials from a black box: their degrees, their monomials modulo one prime, and then as many
//! primes as their coefficients need.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::One;
use rayon::prelude::*;

use super::Montgomery;
use super::black_box::{Attempt, BlackBox, Points, Ray, Stop};
use super::lift::{Patience, Residues, residue, residue_of_fraction};
use super::line::degree;
use super::peel::Bounds;
use super::sampler::{Limits, Sampler};
use super::terms::Terms;
use super::transform::{is_smooth, smooth_prime};
use crate::support::seed::Generator;

/// Unlucky primes in a row, after which the fault must lie earlier.
const MOST_UNLUCKY: usize = 4;

/// Where the answer lives, and how large it may be.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    /// With none, coefficients are rational.
    pub(crate) modulus: Option<u64>,
    pub(crate) limits: Limits,
}

impl Target {
    pub(super) fn field(&self, generator: &mut Generator) -> Montgomery {
        Montgomery::new(self.modulus.unwrap_or_else(|| smooth_prime(generator)))
    }
}

/// Whole coefficients with no common factor, times a rational number.
#[derive(Clone)]
pub(super) struct Exact {
    pub(super) terms: Terms<BigInt>,
    pub(super) scale: BigRational,
}

pub(super) fn modulo(terms: &Terms<BigInt>, field: &Montgomery) -> Terms<u64> {
    terms.with(terms.coefficients.iter().map(|coefficient| residue(field, coefficient)).collect())
}

/// One output on its way.
struct Lifting {
    output: usize,
    support: Terms<()>,
    residues: Residues,
    /// Raised whenever a candidate turns out false.
    margin: u64,
    patience: Patience,
    candidate: Option<Exact>,
}

impl Lifting {
    fn add(&mut self, field: &Montgomery, coefficients: &[u64]) {
        self.residues.add(field, coefficients);
        if self.patience.is_over(&self.residues.modulus) {
            let found = self.residues.fractions(self.margin, BigUint::one()).map(|fractions| fractions.primitive());
            self.candidate = found.map(|(whole, scale)| Exact { terms: self.support.with(whole), scale });
        }
    }
}

impl Sampler<'_> {
    fn degrees_along(&mut self, direction: Vec<u64>, outputs: &[usize]) -> Attempt<Vec<u32>> {
        let (field, mut degrees) = (self.field, vec![0; self.source.outputs()]);
        let mut ray = Ray::new(field.random_point(direction.len(), self.generator), direction, outputs.iter().copied());
        while !ray.open.is_empty() {
            ray.extend(self.source, &field, 4)?;
            ray.open
                .retain(|(output, values)| degree(&field, values).map(|degree| degrees[*output] = degree).is_none());
        }
        Ok(outputs.iter().map(|&output| degrees[output]).collect())
    }

    /// All outputs modulo this prime.
    fn polynomials(&mut self, total_degrees: &[u32]) -> Attempt<Vec<Terms<u64>>> {
        let (variables, outputs): (_, Vec<usize>) = (self.source.variables(), (0..self.source.outputs()).collect());
        let mut bounds: Vec<Bounds> =
            total_degrees.iter().map(|&total| Bounds { degrees: vec![total; variables], total }).collect();
        // Where the total degrees leave few monomials, knowing more is not worth its values.
        let is_small = (f64::from(total_degrees.iter().max().unwrap_or(&0) + 1)).powi(variables as i32) <= 32.0;
        for variable in (0..variables).filter(|_| variables > 1 && !is_small) {
            let direction = (0..variables).map(|other| u64::from(other == variable)).collect();
            bounds
                .iter_mut()
                .zip(self.degrees_along(direction, &outputs)?)
                .for_each(|(bounds, degree)| bounds.degrees[variable] = degree);
        }
        if is_smooth(self.field.prime) { self.discover(&outputs, &bounds) } else { self.zippel(&outputs, &bounds) }
    }

    /// Drops the candidates that a fresh point refutes.
    fn confirm(&mut self, open: &mut [Lifting], is_up_to_scale: bool) -> Attempt<()> {
        let (field, variables) = (self.field, self.source.variables());
        let mut candidates: Vec<&mut Lifting> = open.iter_mut().filter(|lifting| lifting.candidate.is_some()).collect();
        if candidates.is_empty() {
            return Ok(());
        }
        let count = 1 + usize::from(is_up_to_scale);
        let points = Points::Listed(field.random_point(count * variables, self.generator), count);
        let samples =
            self.source.sample(&field, &points, &candidates.iter().map(|it| it.output).collect::<Vec<_>>())?;
        candidates.par_iter_mut().zip(samples).for_each(|(lifting, samples)| {
            lifting.candidate = lifting.candidate.take().filter(|candidate| {
                match (&points.values_of(&field, &modulo(&candidate.terms, &field))[..], &samples[..]) {
                    (&[a, b], &[x, y]) => field.multiply(a, y) == field.multiply(b, x),
                    (values, _) => residue_of_fraction(&field, &candidate.scale)
                        .is_some_and(|scale| field.multiply(scale, values[0]) == samples[0]),
                }
            });
            lifting.margin += if lifting.candidate.is_none() { 16 } else { 0 };
        });
        Ok(())
    }
}

/// Every output of a black box of polynomials. If it gives them only up to a factor that depends on the prime, so does this.
pub(super) fn interpolate(
    source: &mut dyn BlackBox,
    total_degrees: &[u32],
    is_up_to_scale: bool,
    target: Target,
    generator: &mut Generator,
) -> Attempt<Vec<Exact>> {
    let (field, limits) = (target.field(generator), target.limits);
    let mut first = Sampler { source, field, limits, generator }.polynomials(total_degrees)?;
    if is_up_to_scale {
        first.iter_mut().for_each(|terms| terms.make_monic(&field));
    }
    if target.modulus.is_some() {
        let plain =
            |terms: &Terms<u64>| terms.with(terms.coefficients.iter().map(|&it| field.leave(it).into()).collect());
        return Ok(first.iter().map(|terms| Exact { terms: plain(terms), scale: BigRational::one() }).collect());
    }
    let (terms, variables) = (first.iter().map(|terms| terms.len() as u64).sum::<u64>(), source.variables() as u64);
    let check_memory = |primes: u64| match terms * (100 + 8 * variables + 16 * primes) > limits.memory {
        true => Err(Stop::TooLarge(format!("its {terms} terms need more memory than {} MiB", limits.memory >> 20))),
        false => Ok(()),
    };
    check_memory(1)?;
    let start = |(output, terms): (usize, Terms<u64>)| {
        let (support, residues) = (terms.with(vec![(); terms.len()]), Residues::new(terms.len()));
        let mut lifting =
            Lifting { output, support, residues, margin: 6, patience: Patience::default(), candidate: None };
        lifting.add(&field, &terms.coefficients);
        lifting
    };
    let mut open: Vec<Lifting> = first.into_par_iter().enumerate().map(start).collect();
    let (mut done, mut unlucky) = (vec![None; open.len()], 0);
    while !open.is_empty() {
        check_memory(open[0].residues.modulus.bits() / 61)?;
        let field = target.field(generator);
        let mut sampler = Sampler { source, field, limits, generator };
        let refilled = sampler.confirm(&mut open, is_up_to_scale).and_then(|()| {
            open.retain_mut(|lifting| {
                lifting.candidate.take().map(|exact| done[lifting.output] = Some(exact)).is_none()
            });
            sampler.refill(
                &open.iter().map(|it| it.output).collect::<Vec<_>>(),
                &open.iter().map(|it| &it.support).collect::<Vec<_>>(),
            )
        });
        let lacks_leading =
            |all: &Vec<Vec<u64>>| is_up_to_scale && all.iter().any(|it| it.first().is_none_or(|&leading| leading == 0));
        let refilled = refilled.and_then(|all| if lacks_leading(&all) { Err(Stop::Unlucky) } else { Ok(all) });
        match refilled {
            Err(Stop::Unlucky) if unlucky < MOST_UNLUCKY => unlucky += 1,
            refilled => {
                unlucky = 0;
                open.par_iter_mut().zip(refilled?).for_each(|(lifting, mut coefficients)| {
                    if is_up_to_scale {
                        let inverse = field.invert(coefficients[0]);
                        coefficients.iter_mut().for_each(|it| *it = field.multiply(*it, inverse));
                    }
                    lifting.add(&field, &coefficients);
                });
            }
        }
    }
    Ok(done.into_iter().flatten().collect())
}
