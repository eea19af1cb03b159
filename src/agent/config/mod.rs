//! Every setting of a run. Paths and devices are not here: they belong to the machine.

mod parse;

use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize};

use crate::matrix::generate::Family;
use crate::{Domain, MAX_SIZE};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Architecture {
    /// The paper's fully connected network, for one size.
    Paper,
    /// Rows and columns as tokens, for every size.
    Tokens,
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

/// Every setting of a training run. `docs/training.md` lists the keys.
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

    /// A folder of matrices to train a rule on, in place of generated ones; empty for none.
    pub(crate) matrices: PathBuf,
    pub(crate) families: Vec<Family>,
    /// Generated matrices have about this many rows, between the two.
    pub(crate) matrix_size: [usize; 2],
    /// How far each weight of a rule moves along a direction that is tried.
    pub(crate) perturbation: f64,
    pub(crate) validation_matrices: usize,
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
            matrices: PathBuf::new(),
            families: <Family as clap::ValueEnum>::value_variants().into(),
            matrix_size: [60, 400],
            perturbation: 0.05,
            validation_matrices: 140,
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

/// The keys that only some architectures read. Elsewhere they must keep their defaults, so that none is silently ignored.
const OWN_KEYS: [(&[Architecture], &str, &str); 3] = [
    (&[Architecture::Paper], "the paper's network", "order fill_in_feature"),
    (
        &[Architecture::Paper, Architecture::Tokens],
        "Q-learning",
        "size density patterns smallest_size envs max_extra_fill_in value_scale discount n_steps double_q target_period \
         target_blend huber_delta steps_per_update replay_capacity replay_distinct warmup_steps epsilon_start epsilon_end \
         validation_patterns validation_size",
    ),
    (
        &[Architecture::Rule],
        "`architecture = \"rule\"`",
        "matrices families matrix_size perturbation validation_matrices",
    ),
];

/// A key, and what is wrong with its value.
type Fault = (&'static str, String);

impl Config {
    /// The domain that the agent is trained for.
    pub fn domain(&self) -> Domain {
        self.domain
    }

    /// The size of the patterns that the agent is judged on unless another is asked for.
    pub fn size(&self) -> usize {
        if self.validation_size == 0 { self.size } else { self.validation_size }
    }

    /// Every key with its value.
    pub fn to_toml(&self) -> String {
        self.to_table().to_string()
    }

    pub(crate) fn to_table(&self) -> toml::Table {
        toml::Table::try_from(self).expect("a config comes from TOML, so it goes back")
    }

    pub(crate) fn decay_episodes(&self) -> u64 {
        if self.decay_episodes == 0 { self.episodes } else { self.decay_episodes }
    }

    /// How far the schedules have got after `episodes`, from 0 to 1.
    fn decayed(&self, episodes: u64) -> f64 {
        (episodes as f64 / self.decay_episodes() as f64).min(1.0)
    }

    pub(crate) fn epsilon(&self, episodes: u64) -> f64 {
        self.epsilon_start + (self.epsilon_end - self.epsilon_start) * self.decayed(episodes)
    }

    pub(crate) fn learning_rate(&self, episodes: u64) -> f64 {
        let left = match self.learning_rate_decay {
            Decay::None => 1.0,
            Decay::Linear => 1.0 - self.decayed(episodes),
            Decay::Cosine => (1.0 + (std::f64::consts::PI * self.decayed(episodes)).cos()) / 2.0,
        };
        self.learning_rate * (self.learning_rate_floor + (1.0 - self.learning_rate_floor) * left)
    }

    pub(crate) fn check(&self) -> Result<(), Fault> {
        macro_rules! within {
            ($($key:ident: $low:expr, $high:expr;)*) => {$(
                if !($low..=$high).contains(&self.$key) {
                    return Err((stringify!($key), format!("must be from {} to {}, not {}", $low, $high, self.$key)));
                }
            )*};
        }
        const MANY: u64 = 1_000_000_000_000;
        within! {
            size: 2, MAX_SIZE;
            episodes: 1, MANY;
            smallest_size: 0, self.size;
            envs: 1, 65_536;
            max_extra_fill_in: 0, 48;
            value_scale: 0.001, 10_000.0;
            discount: 0.0, 1.0;
            n_steps: 1, MAX_SIZE;
            target_period: 1, MANY;
            target_blend: 1e-6, 1.0;
            huber_delta: 0.001, 1e6;
            batch_size: 1, 65_536;
            steps_per_update: 1, 1_000_000;
            replay_capacity: 1, 100_000_000;
            warmup_steps: 0, MANY;
            learning_rate: 1e-9, 1.0;
            learning_rate_floor: 0.0, 1.0;
            max_gradient_norm: 0.0, 1e9;
            epsilon_start: 0.0, 1.0;
            epsilon_end: 0.0, 1.0;
            decay_episodes: 0, MANY;
            evaluate_every: 1, MANY;
            validation_patterns: 1, crate::exact::population::MOST_VALIDATION_PATTERNS;
            validation_size: 0, MAX_SIZE;
            perturbation: 1e-6, 10.0;
            validation_matrices: 1, 10_000;
        }
        let (own, usual) = (self.to_table(), Self::default().to_table());
        for (_, owner, keys) in
            OWN_KEYS.iter().filter(|(architectures, ..)| !architectures.contains(&self.architecture))
        {
            if let Some(key) = keys.split(' ').find(|&key| own[key] != usual[key]) {
                return Err((key, format!("applies to {owner} only")));
            }
        }
        let [smallest, largest] = self.matrix_size;
        let [low, high] = self.density;
        let (paper, tokens) = (self.architecture == Architecture::Paper, self.architecture == Architecture::Tokens);
        let (default, has_patterns) = (Self::default(), !self.patterns.as_os_str().is_empty());
        let mixed = self.smallest_size != 0 && self.smallest_size != self.size;
        let rules = [
            ("density", 0.0 < low && low <= high && high <= 1.0, "must be above 0 and at most 1, the lower one first"),
            ("density", !has_patterns || self.density == default.density, "has no effect when `patterns` is set"),
            ("smallest_size", self.smallest_size != 1, "must be 0, or from 2 to `size`"),
            ("smallest_size", !mixed || !has_patterns, "has no effect when `patterns` is set"),
            (
                "smallest_size",
                !mixed || self.envs > self.size - self.smallest_size,
                "needs `envs` to be at least the number of sizes",
            ),
            (
                "hidden",
                self.hidden.len() <= 8 && self.hidden.iter().all(|width| (1..=1024).contains(width)),
                "must be up to 8 widths from 1 to 1024",
            ),
            (
                "hidden",
                !tokens || self.hidden.windows(2).all(|pair| pair[0] == pair[1]),
                "must be equal widths for the token network",
            ),
            ("validation_size", !paper || self.size() == self.size, "must be `size` for the paper's network"),
            ("families", !self.families.is_empty(), "must name a family"),
            (
                "matrix_size",
                16 <= smallest && smallest <= largest && largest <= 100_000,
                "must be two sizes from 16 to 100000, the lower one first",
            ),
            (
                "size",
                !tokens || self.size > 2,
                "must be at least 3 for the token network: at 2x2 nothing remains to value",
            ),
        ];
        rules.into_iter().find(|rule| !rule.1).map_or(Ok(()), |(key, _, cause)| Err((key, cause.into())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn schedules_run_from_start_to_end_and_stay_there() {
        let config = Config { episodes: 100, learning_rate: 1.0, learning_rate_floor: 0.5, ..Config::default() };
        let close = |found: [f64; 4], expected: [f64; 4]| found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4);
        assert!(close([0, 25, 100, 900].map(|episodes| config.epsilon(episodes)), [0.5, 0.4, 0.1, 0.1]));
        for (learning_rate_decay, expected) in
            [(Decay::None, [1.0; 4]), (Decay::Linear, [1.0, 0.875, 0.5, 0.5]), (Decay::Cosine, [1.0, 0.9268, 0.5, 0.5])]
        {
            let config = Config { learning_rate_decay, ..config.clone() };
            assert!(close([0, 25, 100, 900].map(|episodes| config.learning_rate(episodes)), expected));
        }
    }
}
