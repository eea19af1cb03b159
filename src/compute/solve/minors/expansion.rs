//! The minors of rows of polynomials, modulo one prime.

use std::collections::BTreeMap;

use crate::compute::solve::job::Job;
use crate::modular::Field;
use crate::modular::polynomial::compact::Compact;
use crate::modular::polynomial::packed::{Packed, Packing, collect_terms, push_products};
use crate::modular::polynomial::sparse::{Terms, greatest};
use crate::modular::reconstruct::limits::{Attempt, bytes_per_term};
use crate::support::monitor::check_interrupt;

/// So many products of terms are made in any case. Past them, a row must keep at least one term for every few products.
const FREE_PRODUCTS: usize = 20_000;
const PRODUCTS_PER_TERM: usize = 3;
const MOST_PRODUCTS: usize = 6_000_000;

/// Past the free products, there must be so many for each minor.
const PRODUCTS_PER_MINOR: usize = 8;

pub(super) const MOST_COLUMNS: usize = u128::BITS as usize;

/// Each row's entries, by the places of their columns: those of the pivots, and then the free ones.
pub(super) type Rows = Vec<Vec<(usize, Terms<u64>)>>;

/// The largest minors that hold at most one free column, by their sets of columns.
pub(super) type Minors<Polynomial> = BTreeMap<u128, Polynomial>;

pub(super) struct Expansion<'a, 'b> {
    pub(super) job: &'a Job<'b>,
    pub(super) size: usize,
}

impl Expansion<'_, '_> {
    /// `None` if sampling is likely to be cheaper.
    pub(super) fn minors(&self, field: Field, rows: &Rows) -> Attempt<Option<Minors<Compact<u64>>>> {
        let problem = self.job.problem;
        let mut degrees = vec![0; problem.variables.len()];
        for row in rows {
            let highest = greatest(degrees.len(), row.iter().flat_map(|entry| entry.1.iter()).map(|term| term.1));
            degrees.iter_mut().zip(highest).for_each(|(sum, degree)| *sum += degree);
        }
        let packing = Packing::new(&degrees);
        match packing.words() {
            1 => self.expand::<1>(&field, rows, &packing),
            2 => self.expand::<2>(&field, rows, &packing),
            3..=6 => self.expand::<6>(&field, rows, &packing),
            _ => Ok(None),
        }
    }

    fn expand<const WORDS: usize>(
        &self,
        field: &Field,
        rows: &Rows,
        packing: &Packing,
    ) -> Attempt<Option<Minors<Compact<u64>>>> {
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

    pub(super) fn square(&self) -> u128 {
        u128::MAX.checked_shr((MOST_COLUMNS - self.size) as u32).unwrap_or(0)
    }

    /// A free column stands in for one of the pivots' that is left out.
    fn can_be_completed(&self, columns: u128, to_come: u128) -> bool {
        let free = (columns & !self.square()).count_ones();
        let left_out = (self.square() & !columns & !to_come).count_ones();
        free <= 1 && left_out <= u32::from(free > 0 || to_come & !self.square() != 0)
    }
}
