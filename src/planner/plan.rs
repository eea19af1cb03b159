//! A plan, and its file.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Strategy;
use crate::elimination::Constraints;
use crate::support::{atomic, text};
use crate::{Domain, Error, Pivot, Result};

const FORMAT: &str = "pivotgym-plan";
/// Version 2 has constraints, which a reader of version 1 would overlook.
const VERSION: u32 = 2;
const LARGEST_FILE: usize = 2_000_000_000;

/// An order of pivots for one matrix. It serialises to the JSON of `pivotgym plan`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    #[serde(flatten)]
    pub(super) stamp: Stamp,
    /// The rows of the matrix.
    pub rows: usize,
    /// Its columns.
    pub columns: usize,
    /// Its nonzeros.
    pub nonzeros: u64,
    /// Its rank, which is the number of pivots.
    pub rank: usize,
    /// The arithmetic in which operations were counted.
    pub domain: Domain,
    /// The prime that the plan is for, if it is not for the rationals.
    pub modulus: Option<u64>,
    /// What made the plan.
    pub strategy: Strategy,
    /// The seed that it had.
    pub seed: u64,
    /// The operations that the plan takes.
    pub cost: u64,
    /// The operations that one pass of Markowitz's rule takes, with ties broken by the seed.
    pub markowitz_cost: u64,
    /// The saving over that, in percent.
    pub saving: f64,
    /// Every pivot in order, free ones included, in the matrix's own numbering from 0.
    pub pivots: Vec<Pivot>,
    /// The question that it is for. The rank is then that of the columns that are not free.
    #[serde(flatten)]
    pub constraints: Constraints,
    /// The names of the matrix's rows, if it has any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub row_names: Option<Vec<String>>,
    /// The names of its columns, if it has any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub column_names: Option<Vec<String>>,
    /// What was doubtful in reading it.
    #[serde(default)]
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Stamp {
    format: String,
    version: u32,
}

impl Stamp {
    pub(super) fn new(constraints: &Constraints) -> Self {
        Self { format: FORMAT.into(), version: if constraints.is_empty() { 1 } else { VERSION } }
    }
}

impl Plan {
    /// Reads a plan that [`save`](Self::save) or `pivotgym plan` wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = text::read_to_string(path, LARGEST_FILE)?;
        let text = text.trim_end();
        let broken =
            |cause: serde_json::Error| Error::at_line(path, cause.line().max(1), format!("not a whole plan: {cause}"));
        let stamp: Stamp = serde_json::from_str(text).map_err(broken)?;
        if stamp.format != FORMAT {
            return Err(Error::file(path, format!("not a plan: its format is not `{FORMAT}`")));
        }
        if stamp.version > VERSION {
            return Err(Error::file(
                path,
                format!("this plan has version {}, which needs a newer pivotgym", stamp.version),
            ));
        }
        let plan: Self = serde_json::from_str(text).map_err(broken)?;
        match plan.pivots.iter().find(|pivot| pivot.row >= plan.rows || pivot.column >= plan.columns) {
            Some(pivot) => Err(Error::file(
                path,
                format!("the pivot {pivot} lies outside the plan's {}x{}", plan.rows, plan.columns),
            )),
            None => Ok(plan),
        }
    }

    /// Writes the plan as JSON, atomically.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic::write(path.as_ref(), serde_json::to_string(self).map_err(Error::invalid)? + "\n")
    }
}
