//! The p-adic lifting of Dixon (1982): one factorisation gives a solution over the rationals, a digit for each
//! triangular solve. It pays where an elimination costs many solves, and few columns are free.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};
use rand::RngExt;

use super::direct::{Image, free_columns};
use super::job::Job;
use crate::compute::question::Question;
use crate::compute::structure::bordered::{Bordered, Sample};
use crate::compute::structure::lu::Lu;
use crate::elimination::Cell;
use crate::matrix::Entry;
use crate::matrix::entry::rational;
use crate::modular::Field;
use crate::modular::arithmetic::euclid::gcd;
use crate::modular::arithmetic::fractions::Patience;
use crate::modular::arithmetic::remainders::Residues;
use crate::modular::reconstruct::limits::Attempt;
use crate::support::monitor::check_interrupt;

/// What a digit takes for each entry, in nanoseconds, and what a row costs beside its entries.
const TIME_PER_ENTRY: f64 = 6.0;
const ENTRIES_PER_ROW: usize = 20;

/// Past this many free columns, further primes share their work better.
const MOST_COLUMNS: usize = 64;

/// The pivots' rows, scaled to integers so small that a row times a digit fits 128 bits.
pub(super) struct Lifter {
    field: Field,
    /// By step.
    rows: Vec<Vec<(u32, i64)>>,
    /// The product of the rows' scales.
    scale: BigUint,
    lu: Lu,
}

/// A row times the least common multiple of its denominators, and that; `None` if its entries are too long.
fn whole_row(row: &[Entry], numbers: &[BigRational]) -> Option<(Vec<(u32, i64)>, u64)> {
    let mut common = 1u64;
    for entry in row {
        let below = numbers[entry.value as usize].denom().to_u64()?;
        common = (below / num_integer::gcd(common, below)).checked_mul(common)?;
    }
    let whole = |entry: &Entry| {
        let number = &numbers[entry.value as usize];
        let factor = (common / number.denom().to_u64()?).try_into().ok()?;
        Some((entry.column, number.numer().to_i64()?.checked_mul(factor)?))
    };
    let row: Vec<(u32, i64)> = row.iter().map(whole).collect::<Option<_>>()?;
    row.iter().try_fold(0i64, |sum, entry| sum.checked_add(entry.1.checked_abs()?))?;
    Some((row, common))
}

impl Lifter {
    /// `None` if eliminating again costs less, or the entries are too long.
    pub(super) fn if_it_pays(job: &Job, first: &Image) -> Option<Self> {
        let core = &job.analysis.core;
        let columns = if job.problem.question == Question::Det { 1 } else { free_columns(core).len() };
        let size = core.entries.len() + ENTRIES_PER_ROW * job.analysis.pivots.len();
        let pays = first.time() > TIME_PER_ENTRY * (size * columns) as f64 && columns <= MOST_COLUMNS;
        pays.then(|| Self::new(job)).flatten()
    }

    fn new(job: &Job) -> Option<Self> {
        let field = job.analysis.sample.field;
        let core = &job.analysis.core;
        let pivots = &job.analysis.pivots;
        let texts = &job.problem.matrix.values;
        let numbers: Vec<_> =
            (0..texts.len() as u32).map(|value| rational(texts.code(value))).collect::<Option<_>>()?;
        let mut rows = Vec::new();
        let mut scale = BigUint::one();
        let mut entries = Vec::new();
        let mut sample = Sample { field, point: Vec::new(), values: Vec::new() };
        for cell in pivots {
            let (row, common) = whole_row(core.row(cell.row), &numbers)?;
            for &(column, value) in &row {
                entries.push(Entry { row: cell.row, column, value: sample.values.len() as u32 });
                sample.values.push(enter(&field, value.into()));
            }
            scale *= common;
            rows.push(row);
        }
        let scaled = Bordered::new(entries, core.border_rows.clone(), core.border_columns.clone());
        let lu = Lu::new(&scaled, &sample, pivots, job.problem.settings.memory).ok()?;
        (lu.pivots == *pivots).then_some(Self { field, rows, scale, lu })
    }

