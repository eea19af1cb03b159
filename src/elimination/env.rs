//! Elimination of a real matrix as an episode, on the paper's count.

use std::sync::Arc;

use super::candidate::Candidate;
use super::error::MemoryLimit;
use super::selector::Selector;
use super::state::{Cell, Elimination};

/// Offers the pivots of least fill-in, and plays the chosen one and then all free ones.
pub(crate) struct Episode {
    /// Before any pivot.
    pub(crate) start: Elimination,
    pub(crate) state: Elimination,
    selector: Selector,
    most_candidates: usize,
    pub(crate) candidates: Vec<Candidate>,
}

impl Episode {
    pub(crate) fn new(start: Elimination, most_candidates: usize) -> Self {
        let mut state = start.clone();
        state.play_free_pivots();
        let mut selector = Selector::new(&state, most_candidates, Arc::default(), 0);
        let candidates = selector.candidates(&mut state, most_candidates);
        Self { start, state, selector, most_candidates, candidates }
    }

    pub(crate) fn reset(&mut self, seed: u64) {
        self.state.reset_to(&self.start);
        self.state.play_free_pivots();
        self.selector = Selector::new(&self.state, self.most_candidates, Arc::default(), seed);
        self.candidates = self.selector.candidates(&mut self.state, self.most_candidates);
    }

    pub(crate) fn play(&mut self, cell: Cell) -> Result<(), MemoryLimit> {
        self.candidates.clear();
        self.state.play(cell)?;
        self.candidates = self.selector.candidates(&mut self.state, self.most_candidates);
        Ok(())
    }
}
