//! Evolution strategies for the rule on real matrices. An episode is hundreds of steps with one cost
//! at the end, which suits a method that compares whole episodes.

use rand::RngExt;
use rayon::prelude::*;

use super::Device;
use super::forward::upload;
use super::optimiser::Optimiser;
use super::problems::{Episode, Problem, read_folder};
use super::trainer::{Means, Trainer, Validation};
use crate::agent::Progress;
use crate::agent::config::settings::{EvolutionStrategies, MatrixSource};
use crate::agent::rule::Rule;
use crate::nn::archive::Archive;
use crate::nn::dense::Layer;
use crate::support::seed::generator;
use crate::{Monitor, Result};

const VALIDATION_SEED: u64 = 0x0072_756C_6573;
const MOST_FLOATS_HELD: usize = 32 << 20;

pub(super) struct Evolution {
    settings: EvolutionStrategies,
    device: burn::tensor::Device,
    optimiser: Optimiser,
    /// The user's matrices; if there are none, each pair of episodes gets a new generated one.
    own: Vec<Problem>,
    validation: Vec<Problem>,
    progress: Progress,
    means: Means,
}

impl Evolution {
    pub(super) fn new(
        settings: EvolutionStrategies,
        layers: Vec<Layer>,
        device: Device,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let device = device.open_for(&layers)?;
        let common = &settings.common;
        let (own, validation) = match &settings.source {
            MatrixSource::Generated { recipe, validation_matrices } => {
                let generated =
                    |index| Problem::generated(recipe, &settings, index, &mut generator(VALIDATION_SEED, index));
                (Vec::new(), (0..*validation_matrices as u64).into_par_iter().map(generated).collect::<Result<_>>()?)
            }
            MatrixSource::Folder(folder) => read_folder(folder, &settings, monitor)?,
        };
        let optimiser = Optimiser::new(layers, common, &device);
        Ok(Self {
            settings,
            device,
            optimiser,
            own,
            validation,
            progress: Progress::default(),
            means: Means::default(),
        })
    }

    fn rule(&self, weights: &[f32]) -> Rule {
        Rule::new(self.optimiser.layers(), weights, self.settings.pool)
    }

    /// A random direction, and the episodes of the weights moved along it and against it. Both have the
    /// same matrix and the same ties, so that only the direction tells them apart.
    fn try_direction(&self, weights: &[f32], pair: u64) -> Result<(Vec<f32>, [Episode; 2])> {
        let mut generator = generator(self.settings.common.seed, pair);
        let problem = match &self.settings.source {
            MatrixSource::Generated { recipe, .. } => {
                &Problem::generated(recipe, &self.settings, pair, &mut generator)?
            }
            MatrixSource::Folder(_) => &self.own[pair as usize % self.own.len()],
        };
        let direction: Vec<f32> = weights.iter().map(|_| if generator.random() { 1.0 } else { -1.0 }).collect();
        let seed = generator.random();
        let moved = |sign: f32| {
            let step = sign * self.settings.perturbation as f32;
            problem.play(
                self.rule(
                    &weights.iter().zip(&direction).map(|(weight, along)| weight + step * along).collect::<Vec<_>>(),
                ),
                seed,
            )
        };
        let episodes = [moved(1.0)?, moved(-1.0)?];
        Ok((direction, episodes))
    }
}

impl Trainer for Evolution {
    /// Tries `batch_size` directions, and takes one step along their weighted sum.
    fn advance(&mut self) -> Result<()> {
        // One matrix on which a rule goes astray must not decide the step.
        const LARGEST_DIFFERENCE: f64 = 0.25;
        let weights = self.weights();
        let pairs = self.settings.common.batch_size as u64;
        let first = self.progress.updates * pairs;
        let mut gradient = vec![0.0; weights.len()];
        let mut loss = 0.0;
        // The directions are tried a few at a time, so that memory does not grow with the batch.
        let at_once = (MOST_FLOATS_HELD / weights.len()).max(1);
        for round in (first..first + pairs).collect::<Vec<_>>().chunks(at_once) {
            let tried = round.par_iter().map(|&pair| self.try_direction(&weights, pair)).collect::<Result<Vec<_>>>()?;
            for (direction, episodes) in &tried {
                let difference =
                    (episodes[0].log_ratio - episodes[1].log_ratio).clamp(-LARGEST_DIFFERENCE, LARGEST_DIFFERENCE);
                let slope = (difference / (2.0 * self.settings.perturbation * pairs as f64)) as f32;
                gradient.iter_mut().zip(direction).for_each(|(sum, along)| *sum += slope * along);
                for episode in episodes {
                    self.means.add_episode(-episode.cost, episode.steps);
                    self.progress.steps += episode.steps as u64;
                    loss += episode.log_ratio / (2 * pairs) as f64;
                }
            }
        }
        self.means.add_loss(loss as f32, self.progress.updates)?;
        self.optimiser
            .step(upload(gradient, &self.device), self.settings.common.learning_rate.at(self.progress.episodes));
        self.progress.episodes += 2 * pairs;
        self.progress.updates += 1;
        Ok(())
    }

    fn progress(&self) -> Progress {
        self.progress
    }

    fn weights(&self) -> Vec<f32> {
        self.optimiser.weights()
    }

    fn start_from(&mut self, weights: &[f32]) {
        self.optimiser.set_weights(weights);
    }

    fn validate(&self) -> Result<Validation> {
        let weights = self.weights();
        let episodes = self
            .validation
            .par_iter()
            .map(|problem| problem.play(self.rule(&weights), 0))
            .collect::<Result<Vec<_>>>()?;
        let mean = |of: fn(&Episode) -> f64| episodes.iter().map(of).sum::<f64>() / episodes.len() as f64;
        Ok(Validation {
            saving: 100.0 * (1.0 - mean(|episode| episode.log_ratio).exp()),
            gap_closed: None,
            mean_reward: -mean(|episode| episode.cost),
        })
    }

    fn take_scalars(&mut self) -> Vec<(&'static str, f64)> {
        self.means.take()
    }

    fn save(&self, archive: &mut Archive) {
        archive.put("progress", &self.progress);
        archive.put("means", &self.means);
        self.optimiser.save(archive);
    }

    fn restore(&mut self, archive: &Archive) -> Result<()> {
        (self.progress, self.means) = (archive.get("progress")?, archive.get("means")?);
        self.optimiser.restore(archive)
    }
}
