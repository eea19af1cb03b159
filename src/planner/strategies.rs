//! Making a plan.

use super::plan::Stamp;
use super::{Options, Plan, Strategy, replay, search};
use crate::agent::Checkpoint;
use crate::agent::rule::Rule;
use crate::elimination::candidate::Scorer;
use crate::elimination::greedy::{MinFill, finish};
use crate::elimination::{Elimination, Order};
use crate::matrix::Matrix;
use crate::support::estimate::saving;
use crate::{Error, Monitor, Result, Silent};

/// Finds a cheap order of pivots, modulo a random prime of 62 bits, and checks it modulo a second.
///
/// If the monitor interrupts a search, the result is the best plan so far. If it interrupts sooner,
/// there is none, and the result is [`Error::Interrupted`].
pub fn plan(matrix: &Matrix, options: &Options, monitor: &dyn Monitor) -> Result<Plan> {
    let mut rule = match (options.strategy, &options.rule) {
        (Strategy::Markowitz | Strategy::MinFill, None) => None,
        (Strategy::Markowitz | Strategy::MinFill, Some(_)) => {
            return Err(Error::invalid("only the strategies `learned` and `search` use a trained rule"));
        }
        (_, Some(checkpoint)) => Some(checkpoint.rule(options.domain)?),
        (_, None) => Some(Checkpoint::built_in(&format!("rule-{}", options.domain))?.rule(options.domain)?),
    };
    let mut plan = plan_unchecked(matrix, options, rule.as_mut(), monitor)?;
    if options.modulus.is_some() {
        return Ok(plan);
    }
    // A prime that makes a nonzero vanish is so rare that a second try settles it.
    for _ in 0..2 {
        if replay(&plan, matrix, options, &Silent).is_ok_and(|check| (check.rank, check.cost) == (plan.rank, plan.cost))
        {
            return Ok(plan);
        }
        monitor.note("a second prime disagrees with the plan; planning again");
        plan = plan_unchecked(matrix, options, rule.as_mut(), monitor)?;
    }
    Err(Error::invalid("random primes keep disagreeing about this matrix; please report it as a bug"))
}

fn plan_unchecked(matrix: &Matrix, options: &Options, rule: Option<&mut Rule>, monitor: &dyn Monitor) -> Result<Plan> {
    let mut start = Elimination::new(matrix, options.field()?, options.domain, options.memory)?;
    let nonzeros = start.totals().nonzeros;
    start.play_free_pivots();
    let pass = |name: &str, scorer: Option<&mut dyn Scorer>| {
        monitor.begin(name, start.totals().rows.min(start.totals().columns).into());
        finish(start.clone(), scorer, options.seed, monitor).map(|end| end.order())
    };
    let markowitz = pass("Markowitz", None)?;
    let markowitz_cost = markowitz.cost;
    let Order { cost, pivots: cells } = match (options.strategy, rule) {
        (Strategy::MinFill, _) => pass("least new fill", Some(&mut MinFill))?,
        (Strategy::Learned, Some(rule)) => pass("learned rule", Some(rule))?,
        (Strategy::Search, Some(rule)) => match pass("least new fill", Some(&mut MinFill)) {
            Ok(min_fill) => search::improve(
                &start,
                if min_fill.cost < markowitz.cost { min_fill } else { markowitz },
                rule,
                options,
                monitor,
            ),
            // Out of memory or of patience, but there is a plan to go on from.
            Err(_) => search::improve(&start, markowitz, rule, options, monitor),
        },
        _ => markowitz,
    };
    Ok(Plan {
        stamp: Stamp::default(),
        rows: matrix.rows(),
        columns: matrix.columns(),
        nonzeros,
        rank: cells.len(),
        domain: options.domain,
        modulus: options.modulus,
        strategy: options.strategy,
        seed: options.seed,
        cost,
        markowitz_cost,
        saving: saving(cost as f64, markowitz_cost as f64),
        pivots: cells.into_iter().map(|cell| start.name(cell)).collect(),
    })
}
