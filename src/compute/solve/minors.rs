//! Expansion by minors on the polynomials themselves, with each minor kept by its set of columns (Gentleman and Johnson,
//! 1976). Where few terms merge, it takes a few products for each term of the answer, and sampling takes hundreds. It gives
//! up as soon as many do merge, or the minors become too many.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_traits::One;

use super::direct::free_columns;
use super::expanded::expanded;
use super::job::{Job, Solution};
use crate::compute::program::counts::Counts;
use crate::compute::question::Question;
use crate::compute::structure::lu::NONE;
use crate::elimination::Cell;
use crate::modular::Field;
use crate::modular::arithmetic::remainders::Residues;
use crate::modular::polynomial::packed::{Packed, Packing, collect_terms, push_products};
use crate::modular::polynomial::sparse::{Terms, greatest};
use crate::modular::polynomial::value::Value;
use crate::modular::polynomial::whole::Whole;
use crate::modular::reconstruct::limits::{Attempt, bytes_per_term};
use crate::modular::reconstruct::lowest_terms::are_coprime;
use crate::support::monitor::check_interrupt;
use crate::support::seed::generator;

/// So many products of terms are made in any case. Past them, a row must keep at least one term for every few products.
const FREE_PRODUCTS: usize = 20_000;
const PRODUCTS_PER_TERM: usize = 3;
const MOST_PRODUCTS: usize = 6_000_000;

/// Past the free products, there must be so many for each minor.
const PRODUCTS_PER_MINOR: usize = 8;

const MOST_PRIMES: usize = 6;
const MOST_COLUMNS: usize = u128::BITS as usize;

/// Each row's entries, by the places of their columns.
type Rows<Polynomial> = Vec<Vec<(usize, Polynomial)>>;

/// The largest minors that hold at most one free column, by their sets of columns.
type Minors<Polynomial> = BTreeMap<u128, Polynomial>;

struct Expansion<'a, 'b> {
    job: &'a Job<'b>,
    /// By column, its place: those of the pivots in their own order, and then the free ones.
    places: Vec<u32>,
    size: usize,
}

impl Expansion<'_, '_> {
    fn modulo(&self, field: Field) -> Attempt<Option<Minors<Terms<u64>>>> {
        let Job { problem, analysis, .. } = self.job;
        let row = |cell: &Cell| {
            let entries = analysis.core.row(cell.row).iter();
            entries
                .map(|entry| {
                    Some((self.places[entry.column as usize] as usize, expanded(problem, field, entry.value)?))
                })
                .collect()
        };
        let Some(rows) = analysis.pivots.iter().map(row).collect::<Option<Rows<Terms<u64>>>>() else { return Ok(None) };
        let mut degrees = vec![0; problem.variables.len()];
        for row in &rows {
            let highest = greatest(degrees.len(), row.iter().flat_map(|entry| entry.1.iter()).map(|term| term.1));
            degrees.iter_mut().zip(highest).for_each(|(sum, degree)| *sum += degree);
        }
        let packing = Packing::new(&degrees);
        match packing.words() {
            1 => self.expand::<1>(&field, &rows, &packing),
            2 => self.expand::<2>(&field, &rows, &packing),
            3..=6 => self.expand::<6>(&field, &rows, &packing),
            _ => Ok(None),
        }
    }

