//! An evaluation as text.

use super::layout::{density_table, figure, grouped, table};
use crate::evaluate::{Baseline, Report, Score};

pub(super) const SCORE_HEADER: [&str; 5] = ["policy", "saving %", "gap closed %", "optimal %", "mean cost"];

/// What was played, in words.
pub(super) fn subject(report: &Report) -> String {
    let Report { size, domain, seed, .. } = report;
    let patterns = grouped(report.patterns);
    if report.sampled {
        format!(
            "A sample of {patterns} classes of {size}x{size} over a {domain}, seed {seed}; ± gives the 95% interval"
        )
    } else {
        format!("{patterns} patterns up to {size}x{size} over a {domain}")
    }
}

/// The figures under [`SCORE_HEADER`], after the name.
pub(super) fn score_cells(score: &Score) -> [String; 4] {
    [
        figure(Some(score.saving), score.margins.map(|margins| margins.saving), 2),
        figure(score.gap_closed, score.margins.map(|margins| margins.gap_closed), 1),
        figure(Some(score.optimal_share), score.margins.map(|margins| margins.optimal_share), 1),
        figure(Some(score.mean_cost), score.margins.map(|margins| margins.mean_cost), 2),
    ]
}

/// The first `agents` scores, and the baselines that are worth a column beside them.
pub(super) fn compared(report: &Report, agents: usize) -> impl Iterator<Item = &Score> {
    let telling = [Baseline::Optimal, Baseline::Rollout, Baseline::MinFill, Baseline::Markowitz].map(Baseline::name);
    let few = report.policies.len() <= agents + telling.len();
    report
        .policies
        .iter()
        .enumerate()
        .filter(move |(index, score)| few || *index < agents || telling.contains(&&*score.name))
        .map(|(_, score)| score)
}

/// The scores, the savings by density, and the worst patterns of the first `agents` policies.
pub(crate) fn tables(report: &Report, agents: usize) -> String {
    let rows = report.policies.iter().map(|score| [score.name.clone()].into_iter().chain(score_cells(score)).collect());
    let mut text = format!("{}\n\n{}", subject(report), table(&SCORE_HEADER, rows));
    text += "\nSavings are over the median Markowitz play.";
    text.extend(report.paper_saving.map(|saving| format!(" The paper's network saves {saving:.2}%.")));
    let columns: Vec<_> =
        compared(report, agents).map(|score| (score.name.as_str(), &score.saving_by_density)).collect();
    text += &format!("\n\nSaving % by density\n\n{}", density_table(&columns));
    for score in report.policies[..agents].iter().filter(|score| !score.worst_patterns.is_empty()) {
        let rows = score
            .worst_patterns
            .iter()
            .map(|it| vec![it.pattern.to_string(), it.cost.to_string(), it.optimal_cost.to_string()]);
        text += &format!("\nWorst patterns of {}\n\n{}", score.name, table(&["pattern", "cost", "optimum"], rows));
    }
    text
}
