//! The hand-written rules. Remaining ties go to the first pivot, row by row.

use fearless_simd::{Level, dispatch};

use super::{Policy, Turn};
use crate::{Domain, Error, Pattern, Pivot, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Random,
    Markowitz,
    WeightedFill,
    MinFill,
    Lookahead,
    Rollout,
}

impl Policy for Rule {
    fn choose(&self, turn: Turn) -> Result<Pivot> {
        // Dispatched for the population-count instruction, which portable builds may not assume.
        dispatch!(Level::new(), _ => self.pivot(turn)).ok_or_else(|| Error::invalid("an empty pattern has no pivot"))
    }
}

impl Rule {
    #[inline(always)]
    fn pivot(self, Turn { pattern, domain, noise }: Turn) -> Option<Pivot> {
        let others = |pivot: Pivot| (pattern.row_count(pivot.row) - 1, pattern.column_count(pivot.column) - 1);
        let mut least = Least::default();
        match self {
            Self::Random => return pattern.pivots().nth((noise % u64::from(pattern.nonzeros().max(1))) as usize),
            Self::MinFill => return least_new_fill(pattern, domain),
            _ => {}
        }
        for pivot in pattern.pivots() {
            let ((row, column), step) = (others(pivot), pattern.eliminate(pivot));
            let score = match self {
                // The square of (r-1)(c-1)^1.5 orders pivots alike, in whole numbers.
                Self::WeightedFill => (row.pow(2) * column.pow(3), 0),
                Self::Lookahead => {
                    (step.cost(domain) + cheapest_step(step.remainder().reduced(), domain), step.new_fill())
                }
                Self::Rollout => (step.cost(domain) + min_fill_cost(step.remainder(), domain), 0),
                _ => (row * column, column),
            };
            least.offer(score, pivot);
        }
        least.pivot()
    }
}

/// The first pivot of least score. A plain loop over this inlines where iterator adaptors do not.
struct Least(u64);

impl Default for Least {
    fn default() -> Self {
        Self(u64::MAX)
    }
}

impl Least {
    #[inline(always)]
    fn offer(&mut self, (score, tie_break): (u32, u32), pivot: Pivot) {
        self.0 = self.0.min(u64::from(score) << 32 | u64::from(tie_break) << 6 | pivot.bit() as u64);
    }

    #[inline(always)]
    fn pivot(&self) -> Option<Pivot> {
        (self.0 != u64::MAX).then(|| Pivot::from_bit(self.0 as usize & 63))
    }
}

#[inline(always)]
fn least_new_fill(pattern: Pattern, domain: Domain) -> Option<Pivot> {
    let mut least = Least::default();
    for pivot in pattern.pivots() {
        let step = pattern.eliminate(pivot);
        least.offer((step.new_fill(), step.cost(domain)), pivot);
    }
    least.pivot()
}

#[inline(always)]
fn cheapest_step(pattern: Pattern, domain: Domain) -> u32 {
    let mut cheapest = if pattern.is_empty() { 0 } else { u32::MAX };
    for pivot in pattern.pivots() {
        cheapest = cheapest.min(pattern.eliminate(pivot).cost(domain));
    }
    cheapest
}

#[inline(always)]
fn min_fill_cost(mut pattern: Pattern, domain: Domain) -> u32 {
    let mut cost = 0;
    loop {
        pattern = pattern.reduced();
        let Some(pivot) = least_new_fill(pattern, domain) else { return cost };
        let step = pattern.eliminate(pivot);
        cost += step.cost(domain);
        pattern = step.remainder();
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::pattern::testing::{pattern, patterns, seeded};
    use crate::policy::play;

    #[test]
    fn only_markowitz_misses_the_papers_example() {
        let cost = |rule| play(&rule, pattern("111111/111111/001111/000111/000011"), Domain::Ring, 0).unwrap().cost;
        assert_eq!([Rule::Markowitz, Rule::WeightedFill, Rule::Lookahead, Rule::Rollout].map(cost), [55, 15, 15, 15]);
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn rollout_never_loses_to_the_rule_that_it_finishes_with(pattern in patterns(8)) {
            let cost = |rule| play(&rule, pattern, Domain::Ring, 0).unwrap().cost;
            prop_assert!(cost(Rule::Rollout) <= cost(Rule::MinFill));
        }
    }
}