    fn expand<const WORDS: usize>(
        &self,
        field: &Field,
        rows: &Rows<Terms<u64>>,
        packing: &Packing,
    ) -> Attempt<Option<Minors<Terms<u64>>>> {
        let limits = self.job.problem.limits();
        let mut minors: Minors<Packed<WORDS>> = BTreeMap::from([(0, vec![([0; WORDS], field.one())])]);
        let mut work = 0;
        let mut merges_little = true;
        for (step, row) in rows.iter().enumerate() {
            check_interrupt(self.job.monitor)?;
            let entries: Vec<(usize, Packed<WORDS>)> =
                row.iter().map(|(place, terms)| (*place, packing.packed(terms))).collect();
            let to_come = rows[step + 1..].iter().flatten().fold(0u128, |columns, entry| columns | 1 << entry.0);
            let pairs = || {
                let all = minors.iter().flat_map(|minor| entries.iter().map(move |entry| (minor, entry)));
                all.filter(|((columns, _), (place, _))| {
                    *columns >> place & 1 == 0 && self.can_be_completed(*columns | 1 << place, to_come)
                })
            };
            let products: usize = pairs().map(|(minor, entry)| minor.1.len() * entry.1.len()).sum();
            work += products + minors.len() * entries.len();
            let is_worthwhile =
                merges_little && products >= PRODUCTS_PER_MINOR * minors.len() && products <= MOST_PRODUCTS;
            if work > FREE_PRODUCTS && !is_worthwhile
                || limits.left_beside(24 * (WORDS as u64 + 1) * products as u64).is_err()
            {
                return Ok(None);
            }
            let mut larger: Minors<Packed<WORDS>> = BTreeMap::new();
            for ((&columns, minor), (place, entry)) in pairs() {
                push_products(
                    field,
                    entry,
                    minor,
                    (columns >> place).count_ones() % 2 == 1,
                    larger.entry(columns | 1 << place).or_default(),
                );
            }
            larger.values_mut().for_each(|terms| collect_terms(field, terms));
            larger.retain(|_, terms| !terms.is_empty());
            merges_little = products <= FREE_PRODUCTS / 4
                || products <= PRODUCTS_PER_TERM * larger.values().map(Vec::len).sum::<usize>();
            minors = larger;
        }
        limits.left_beside(
            minors.values().map(|terms| terms.len() as u64).sum::<u64>()
                * bytes_per_term(self.job.problem.variables.len()),
        )?;
        minors.values().try_for_each(|terms| limits.check_terms(terms.len(), || 0.0))?;
        Ok(Some(minors.into_iter().map(|(columns, terms)| (columns, packing.unpacked(&terms))).collect()))
    }

    fn square(&self) -> u128 {
        u128::MAX.checked_shr((MOST_COLUMNS - self.size) as u32).unwrap_or(0)
    }

    /// A free column stands in for one of the pivots' that is left out.
    fn can_be_completed(&self, columns: u128, to_come: u128) -> bool {
        let free = (columns & !self.square()).count_ones();
        let left_out = (self.square() & !columns & !to_come).count_ones();
        free <= 1 && left_out <= u32::from(free > 0 || to_come & !self.square() != 0)
    }

    /// All times one number, so that they are whole; and that number.
    fn minors(&self, mut next_field: impl FnMut() -> Field) -> Attempt<Option<(Minors<Whole>, BigInt)>> {
        let field = next_field();
        let Some(first) = self.modulo(field)? else { return Ok(None) };
        let coefficients = |minors: &Minors<Terms<u64>>| {
            minors.values().flat_map(|terms| terms.coefficients.clone()).collect::<Vec<u64>>()
        };
        let mut residues = Residues::new(coefficients(&first).len());
        residues.add(&field, &coefficients(&first));
        let (whole, scale) = loop {
            if self.job.problem.own_field.is_some() {
                break (residues.numbers.into_iter().map(BigInt::from).collect(), BigInt::one());
            } else if let Some(found) = residues.fractions(self.job.margin(0), BigUint::one()) {
                break found.over_one_denominator();
            }
            let field = next_field();
            let further = if residues.modulus.bits() < 62 * MOST_PRIMES as u64 { self.modulo(field)? } else { None };
            let Some(further) = further.map(|it| coefficients(&it)).filter(|it| it.len() == residues.numbers.len())
            else {
                return Ok(None);
            };
            residues.add(&field, &further);
        };
        let mut whole = whole.into_iter();
        let with_whole = |(columns, Terms { variables, exponents, coefficients }): (u128, Terms<u64>)| {
            (columns, Terms { variables, exponents, coefficients: whole.by_ref().take(coefficients.len()).collect() })
        };
        Ok(Some((first.into_iter().map(with_whole).collect(), scale)))
    }
}

/// `None` if sampling is likely to be cheaper, or is needed for lowest terms.
pub(super) fn solve(job: &mut Job) -> Attempt<Option<Solution>> {
    let problem = job.problem;
    let size = job.analysis.pivots.len();
    let free = free_columns(&job.analysis.core);
    let is_determinant = problem.question == Question::Det;
    let has_prime_field = problem.own_field.is_none_or(|field| field.as_prime().is_some());
    let is_fit = if is_determinant { size == problem.unknowns && has_prime_field } else { problem.own_field.is_none() };
    if !is_fit || size + free.len() > MOST_COLUMNS {
        return Ok(None);
    }
    let mut columns: Vec<u32> = job.analysis.pivots.iter().map(|cell| cell.column).collect();
    columns.sort_unstable();
    columns.extend(&free);
    let mut places = vec![NONE; job.analysis.core.width()];
    (0..).zip(&columns).for_each(|(place, &column)| places[column as usize] = place);
    let mut draws = generator(rand::random(), 0);
    let expansion = Expansion { job, places, size };
    let Some((mut minors, scale)) =
        expansion.minors(|| problem.own_field.unwrap_or_else(|| Field::random(&mut draws)))?
    else {
        return Ok(None);
    };
    let Some(determinant) = minors.remove(&expansion.square()) else { return Ok(None) };
    Ok(if is_determinant {
        Some(expansion.determinant(determinant, scale))
    } else {
        expansion.quotients(&determinant, &minors, &free)
    })
}

