//! The best game of a pattern up to 64x64: optimal where that can be proved in time.

use std::time::{Duration, Instant};

use serde_json::json;

use super::bounded::cheaper_game;
use crate::policy::{Game, Route, search};
use crate::support::monitor::check_interrupt;
use crate::support::seed::generator;
use crate::{Domain, Monitor, Pivot, Result, WidePattern};

/// Patterns that the branch and bound expands before [`Limit::Repeatable`] gives up. No 12x12 pattern met so far needs a tenth.
const MOST_EXPANDED: u64 = 3_000_000;

/// With more rows and columns than this after the free pivots, a repeatable solution only tries a proof briefly.
const MOST_LINES_PROVED: u32 = 24;

/// When to settle for the best game found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// After this long.
    Time(Duration),
    /// After a fixed amount of work, so that the result is the same on every machine. The number scales
    /// the search; the policy `search` has 1.
    Repeatable(f64),
}

impl Limit {
    /// For references that no suite holds.
    pub(crate) const USUAL: Self = Self::Repeatable(4.0);
}

/// The best game found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// Its cost and pivots.
    pub game: Game,
    /// Whether no game is cheaper.
    pub is_optimal: bool,
}

impl Solution {
    /// One domain's part of the JSON of `pivotgym solve`, with `null` for all that is not computed.
    #[doc(hidden)]
    pub fn as_values(solution: Option<&Self>) -> serde_json::Value {
        let unknown = json!({ "best": null, "median": null, "worst": null, "best_pivot": null, "worst_pivot": null });
        let mut all = unknown.clone();
        all["best"] = json!(solution.map(|it| it.game.cost));
        all["best_pivot"] = json!(solution.and_then(|it| it.game.pivots.first()));
        all["pivots"] = json!(solution.map(|it| &it.game.pivots));
        all["proved"] = json!(solution.map(|it| it.is_optimal));
        json!({ "all": all, "markowitz": unknown })
    }
}

/// The optimum of a pattern up to 64x64, or the best game found within `limit`. Patterns up to 12x12
/// take about a second at most.
///
/// ```
/// use pivotgym::exact::{Limit, solve_wide};
/// use pivotgym::{Domain, Silent, WidePattern};
///
/// let full: WidePattern = ["1111111111"; 10].join("/").parse()?;
/// let solution = solve_wide(&full, Domain::Field, Limit::Repeatable(1.0), &Silent)?;
/// assert_eq!((solution.game.cost, solution.is_optimal), (615, true));
/// # Ok::<(), pivotgym::Error>(())
/// ```
///
/// # Errors
///
/// If the monitor interrupts.
pub fn solve_wide(pattern: &WidePattern, domain: Domain, limit: Limit, monitor: &dyn Monitor) -> Result<Solution> {
    let (started, mut generator) = (Instant::now(), generator(0, 0));
    let is_late = |share: f64| {
        monitor.interrupted() || matches!(limit, Limit::Time(time) if started.elapsed() >= time.mul_f64(share))
    };
    let lines: u32 = pattern.reduced().live_counts().iter().sum();
    let gives_up = |expanded: u64| match limit {
        // Far past 12x12 only patterns with many twins can be proved, and those at once.
        Limit::Time(_) => is_late(if lines <= MOST_LINES_PROVED + 8 { 0.9 } else { 0.1 }),
        Limit::Repeatable(_) => is_late(1.0) || expanded > if lines <= MOST_LINES_PROVED { MOST_EXPANDED } else { 256 },
    };
    let finished = |choices: &[Pivot], is_optimal| {
        check_interrupt(monitor)?;
        Ok(Solution { game: Game::of_choices(*pattern, choices, domain)?, is_optimal })
    };
    let mut best = search(pattern, domain, 0.2, &mut generator, &|| is_late(1.0));
    if let Ok(cheaper) = cheaper_game(pattern, domain, best.cost(), &gives_up) {
        return finished(&cheaper.unwrap_or_else(|| best.choices()), true);
    }
    let mut improve = |effort: f64| {
        let found = search(pattern, domain, effort, &mut generator, &|| is_late(1.0));
        best = std::cmp::min_by_key(found, best.clone(), Route::cost);
    };
    match limit {
        Limit::Repeatable(effort) => improve(effort),
        Limit::Time(_) => (0..).take_while(|_| !is_late(1.0)).for_each(|round| improve(2f64.powi(round.min(16)))),
    }
    finished(&best.choices(), false)
}
