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
        match self {
            Self::Random => pattern.pivots().nth((noise % u64::from(pattern.nonzeros().max(1))) as usize),
            Self::Markowitz => least(
                pattern,
                #[inline(always)]
                |pivot| {
                    let (row, column) = others(pivot);
                    (row * column, column)
                },
            ),
            // The square of (r-1)(c-1)^1.5 orders pivots alike, in whole numbers.
            Self::WeightedFill => least(
                pattern,
                #[inline(always)]
                |pivot| {
                    let (row, column) = others(pivot);
                    (row.pow(2) * column.pow(3), 0)
                },
            ),
            Self::MinFill => least_new_fill(pattern, domain),
            Self::Lookahead => least(
                pattern,
                #[inline(always)]
                |pivot| {
                    let step = pattern.eliminate(pivot);
                    (step.cost(domain) + cheapest_step(step.remainder().reduced(), domain), step.new_fill())
                },
            ),
            Self::Rollout => least(
                pattern,
                #[inline(always)]
                |pivot| {
                    let step = pattern.eliminate(pivot);
                    (step.cost(domain) + min_fill_cost(step.remainder(), domain), 0)
                },
            ),
        }
    }
}

/// The first pivot of least score and tie-break. A plain loop inlines where iterator adaptors do not.
#[inline(always)]
fn least(pattern: Pattern, rank: impl Fn(Pivot) -> (u32, u32)) -> Option<Pivot> {
    let mut least = u64::MAX;
    for pivot in pattern.pivots() {
        let (score, tie_break) = rank(pivot);
        least = least.min(u64::from(score) << 32 | u64::from(tie_break) << 6 | pivot.bit() as u64);
    }
    (least != u64::MAX).then(|| Pivot::from_bit(least as usize & 63))
}

#[inline(always)]
fn least_new_fill(pattern: Pattern, domain: Domain) -> Option<Pivot> {
    least(
        pattern,
        #[inline(always)]
        |pivot| {
            let step = pattern.eliminate(pivot);
            (step.new_fill(), step.cost(domain))
        },
    )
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