impl Expansion<'_, '_> {
    fn determinant(&self, mut minor: Whole, scale: BigInt) -> Solution {
        let problem = self.job.problem;
        let rows: Vec<u32> = self.job.analysis.pivots.iter().map(|cell| cell.row).collect();
        let inversions: usize =
            rows.iter().enumerate().map(|(step, row)| rows[..step].iter().filter(|&other| other > row).count()).sum();
        if inversions % 2 == 1 {
            let prime = BigInt::from(problem.settings.modulus.unwrap_or(0));
            minor.coefficients.iter_mut().for_each(|coefficient| *coefficient = &prime - &*coefficient);
        }
        let value =
            Value::of_parts(minor, vec![(Whole::constant(scale, problem.variables.len()), 1)], &problem.variables);
        Solution { cells: vec![(Cell { row: 0, column: 0 }, 0)], values: vec![value], counts: Counts::default() }
    }

    /// By Cramer's rule; `None` unless only monomials cancel.
    fn quotients(&self, determinant: &Whole, minors: &Minors<Whole>, free: &[u32]) -> Option<Solution> {
        let Job { problem, analysis, .. } = self.job;
        let mut solution = Solution { cells: Vec::new(), values: Vec::new(), counts: Counts::default() };
        let mut draws = generator(rand::random(), 0);
        for row in analysis.core.filled_rows(true) {
            let wanted = analysis.core.row(row).first()?.column;
            let place = self.places[wanted as usize] as usize;
            for (side, &column) in free.iter().enumerate() {
                let value = match minors
                    .get(&(self.square() ^ 1 << place | 1 << (self.size + side)))
                    .filter(|_| place < self.size)
                {
                    _ if column == wanted => Value::number(BigInt::one().into(), &problem.variables),
                    Some(minor) => {
                        let is_negative = (self.size - place) % 2 == usize::from(!problem.negates_complement());
                        quotient(
                            &minor.scaled(&if is_negative { -BigInt::one() } else { BigInt::one() }),
                            determinant,
                            &problem.variables,
                        )
                    }
                    None => continue,
                };
                let field = &analysis.sample.field;
                let above = value.numerator().modulo(field);
                if !value
                    .denominator()
                    .all(|(factor, _)| are_coprime([&above, &factor.modulo(field)], field, &mut draws))
                {
                    return None;
                }
                solution.cells.push((Cell { row, column }, solution.values.len()));
                solution.values.push(value);
            }
        }
        Some(solution)
    }
}

/// Without the monomial that they share, and with the variables of the denominator's own monomial as factors.
fn quotient(above: &Whole, below: &Whole, names: &Arc<[String]>) -> Value {
    let lowest = |terms: &Whole| {
        (0..names.len()).map(|place| terms.iter().map(|term| term.1[place]).min().unwrap_or(0)).collect::<Vec<u32>>()
    };
    let lowered = |terms: &Whole, by: &[u32]| Terms {
        exponents: terms.exponents.iter().zip(by.iter().cycle()).map(|(exponent, by)| exponent - by).collect(),
        ..terms.clone()
    };
    let monomial = lowest(below);
    let shared: Vec<u32> = lowest(above).into_iter().zip(&monomial).map(|(above, &below)| above.min(below)).collect();
    let variable = |place: usize| {
        Whole::collected(
            names.len(),
            [(BigInt::one(), (0..names.len()).map(|other| u32::from(other == place)).collect())],
        )
    };
    let variables = (0..names.len())
        .filter(|&place| monomial[place] > shared[place])
        .map(|place| (variable(place), monomial[place] - shared[place]));
    Value::of_parts(lowered(above, &shared), variables.chain([(lowered(below, &monomial), 1)]).collect(), names)
}
