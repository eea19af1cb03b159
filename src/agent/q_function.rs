//! Q-values, whichever network and device they come from, and the greedy choice among them.

use super::Config;
use super::config::Architecture;
use super::dense::{Dense, Layer};
use super::paper::{FusedPaper, PaperNetwork};
use super::rule::Rule;
use super::tokens::{FusedTokens, TokenNetwork};
use crate::policy::{Policy, Turn};
use crate::{Error, MAX_SIZE, Pattern, Pivot, Result};

/// A pattern and one of its nonzeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Move {
    pub(crate) pattern: Pattern,
    pub(crate) pivot: Pivot,
}

pub(crate) trait QFunction: Send + Sync {
    /// For each move, minus the operations expected until the end. Moves of one pattern should be adjacent.
    fn q_values(&self, moves: &[Move]) -> Vec<f32>;
}

/// A network's shape and its encoding of moves, without weights.
#[derive(Clone, Debug)]
pub(crate) enum Network {
    Paper(PaperNetwork),
    Tokens(TokenNetwork),
}

impl Network {
    pub(crate) fn new(config: &Config) -> Result<Self> {
        match config.architecture {
            Architecture::Paper => Ok(Self::Paper(PaperNetwork::new(config))),
            Architecture::Tokens => Ok(Self::Tokens(TokenNetwork::new(config))),
            Architecture::Rule => {
                Err(Error::invalid("the checkpoint is a rule for real matrices; use it with `plan --checkpoint`"))
            }
        }
    }

    pub(crate) fn layers(&self) -> Vec<Layer> {
        match self {
            Self::Paper(network) => network.layers(),
            Self::Tokens(network) => network.layers(),
        }
    }

    pub(crate) fn fused(&self, weights: &[f32]) -> Box<dyn QFunction> {
        let layers = Dense::pack(&self.layers(), weights);
        match self {
            Self::Paper(network) => Box::new(FusedPaper { network: network.clone(), layers }),
            Self::Tokens(network) => Box::new(FusedTokens::new(network.clone(), layers)),
        }
    }

    /// A pattern with the same Q-values, shared by as many patterns as possible.
    pub(crate) fn representative(&self, pattern: Pattern) -> Pattern {
        match self {
            Self::Paper(network) => network.order_of(pattern).apply(pattern),
            Self::Tokens(_) => pattern.canonical(),
        }
    }

    /// What the weights see of a move: moves with one lesson teach the same. `None` teaches nothing.
    pub(crate) fn lesson(&self, played: Move) -> Option<Move> {
        match self {
            Self::Paper(network) => Some(network.view(played)),
            Self::Tokens(_) => {
                let remainder = TokenNetwork::remainder(played);
                (!remainder.is_empty()).then_some(Move { pattern: remainder, pivot: Pivot::new(0, 0) })
            }
        }
    }
}

impl Config {
    pub(crate) fn layers(&self) -> Vec<Layer> {
        Network::new(self).map_or_else(|_| Rule::layers(self), |network| network.layers())
    }
}

/// The nonzeros whose fill-in is at most `extra` above the least.
#[inline]
pub(crate) fn allowed_pivots(pattern: Pattern, extra: u32) -> Pattern {
    if extra >= 48 {
        return pattern;
    }
    let least = pattern.pivots().map(|pivot| pattern.fill_in(pivot)).min().unwrap_or(0);
    pattern.filter(|pivot| pattern.fill_in(pivot) <= least + extra)
}

/// For each pattern, the allowed pivot of greatest Q-value, and that value; `None` if it is empty.
/// Only allowed pivots are scored at all, so no mask value can leak into a result.
pub(crate) fn greedy(q: &dyn QFunction, patterns: &[Pattern], max_extra_fill_in: u32) -> Vec<Option<(Pivot, f32)>> {
    let allowed: Vec<Pattern> = patterns.iter().map(|&pattern| allowed_pivots(pattern, max_extra_fill_in)).collect();
    let mut moves = Vec::with_capacity(allowed.iter().map(|pivots| pivots.nonzeros() as usize).sum());
    for (&pattern, allowed) in patterns.iter().zip(&allowed) {
        moves.extend(allowed.pivots().map(|pivot| Move { pattern, pivot }));
    }
    let mut values = if moves.is_empty() { Vec::new() } else { q.q_values(&moves) }.into_iter();
    let better = |best: (Pivot, f32), next: (Pivot, f32)| if next.1 > best.1 { next } else { best };
    allowed.iter().map(|allowed| allowed.pivots().zip(values.by_ref()).reduce(better)).collect()
}

/// A checkpoint's greedy policy.
pub struct Agent {
    q: Box<dyn QFunction>,
    max_extra_fill_in: u32,
    largest_size: usize,
}

impl Agent {
    pub(crate) fn new(config: &Config, q: Box<dyn QFunction>) -> Self {
        let largest_size = if config.architecture == Architecture::Paper { config.size } else { MAX_SIZE };
        Self { q, max_extra_fill_in: config.max_extra_fill_in, largest_size }
    }

    /// The operations that the agent expects to pay for `pattern`.
    pub fn expected_cost(&self, pattern: Pattern) -> Result<f32> {
        self.check_size(pattern.side())?;
        Ok(greedy(&*self.q, &[pattern.reduced()], self.max_extra_fill_in)[0].map_or(0.0, |(_, value)| -value))
    }

    pub(crate) fn check_size(&self, size: usize) -> Result<()> {
        if size > MAX_SIZE {
            return Err(Error::invalid(format!("the size is from 1 to {MAX_SIZE}, not {size}")));
        }
        if size <= self.largest_size {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "the checkpoint's network is of size {}, so it cannot play a pattern of size {size}",
            self.largest_size
        )))
    }
}

impl Policy for Agent {
    fn choose(&self, turn: Turn) -> Result<Pivot> {
        Ok(self.choose_many(&[turn])?[0])
    }

    fn choose_many(&self, turns: &[Turn]) -> Result<Vec<Pivot>> {
        let patterns: Vec<Pattern> = turns.iter().map(|turn| turn.pattern).collect();
        self.check_size(Pattern::from_bits(patterns.iter().fold(0, |cells, pattern| cells | pattern.bits())).side())?;
        let chosen = greedy(&*self.q, &patterns, self.max_extra_fill_in).into_iter();
        chosen.map(|best| Ok(best.ok_or_else(|| Error::invalid("an empty pattern has no pivot"))?.0)).collect()
    }
}
