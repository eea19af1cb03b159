//! What a step costs. Small patterns and large matrices both count through this file.

use std::fmt;
use std::ops::{Add, Mul};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::support::error::quoted;

/// The arithmetic in which operations are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Domain {
    /// With division: each row that meets the pivot column needs one quotient.
    #[default]
    Field,
    /// Fraction-free: each row that meets the pivot column is multiplied by the pivot.
    Ring,
}

impl Domain {
    pub(crate) const BOTH: [Self; 2] = [Self::Field, Self::Ring];
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Field => "field",
            Self::Ring => "ring",
        })
    }
}

impl FromStr for Domain {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::BOTH
            .into_iter()
            .find(|domain| domain.to_string().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::invalid(format!("the domain is `field` or `ring`, not {}", quoted(name))))
    }
}

/// The counts that decide the cost of a step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StepCounts<T = u64> {
    /// Nonzeros of the pivot row, the pivot left out: `r - 1`.
    pub(crate) row_others: T,
    /// Nonzeros of the pivot column, the pivot left out: `c - 1`.
    pub(crate) column_others: T,
    /// Cells that are added to and were nonzero already.
    pub(crate) clashes: T,
    /// Nonzeros, outside the pivot column, of the other rows that meet it.
    pub(crate) rescaled: T,
}

impl StepCounts {
    #[inline(always)]
    pub(crate) fn fill_in(&self) -> u64 {
        self.row_others * self.column_others
    }

    #[inline(always)]
    pub(crate) fn new_fill(&self) -> u64 {
        self.fill_in() - self.clashes
    }

    #[inline(always)]
    pub(crate) fn cost(&self, domain: Domain) -> u64 {
        if self.fill_in() == 0 { 0 } else { self.operations(domain) }
    }
}

impl<T: Copy + Add<Output = T> + Mul<Output = T>> StepCounts<T> {
    /// The cost of a step that is not free, or of a vector of such steps.
    #[inline(always)]
    pub(crate) fn operations(&self, domain: Domain) -> T {
        let preparation = match domain {
            Domain::Field => self.column_others,
            Domain::Ring => self.rescaled,
        };
        preparation + self.row_others * self.column_others + self.clashes
    }
}
