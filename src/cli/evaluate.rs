//! `pivotgym evaluate`

use std::path::PathBuf;

use super::Console;
use super::inputs::DeviceChoice;
use crate::agent::Checkpoint;
use crate::agent::config::Architecture;
use crate::evaluate::history::learning_curve;
use crate::evaluate::{Baseline, evaluate};
use crate::exact::Population;
use crate::policy::Policy;
use crate::report::html::Contender;
use crate::support::atomic::{self, AtomicFile};
use crate::{Domain, Error, Result, read_patterns, report};

const AGENT_NAME: &str = "checkpoint";

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("subject").required(true).multiple(true))]
pub(super) struct Arguments {
    /// A checkpoint, a run's folder, or a built-in name such as `ring` or `paper-ring7`; repeat it to compare several
    #[arg(long, value_name = "PATH", group = "subject")]
    checkpoint: Vec<PathBuf>,
    /// The size of the classes, up to 8 [default: the checkpoint's]
    #[arg(long, value_name = "N", group = "subject", conflicts_with = "patterns")]
    size: Option<usize>,
    /// `field` or `ring` [default: the checkpoint's, or else field]
    #[arg(long)]
    domain: Option<Domain>,
    /// Play every class [default up to size 6]
    #[arg(long, conflicts_with_all = ["sample", "patterns"])]
    all: bool,
    /// Play a sample of classes [default from size 7: 200000]
    #[arg(long, value_name = "K", conflicts_with = "patterns")]
    sample: Option<u64>,
    /// Play the patterns of a file; `-` is standard input
    #[arg(long, value_name = "FILE", group = "subject")]
    patterns: Option<PathBuf>,
    /// The baselines to show, of optimal, rollout, lookahead, min-fill, weighted-fill, markowitz, random
    /// and worst; `checkpoint` alone shows none [default: all]
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = baseline_or_agent)]
    policies: Vec<Shown>,
    /// Seed of the sample, of the order of rows and columns, and of the random policy
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Also write the report as one self-contained page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceChoice,
}

/// A baseline, or `None` for the checkpoints, which are shown in any case.
#[derive(Clone)]
struct Shown(Option<Baseline>);

fn baseline_or_agent(name: &str) -> Result<Shown> {
    Ok(Shown(if name.trim().eq_ignore_ascii_case(AGENT_NAME) { None } else { Some(name.parse()?) }))
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<()> {
    let checkpoints = arguments.checkpoint.iter().map(Checkpoint::load).collect::<Result<Vec<_>>>()?;
    let first = checkpoints.first().map(Checkpoint::config);
    let domain = arguments.domain.or(first.map(|config| config.domain())).unwrap_or_default();
    let listed =
        arguments.patterns.as_ref().map(|path| Population::listed(read_patterns(path)?, arguments.seed)).transpose()?;
    let size = listed
        .as_ref()
        .map(Population::size)
        .or(arguments.size)
        .or(first.map(|config| config.size()))
        .unwrap_or_default();

    let mut contenders = Vec::new();
    for (path, checkpoint) in arguments.checkpoint.iter().zip(&checkpoints) {
        let config = checkpoint.config();
        if listed.is_none() && config.architecture == Architecture::Paper && config.size != size {
            return Err(Error::file(path, format!("the checkpoint's network is of size {}, not {size}", config.size)));
        }
        let label = path.display().to_string();
        contenders.push(Contender {
            name: if checkpoints.len() == 1 { AGENT_NAME.into() } else { label.clone() },
            agent: arguments.device.agent(path, checkpoint, domain, size)?,
            curve: if arguments.html.is_some() { learning_curve(path)? } else { None },
            label,
        });
    }
    let is_named = |baseline: &&Baseline| {
        arguments.policies.is_empty() || arguments.policies.iter().any(|shown| shown.0 == Some(**baseline))
    };
    let baselines = Baseline::ALL.iter().filter(is_named).map(|baseline| (baseline.name(), baseline as &dyn Policy));
    let policies: Vec<_> =
        contenders.iter().map(|it| (it.name.as_str(), &it.agent as &dyn Policy)).chain(baselines).collect();
    if policies.is_empty() {
        return Err(Error::invalid("--policies names only `checkpoint`, but there is no --checkpoint"));
    }

    // Tried first, so that a bad path does not cost the whole evaluation.
    arguments.html.as_deref().map(AtomicFile::create).transpose()?;
    let population = match (listed, arguments.sample) {
        (Some(listed), _) => listed,
        (None, Some(count)) => Population::sample(size, count, arguments.seed, console)?,
        (None, None) if arguments.all => Population::all(size, arguments.seed, console)?,
        (None, None) => Population::usual(size, arguments.seed, console)?,
    };
    let report = evaluate(&policies, &population, domain, console)?;
    if let Some(path) = &arguments.html {
        atomic::write(path, report::html::page(&report, &contenders)?)?;
    }
    console.report(&report, |report| report::evaluation::tables(report, contenders.len()))
}
