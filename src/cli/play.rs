//! `pivotgym play`

use std::path::PathBuf;

use serde::Serialize;

use super::Console;
use super::inputs::{DeviceChoice, Patterns, print_each};
use crate::agent::Checkpoint;
use crate::evaluate::Baseline;
use crate::policy::{Game, Policy, play};
use crate::{Domain, Grid, Result, report};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("player").required(true))]
pub(super) struct Arguments {
    /// A checkpoint, a run's folder, or a built-in name such as `ring` or `paper-ring7`
    #[arg(long, value_name = "PATH", group = "player")]
    checkpoint: Option<PathBuf>,
    /// optimal, rollout, lookahead, min-fill, weighted-fill, markowitz, random or worst
    #[arg(long, value_name = "NAME", group = "player")]
    policy: Option<Baseline>,
    /// `field` or `ring` [default: the checkpoint's, or else field]
    #[arg(long)]
    domain: Option<Domain>,
    /// Seed of the random policy
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    device: DeviceChoice,
    #[command(flatten)]
    patterns: Patterns,
}

#[derive(Serialize)]
struct Played {
    pattern: Grid,
    domain: Domain,
    #[serde(flatten)]
    game: Game,
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<()> {
    let grids = arguments.patterns.read()?;
    let (policy, domain): (Box<dyn Policy>, Domain) = match &arguments.checkpoint {
        Some(name) => {
            let checkpoint = Checkpoint::load(name)?;
            let domain = arguments.domain.unwrap_or(checkpoint.config().domain());
            let size = grids.iter().map(Grid::side).fold(0, usize::max);
            (Box::new(arguments.device.agent(name, &checkpoint, domain, size)?), domain)
        }
        None => (Box::new(arguments.policy.unwrap_or(Baseline::Optimal)), arguments.domain.unwrap_or_default()),
    };
    print_each(&grids, console, |&pattern| {
        let game = play(&*policy, pattern.pattern(), domain, arguments.seed)?;
        console.format(&Played { pattern, domain, game }, |played| report::game::drawing(pattern, &played.game, domain))
    })
}
