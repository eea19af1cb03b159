//! A training run: the loop that validates, logs and saves around a learning method.

mod events;
mod folder;
mod inputs;
mod state;

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Serialize;

use self::folder::RunFolder;
pub(super) use self::folder::holds_run;
use self::inputs::start_patterns;
use self::state::RunState;
use super::Device;
use super::dqn::Dqn;
use super::evolution::Evolution;
use super::iteration::Iteration;
use super::trainer::{Trainer, diverged};
use crate::agent::config::settings::{Common, Method};
use crate::agent::network::Network;
use crate::agent::wide::network::WideNetwork;
use crate::agent::{BEST_FILE, Checkpoint, Config};
use crate::evaluate::history::CurvePoint;
use crate::support::error::IoContext;
use crate::{Error, Monitor, Result};

/// The keys that a resumed run may change.
const CHANGEABLE: [&str; 2] = ["episodes", "evaluate_every"];

/// A finished run. It serialises to the JSON of `pivotgym train`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Episodes played. Environments that step together may end a few more than were asked for.
    pub episodes: u64,
    /// Environment steps.
    pub steps: u64,
    /// Gradient steps.
    pub updates: u64,
    /// The time spent acting and learning, without validation, saving or building a database.
    pub seconds: f64,
    /// The best checkpoint's saving on the validation set, in percent.
    pub validation_saving: f64,
    /// The best checkpoint.
    pub checkpoint: PathBuf,
    /// The run's folder.
    pub run: PathBuf,
}

/// Trains a new run in `folder`, which must not hold one. If the monitor interrupts it, the run is
/// saved for [`resume`] and the result is [`Error::Interrupted`].
pub fn train(config: &Config, folder: impl AsRef<Path>, device: Device, monitor: &dyn Monitor) -> Result<Summary> {
    start(config, None, folder.as_ref(), device, monitor)
}

/// [`train`], starting from the weights of a checkpoint with the same network. The size, the patterns and
/// the domain may differ. Schedules and the optimiser start anew.
///
/// # Errors
///
/// As for [`train`], and if the networks differ.
pub fn train_from(
    checkpoint: &Checkpoint,
    config: &Config,
    folder: impl AsRef<Path>,
    device: Device,
    monitor: &dyn Monitor,
) -> Result<Summary> {
    config.method()?;
    checkpoint.check_fits(config)?;
    start(config, Some(checkpoint), folder.as_ref(), device, monitor)
}

fn start(
    config: &Config,
    from: Option<&Checkpoint>,
    folder: &Path,
    device: Device,
    monitor: &dyn Monitor,
) -> Result<Summary> {
    config.method()?;
    device.open_for(&config.layers())?;
    let (folder, config) = RunFolder::create(folder, config, from, monitor)?;
    let mut trainer = match new_trainer(&folder.with_inputs(&config), device, monitor) {
        Ok(trainer) => trainer,
        Err(Error::Interrupted) => return Err(Error::Interrupted),
        Err(error) => return Err(folder.abandon(error)),
    };
    from.inspect(|checkpoint| trainer.start_from(&checkpoint.weights));
    Run { folder, trainer, state: RunState::new(config)? }.finish(monitor)
}

/// Continues the run in `folder` from its last save, to the same weights as if it had never stopped.
/// `overrides` may raise `episodes` and change `evaluate_every`.
pub fn resume(
    folder: impl AsRef<Path>,
    overrides: &[impl AsRef<str>],
    device: Device,
    monitor: &dyn Monitor,
) -> Result<Summary> {
    let folder = RunFolder::open(folder.as_ref(), monitor)?;
    let (written, saved) = (folder.config()?, folder.saved()?);
    let mut state = saved.as_ref().map_or_else(|| RunState::new(written.clone()), RunState::restore)?;
    let config = continued(&state.config, written.with(overrides)?, saved.is_some())?;
    let mut trainer = new_trainer(&folder.with_inputs(&config), device, monitor)?;
    if state.matrices_changed()? {
        monitor.note("warning: the files in `matrices` have changed since the run began");
    }
    if let Some(archive) = &saved {
        trainer.restore(archive)?;
        let played = trainer.progress().episodes;
        if config.episodes < played.min(state.config.episodes) {
            return Err(Error::invalid(format!(
                "`episodes` cannot go down to {}: the run has played {played}",
                config.episodes
            )));
        }
        folder.publish(&mut state, &*trainer)?;
    } else if let Some(checkpoint) = folder.first_weights()? {
        checkpoint.check_fits(&config)?;
        trainer.start_from(&checkpoint.weights);
    }
    if config != written {
        folder.write_config(&config)?;
    }
    state.config = config;
    Run { folder, trainer, state }.finish(monitor)
}

