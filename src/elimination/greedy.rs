//! One pass that always plays the pivot that a rule likes best.

use super::EliminationError;
use super::candidate::{Candidate, Scorer};
use super::selector::Selector;
use super::state::{Cell, Elimination};
use crate::Monitor;
use crate::support::monitor::check_interrupt;

/// The columns of least fill-in whose pivots a scorer sees.
pub(crate) const POOL_SIZE: usize = 32;

/// The least new fill; ties go to the cheaper step.
pub(crate) struct MinFill;

impl Scorer for MinFill {
    fn score(&mut self, candidates: &[Candidate], scores: &mut Vec<f64>) {
        scores.clear();
        scores.extend(
            candidates.iter().map(|candidate| candidate.counts.new_fill() as f64 - 1.0 / candidate.cost as f64),
        );
    }
}

/// Chooses pivots by a scorer, or by Markowitz's rule if there is none.
pub(crate) struct Greedy<'a> {
    selector: Selector,
    scorer: Option<&'a mut dyn Scorer>,
}

impl<'a> Greedy<'a> {
    pub(crate) fn new(state: &Elimination, scorer: Option<&'a mut dyn Scorer>, pool_size: usize, seed: u64) -> Self {
        Self { selector: Selector::new(state, if scorer.is_some() { pool_size } else { 1 }, seed), scorer }
    }

    /// `None` once nothing is left.
    pub(crate) fn next(&mut self, state: &mut Elimination) -> Option<Cell> {
        match &mut self.scorer {
            Some(scorer) => self.selector.best(state, *scorer),
            None => self.selector.markowitz(state),
        }
    }
}

/// Plays `state` to the end, breaking ties by `seed`.
pub(crate) fn finish(
    mut state: Elimination,
    scorer: Option<&mut dyn Scorer>,
    seed: u64,
    monitor: &dyn Monitor,
) -> Result<Elimination, EliminationError> {
    state.play_free_pivots();
    let (mut greedy, mut reported) = (Greedy::new(&state, scorer, POOL_SIZE, seed), (0, 0));
    while let Some(pivot) = greedy.next(&mut state) {
        state.play(pivot)?;
        if state.work > reported.0 + 1_000_000 {
            check_interrupt(monitor)?;
            monitor.advance((state.pivots().len() - reported.1) as u64);
            reported = (state.work, state.pivots().len());
        }
    }
    Ok(state)
}
