//! Dixon's lifting: one factorisation gives a solution over the rationals, a digit for each triangular solve.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};
use rand::RngExt;

use super::analysis::Analysis;
use super::bordered::{Bordered, Sample};
use super::factors::Factors;
use super::problem::{Computed, Problem};
use crate::Monitor;
use crate::matrix::Entry;
use crate::matrix::entry::rational;
use crate::modular::Montgomery;
use crate::modular::lift::{Patience, Residues, gcd};
use crate::support::monitor::check_interrupt;
use crate::support::seed::Generator;

/// The pivots' rows, scaled to integers so small that a row times a digit fits 128 bits.
pub(super) struct Lifter {
    field: Montgomery,
    /// By step.
    rows: Vec<Vec<(u32, i64)>>,
    /// The product of the rows' scales.
    scale: BigUint,
    factors: Factors,
}

impl Lifter {
    /// `None` if the entries are too long.
    pub(super) fn new(problem: &Problem, analysis: &Analysis) -> Option<Self> {
        let (field, core) = (analysis.sample.field, &analysis.core);
        let exact: Vec<BigRational> = (0..problem.matrix.values.len() as u32)
            .map(|value| rational(problem.matrix.values.code(value)))
            .collect::<Option<_>>()?;
        let (mut rows, mut scale, mut entries, mut values) = (Vec::new(), BigUint::one(), Vec::new(), Vec::new());
        for cell in &analysis.pivots {
            let numbers = || core.row(cell.row).iter().map(|entry| (entry.column, &exact[entry.value as usize]));
            let common = numbers().try_fold(1u64, |common, (_, number)| {
                let below = number.denom().to_u64()?;
                (below / num_integer::gcd(common, below)).checked_mul(common)
            })?;
            let whole = |(column, number): (u32, &BigRational)| {
                Some((
                    column,
                    number.numer().to_i64()?.checked_mul((common / number.denom().to_u64()?).try_into().ok()?)?,
                ))
            };
            let row: Vec<(u32, i64)> = numbers().map(whole).collect::<Option<_>>()?;
            row.iter().try_fold(0i64, |sum, entry| sum.checked_add(entry.1.checked_abs()?))?;
            for &(column, value) in &row {
                entries.push(Entry { row: cell.row, column, value: values.len() as u32 });
                values.push(enter(&field, value.into()));
            }
            scale *= common;
            rows.push(row);
        }
        let (scaled, sample) = (
            Bordered::new(entries, core.border_rows.clone(), core.border_columns.clone()),
            Sample { field, point: Vec::new(), values },
        );
        let factors = Factors::new(&scaled, &sample, &analysis.pivots, problem.settings.memory)
            .ok()
            .filter(|factors| factors.pivots == analysis.pivots)?;
        Some(Self { field, rows, scale, factors })
    }

    /// The right-hand side that moves a free column across.
    pub(super) fn moved(&self, column: u32) -> Vec<i128> {
        self.rows
            .iter()
            .map(|row| -row.iter().filter(|entry| entry.0 == column).map(|entry| i128::from(entry.1)).sum::<i128>())
            .collect()
    }

    /// The unknowns of these columns, and the denominator of a random mixture of all.
    pub(super) fn solve(
        &self,
        mut right: Vec<i128>,
        columns: &[u32],
        margin: u64,
        generator: &mut Generator,
        monitor: &dyn Monitor,
    ) -> Computed<(Vec<BigRational>, BigUint)> {
        let (field, width) = (self.field, self.factors.steps.len());
        let shares: Vec<u32> = (0..width).map(|_| generator.random::<u32>() >> 12).collect();
        let (mut mixture, mut wanted, mut patience) =
            (BigUint::ZERO, Residues::new(columns.len()), Patience::default());
        loop {
            check_interrupt(monitor)?;
            monitor.advance(1);
            let mut digits = vec![0; width];
            self.factors.solve(right.iter().map(|&it| enter(&field, it)).collect(), &mut digits);
            digits.iter_mut().for_each(|digit| *digit = field.leave(*digit));
            for (right, row) in right.iter_mut().zip(&self.rows) {
                let product: i128 = row
                    .iter()
                    .map(|&(column, value)| i128::from(value) * i128::from(digits[column as usize] as i64))
                    .sum();
                *right = (*right - product) / i128::from(field.prime);
            }
            mixture += &wanted.modulus
                * digits
                    .iter()
                    .zip(&shares)
                    .map(|(&digit, &share)| u128::from(digit) * u128::from(share))
                    .sum::<u128>();
            wanted
                .numbers
                .iter_mut()
                .zip(columns)
                .for_each(|(number, &column)| *number += &wanted.modulus * digits[column as usize]);
            wanted.modulus *= field.prime;
            if patience.is_over(&wanted.modulus) {
                let probe = Residues { numbers: vec![&mixture % &wanted.modulus], modulus: wanted.modulus.clone() };
                let denominator = probe
                    .fractions(margin, BigUint::one())
                    .map(|found| found.each_in_lowest_terms()[0].denom().magnitude().clone());
                if let Some(denominator) = denominator
                    && let Some(found) = wanted.fractions(margin, denominator.clone())
                {
                    return Ok((found.each_in_lowest_terms(), denominator));
                }
            }
        }
    }

    /// A number that the determinant is a small multiple of, most likely.
    pub(super) fn likely_determinant(
        &self,
        margin: u64,
        generator: &mut Generator,
        monitor: &dyn Monitor,
    ) -> Computed<BigRational> {
        let right = self.rows.iter().map(|_| generator.random_range(-1000..1000)).collect();
        let divisor = self.solve(right, &[], margin, generator, monitor)?.1;
        let common = gcd(&divisor, &self.scale);
        Ok(BigRational::new_raw(BigInt::from(divisor / &common), BigInt::from(&self.scale / common)))
    }
}

fn enter(field: &Montgomery, number: i128) -> u64 {
    field.enter(number.rem_euclid(field.prime.into()) as u64)
}
