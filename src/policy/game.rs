//! Playing patterns to the end.

use serde::Serialize;

use super::{Policy, Turn};
use crate::{Board, Domain, Error, Pattern, Pivot, Result, WidePattern};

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
    play_any(policy, pattern, domain, seed)
}

/// [`play`] for a pattern up to 64x64.
///
/// # Errors
///
/// If the policy fails, or chooses a zero.
pub fn play_wide(policy: &dyn Policy<WidePattern>, pattern: &WidePattern, domain: Domain, seed: u64) -> Result<Game> {
    play_any(policy, *pattern, domain, seed)
}

pub(crate) fn play_any<B: Board>(policy: &dyn Policy<B>, pattern: B, domain: Domain, seed: u64) -> Result<Game> {
    let mut game = Game::default();
    play_all(policy, &[pattern], domain, seed, |_, pivot, cost| {
        game.pivots.push(pivot);
        game.cost += cost;
    })?;
    Ok(game)
}

impl Game {
    /// The game that makes these choices, with the free pivots between them.
    pub(crate) fn of_choices<B: Board>(pattern: B, choices: &[Pivot], domain: Domain) -> Result<Self> {
        let mut game = Self::default();
        follow(pattern, choices, domain, |pivot, cost| {
            game.pivots.push(pivot);
            game.cost += cost;
        })?;
        Ok(game)
    }

    /// Its pivots that are not free, if it was played on `pattern`.
    pub(crate) fn choices(&self, mut pattern: impl Board) -> Vec<Pivot> {
        let is_choice = |pivot: &Pivot| {
            let step = pattern.eliminate(*pivot);
            pattern = step.remainder();
            step.fill_in() > 0
        };
        self.pivots.iter().copied().filter(is_choice).collect()
    }
}

fn follow<B: Board>(pattern: B, choices: &[Pivot], domain: Domain, mut played: impl FnMut(Pivot, u32)) -> Result<()> {
    let mut pattern = pattern.play_free_pivots(|pivot| played(pivot, 0));
    for &pivot in choices {
        let step = pattern.try_step(pivot)?;
        played(pivot, step.cost(domain));
        pattern = step.remainder().play_free_pivots(|pivot| played(pivot, 0));
    }
    if pattern.is_empty() { Ok(()) } else { Err(Error::invalid("the choices do not finish the game")) }
}

/// Plays all patterns side by side, so that the policy gets batches. `played` hears each game's index,
/// pivot and cost, in the order of that game. Returns the number of choices made.
pub(crate) fn play_all<B: Board>(
    policy: &dyn Policy<B>,
    patterns: &[B],
    domain: Domain,
    seed: u64,
    mut played: impl FnMut(usize, Pivot, u32),
) -> Result<u64> {
    // The noise depends on the start too, or all games would end alike from a common pattern.
    let seeds: Vec<u64> = patterns.iter().map(|pattern| seed ^ pattern.fingerprint()).collect();
    let (mut games, mut turns, mut choices) = (Vec::new(), Vec::new(), 0);
    for (game, pattern) in patterns.iter().enumerate() {
        let pattern = pattern.play_free_pivots(|pivot| played(game, pivot, 0));
        if pattern.is_empty() {
            continue;
        }
        let first = Turn::seeded(pattern, domain, seeds[game]);
        if let Some(planned) = policy.whole_game(&first)? {
            follow(pattern, &planned, domain, |pivot, cost| played(game, pivot, cost))?;
            choices += planned.len() as u64;
        } else {
            games.push(game);
            turns.push(first);
        }
    }
    while !turns.is_empty() {
        let pivots = policy.choose_many(&turns)?;
        if pivots.len() != turns.len() {
            return Err(Error::invalid(format!(
                "the policy gave {} pivots for {} patterns",
                pivots.len(),
                turns.len()
            )));
        }
        choices += pivots.len() as u64;
        let mut open = 0;
        for (index, pivot) in pivots.into_iter().enumerate() {
            let (game, step) = (games[index], turns[index].pattern.try_step(pivot)?);
            played(game, pivot, step.cost(domain));
            let pattern = step.remainder().play_free_pivots(|pivot| played(game, pivot, 0));
            if !pattern.is_empty() {
                (games[open], turns[open]) = (game, Turn::seeded(pattern, domain, seeds[game]));
                open += 1;
            }
        }
        turns.truncate(open);
    }
    Ok(choices)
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
