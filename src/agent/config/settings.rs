//! What each learning method works from. These come only from a config that has passed its checks,
//! and they hold no sentinel and no key of another method.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::{Architecture, Config, Decay, Order};
use crate::elimination::Cost;
use crate::matrix::generate::Family;
use crate::pattern::Grids;
use crate::{Domain, Error, Grid, Result, Start};

/// What all methods share.
#[derive(Clone, Debug)]
pub(crate) struct Common {
    pub(crate) domain: Domain,
    pub(crate) seed: u64,
    pub(crate) episodes: u64,
    pub(crate) evaluate_every: u64,
    pub(crate) batch_size: usize,
    pub(crate) learning_rate: Schedule,
    pub(crate) max_gradient_norm: Option<f64>,
}

pub(crate) enum Method {
    QLearning(QLearning),
    ExpertIteration(ExpertIteration),
    Evolution(EvolutionStrategies),
}

#[derive(Clone, Debug)]
pub(crate) struct QLearning {
    pub(crate) common: Common,
    pub(crate) starts: Starts,
    pub(crate) epsilon: Schedule,
    /// Whether each transition is permuted anew when it is learned from.
    pub(crate) shuffled: bool,
    pub(crate) max_extra_fill_in: u32,
    pub(crate) value_scale: f32,
    pub(crate) huber_delta: f32,
    pub(crate) discount: f32,
    pub(crate) n_steps: usize,
    pub(crate) double_q: bool,
    pub(crate) target_period: u64,
    pub(crate) target_blend: f32,
    pub(crate) steps_per_update: u64,
    pub(crate) warmup_steps: u64,
    pub(crate) replay_capacity: usize,
    pub(crate) replay_distinct: bool,
    pub(crate) validation_size: usize,
    pub(crate) validation_patterns: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct ExpertIteration {
    pub(crate) common: Common,
    pub(crate) starts: Starts,
    /// `None` for square patterns.
    pub(crate) columns: Option<usize>,
    pub(crate) epsilon: Schedule,
    pub(crate) search_effort: f64,
    pub(crate) tolerance: f32,
    pub(crate) steps_per_update: u64,
    pub(crate) warmup_steps: u64,
    pub(crate) replay_capacity: usize,
    pub(crate) validation_size: usize,
    pub(crate) validation_patterns: usize,
}

/// The environments, and where their episodes start.
#[derive(Clone, Debug)]
pub(crate) struct Starts {
    pub(crate) envs: usize,
    pub(crate) sizes: RangeInclusive<usize>,
    pub(crate) source: PatternSource,
}

#[derive(Clone, Debug)]
pub(crate) enum PatternSource {
    Density([f64; 2]),
    RowNonzeros([f64; 2]),
    File(PathBuf),
}

#[derive(Clone, Debug)]
pub(crate) struct EvolutionStrategies {
    pub(crate) common: Common,
    pub(crate) source: MatrixSource,
    pub(crate) perturbation: f64,
    pub(crate) pool: usize,
    pub(crate) cost: Cost,
}

#[derive(Clone, Debug)]
pub(crate) enum MatrixSource {
    Generated { recipe: Recipe, validation_matrices: usize },
    Folder(PathBuf),
}

/// Which matrices are generated.
#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    pub(crate) families: Vec<Family>,
    pub(crate) sizes: [usize; 2],
    /// The share that get wanted and free columns.
    pub(crate) constrained: f64,
}

/// A value as a function of the episodes played, so that a resumed run needs no state for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    episodes: u64,
    shape: Shape,
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    Line { start: f64, end: f64 },
    Decaying { start: f64, floor: f64, decay: Decay },
}

impl Schedule {
    pub(crate) fn at(&self, episodes: u64) -> f64 {
        let progress = (episodes as f64 / self.episodes as f64).min(1.0);
        match self.shape {
            Shape::Line { start, end } => start + (end - start) * progress,
            Shape::Decaying { start, floor, decay } => {
                let left = match decay {
                    Decay::None => 1.0,
                    Decay::Linear => 1.0 - progress,
                    Decay::Cosine => (1.0 + (std::f64::consts::PI * progress).cos()) / 2.0,
                };
                start * (floor + (1.0 - floor) * left)
            }
        }
    }
}

impl PatternSource {
    pub(crate) fn start(&self) -> Result<Start> {
        Ok(match *self {
            Self::File(ref path) => match Grids::read(path)? {
                Grids::Small(grids) => Start::Patterns(grids.iter().map(Grid::pattern).collect()),
                Grids::Wide(grids) => Start::WidePatterns(grids.into()),
            },
            Self::Density([0.5, 0.5]) => Start::Uniform,
            Self::Density([low, high]) => Start::DensityBetween(low, high),
            Self::RowNonzeros([low, high]) => Start::RowNonzeros(low, high),
        })
    }

    /// Names the file, if the patterns come from one.
    pub(crate) fn blame(&self, error: Error) -> Error {
        match self {
            Self::File(path) => error.in_file(path),
            Self::Density(_) | Self::RowNonzeros(_) => error,
        }
    }
}

impl Method {
    pub(crate) fn common(&self) -> &Common {
        match self {
            Self::QLearning(settings) => &settings.common,
            Self::ExpertIteration(settings) => &settings.common,
            Self::Evolution(settings) => &settings.common,
        }
    }
}

