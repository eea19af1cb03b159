//! The solver as a policy.

use super::{Choice, solve};
use crate::policy::{Policy, Turn};
use crate::{Error, Pivot, Result};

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