    /// The values of the answer, a free column at a time.
    pub(super) fn complement(&self, job: &mut Job, first: &Image) -> Attempt<Vec<BigRational>> {
        job.monitor.begin("lifting", 0);
        let problem = job.problem;
        let unknown = |cell: Cell| problem.wanted[cell.row as usize - problem.matrix.rows()] as u32;
        let mut values = vec![BigRational::zero(); first.values.len()];
        for column in free_columns(&job.analysis.core) {
            let cells = first.cells.iter().filter(|it| it.0.column == column);
            let (unknowns, places): (Vec<u32>, Vec<usize>) = cells.map(|it| (unknown(it.0), it.1)).unzip();
            let solved = self.solve(self.moved(column), &unknowns, job)?.0;
            for ((value, place), unknown) in solved.into_iter().zip(places).zip(unknowns) {
                let value = if problem.negates_complement() { -value } else { value };
                values[place] = if unknown == column { BigRational::one() } else { value };
            }
        }
        Ok(values)
    }

    /// A number that the determinant is a small multiple of, most likely.
    pub(super) fn likely_determinant(&self, job: &mut Job) -> Attempt<BigRational> {
        job.monitor.begin("lifting", 0);
        let right = self.rows.iter().map(|_| job.generator.random_range(-1000..1000)).collect();
        let divisor = self.solve(right, &[], job)?.1;
        let common = gcd(&divisor, &self.scale);
        Ok(BigRational::new_raw(BigInt::from(divisor / &common), BigInt::from(&self.scale / common)))
    }

    /// The right-hand side that moves a free column across.
    fn moved(&self, column: u32) -> Vec<i128> {
        let entry = |row: &Vec<(u32, i64)>| row.iter().filter(|it| it.0 == column).map(|it| -i128::from(it.1)).sum();
        self.rows.iter().map(entry).collect()
    }

    /// The next digit of every unknown. `right` becomes what is left for the later ones.
    fn next_digits(&self, right: &mut [i128]) -> Vec<u64> {
        let field = self.field;
        let mut digits = vec![0; self.lu.steps.len()];
        self.lu.solve(right.iter().map(|&it| enter(&field, it)).collect(), &mut digits);
        digits.iter_mut().for_each(|digit| *digit = field.leave(*digit));
        for (right, row) in right.iter_mut().zip(&self.rows) {
            let product =
                |&(column, value): &(u32, i64)| i128::from(value) * i128::from(digits[column as usize] as i64);
            *right = (*right - row.iter().map(product).sum::<i128>()) / i128::from(field.prime());
        }
        digits
    }

    /// The unknowns of these columns, and the denominator of a random mixture of all. That tells when to stop.
    fn solve(&self, mut right: Vec<i128>, columns: &[u32], job: &mut Job) -> Attempt<(Vec<BigRational>, BigUint)> {
        let margin = job.margin(columns.len());
        let weights: Vec<u32> = self.lu.steps.iter().map(|_| job.generator.random::<u32>() >> 12).collect();
        let limits = job.problem.limits();
        let mut mixture = BigUint::ZERO;
        let mut wanted = Residues::new(columns.len());
        let mut patience = Patience::default();
        loop {
            check_interrupt(job.monitor)?;
            job.monitor.advance(1);
            limits.left_beside(columns.len() as u64 * (100 + wanted.modulus.bits() / 2))?;
            let digits = self.next_digits(&mut right);
            let mixed = digits.iter().zip(&weights).map(|(&digit, &weight)| u128::from(digit) * u128::from(weight));
            mixture += &wanted.modulus * mixed.sum::<u128>();
            for (number, &column) in wanted.numbers.iter_mut().zip(columns) {
                *number += &wanted.modulus * digits[column as usize];
            }
            wanted.modulus *= self.field.prime();
            if patience.is_over(&wanted.modulus)
                && let Some(denominator) = denominator_of(&mixture, &wanted.modulus, margin)
                && let Some(found) = wanted.fractions(margin, denominator.clone())
            {
                return Ok((found.each_in_lowest_terms(), denominator));
            }
        }
    }
}

fn denominator_of(number: &BigUint, modulus: &BigUint, margin: u64) -> Option<BigUint> {
    let found =
        Residues { numbers: vec![number % modulus], modulus: modulus.clone() }.fractions(margin, BigUint::one())?;
    Some(found.each_in_lowest_terms()[0].denom().magnitude().clone())
}

fn enter(field: &Field, number: i128) -> u64 {
    field.enter(number.rem_euclid(field.prime().into()) as u64)
}
