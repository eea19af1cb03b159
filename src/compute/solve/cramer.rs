//! Dense matrices of long numbers, by Cramer's rule modulo many primes: the determinant and the solutions times it are
//! whole, so Chinese remaindering alone gives them, from half the primes that fractions would need. Each prime costs one
//! dense elimination.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};
use rayon::prelude::*;

use super::direct::{Image, free_columns};
use super::job::Job;
use crate::compute::question::Question;
use crate::compute::structure::lu::NONE;
use crate::matrix::entry::rational;
use crate::modular::Field;
use crate::modular::arithmetic::dense::Dense;
use crate::modular::arithmetic::euclid::{gcd, in_lowest_terms};
use crate::modular::arithmetic::remainders::Residues;
use crate::modular::reconstruct::limits::{Attempt, Stop};
use crate::support::monitor::check_interrupt;

/// A dense product takes about this share of the time of a sparse one.
const DENSE_SHARE: u64 = 4;

pub(super) struct Cramer {
    /// Whole, with the pivots' columns first and then the free ones.
    rows: Vec<Vec<(usize, BigInt)>>,
    width: usize,
    /// By column of the matrix, its place here.
    places: Vec<u32>,
    /// What the rows were multiplied by.
    scale: BigInt,
}

impl Cramer {
    /// `None` if sparse eliminations cost less, or an entry is no plain number.
    pub(super) fn if_it_pays(job: &Job, first: &Image) -> Option<Self> {
        let core = &job.analysis.core;
        let mut pivots = job.analysis.pivots.clone();
        let size = pivots.len() as u64;
        let free = free_columns(core);
        if size * size * (size / 3 + free.len() as u64) > DENSE_SHARE * (first.counts.multiplications + 1000) {
            return None;
        }
        // In their own order, the rows and columns keep the determinant's sign.
        let mut columns: Vec<u32> = pivots.iter().map(|cell| cell.column).collect();
        columns.sort_unstable();
        columns.extend(free);
        pivots.sort_unstable();
        let mut places = vec![NONE; core.width()];
        (0..).zip(&columns).for_each(|(place, &column)| places[column as usize] = place);
        let mut scale = BigInt::one();
        let mut rows = Vec::new();
        for cell in pivots {
            let entries = core.row(cell.row);
            let numbers = entries
                .iter()
                .map(|entry| rational(job.problem.matrix.values.code(entry.value)))
                .collect::<Option<Vec<_>>>()?;
            let common = numbers
                .iter()
                .filter(|it| !it.is_integer())
                .fold(BigInt::one(), |common, number| common.lcm(number.denom()));
            let whole = numbers.iter().map(|number| number.numer() * (&common / number.denom()));
            rows.push(entries.iter().map(|entry| places[entry.column as usize] as usize).zip(whole).collect());
            scale *= common;
        }
        Some(Self { rows, width: columns.len(), places, scale })
    }

    /// The determinant, and then it times each of these unknowns' values.
    fn image(&self, field: &Field, cells: &[[usize; 2]]) -> Option<Vec<u64>> {
        let prime = field.as_prime()?;
        let longest = self.rows.iter().flatten().map(|entry| entry.1.bits().div_ceil(64)).max().unwrap_or(0);
        // Times 2^64 twice, since a dot product takes one out and a number in the field has one.
        let word = field.enter(field.one());
        let weights: Vec<u64> = field.progression(word, word).take(longest as usize).collect();
        let mut dense = Dense::zeros(self.rows.len(), self.width);
        for (row, entries) in dense.rows.iter_mut().zip(&self.rows) {
            for (place, number) in entries {
                let magnitude = prime.dot(number.iter_u64_digits().zip(weights.iter().copied()));
                row[*place] = if number.sign() == Sign::Minus {
                    field.subtract(row[*place], magnitude)
                } else {
                    field.add(row[*place], magnitude)
                };
            }
        }
        let (determinant, solutions) = dense.solve(field)?;
        Some(
            [determinant]
                .into_iter()
                .chain(cells.iter().map(|&[unknown, side]| field.multiply(determinant, solutions[side][unknown])))
                .collect(),
        )
    }

    /// Until a further prime changes nothing.
    fn whole_numbers(&self, job: &mut Job, cells: &[[usize; 2]]) -> Attempt<Vec<BigInt>> {
        job.monitor.begin("primes", 0);
        let mut residues = Residues::new(1 + cells.len());
        let mut before = Vec::new();
        loop {
            check_interrupt(job.monitor)?;
            job.problem.limits().left_beside(residues.numbers.len() as u64 * (100 + residues.modulus.bits() / 2))?;
            let count = rayon::current_num_threads().max(residues.modulus.bits() as usize / 2000);
            let fields: Vec<Field> = (0..count).map(|_| Field::random(job.generator)).collect();
            let images: Vec<_> =
                fields.par_iter().filter_map(|field| Some((field, self.image(field, cells)?))).collect();
            if images.is_empty() {
                return Err(Stop::Unlucky);
            }
            images.iter().for_each(|(field, image)| residues.add(field, image));
            job.monitor.advance(count as u64);
            let numbers = residues.nearest_to_zero();
            if numbers == before {
                return Ok(numbers);
            }
            before = numbers;
        }
    }

    /// The values of the image.
    pub(super) fn solve(&self, job: &mut Job, first: &Image) -> Attempt<Vec<BigRational>> {
        if job.problem.question == Question::Det {
            return Ok(vec![in_lowest_terms(self.whole_numbers(job, &[])?.remove(0), self.scale.magnitude())]);
        }
        // A wanted unknown that is free is 1 times itself.
        let mut cells = vec![None; first.values.len()];
        for &(cell, value) in &first.cells {
            let unknown = self.places[job.analysis.core.row(cell.row)[0].column as usize] as usize;
            cells[value] = (unknown < self.rows.len())
                .then(|| [unknown, self.places[cell.column as usize] as usize - self.rows.len()]);
        }
        let mut numbers = self.whole_numbers(job, &cells.iter().flatten().copied().collect::<Vec<_>>())?;
        let determinant = numbers.remove(0);
        let flips = (determinant.sign() == Sign::Minus) == job.problem.negates_complement();
        let mut fractions =
            over(numbers, determinant.magnitude()).into_iter().map(|fraction| if flips { -fraction } else { fraction });
        Ok(cells.iter().map(|cell| cell.and_then(|_| fractions.next()).unwrap_or_else(BigRational::one)).collect())
    }
}

/// In lowest terms. One long gcd, with the product of all numerators, leaves only a short one for each.
fn over(numerators: Vec<BigInt>, denominator: &BigUint) -> Vec<BigRational> {
    let product = numerators
        .iter()
        .filter(|it| !it.is_zero())
        .fold(BigUint::one(), |product, it| product * it.magnitude() % denominator);
    let shared = gcd(denominator, &product);
    let reduced = |numerator: BigInt| {
        let common = gcd(&shared, numerator.magnitude());
        BigRational::new_raw(numerator / BigInt::from(common.clone()), (denominator / common).into())
    };
    numerators.into_par_iter().map(reduced).collect()
}