/// Refuses the run in `folder` if it was trained on other patterns or matrices than `config` names now.
pub(super) fn check_same_inputs(folder: &Path, config: &Config, monitor: &dyn Monitor) -> Result<()> {
    let folder = RunFolder::open(folder, monitor)?;
    let written = folder.with_inputs(&folder.config()?);
    let changed = |key| {
        Err(Error::file(folder.path(), format!("`{key}` has changed since this run began; choose another --out")))
    };
    if start_patterns(&written)? != start_patterns(config)? {
        return changed("patterns");
    }
    let matrices = config.matrices().map(|path| std::path::absolute(path).doing("read", path)).transpose()?;
    let state = folder.saved()?.as_ref().map(RunState::restore).transpose()?;
    if matrices.as_deref() != written.matrices() || state.map_or(Ok(false), |state| state.matrices_changed())? {
        return changed("matrices");
    }
    Ok(())
}

/// The config that `old` goes on with. Once under way, its schedules keep their length, so that
/// epsilon does not climb back.
fn continued(old: &Config, mut wanted: Config, under_way: bool) -> Result<Config> {
    if under_way && wanted.decay_episodes == 0 && wanted.episodes != old.decay_episodes() {
        wanted.decay_episodes = old.decay_episodes();
    }
    let (before, after) = (old.to_table(), wanted.to_table());
    let same_schedule = wanted.decay_episodes() == old.decay_episodes();
    let may_change = |key: &str| CHANGEABLE.contains(&key) || (key == "decay_episodes" && same_schedule);
    match before.iter().find(|(key, value)| after.get(*key) != Some(value) && !may_change(key)) {
        Some((key, value)) => Err(Error::invalid(format!(
            "`{key}` cannot change in a resumed run (it is {value}); only `{}` can",
            CHANGEABLE.join("` and `")
        ))),
        None => Ok(wanted),
    }
}

fn new_trainer(config: &Config, device: Device, monitor: &dyn Monitor) -> Result<Box<dyn Trainer>> {
    Ok(match config.method()? {
        Method::QLearning(settings) => Box::new(Dqn::new(settings, Network::new(config)?, device, monitor)?),
        Method::ExpertIteration(settings) => {
            Box::new(Iteration::new(settings, WideNetwork::new(config), device, monitor)?)
        }
        Method::Evolution(settings) => Box::new(Evolution::new(settings, config.layers(), device, monitor)?),
    })
}

struct Run {
    folder: RunFolder,
    trainer: Box<dyn Trainer>,
    state: RunState,
}

impl Run {
    fn finish(mut self, monitor: &dyn Monitor) -> Result<Summary> {
        let settings = self.state.config.method()?.common().clone();
        let (episodes, every) = (settings.episodes, settings.evaluate_every);
        let mut played = self.trainer.progress().episodes;
        monitor.begin("training", episodes);
        monitor.advance(played);
        loop {
            let validated = self.state.curve.last().map_or(0, |point| point.progress.episodes);
            if played / every > validated / every || (played >= episodes && played > validated) {
                self.validate(&settings, monitor)?;
                self.save()?;
            }
            if played >= episodes {
                return Ok(self.summary());
            }
            if monitor.interrupted() {
                self.save()?;
                monitor.note(&format!(
                    "saved after {played} episodes; `train --resume` continues {}",
                    self.folder.path().display()
                ));
                return Err(Error::Interrupted);
            }
            let started = Instant::now();
            self.trainer.advance()?;
            self.state.seconds += started.elapsed().as_secs_f64();
            let before = std::mem::replace(&mut played, self.trainer.progress().episodes);
            monitor.advance(played - before);
        }
    }

