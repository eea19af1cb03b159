//! The policies that need no training, by name.

use std::fmt;
use std::str::FromStr;

use crate::exact::Perfect;
use crate::policy::{Policy, Rule, Turn};
use crate::support::error::{nearest, quoted};
use crate::{Error, Pivot, Result};

/// A policy that needs no training. `r` and `c` count the nonzeros of the pivot's row and column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Baseline {
    /// The least total cost, from the exact solver.
    Optimal,
    /// Tries each pivot and finishes the game by [`MinFill`](Self::MinFill).
    Rollout,
    /// The least cost of this step and the cheapest next one.
    Lookahead,
    /// The least new fill; ties go to the cheaper step.
    MinFill,
    /// The least `(r-1)(c-1)^1.5`.
    WeightedFill,
    /// The least `(r-1)(c-1)`; ties go to the shorter column.
    Markowitz,
    /// Any nonzero.
    Random,
    /// The greatest total cost, from the exact solver.
    Worst,
}

impl Baseline {
    /// Every baseline, roughly from best to worst.
    pub const ALL: &[Self] = &[
        Self::Optimal,
        Self::Rollout,
        Self::Lookahead,
        Self::MinFill,
        Self::WeightedFill,
        Self::Markowitz,
        Self::Random,
        Self::Worst,
    ];

    /// The name on the command line and in reports.
    pub fn name(self) -> &'static str {
        self.name_and_policy().0
    }

    fn name_and_policy(self) -> (&'static str, &'static dyn Policy) {
        match self {
            Self::Optimal => ("optimal", &Perfect::Best),
            Self::Rollout => ("rollout", &Rule::Rollout),
            Self::Lookahead => ("lookahead", &Rule::Lookahead),
            Self::MinFill => ("min-fill", &Rule::MinFill),
            Self::WeightedFill => ("weighted-fill", &Rule::WeightedFill),
            Self::Markowitz => ("markowitz", &Rule::Markowitz),
            Self::Random => ("random", &Rule::Random),
            Self::Worst => ("worst", &Perfect::Worst),
        }
    }
}

impl Policy for Baseline {
    fn choose(&self, turn: Turn) -> Result<Pivot> {
        self.name_and_policy().1.choose(turn)
    }
}

impl fmt::Display for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Baseline {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let wanted = name.trim().to_lowercase().replace('_', "-");
        Self::ALL.iter().copied().find(|baseline| baseline.name() == wanted).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|baseline| baseline.name()).collect();
            let likely = nearest(name, names.iter().copied());
            Error::invalid(format!(
                "unknown policy {}; did you mean `{likely}`? There are {}",
                quoted(name),
                names.join(", ")
            ))
        })
    }
}
