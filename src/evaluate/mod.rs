//! Policies judged against the exact values.

mod baseline;
pub(crate) mod history;
pub(crate) mod paper;
mod score;

use std::time::Instant;

pub use baseline::Baseline;
pub(crate) use score::Totals;
pub use score::{Margins, Mistake, Score};
use serde::{Serialize, Serializer};

use crate::exact::Population;
use crate::exact::population::Case;
use crate::policy::{Policy, play_all};
use crate::support::error::quoted;
use crate::{Domain, Error, Monitor, Result};

/// How some policies did on one population. It serialises to the JSON of `pivotgym evaluate`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The most rows or columns of any pattern.
    pub size: usize,
    /// The domain in which operations were counted.
    pub domain: Domain,
    /// The number of patterns played.
    pub patterns: u64,
    /// Whether they were a sample, so that the scores have margins.
    pub sampled: bool,
    /// The seed of the sample, of the permutations and of random play.
    pub seed: u64,
    /// The saving that the paper reports for its network on these classes, in percent.
    pub paper_saving: Option<f64>,
    /// The scores, in the order in which the policies were given.
    #[serde(serialize_with = "by_name")]
    pub policies: Vec<Score>,
}

impl Report {
    /// The score of the policy called `name`.
    pub fn score(&self, name: &str) -> Option<&Score> {
        self.policies.iter().find(|score| score.name == name)
    }
}

fn by_name<S: Serializer>(scores: &[Score], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(scores.iter().map(|score| (&score.name, score)))
}

/// Plays every pattern of `population` with each named policy, on rayon's threads.
/// The report does not depend on their number. `examples/own_policy.rs` shows it in use.
pub fn evaluate(
    policies: &[(&str, &dyn Policy)],
    population: &Population,
    domain: Domain,
    monitor: &dyn Monitor,
) -> Result<Report> {
    for (index, (name, _)) in policies.iter().enumerate() {
        if policies[..index].iter().any(|(earlier, _)| earlier == name) {
            return Err(Error::invalid(format!("two policies are called {}", quoted(name))));
        }
    }
    monitor.begin("evaluating", population.count());
    let mut totals = vec![Totals::default(); policies.len()];
    population.fold(
        monitor,
        |cases| policies.iter().map(|(_, policy)| judge(*policy, cases, domain, population.seed())).collect(),
        |parts: Vec<Totals>| totals.iter_mut().zip(&parts).for_each(|(total, part)| total.merge(part)),
    )?;
    let sampled = population.is_sample();
    Ok(Report {
        size: population.size(),
        domain,
        patterns: population.count(),
        sampled,
        seed: population.seed(),
        paper_saving: paper::agent_saving(population.size(), domain).filter(|_| population.is_of_classes()),
        policies: policies.iter().zip(totals).map(|((name, _), totals)| totals.score(name, sampled)).collect(),
    })
}

pub(crate) fn judge(policy: &dyn Policy, cases: &[Case], domain: Domain, seed: u64) -> Result<Totals> {
    let patterns: Vec<_> = cases.iter().map(|case| case.shown.pattern()).collect();
    let mut costs = vec![0; cases.len()];
    let started = Instant::now();
    let choices = play_all(policy, &patterns, domain, seed, |game, _, cost| costs[game] += cost)?;
    let mut totals = Totals::timed(choices, started.elapsed());
    cases.iter().zip(costs).for_each(|(case, cost)| totals.add(case, domain, cost));
    Ok(totals)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Silent;

    #[test]
    fn scores_can_be_worked_by_hand() {
        // Markowitz pays 32 where 11 would do, then 3 where nothing else can be done, then nothing.
        let patterns = ["111111/111111/001111/000111/000011", "11/11", "10/01"].map(|text| text.parse().unwrap());
        let population = Population::listed(patterns.into(), 0).unwrap();
        let policies: [(&str, &dyn Policy); 2] = [("optimal", &Baseline::Optimal), ("markowitz", &Baseline::Markowitz)];
        let report = evaluate(&policies, &population, Domain::Field, &Silent).unwrap();
        let (optimal, markowitz) = (&report.policies[0], &report.policies[1]);
        assert_eq!(
            (optimal.saving, optimal.gap_closed, optimal.mean_cost),
            (100.0 * 21.0 / 32.0 / 3.0, Some(100.0), 14.0 / 3.0)
        );
        assert_eq!((markowitz.saving, markowitz.gap_closed, markowitz.optimal_share), (0.0, Some(0.0), 200.0 / 3.0));
        assert_eq!(markowitz.saving_by_density.map(|saving| saving.is_some()).iter().filter(|&&seen| seen).count(), 3);
        let mistake = &markowitz.worst_patterns[..];
        assert_eq!((mistake.len(), mistake[0].cost, mistake[0].optimal_cost), (1, 32, 11));
        assert_eq!(markowitz.regret_share[21], 100.0 / 3.0);
    }
}