    fn validate(&mut self, settings: &Common, monitor: &dyn Monitor) -> Result<()> {
        let (checkpoint, validation) = (self.checkpoint()?, self.trainer.validate()?);
        let progress = checkpoint.progress;
        let mut scalars = self.trainer.take_scalars();
        scalars.extend([
            ("time/fps", progress.steps as f64 / self.state.seconds),
            ("train/learning_rate", settings.learning_rate.at(progress.episodes)),
            ("eval/mean_reward", validation.mean_reward),
            ("eval/saving", validation.saving),
        ]);
        scalars.extend(validation.gap_closed.map(|share| ("eval/gap_closed", share)));
        self.state.events.add_scalars(progress.steps, &scalars);
        self.state.events.add_histograms(progress.steps, &checkpoint);
        if self.state.best_saving().is_none_or(|best| validation.saving > best) {
            self.state.best = Some(checkpoint);
        }
        let point = CurvePoint { progress, saving: validation.saving, gap_closed: validation.gap_closed };
        self.state.curve.push(point);
        monitor.status(&format!(
            "saving {:.2}% (best {:.2}%)",
            point.saving,
            self.state.best_saving().unwrap_or(point.saving)
        ));
        Ok(())
    }

    fn checkpoint(&self) -> Result<Checkpoint> {
        let checkpoint = self.state.checkpoint_of(&*self.trainer);
        if !checkpoint.weights.iter().all(|weight| weight.is_finite()) {
            return Err(diverged("a weight became NaN or infinite"));
        }
        Ok(checkpoint)
    }

    fn save(&mut self) -> Result<()> {
        self.checkpoint()?;
        self.folder.save(&mut self.state, &*self.trainer)
    }

    fn summary(&self) -> Summary {
        let progress = self.trainer.progress();
        Summary {
            episodes: progress.episodes,
            steps: progress.steps,
            updates: progress.updates,
            seconds: self.state.seconds,
            validation_saving: self.state.best_saving().unwrap_or(0.0),
            checkpoint: self.folder.path().join(BEST_FILE),
            run: self.folder.path().into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Silent;
    use crate::agent::LAST_FILE;
    use crate::nn::archive::Archive;

    #[test]
    fn a_loss_that_turns_nan_stops_the_run_and_keeps_its_files() {
        let path = tempfile::tempdir().unwrap().path().join("run");
        let config = Config::default()
            .with(&["size=8", "hidden=[4]", "validation_patterns=4", "warmup_steps=0", "episodes=5"])
            .unwrap();
        train(&config, &path, Device::Cpu, &Silent).unwrap();
        let files = || [BEST_FILE, LAST_FILE].map(|name| std::fs::read(path.join(name)).unwrap());
        let good = files();

        let folder = RunFolder::open(&path, &Silent).unwrap();
        let mut archive: Archive = folder.saved().unwrap().unwrap();
        let mut state = RunState::restore(&archive).unwrap();
        state.config.episodes = 10;
        let mut trainer = new_trainer(&config, Device::Cpu, &Silent).unwrap();
        archive.put_floats("weights", &[trainer.weights().len()], &vec![f32::MAX; trainer.weights().len()]);
        trainer.restore(&archive).unwrap();
        let error = Run { folder, trainer, state }.finish(&Silent).unwrap_err().to_string();
        assert!(error.starts_with("the loss became") && error.contains("last good checkpoint"), "{error}");
        assert_eq!(files(), good);
        std::fs::remove_dir_all(path.parent().unwrap()).unwrap();
    }
}
