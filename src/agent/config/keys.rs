//! Every setting of a run. Paths and devices are not here: they belong to the machine.

use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize};

use crate::Domain;
use crate::elimination::Cost;
use crate::matrix::generate::Family;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Architecture {
    /// The paper's fully connected network, for one size.
    Paper,
    /// Rows and columns as tokens, for every size.
    Tokens,
    /// Lines as tokens and a head that scores pivots, for every size up to 64.
    Wide,
    /// A rule for real matrices, for `plan`.
    Rule,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Order {
    /// As the environment gives them.
    Given,
    /// Permuted anew each time a transition is learned from.
    Shuffled,
    /// By their counts.
    Sorted,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Decay {
    None,
    Linear,
    Cosine,
}

/// What a rule is told of a pivot.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Features {
    Counts,
    /// Also what it does to the lines around it, and what it cancels.
    Neighbourhood,
}

/// Every setting of a training run, as the flat file has them. `docs/training.md` lists the keys.
///
/// One that is deserialised is checked when it is changed or trained with.
///
/// ```
/// let config = pivotgym::agent::Config::load("ring7.toml", &["episodes=2000"])?;
/// assert!(config.to_toml().contains("episodes = 2000"));
/// # Ok::<(), pivotgym::Error>(())
/// ```
// A key added later must default to the behaviour from before it, since stored configs lack it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub(crate) architecture: Architecture,
    pub(crate) domain: Domain,
    /// Rows, and columns, of the start patterns.
    pub(crate) size: usize,
    pub(crate) seed: u64,
    /// Episodes to play. A start that free pivots finish is not one.
    pub(crate) episodes: u64,

    /// Each start pattern has a density between these two. The paper's uniform matrices are 0.5.
    #[serde(deserialize_with = "number_or_range")]
    pub(crate) density: [f64; 2],
    /// In place of `density`: each start pattern has between these two many nonzeros in a row, on average; 0 for none.
    #[serde(deserialize_with = "number_or_range")]
    pub(crate) row_nonzeros: [f64; 2],
    /// Columns of the start patterns; 0 makes them square.
    pub(crate) columns: usize,
    /// A file of start patterns, in place of random ones; empty for none.
    pub(crate) patterns: PathBuf,
    /// Environments take turns at the sizes from this to `size`; 0 means `size` alone.
    pub(crate) smallest_size: usize,
    /// Environments that step together.
    pub(crate) envs: usize,

    /// Widths of the hidden layers; empty for the architecture's own.
    pub(crate) hidden: Vec<usize>,
    /// Whether the paper's network is told the pivot's fill-in.
    pub(crate) fill_in_feature: bool,
    /// The order in which the paper's network sees rows and columns.
    pub(crate) order: Order,
    /// Only pivots at most this far above the least fill-in are allowed; 48 allows all.
    pub(crate) max_extra_fill_in: u32,
    /// Operations per unit of the network's output.
    pub(crate) value_scale: f64,

    pub(crate) discount: f64,
    /// Rewards summed before the target network takes over.
    pub(crate) n_steps: usize,
    /// Whether the online network picks the pivot that the target network values.
    pub(crate) double_q: bool,
    /// Updates between two moves of the target network.
    pub(crate) target_period: u64,
    /// How far each move takes the target towards the online network; 1 copies it.
    pub(crate) target_blend: f64,
    /// Operations of error at which the loss turns from quadratic to linear.
    pub(crate) huber_delta: f64,

    pub(crate) batch_size: usize,
    /// Environment steps for each update.
    pub(crate) steps_per_update: u64,
    /// Transitions that the replay buffer holds.
    pub(crate) replay_capacity: usize,
    /// Whether to leave out a transition if the buffer has one that teaches the network the same.
    pub(crate) replay_distinct: bool,
    /// Environment steps before the first update.
    pub(crate) warmup_steps: u64,

    pub(crate) learning_rate: f64,
    pub(crate) learning_rate_decay: Decay,
    /// The share of the learning rate that is left when its decay ends.
    pub(crate) learning_rate_floor: f64,
    /// The gradient is scaled down to this norm; 0 never scales it.
    pub(crate) max_gradient_norm: f64,
    pub(crate) epsilon_start: f64,
    pub(crate) epsilon_end: f64,
    /// Episodes over which epsilon and the learning rate decay; 0 means `episodes`.
    pub(crate) decay_episodes: u64,

    /// Episodes between validations. The run is logged and saved at each.
    pub(crate) evaluate_every: u64,
    pub(crate) validation_patterns: usize,
    /// The size of the validation patterns; 0 means `size`.
    pub(crate) validation_size: usize,

    /// Pivots that the wide network scores.
    pub(crate) candidates: usize,
    /// How long the wide agent works on each of its games; 1 is as long as the policy `search`.
    pub(crate) search_effort: f64,
    /// A pivot counts as good while it loses about this many times the root of the operations to come.
    pub(crate) tolerance: f64,

    /// A folder of matrices to train a rule on, in place of generated ones; empty for none.
    pub(crate) matrices: PathBuf,
    pub(crate) families: Vec<Family>,
    /// Generated matrices have about this many rows, between the two.
    pub(crate) matrix_size: [usize; 2],
    /// How far each weight of a rule moves along a direction that is tried.
    pub(crate) perturbation: f64,
    pub(crate) validation_matrices: usize,
    pub(crate) features: Features,
    /// The share of the generated matrices that get wanted and free columns.
    pub(crate) constrained: f64,
    /// The columns of least fill-in whose pivots a rule scores.
    pub(crate) pool: usize,
    /// What a rule is trained to lower.
    pub(crate) cost: Cost,
}

