//! Deep Q-learning with a replay buffer and a target network, for either architecture.

mod actors;
mod engine;
mod replay;
mod target;
#[cfg(test)]
mod tests;

use burn::tensor::Tensor;
use rayon::prelude::*;

use self::actors::Actors;
use self::engine::Engine;
use self::replay::{Replay, Transition};
use self::target::Target;
use super::Device;
use super::forward::{Prediction, tensor};
use super::optimiser::Optimiser;
use super::trainer::{Means, Trainer, Validation};
use crate::agent::config::Order;
use crate::agent::network::Network;
use crate::agent::q_function::Move;
use crate::agent::{Agent, Config, Progress};
use crate::evaluate::{Totals, judge};
use crate::exact::Population;
use crate::exact::population::Case;
use crate::nn::archive::Archive;
use crate::pattern::Permutation;
use crate::support::seed::{Generator, generator};
use crate::{Monitor, Result};

pub(super) struct Dqn {
    config: Config,
    network: Network,
    engine: Engine,
    online: Optimiser,
    target: Target,
    actors: Actors,
    replay: Replay,
    generator: Generator,
    progress: Progress,
    means: Means,
    validation: Vec<Case>,
}

impl Dqn {
    pub(super) fn new(config: &Config, device: Device, monitor: &dyn Monitor) -> Result<Self> {
        let (network, burn_device) = (Network::new(config)?, device.open()?);
        let online = Optimiser::new(config, &burn_device);
        let engine = Engine { network: network.clone(), gpu: (device == Device::Gpu).then_some(burn_device) };
        Ok(Self {
            target: Target::new(engine.clone(), online.weights()),
            actors: Actors::new(config)?,
            replay: Replay::new(config, network.clone()),
            generator: generator(config.seed, 0),
            progress: Progress::default(),
            means: Means::default(),
            validation: Population::validation(config.size(), config.validation_patterns, monitor)?,
            config: config.clone(),
            network,
            engine,
            online,
        })
    }

    /// One gradient step on a batch from the replay buffer.
    fn update(&mut self) -> Result<()> {
        let batch = self.replay.sample(self.config.batch_size, &mut self.generator);
        let chooser = self.config.double_q.then(|| self.engine.of_online(&self.online));
        let targets = self.target.returns(&batch, chooser.as_deref(), &self.config);
        let moves: Vec<Move> = batch.iter().map(|transition| self.shown(transition)).collect();

        let parameters = self.online.parameters().tracked();
        let (loss, objective) = huber(Prediction::new(&self.network, &parameters, &moves), &targets, &self.config);
        self.means.add_loss(loss, self.progress.updates)?;
        self.online.step(parameters.gradient(objective.backward()), self.config.learning_rate(self.progress.episodes));

        self.progress.updates += 1;
        if self.progress.updates.is_multiple_of(self.config.target_period) {
            self.target.follow(&self.online.weights(), self.config.target_blend as f32);
        }
        Ok(())
    }

    fn shown(&mut self, transition: &Transition) -> Move {
        match self.config.order {
            Order::Shuffled => transition.played().permuted(&Permutation::random(
                self.config.size,
                self.config.size,
                &mut self.generator,
            )),
            Order::Given | Order::Sorted => transition.played(),
        }
    }
}

/// The mean Huber loss in units of `value_scale`, and a tensor whose sum has the same gradient.
///
/// The loss's slope is the clamped error, so weighting each output by it gives that gradient with one
/// tensor operation, where the loss itself takes ten.
fn huber(prediction: Prediction, targets: &[f32], config: &Config) -> (f32, Tensor<2>) {
    let (unit, count) = (config.value_scale as f32, targets.len());
    let delta = config.huber_delta as f32 / unit;
    let (mut loss, mut slopes) = (0.0, Vec::with_capacity(count));
    for ((value, target), scale) in prediction.q_values().into_iter().zip(targets).zip(&prediction.scales) {
        let error = (value - target) / unit;
        let slope = error.clamp(-delta, delta);
        loss += slope * (error - slope / 2.0) / count as f32;
        slopes.push(slope * scale / unit / count as f32);
    }
    let slopes = tensor(slopes, [count, 1], &prediction.outputs.device());
    (loss, prediction.outputs * slopes)
}

impl Trainer for Dqn {
    /// Steps every environment once, then makes the updates that those steps have earned.
    fn advance(&mut self) -> Result<()> {
        let epsilon = self.config.epsilon(self.progress.episodes);
        let online = || self.engine.of_online(&self.online);
        for episode in self.actors.step(online, epsilon, self.config.max_extra_fill_in, &mut self.generator)? {
            self.means.add_episode(episode.iter().map(|step| f64::from(step.reward)).sum(), episode.len());
            self.replay.add_episode(&episode, self.config.n_steps, self.config.discount as f32);
            self.progress.episodes += 1;
        }
        let earned = |steps: u64| steps.saturating_sub(self.config.warmup_steps) / self.config.steps_per_update;
        let before = earned(self.progress.steps);
        self.progress.steps += self.config.envs as u64;
        for _ in before..earned(self.progress.steps) {
            if !self.replay.is_empty() {
                self.update()?;
            }
        }
        Ok(())
    }

    fn progress(&self) -> Progress {
        self.progress
    }

    fn weights(&self) -> Vec<f32> {
        self.online.weights()
    }

    fn validate(&self) -> Result<Validation> {
        let (agent, domain) = (Agent::new(&self.config, self.engine.of_online(&self.online)), self.config.domain);
        let parts = self.validation.par_chunks(512).map(|cases| judge(&agent, cases, domain, 0));
        let mut totals = Totals::default();
        parts.collect::<Result<Vec<_>>>()?.iter().for_each(|part| totals.merge(part));
        let score = totals.score("validation", false);
        Ok(Validation { saving: score.saving, gap_closed: score.gap_closed, mean_reward: -score.mean_cost })
    }

    fn take_scalars(&mut self) -> Vec<(&'static str, f64)> {
        let mut scalars = self.means.take();
        scalars.push(("rollout/exploration_rate", self.config.epsilon(self.progress.episodes)));
        scalars
    }

    fn save(&self, archive: &mut Archive) {
        archive.put("progress", &self.progress);
        archive.put("generator", &self.generator);
        archive.put("means", &self.means);
        archive.put_floats("target", &[self.target.weights().len()], self.target.weights());
        self.online.save(archive);
        self.actors.save(archive);
        self.replay.save(archive);
    }

    fn restore(&mut self, archive: &Archive) -> Result<()> {
        (self.progress, self.generator, self.means) =
            (archive.get("progress")?, archive.get("generator")?, archive.get("means")?);
        self.target = Target::new(self.engine.clone(), archive.floats("target", &[self.target.weights().len()])?);
        self.online.restore(archive)?;
        self.actors.restore(archive)?;
        self.replay.restore(archive)
    }
}
