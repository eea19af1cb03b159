//! What a step costs, and the values that have been paid for already.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::arena::Arena;
use super::step::{Slot, Step};
use crate::compute::program::counts::INVERSION_COST;

/// A value that a step computes, and what that costs unless it is known.
#[derive(Clone, Copy)]
pub(super) struct Charge {
    pub(super) magnitude: u64,
    pub(super) cost: u32,
}

/// How many steps compute each value.
#[derive(Clone, Default)]
pub(super) struct Ledger(FxHashMap<u64, u32>);

impl Ledger {
    /// The matrix's own entries are given.
    pub(super) fn new(arena: &Arena) -> Self {
        let given = arena.rows.iter().flatten().map(|slot| slot.value).chain([arena.field.one()]);
        Self(given.map(|value| (arena.field.magnitude(value), 1)).collect())
    }

    #[inline]
    pub(super) fn price(&self, charge: Charge) -> u32 {
        if self.0.contains_key(&charge.magnitude) { 0 } else { charge.cost }
    }

    /// Returns what is paid.
    #[inline]
    pub(super) fn add(&mut self, charge: Charge) -> u64 {
        let count = self.0.entry(charge.magnitude).or_default();
        *count += 1;
        if *count == 1 { charge.cost.into() } else { 0 }
    }

    /// Returns what is saved.
    #[inline]
    pub(super) fn remove(&mut self, charge: Charge) -> u64 {
        match self.0.entry(charge.magnitude) {
            Entry::Occupied(count) if *count.get() == 1 => {
                count.remove();
                charge.cost.into()
            }
            count => {
                count.and_modify(|count| *count -= 1);
                0
            }
        }
    }
}

impl Arena {
    #[inline(always)]
    fn charge(&self, value: u64, cost: u32) -> Charge {
        Charge { magnitude: self.field.magnitude(value), cost }
    }

    /// All that a step computes.
    #[inline]
    pub(super) fn charges(&self, step: &Step, mut pay: impl FnMut(Charge)) {
        self.substitution_charges(step, &mut pay);
        let divides_row = self.division_charges(step, &mut pay);
        let [divided, other] = if divides_row { [&step.row, &step.column] } else { [&step.column, &step.row] };
        for &slot in divided {
            let quotient = slot.times(&self.field, step.inverse);
            other.iter().filter_map(|&factor| self.product_charge(quotient, factor)).for_each(&mut pay);
        }
    }

    #[inline(always)]
    pub(super) fn product_charge(&self, a: Slot, b: Slot) -> Option<Charge> {
        a.costs_with(&self.field, b).then(|| self.charge(self.field.multiply(a.value, b.value), 1))
    }

    /// As in the compiler, the line that takes fewer products is divided. Returns whether that is the row.
    #[inline]
    pub(super) fn division_charges(&self, step: &Step, mut pay: impl FnMut(Charge)) -> bool {
        if self.field.is_sign(step.pivot.value) || step.fill_in() == 0 {
            return true;
        }
        if !step.pivot.is_constant {
            pay(self.charge(step.inverse.value, INVERSION_COST as u32));
        }
        let divides_row =
            step.row.iter().filter(|slot| slot.costs_with(&self.field, step.inverse)).count() <= step.column.len();
        let divided = if divides_row { &step.row } else { &step.column };
        divided.iter().filter_map(|&slot| self.product_charge(slot, step.inverse)).for_each(pay);
        divides_row
    }

    /// In a triangular solve, an entry of the pivot's row is multiplied by each term of its column's unknown.
    #[inline]
    pub(super) fn substitution_charges(&self, step: &Step, mut pay: impl FnMut(Charge)) {
        if !self.substitutes() || step.row.is_empty() {
            return;
        }
        let field = &self.field;
        for slot in step.row.iter().filter(|slot| !field.is_sign(slot.value) && !self.is_free(slot.line)) {
            let column = slot.line as usize;
            pay(self.charge(field.multiply(slot.value, self.reach.solution[column]), self.reach.sources[column]));
        }
        if !field.is_sign(step.pivot.value) {
            let column = step.cell.column as usize;
            pay(self.charge(self.reach.solution[column], self.reach.sources[column]));
            if !step.pivot.is_constant {
                pay(self.charge(step.inverse.value, INVERSION_COST as u32));
            }
        }
    }
}
