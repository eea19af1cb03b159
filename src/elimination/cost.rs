//! The two things that an order of pivots can be judged by.

use serde::{Deserialize, Serialize};

/// What is counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cost {
    /// The paper's count of the operations of a whole elimination
    #[default]
    Operations,
    /// The multiplications of the compiled program, and three for each inversion
    Multiplications,
}