/// The paper's settings, and ours where it names none. Stored configs rely on them, so they must not change.
impl Default for Config {
    fn default() -> Self {
        Self {
            architecture: Architecture::Paper,
            domain: Domain::Field,
            size: 7,
            seed: 0,
            episodes: 40_000,
            density: [0.5; 2],
            row_nonzeros: [0.0; 2],
            columns: 0,
            patterns: PathBuf::new(),
            smallest_size: 0,
            envs: 1,
            hidden: Vec::new(),
            fill_in_feature: true,
            order: Order::Sorted,
            max_extra_fill_in: 48,
            value_scale: 10.0,
            discount: 1.0,
            n_steps: 1,
            double_q: false,
            target_period: 250,
            target_blend: 1.0,
            huber_delta: 10.0,
            batch_size: 50,
            steps_per_update: 1,
            replay_capacity: 50_000,
            replay_distinct: false,
            warmup_steps: 500,
            learning_rate: 0.001,
            learning_rate_decay: Decay::Cosine,
            learning_rate_floor: 0.02,
            max_gradient_norm: 0.0,
            epsilon_start: 0.5,
            epsilon_end: 0.1,
            decay_episodes: 0,
            evaluate_every: 1000,
            validation_patterns: 8192,
            validation_size: 0,
            candidates: 24,
            search_effort: 0.2,
            tolerance: 0.1,
            matrices: PathBuf::new(),
            families: Family::USUAL.into(),
            matrix_size: [60, 400],
            perturbation: 0.05,
            validation_matrices: 140,
            features: Features::Counts,
            constrained: 0.0,
            pool: 32,
            cost: Cost::Operations,
        }
    }
}

fn number_or_range<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[f64; 2], D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a number or [low, high]")]
    enum Either {
        Number(f64),
        Range([f64; 2]),
    }
    Ok(match Either::deserialize(deserializer)? {
        Either::Number(number) => [number; 2],
        Either::Range(range) => range,
    })
}

impl Config {
    /// The domain that the agent is trained for.
    pub fn domain(&self) -> Domain {
        self.domain
    }

    /// What it is trained to lower.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// The size of the patterns that the agent is judged on unless another is asked for.
    pub fn size(&self) -> usize {
        if self.validation_size == 0 { self.size } else { self.validation_size }
    }

    /// Every key with its value.
    pub fn to_toml(&self) -> String {
        toml::to_string(self).unwrap_or_default()
    }

    pub(crate) fn to_table(&self) -> toml::Table {
        toml::Table::try_from(self).expect("every number of a checked config fits TOML")
    }

    pub(crate) fn decay_episodes(&self) -> u64 {
        if self.decay_episodes == 0 { self.episodes } else { self.decay_episodes }
    }
}