impl Config {
    /// Checks the config, and gives its learning method's settings.
    pub(crate) fn method(&self) -> Result<Method> {
        self.check().map_err(|(key, cause)| Error::invalid(format!("`{key}` {cause}")))?;
        Ok(match self.architecture {
            Architecture::Paper | Architecture::Tokens => Method::QLearning(self.q_learning()),
            Architecture::Wide => Method::ExpertIteration(self.expert_iteration()),
            Architecture::Rule => Method::Evolution(self.evolution()),
        })
    }

    /// The file of start patterns, if there is one.
    pub(crate) fn patterns(&self) -> Option<&Path> {
        unless_empty(&self.patterns)
    }

    /// The folder of the user's matrices, if there is one.
    pub(crate) fn matrices(&self) -> Option<&Path> {
        unless_empty(&self.matrices)
    }

    fn common(&self) -> Common {
        Common {
            domain: self.domain,
            seed: self.seed,
            episodes: self.episodes,
            evaluate_every: self.evaluate_every,
            batch_size: self.batch_size,
            learning_rate: self.schedule(Shape::Decaying {
                start: self.learning_rate,
                floor: self.learning_rate_floor,
                decay: self.learning_rate_decay,
            }),
            max_gradient_norm: (self.max_gradient_norm > 0.0).then_some(self.max_gradient_norm),
        }
    }

    fn schedule(&self, shape: Shape) -> Schedule {
        Schedule { episodes: self.decay_episodes(), shape }
    }

    fn starts(&self) -> Starts {
        let smallest = if self.smallest_size == 0 { self.size } else { self.smallest_size };
        let source = match self.patterns() {
            Some(path) => PatternSource::File(path.into()),
            None if self.row_nonzeros[0] > 0.0 => PatternSource::RowNonzeros(self.row_nonzeros),
            None => PatternSource::Density(self.density),
        };
        Starts { envs: self.envs, sizes: smallest..=self.size, source }
    }

    fn q_learning(&self) -> QLearning {
        QLearning {
            common: self.common(),
            starts: self.starts(),
            epsilon: self.schedule(Shape::Line { start: self.epsilon_start, end: self.epsilon_end }),
            shuffled: self.order == Order::Shuffled,
            max_extra_fill_in: self.max_extra_fill_in,
            value_scale: self.value_scale as f32,
            huber_delta: self.huber_delta as f32,
            discount: self.discount as f32,
            n_steps: self.n_steps,
            double_q: self.double_q,
            target_period: self.target_period,
            target_blend: self.target_blend as f32,
            steps_per_update: self.steps_per_update,
            warmup_steps: self.warmup_steps,
            replay_capacity: self.replay_capacity,
            replay_distinct: self.replay_distinct,
            validation_size: self.size(),
            validation_patterns: self.validation_patterns,
        }
    }

    fn expert_iteration(&self) -> ExpertIteration {
        ExpertIteration {
            common: self.common(),
            starts: self.starts(),
            columns: (self.columns > 0).then_some(self.columns),
            epsilon: self.schedule(Shape::Line { start: self.epsilon_start, end: self.epsilon_end }),
            search_effort: self.search_effort,
            tolerance: self.tolerance as f32,
            steps_per_update: self.steps_per_update,
            warmup_steps: self.warmup_steps,
            replay_capacity: self.replay_capacity,
            validation_size: self.size(),
            validation_patterns: self.validation_patterns,
        }
    }

    fn evolution(&self) -> EvolutionStrategies {
        let source = match self.matrices() {
            Some(folder) => MatrixSource::Folder(folder.into()),
            None => MatrixSource::Generated {
                recipe: Recipe {
                    families: self.families.clone(),
                    sizes: self.matrix_size,
                    constrained: self.constrained,
                },
                validation_matrices: self.validation_matrices,
            },
        };
        EvolutionStrategies {
            common: self.common(),
            source,
            perturbation: self.perturbation,
            pool: self.pool,
            cost: self.cost,
        }
    }
}

fn unless_empty(path: &Path) -> Option<&Path> {
    (!path.as_os_str().is_empty()).then_some(path)
}

#[cfg(test)]
impl QLearning {
    pub(crate) fn of(config: &Config) -> Self {
        config.check().unwrap();
        config.q_learning()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn schedules_run_from_start_to_end_and_stay_there() {
        let config = Config { episodes: 100, learning_rate: 1.0, learning_rate_floor: 0.5, ..Config::default() };
        let follows = |schedule: Schedule, expected: [f64; 4]| {
            [0, 25, 100, 900]
                .into_iter()
                .zip(expected)
                .all(|(episodes, value)| (schedule.at(episodes) - value).abs() < 1e-4)
        };
        assert!(follows(QLearning::of(&config).epsilon, [0.5, 0.4, 0.1, 0.1]));
        for (learning_rate_decay, expected) in
            [(Decay::None, [1.0; 4]), (Decay::Linear, [1.0, 0.875, 0.5, 0.5]), (Decay::Cosine, [1.0, 0.9268, 0.5, 0.5])]
        {
            assert!(follows(Config { learning_rate_decay, ..config.clone() }.common().learning_rate, expected));
        }
    }
}
