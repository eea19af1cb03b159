//! Making a plan, and following one.

use serde::Serialize;

use super::candidate::Scorer;
use super::elimination::Elimination;
use super::greedy::{MinFill, finish};
use super::plan::Stamp;
use super::{Matrix, Options, Plan, Strategy, search};
use crate::agent::Checkpoint;
use crate::agent::rule::Rule;
use crate::support::estimate::saving;
use crate::support::monitor::check_interrupt;
use crate::{Domain, Error, Monitor, Pivot, Result, Silent};

/// What a plan came to on a matrix.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Replay {
    /// The rank of the matrix.
    pub rank: usize,
    /// The operations taken.
    pub cost: u64,
    /// The arithmetic in which they were counted.
    pub domain: Domain,
    /// Pivots that Markowitz's rule had to add, because the rank is greater than the plan's.
    pub extra_pivots: Vec<Pivot>,
}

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
        finish(start.clone(), scorer, options.seed, monitor).map(|end| (end.cost(), end.pivots().to_vec()))
    };
    let markowitz = pass("Markowitz", None)?;
    let markowitz_cost = markowitz.0;
    let (cost, cells) = match (options.strategy, rule) {
        (Strategy::MinFill, _) => pass("least new fill", Some(&mut MinFill))?,
        (Strategy::Learned, Some(rule)) => pass("learned rule", Some(rule))?,
        (Strategy::Search, Some(rule)) => match pass("least new fill", Some(&mut MinFill)) {
            Ok(min_fill) => search::improve(
                &start,
                if min_fill.0 < markowitz.0 { min_fill } else { markowitz },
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

/// Follows `plan` on a matrix of its shape, in the domain and modulus of `options`.
/// It is an error, which names the pivot, if one vanishes.
pub fn replay(plan: &Plan, matrix: &Matrix, options: &Options, monitor: &dyn Monitor) -> Result<Replay> {
    if (plan.rows, plan.columns) != (matrix.rows(), matrix.columns()) {
        let (rows, columns) = (matrix.rows(), matrix.columns());
        return Err(Error::invalid(format!(
            "the plan is for a {}x{} matrix, not {rows}x{columns}",
            plan.rows, plan.columns
        )));
    }
    monitor.begin("replaying", plan.pivots.len() as u64);
    let state = follow(&plan.pivots, matrix, options, monitor, |_, _| ())?;
    let end = finish(state, None, options.seed, monitor)?;
    let extra_pivots = end.pivots()[plan.pivots.len()..].iter().map(|&cell| end.name(cell)).collect();
    Ok(Replay { rank: end.pivots().len(), cost: end.cost(), domain: options.domain, extra_pivots })
}

/// Plays exactly `pivots`, showing `before` the state ahead of each.
pub(super) fn follow(
    pivots: &[Pivot],
    matrix: &Matrix,
    options: &Options,
    monitor: &dyn Monitor,
    mut before: impl FnMut(&Elimination, super::elimination::Cell),
) -> Result<Elimination> {
    let mut state = Elimination::new(matrix, options.field()?, options.domain, options.memory)?;
    for (index, &pivot) in pivots.iter().enumerate() {
        check_interrupt(monitor)?;
        let cell = state.find(pivot).ok_or_else(|| {
            Error::invalid(format!("the pivot {pivot} vanishes at step {} of {}", index + 1, pivots.len()))
        })?;
        before(&state, cell);
        state.step(cell)?;
        monitor.advance(1);
    }
    Ok(state)
}
