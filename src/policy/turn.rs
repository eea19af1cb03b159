//! What a policy is asked, and the trait that answers.

use crate::{Domain, Pattern, Pivot, Result};

/// A choice put to a policy.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Turn {
    /// The pattern. It is not empty and has no free pivot, and any of its nonzeros may be chosen.
    pub pattern: Pattern,
    /// The domain in which the game is counted.
    pub domain: Domain,
    /// Random bits, for policies that need some. They repeat when the game's seed does.
    pub noise: u64,
}

impl Turn {
    /// A turn whose noise follows from `seed` and the pattern.
    pub fn new(pattern: Pattern, domain: Domain, seed: u64) -> Self {
        Self { pattern, domain, noise: crate::support::seed::derive(seed, pattern.bits()) }
    }
}

/// Chooses pivots. Implement it to [`play`] or [`evaluate`](crate::evaluate::evaluate) a rule of your own.
///
/// ```
/// use pivotgym::policy::{Policy, Turn, play};
/// use pivotgym::{Domain, Pivot, Result};
///
/// struct ShortestColumn;
///
/// impl Policy for ShortestColumn {
///     fn choose(&self, turn: Turn) -> Result<Pivot> {
///         let pivots = turn.pattern.pivots();
///         Ok(pivots.min_by_key(|pivot| turn.pattern.column_count(pivot.column)).expect("never empty"))
///     }
/// }
///
/// let game = play(&ShortestColumn, "111111/111111/001111/000111/000011".parse()?, Domain::Ring, 0)?;
/// assert_eq!(game.cost, 15);
/// # Ok::<(), pivotgym::Error>(())
/// ```
pub trait Policy: Send + Sync {
    /// A nonzero of the turn's pattern.
    fn choose(&self, turn: Turn) -> Result<Pivot>;

    /// One pivot for each turn. Override it where a batch is faster, as for a network.
    fn choose_many(&self, turns: &[Turn]) -> Result<Vec<Pivot>> {
        turns.iter().map(|&turn| self.choose(turn)).collect()
    }
}
