//! Arguments that several subcommands share.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::Console;
use crate::agent::{Agent, Checkpoint};
use crate::{Domain, Grid, Result, read_patterns};

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub(super) struct Patterns {
    /// Rows joined by `/`, as in 110/011/101
    #[arg(value_name = "PATTERN")]
    written: Vec<String>,
    /// A file of patterns, one to a line or as grids; `-` is standard input
    #[arg(long, value_name = "FILE")]
    patterns: Option<PathBuf>,
}

impl Patterns {
    pub(super) fn read(&self) -> Result<Vec<Grid>> {
        match &self.patterns {
            Some(path) => read_patterns(path),
            None => self.written.iter().map(|text| text.parse()).collect(),
        }
    }
}

/// Prints what `describe` makes of each pattern, in order, with the work spread over the threads.
pub(super) fn print_each(
    grids: &[Grid],
    console: &Console,
    describe: impl Fn(&Grid) -> Result<String> + Sync + Send,
) -> Result<()> {
    for round in grids.chunks(8192) {
        console.print(&round.par_iter().with_min_len(16).map(&describe).collect::<Result<String>>()?)?;
    }
    Ok(())
}

#[derive(clap::Args)]
pub(super) struct DeviceChoice {
    /// Where the network computes
    #[cfg(feature = "learn")]
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub(super) device: crate::learn::Device,
}

impl DeviceChoice {
    /// The agent of the checkpoint called `name`, if it is for `domain` and can play `size`.
    pub(super) fn agent(&self, name: &Path, checkpoint: &Checkpoint, domain: Domain, size: usize) -> Result<Agent> {
        let agent = cfg_select! {
            feature = "learn" => self.device.agent(checkpoint),
            _ => checkpoint.agent(),
        };
        let agent = agent.map_err(|error| error.in_file(name))?;
        agent.check_domain(domain).and_then(|()| agent.check_size(size)).map_err(|error| error.in_file(name))?;
        Ok(agent)
    }
}
