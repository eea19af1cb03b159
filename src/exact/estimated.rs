//! The paper's optimal saving from 9x9 to 12x12, estimated from matrices that are weighted to stand for classes.

use rand::RngExt;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Choice, Limit, solve, solve_wide};
use crate::pattern::Cells;
use crate::support::estimate::{Ratio, saving};
use crate::support::seed::generator;
use crate::{Domain, Error, Monitor, Result, WideGrid, WidePattern};

/// The mean saving of the optimum over the Markowitz median.
pub(crate) fn optimal_saving(size: usize, domain: Domain, sample: u64, monitor: &dyn Monitor) -> Result<Ratio> {
    monitor.begin(&format!("solving {size}x{size} over a {domain}"), sample);
    let saving_and_weight = |index: u64| {
        let mut generator = generator(size as u64, index);
        let pattern = WidePattern::from_words(size, size, || generator.random());
        let solution = solve_wide(&pattern, domain, Limit::Repeatable(1.0), monitor)?;
        if !solution.is_optimal {
            return Err(Error::invalid(format!("the optimum of {pattern} could not be proved")));
        }
        monitor.advance(1);
        let median = markowitz_median(&pattern.reduced(), domain, &mut FxHashMap::default());
        Ok((saving(solution.game.cost.into(), median), WideGrid::new(&pattern, size, size).automorphisms()))
    };
    let mut mean = Ratio::default();
    for (saving, weight) in (0..sample).into_par_iter().map(saving_and_weight).collect::<Result<Vec<_>>>()? {
        mean.add_weighted(saving, weight as f64);
    }
    Ok(mean)
}

/// Of a pattern with no free pivot.
fn markowitz_median(pattern: &WidePattern, domain: Domain, memo: &mut FxHashMap<WidePattern, f64>) -> f64 {
    if pattern.is_small() {
        return solve(pattern.packed()).get(domain, Choice::Markowitz).median;
    }
    if let Some(&median) = memo.get(pattern) {
        return median;
    }
    let median = median_of_steps(pattern, domain, |next| markowitz_median(next, domain, memo));
    memo.insert(*pattern, median);
    median
}

fn median_of_steps(pattern: &WidePattern, domain: Domain, mut value: impl FnMut(&WidePattern) -> f64) -> f64 {
    let least = pattern.pivots().map(|pivot| pattern.counts(pivot).fill_in()).min();
    let allowed = pattern.pivots().filter(|&pivot| Some(pattern.counts(pivot).fill_in()) == least);
    let steps = allowed.map(|pivot| pattern.eliminate(pivot));
    let mut totals: Vec<f64> =
        steps.map(|step| f64::from(step.cost(domain)) + value(&step.remainder().reduced())).collect();
    totals.sort_by(f64::total_cmp);
    totals[(totals.len() - 1) / 2].midpoint(totals[totals.len() / 2])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::pattern::testing::{patterns, seeded};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn a_step_of_the_median_is_the_solvers(pattern in patterns(8).prop_filter("a choice", |it| it.is_choice())) {
            let found = median_of_steps(&pattern.into(), Domain::Ring, |next| markowitz_median(next, Domain::Ring, &mut FxHashMap::default()));
            prop_assert_eq!(found, solve(pattern).get(Domain::Ring, Choice::Markowitz).median);
        }
    }

    #[test]
    fn the_estimate_covers_the_exact_figure_at_6x6() {
        let mean = optimal_saving(6, Domain::Ring, 4000, &crate::Silent).unwrap();
        assert!((mean.value().unwrap() - 7.1093).abs() < mean.margin() && mean.margin() < 1.0, "{mean:?}");
    }
}
