//! `pivotgym plan` and `pivotgym replay`

use std::path::PathBuf;
use std::time::Duration;

use super::Console;
use super::inputs::seconds;
use super::reading::{self, Reading};
use crate::agent::Checkpoint;
use crate::matrix::write;
use crate::planner::{Budget, Options, Plan, Strategy, plan, replay};
use crate::support::atomic::{self, AtomicFile};
use crate::{Domain, Error, Monitor, Result, Silent, report};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A matrix in any of the formats below, packed or not; `-` is standard input
    file: PathBuf,
    /// `field` or `ring` [default: the checkpoint's, or else field]
    #[arg(long)]
    domain: Option<Domain>,
    /// How to choose pivots [default: search, or learned with a checkpoint and no budget]
    #[arg(long, value_enum, ignore_case = true, value_name = "NAME")]
    strategy: Option<Strategy>,
    /// How long to search; Ctrl-C ends it early with the best plan so far [default: 2]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    budget: Option<Duration>,
    /// Search for this many rounds instead, so that the plan depends on the seed alone
    #[arg(long, value_name = "N", conflicts_with = "budget")]
    iterations: Option<u64>,
    /// Seed of the ties and of the search
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A trained rule in place of the built-in one: a checkpoint or a run's folder
    #[arg(long, value_name = "PATH")]
    checkpoint: Option<PathBuf>,
    #[command(flatten)]
    arithmetic: Arithmetic,
    /// Write the plan as JSON, for `replay`
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write the matrix with the pivots down its diagonal, as .mtx or .sms
    #[arg(long, value_name = "FILE")]
    permuted: Option<PathBuf>,
    /// Draw the fill under Markowitz and under the plan, as SVG
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
struct Arithmetic {
    /// Work modulo this prime, below 2^63, instead of over the rationals
    #[arg(long, value_name = "P")]
    modulus: Option<u64>,
    /// Stop if the fill takes more memory than about this
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
}

#[derive(clap::Args)]
pub(super) struct ReplayArguments {
    /// A plan from `plan --out` or `plan --json`; its domain and modulus hold unless others are given
    plan: PathBuf,
    /// A matrix of the plan's shape
    file: PathBuf,
    /// `field` or `ring` [default: the plan's]
    #[arg(long)]
    domain: Option<Domain>,
    #[command(flatten)]
    arithmetic: Arithmetic,
    #[command(flatten)]
    reading: Reading,
}

impl Arithmetic {
    fn options(&self) -> Options {
        Options { modulus: self.modulus, memory: u64::from(self.memory) << 20, ..Options::default() }
    }
}

impl Arguments {
    fn options(&self) -> Result<Options> {
        let rule = self.checkpoint.as_ref().map(Checkpoint::load).transpose()?;
        let budget = self.budget.map(Budget::Time).or(self.iterations.map(Budget::Iterations));
        let usual = self.arithmetic.options();
        Ok(Options {
            domain: self.domain.or(rule.as_ref().map(|rule| rule.config().domain())).unwrap_or_default(),
            strategy: self.strategy.unwrap_or(if rule.is_some() && budget.is_none() {
                Strategy::Learned
            } else {
                Strategy::Search
            }),
            budget: budget.unwrap_or(usual.budget),
            seed: self.seed,
            rule,
            ..usual
        })
    }

    /// Tries each output before the search, so that a bad path does not cost its result.
    fn check_outputs(&self) -> Result<()> {
        let outputs: Vec<&PathBuf> = [&self.out, &self.permuted, &self.picture].into_iter().flatten().collect();
        for (index, output) in outputs.iter().enumerate() {
            let is_input =
                output.canonicalize().is_ok_and(|output| self.file.canonicalize().is_ok_and(|input| input == output));
            if is_input || outputs[..index].contains(output) {
                return Err(Error::file(output, "this would overwrite the matrix or another output"));
            }
            AtomicFile::create(output)?;
        }
        Ok(())
    }
}

pub(super) fn run(arguments: Arguments, console: &Console) -> Result<()> {
    let options = arguments.options()?;
    arguments.check_outputs()?;
    let matrix = reading::read(&arguments.file, &arguments.reading.options(options.modulus), console)?;
    let permuted = arguments
        .permuted
        .as_deref()
        .map(|path| write::Format::choose(&matrix, path).map(|format| (path, format)))
        .transpose()?;
    let mut found = plan(&matrix, &options, console)?;
    found.warnings = console.warnings();
    if let Some(path) = &arguments.out {
        found.save(path)?;
    }
    if let Some((path, format)) = permuted {
        atomic::write_with(path, |file| write::permuted(&matrix, &found.pivots, format, file))?;
    }
    if let Some(path) = &arguments.picture {
        let markowitz =
            plan(&matrix, &Options { strategy: Strategy::Markowitz, rule: None, ..options.clone() }, &Silent)?;
        let picture = report::plan::picture(
            &matrix,
            [("Markowitz", &markowitz), ("Plan", &found)],
            &options.for_matrix(&matrix, &Silent),
        )?;
        atomic::write(path, picture)?;
    }
    console.report(&found, |plan| report::plan::summary(plan, &matrix))?;
    if console.interrupted() { Err(Error::Interrupted) } else { Ok(()) }
}

pub(super) fn run_replay(arguments: ReplayArguments, console: &Console) -> Result<()> {
    let (plan, usual) = (Plan::load(&arguments.plan)?, arguments.arithmetic.options());
    let options = Options {
        domain: arguments.domain.unwrap_or(plan.domain),
        modulus: usual.modulus.or(plan.modulus),
        seed: plan.seed,
        ..usual
    };
    let matrix = reading::read(&arguments.file, &arguments.reading.options(options.modulus), console)?;
    let mut replayed = replay(&plan, &matrix, &options, console).map_err(|error| error.in_file(&arguments.file))?;
    replayed.warnings = console.warnings();
    console.report(&replayed, report::plan::replayed)
}
