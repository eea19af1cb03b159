//! Writes a rule, and judges it on every 6x6 class: `cargo run --release --example own_policy`

use pivotgym::evaluate::{Baseline, evaluate};
use pivotgym::exact::Population;
use pivotgym::policy::{Policy, Turn};
use pivotgym::{Domain, Pivot, Result, Silent};

/// Pays for the step, and for each nonzero that is left after the free pivots.
struct FewLeft;

impl Policy for FewLeft {
    fn choose(&self, turn: Turn) -> Result<Pivot> {
        let mut scored = Vec::new();
        for pivot in turn.pattern.pivots() {
            let step = turn.pattern.step(pivot)?;
            scored.push((step.cost(turn.domain) + 3 * step.remainder().reduced().nonzeros(), pivot));
        }
        Ok(scored.into_iter().min().expect("a turn always has a pivot").1)
    }
}

fn main() -> Result<()> {
    let policies: [(&str, &dyn Policy); 3] =
        [("few-left", &FewLeft), ("markowitz", &Baseline::Markowitz), ("optimal", &Baseline::Optimal)];
    let report = evaluate(&policies, &Population::all(6, 0, &Silent)?, Domain::Ring, &Silent)?;
    for score in &report.policies {
        println!(
            "{:10} saves {:.2}% and is optimal on {:.1}% of the classes",
            score.name, score.saving, score.optimal_share
        );
    }
    Ok(())
}
