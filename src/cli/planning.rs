//! The flags of every command that chooses pivots for a real matrix.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::inputs::seconds;
use crate::agent::Checkpoint;
use crate::planner::{Budget, Strategy};
use crate::support::atomic::AtomicFile;
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Choice {
    /// How to choose pivots; a budget implies `search`, and a checkpoint alone `learned`
    #[arg(long, value_enum, ignore_case = true, value_name = "NAME")]
    pub(super) strategy: Option<Strategy>,
    /// How long a search takes [default: 2]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    budget: Option<Duration>,
    /// Search for this many rounds instead, so that the plan depends on the seed alone
    #[arg(long, value_name = "N", conflicts_with = "budget")]
    iterations: Option<u64>,
    /// Seed of the ties and of the search
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) seed: u64,
    /// A trained rule in place of the built-in one: a checkpoint, a run's folder, or a name such as `rule-ring-v1`
    #[arg(long, value_name = "PATH")]
    checkpoint: Option<PathBuf>,
}

impl Choice {
    pub(super) fn budget(&self) -> Option<Budget> {
        self.budget.map(Budget::Time).or(self.iterations.map(Budget::Iterations))
    }

    pub(super) fn rule(&self) -> Result<Option<Checkpoint>> {
        self.checkpoint.as_ref().map(Checkpoint::load).transpose()
    }
}

#[derive(clap::Args)]
pub(super) struct Arithmetic {
    /// Work modulo this prime, below 2^63, instead of over the rationals
    #[arg(long, value_name = "P")]
    pub(super) modulus: Option<u64>,
    /// Stop if the work takes more memory than about this
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
}

impl Arithmetic {
    /// In bytes.
    pub(super) fn memory(&self) -> u64 {
        u64::from(self.memory) << 20
    }
}

/// Tries each output before the work, so that a bad path does not cost its result.
pub(super) fn check_outputs(outputs: &[&Option<PathBuf>], inputs: &[&Path]) -> Result<()> {
    let outputs: Vec<&PathBuf> = outputs.iter().copied().flatten().collect();
    for (index, output) in outputs.iter().enumerate() {
        let is_input = output
            .canonicalize()
            .is_ok_and(|output| inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == output)));
        if is_input || outputs[..index].contains(output) {
            return Err(Error::file(output, "this would overwrite the matrix, another input or another output"));
        }
        AtomicFile::create(output)?;
    }
    Ok(())
}
