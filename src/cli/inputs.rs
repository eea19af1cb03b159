//! Arguments that several subcommands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rayon::prelude::*;

use super::Console;
use crate::agent::{Agent, Checkpoint};
use crate::pattern::Grids;
use crate::policy::GameBudget;
use crate::{Domain, Grid, Result, WideGrid};

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub(super) struct Patterns {
    /// Rows joined by `/`, as in 110/011/101; up to 64x64
    #[arg(value_name = "PATTERN")]
    written: Vec<String>,
    /// A file of patterns, one to a line or as grids; `-` is standard input
    #[arg(long, value_name = "FILE")]
    patterns: Option<PathBuf>,
}

impl Patterns {
    pub(super) fn read(&self) -> Result<Grids> {
        match &self.patterns {
            Some(path) => Grids::read(path),
            None => self.written.iter().try_fold(Grids::Small(Vec::new()), |mut grids, text| {
                grids.push(text.parse()?);
                Ok(grids)
            }),
        }
    }
}

/// Prints what `small` or `wide` makes of each pattern, in order, with the work spread over the threads.
pub(super) fn print_each(
    grids: &Grids,
    console: &Console,
    small: impl Fn(&Grid) -> Result<String> + Sync + Send,
    wide: impl Fn(&WideGrid) -> Result<String> + Sync + Send,
) -> Result<()> {
    match grids {
        Grids::Small(grids) => grids.chunks(8192).try_for_each(|round| {
            console.print(&round.par_iter().with_min_len(16).map(&small).collect::<Result<String>>()?)
        }),
        // One may take seconds, so few wait to be printed.
        Grids::Wide(grids) => grids.chunks(4 * rayon::current_num_threads()).try_for_each(|round| {
            let describe = |grid: &WideGrid| grid.narrowed().map_or_else(|| wide(grid), |grid| small(&grid));
            console.print(&round.par_iter().with_max_len(1).map(describe).collect::<Result<String>>()?)
        }),
    }
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds from 0")
}

/// How checkpoints play.
#[derive(clap::Args)]
pub(super) struct Playing {
    /// Let checkpoints search with their network, keeping this many games open
    #[arg(long, value_name = "W", requires = "checkpoint", value_parser = clap::value_parser!(u16).range(1..=4096))]
    beam: Option<u16>,
    /// Let wide checkpoints and the policy `search` spend this long on each game, on one thread; in
    /// `evaluate --matrices`, how long the search takes on each [there by default: 2]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with = "beam")]
    pub(super) budget: Option<Duration>,
    /// The same in steps of the game, so that the play depends on the seed alone; a second is about 25 million
    #[arg(long, value_name = "N", conflicts_with_all = ["beam", "budget"], value_parser = clap::value_parser!(u64).range(..1 << 62))]
    steps: Option<u64>,
    #[command(flatten)]
    device: DeviceChoice,
}

#[derive(clap::Args)]
pub(super) struct DeviceChoice {
    /// Where the network computes
    #[cfg(feature = "learn")]
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub(super) device: crate::learn::Device,
}

impl Playing {
    pub(super) fn game_budget(&self) -> Option<GameBudget> {
        self.budget.map(GameBudget::Time).or(self.steps.map(GameBudget::Steps))
    }

    /// The agent of the checkpoint called `name`, if it is for `domain` and can play `size`.
    pub(super) fn agent(&self, name: &Path, checkpoint: &Checkpoint, domain: Domain, size: usize) -> Result<Agent> {
        let agent = cfg_select! {
            feature = "learn" => self.device.device.agent(checkpoint),
            _ => checkpoint.agent(),
        };
        let agent = agent.map_err(|error| error.in_file(name))?;
        agent.check_domain(domain).and_then(|()| agent.check_size(size)).map_err(|error| error.in_file(name))?;
        match self.game_budget() {
            Some(budget) => agent.with_budget(budget).map_err(|error| error.in_file(name)),
            None => agent.with_beam(self.beam.unwrap_or(1).into()),
        }
    }
}
