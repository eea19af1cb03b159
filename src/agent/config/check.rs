//! The values that each key may have.

use super::{Architecture, Config, Features};
use crate::elimination::Cost;
use crate::{Domain, MAX_SIZE, MAX_WIDE_SIZE};

pub(crate) const MOST_CANDIDATES: usize = 64;

/// A key, and what is wrong with its value.
type Fault = (&'static str, String);

impl Config {
    pub(super) fn check(&self) -> Result<(), Fault> {
        macro_rules! within {
            ($($key:ident: $low:expr, $high:expr;)*) => {$(
                if !($low..=$high).contains(&self.$key) {
                    return Err((stringify!($key), format!("must be from {} to {}, not {}", $low, $high, self.$key)));
                }
            )*};
        }
        const MANY: u64 = 1_000_000_000_000;
        let wide = self.architecture == Architecture::Wide;
        let largest_size = if wide { MAX_WIDE_SIZE } else { MAX_SIZE };
        if !wide && (MAX_SIZE + 1..=MAX_WIDE_SIZE).contains(&self.size) {
            let hint = format!("`architecture = \"wide\"` goes to {MAX_WIDE_SIZE}");
            return Err(("size", format!("must be from 2 to {MAX_SIZE}, not {}; {hint}", self.size)));
        }
        within! {
            size: 2, largest_size;
            columns: 0, MAX_WIDE_SIZE;
            candidates: 2, MOST_CANDIDATES;
            search_effort: 0.0, 1000.0;
            tolerance: 0.001, 10.0;
            seed: 0, i64::MAX as u64;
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
            replay_capacity: 1, if wide { 2_000_000 } else { 100_000_000 };
            warmup_steps: 0, MANY;
            learning_rate: 1e-9, 1.0;
            learning_rate_floor: 0.0, 1.0;
            max_gradient_norm: 0.0, 1e9;
            epsilon_start: 0.0, 1.0;
            epsilon_end: 0.0, 1.0;
            decay_episodes: 0, MANY;
            evaluate_every: 1, MANY;
            validation_patterns: 1, crate::exact::population::MOST_VALIDATION_PATTERNS;
            validation_size: 0, largest_size;
            perturbation: 1e-6, 10.0;
            validation_matrices: 1, 10_000;
            constrained: 0.0, 1.0;
            pool: 1, 4096;
        }
        self.check_owners()?;
        let [smallest, largest] = self.matrix_size;
        let [low, high] = self.density;
        let (paper, tokens) = (self.architecture == Architecture::Paper, self.architecture == Architecture::Tokens);
        let (default, has_patterns) = (Self::default(), !self.patterns.as_os_str().is_empty());
        let mixed = self.smallest_size != 0 && self.smallest_size != self.size;
        let ([fewest, most], by_rows) = (self.row_nonzeros, self.row_nonzeros != default.row_nonzeros);
        let rules = [
            (
                "row_nonzeros",
                !by_rows || (0.0 < fewest && fewest <= most && most <= 64.0),
                "must be above 0 and at most 64, the lower one first",
            ),
            ("row_nonzeros", !by_rows || !has_patterns, "has no effect when `patterns` is set"),
            ("density", !by_rows || self.density == default.density, "has no effect when `row_nonzeros` is set"),
            ("columns", self.columns != 1, "must be 0, or from 2 to 64"),
            ("validation_size", !wide || self.validation_size != 1, "must be 0, or from 2 to 64"),
            (
                "validation_size",
                !wide || !has_patterns || self.validation_size == 0,
                "has no effect when `patterns` is set",
            ),
            (
                "hidden",
                !wide || self.hidden.iter().all(|&width| width == self.hidden[0] && width % 16 == 0),
                "must be equal multiples of 16 for the wide network",
            ),
            ("density", 0.0 < low && low <= high && high <= 1.0, "must be above 0 and at most 1, the lower one first"),
            ("density", !has_patterns || self.density == default.density, "has no effect when `patterns` is set"),
            ("smallest_size", self.smallest_size != 1, "must be 0, or from 2 to `size`"),
            ("smallest_size", !mixed || !has_patterns, "has no effect when `patterns` is set"),
            (
                "smallest_size",
                !mixed || wide || self.envs > self.size - self.smallest_size,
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
            (
                "domain",
                self.cost == Cost::Operations || self.domain == Domain::Field,
                "must be `field` for a program's cost",
            ),
            (
                "features",
                self.cost == Cost::Operations || self.features == Features::Neighbourhood,
                "must be `neighbourhood` for a program's cost",
            ),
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

    /// Keys that the architecture does not read must keep their defaults, so that none is silently ignored.
    fn check_owners(&self) -> Result<(), Fault> {
        let default = Self::default();
        macro_rules! only_for {
            ($architectures:pat, $owner:literal: $($key:ident)*) => {$(
                if !matches!(self.architecture, $architectures) && self.$key != default.$key {
                    return Err((stringify!($key), concat!("applies to ", $owner, " only").into()));
                }
            )*};
        }
        use Architecture::{Paper, Rule, Tokens, Wide};
        only_for!(Paper, "the paper's network": order fill_in_feature);
        only_for!(Paper | Tokens, "Q-learning":
            max_extra_fill_in value_scale discount n_steps double_q target_period target_blend huber_delta replay_distinct);
        only_for!(Paper | Tokens | Wide, "Q-learning and the wide network":
            size density row_nonzeros patterns smallest_size envs steps_per_update replay_capacity warmup_steps
            epsilon_start epsilon_end validation_patterns validation_size);
        only_for!(Wide, "`architecture = \"wide\"`": columns candidates search_effort tolerance);
        only_for!(Rule, "`architecture = \"rule\"`": matrices families matrix_size perturbation validation_matrices features constrained pool cost);
        Ok(())
    }
}
