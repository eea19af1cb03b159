//! The policies that need no training, by name.

use std::fmt;
use std::str::FromStr;

use crate::exact::Perfect;
use crate::policy::{Policy, Rule, Search, Turn};
use crate::support::error::{nearest, quoted};
use crate::{Board, Error, Pattern, Pivot, Result, WidePattern};

/// A policy that needs no training. `r` and `c` count the nonzeros of the pivot's row and column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Baseline {
    /// The least total cost, from the exact solver. Past about 12x12 it is the best game that a search finds.
    Optimal,
    /// Tries each pivot and finishes the game by [`MinFill`](Self::MinFill). Past 8x8 it tries the twelve of least new fill.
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
    /// The greatest total cost, from the exact solver, up to 8x8.
    Worst,
    /// Simulated annealing on the whole game, for a fixed amount of work.
    Search,
}

impl Baseline {
    /// The baselines that are shown up to 8x8, roughly from best to worst.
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

    /// Those that are shown past 8x8.
    pub const WIDE: &[Self] = &[
        Self::Optimal,
        Self::Search,
        Self::Rollout,
        Self::Lookahead,
        Self::MinFill,
        Self::WeightedFill,
        Self::Markowitz,
        Self::Random,
    ];

    /// The name on the command line and in reports.
    pub fn name(self) -> &'static str {
        self.name_and_policy::<Pattern>().0
    }

    fn name_and_policy<B: Board>(self) -> (&'static str, &'static dyn Policy<B>)
    where
        Perfect: Policy<B>,
    {
        match self {
            Self::Optimal => ("optimal", &Perfect::Best),
            Self::Search => ("search", &Search),
            Self::Rollout => ("rollout", &Rule::Rollout),
            Self::Lookahead => ("lookahead", &Rule::Lookahead),
            Self::MinFill => ("min-fill", &Rule::MinFill),
            Self::WeightedFill => ("weighted-fill", &Rule::WeightedFill),
            Self::Markowitz => ("markowitz", &Rule::Markowitz),
            Self::Random => ("random", &Rule::Random),
            Self::Worst => ("worst", &Perfect::Worst),
        }
    }

    /// Every baseline that has a name, roughly from best to worst.
    pub(crate) fn named() -> impl Iterator<Item = Self> {
        Self::WIDE.iter().copied().chain([Self::Worst])
    }
}

macro_rules! plays {
    ($board:ty) => {
        impl Policy<$board> for Baseline {
            fn choose(&self, turn: Turn<$board>) -> Result<Pivot> {
                self.name_and_policy().1.choose(turn)
            }

            fn whole_game(&self, first: &Turn<$board>) -> Result<Option<Vec<Pivot>>> {
                self.name_and_policy().1.whole_game(first)
            }
        }
    };
}

plays!(Pattern);
plays!(WidePattern);

impl fmt::Display for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Baseline {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let wanted = name.trim().to_lowercase().replace('_', "-");
        Self::named().find(|baseline| baseline.name() == wanted).ok_or_else(|| {
            let names: Vec<_> = Self::named().map(Self::name).collect();
            let likely = nearest(name, names.iter().copied());
            Error::invalid(format!(
                "unknown policy {}; did you mean `{likely}`? There are {}",
                quoted(name),
                names.join(", ")
            ))
        })
    }
}
