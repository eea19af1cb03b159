//! Playing patterns to the end.

use serde::Serialize;

use super::{Policy, Turn};
use crate::{Domain, Error, Pattern, Pivot, Result};

/// A finished game.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Game {
    /// The total number of operations.
    pub cost: u32,
    /// Every pivot in order, the free ones included.
    pub pivots: Vec<Pivot>,
}

/// Plays `pattern` to the end. It is an error if the policy chooses a zero.
pub fn play(policy: &dyn Policy, pattern: Pattern, domain: Domain, seed: u64) -> Result<Game> {
    let mut game = Game::default();
    play_all(policy, &[pattern], domain, seed, |_, pivot, cost| {
        game.pivots.push(pivot);
        game.cost += cost;
    })?;
    Ok(game)
}

/// Plays all patterns side by side, so that the policy gets batches. `played` hears each game's index,
/// pivot and cost, in the order of that game. Returns the number of choices made.
pub(crate) fn play_all(
    policy: &dyn Policy,
    patterns: &[Pattern],
    domain: Domain,
    seed: u64,
    mut played: impl FnMut(usize, Pivot, u32),
) -> Result<u64> {
    let mut open: Vec<(usize, Pattern)> = patterns.iter().copied().enumerate().collect();
    let mut choices = 0;
    loop {
        open.retain_mut(|(game, pattern)| {
            *pattern = pattern.play_free_pivots(|pivot| played(*game, pivot, 0));
            !pattern.is_empty()
        });
        if open.is_empty() {
            return Ok(choices);
        }
        // The noise depends on the start too, or all games would end alike from a common pattern.
        let turn = |&(game, pattern): &(usize, Pattern)| Turn::new(pattern, domain, seed ^ patterns[game].bits());
        let pivots = policy.choose_many(&open.iter().map(turn).collect::<Vec<_>>())?;
        if pivots.len() != open.len() {
            return Err(Error::invalid(format!("the policy gave {} pivots for {} patterns", pivots.len(), open.len())));
        }
        choices += pivots.len() as u64;
        for ((game, pattern), pivot) in open.iter_mut().zip(pivots) {
            let step = pattern.step(pivot)?;
            played(*game, pivot, step.cost(domain));
            *pattern = step.remainder();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::testing::pattern;

    struct Corner;

    impl Policy for Corner {
        fn choose(&self, _: Turn) -> Result<Pivot> {
            Ok(Pivot::new(0, 0))
        }
    }

    #[test]
    fn free_pivots_are_listed_and_an_illegal_choice_is_an_error() {
        let game = play(&Corner, pattern("110/110/001"), Domain::Field, 0).unwrap();
        assert_eq!(game, Game { cost: 3, pivots: [[2, 2], [0, 0], [1, 1]].map(Pivot::from).into() });
        let error = play(&Corner, pattern("011/011"), Domain::Field, 0).unwrap_err();
        assert!(error.to_string().contains("(0, 0) is not a legal pivot"));
    }
}
