//! The solver as a policy.

use super::{Choice, Limit, solve, solve_wide};
use crate::pattern::Cells;
use crate::policy::{Game, Policy, Turn};
use crate::{Error, Pivot, Result, Silent, WidePattern};

/// Perfect play, in either direction.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Perfect {
    Best,
    Worst,
}

impl Policy for Perfect {
    fn choose(&self, turn: Turn) -> Result<Pivot> {
        let outcome = solve(turn.pattern).get(turn.domain, Choice::All);
        let pivot = match self {
            Self::Best => outcome.best_pivot,
            Self::Worst => outcome.worst_pivot,
        };
        pivot.ok_or_else(|| Error::invalid("an empty pattern has no pivot"))
    }
}

/// Up to 8x8 it is the bitboard's. Past that the best play is that of [`solve_wide`], and the worst is not known.
impl Policy<WidePattern> for Perfect {
    fn choose(&self, turn: Turn<WidePattern>) -> Result<Pivot> {
        let Turn { pattern, domain, noise } = turn;
        if pattern.is_small() {
            return self.choose(Turn { pattern: pattern.packed(), domain, noise }).map(|pivot| pattern.unpacked(pivot));
        }
        self.past_8x8(&turn).map(|game| game.pivots[0])
    }

    fn whole_game(&self, first: &Turn<WidePattern>) -> Result<Option<Vec<Pivot>>> {
        if first.pattern.is_small() {
            return Ok(None);
        }
        Ok(Some(self.past_8x8(first)?.choices(first.pattern)))
    }
}

impl Perfect {
    fn past_8x8(self, turn: &Turn<WidePattern>) -> Result<Game> {
        match self {
            Self::Best => Ok(solve_wide(&turn.pattern, turn.domain, Limit::USUAL, &Silent)?.game),
            Self::Worst => Err(Error::invalid("the policy `worst` plays patterns up to 8x8 only")),
        }
    }
}
