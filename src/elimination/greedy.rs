//! One pass that always plays the pivot that a rule likes best.

use std::sync::Arc;

use super::EliminationError;
use super::candidate::{Candidate, Scorer};
use super::selector::Selector;
use super::shortcut::{Chooser, Shortcut};
use super::state::{Cell, Elimination};
use crate::Monitor;
use crate::support::monitor::check_interrupt;

/// The least new fill; ties go to the cheaper step.
pub(crate) struct MinFill;

impl Scorer for MinFill {
    fn score(&mut self, candidates: &[Candidate], scores: &mut [f64]) {
        for (score, candidate) in scores.iter_mut().zip(candidates) {
            *score = candidate.new_fill() as f64 - 1.0 / candidate.cost as f64;
        }
    }

    fn reads_neighbourhood(&self) -> bool {
        false
    }
}

/// Chooses pivots by a scorer, or by Markowitz's rule if there is none.
pub(crate) struct Greedy<'a> {
    selector: Selector,
    scorer: Option<&'a mut dyn Scorer>,
}

impl<'a> Greedy<'a> {
    /// `stages` say, by column, how many stages of a dissection must end before its turn; with none, all are equal.
    pub(crate) fn new(state: &Elimination, scorer: Option<&'a mut dyn Scorer>, stages: Arc<[u8]>, seed: u64) -> Self {
        let pool_size = scorer.as_ref().map_or(1, |scorer| scorer.columns().max(1));
        Self { selector: Selector::new(state, pool_size, stages, seed), scorer }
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
    state: Elimination,
    scorer: Option<&mut dyn Scorer>,
    seed: u64,
    monitor: &dyn Monitor,
) -> Result<Elimination, EliminationError> {
    play_watched(state, scorer, seed, monitor, None, |_| {})
}

/// Where a single pass may stop, since the order of a dense remainder hardly matters.
pub(crate) type Enough<'a> = Option<&'a dyn Fn(&Elimination) -> bool>;

/// [`finish`], but it stops once `is_enough` says so, and shows `watch` the state before each choice.
pub(crate) fn play_watched(
    mut state: Elimination,
    scorer: Option<&mut dyn Scorer>,
    seed: u64,
    monitor: &dyn Monitor,
    is_enough: Enough,
    mut watch: impl FnMut(&Elimination),
) -> Result<Elimination, EliminationError> {
    state.play_free_pivots();
    let mut shortcut = Shortcut::default();
    let (mut greedy, mut reporter) = (Greedy::new(&state, scorer, Arc::default(), seed), Reporter::default());
    while !is_enough.is_some_and(|is_enough| is_enough(&state))
        && let Some(pivot) = greedy.next(&mut state)
    {
        watch(&state);
        state.play(pivot)?;
        reporter.report(&state, monitor)?;
        // A caller that stops early wants the kernels' work for itself.
        if is_enough.is_none()
            && shortcut.take(
                &mut state,
                if greedy.scorer.is_some() { Chooser::Scorer } else { Chooser::Markowitz },
                monitor,
            )?
        {
            state.play_free_pivots();
            reporter.pivots = state.pivots().len();
            greedy = Greedy::new(&state, greedy.scorer, Arc::default(), seed);
        }
    }
    Ok(state)
}

/// Takes the columns from left to right, each in its shortest row, as Laporta's algorithm does.
pub(crate) fn leftmost(mut state: Elimination, monitor: &dyn Monitor) -> Result<Elimination, EliminationError> {
    let mut reporter = Reporter::default();
    for column in 0..state.shape().1 as u32 {
        if let Some(row) = state
            .pivot_rows(column)
            .min_by_key(|&row| (state.row_count(row), row))
            .filter(|_| state.allows_column(column))
        {
            state.step(Cell { row, column })?;
            state.journal = Default::default();
            reporter.report(&state, monitor)?;
        }
    }
    Ok(state)
}

/// Tells a monitor of the pivots now and then, and hears of an interruption.
#[derive(Default)]
struct Reporter {
    work: u64,
    pivots: usize,
}

impl Reporter {
    fn report(&mut self, state: &Elimination, monitor: &dyn Monitor) -> crate::Result<()> {
        if state.work > self.work + 1_000_000 {
            check_interrupt(monitor)?;
            monitor.advance((state.pivots().len() - self.pivots) as u64);
            *self = Self { work: state.work, pivots: state.pivots().len() };
        }
        Ok(())
    }
}
