//! Exact values: the solver, the classes of patterns, and the database that holds both.

pub(crate) mod census;
mod classes;
pub(crate) mod counts;
mod database;
mod database_file;
pub(crate) mod exchange;
mod memo;
pub(crate) mod population;
#[cfg(test)]
mod reference;
mod solver;
pub(crate) mod stats;
mod tally;
mod values;

pub use classes::for_each_class;
pub use database::{Database, MAX_DATABASE_SIZE};
pub use population::Population;
pub use solver::solve;
pub use values::{Choice, Outcome, Values};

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
