//! Elimination of a real matrix as a reinforcement-learning environment.

use std::sync::Arc;

use super::candidate::Candidate;
use super::constraints::Constraints;
use super::error::EliminationError;
use super::selector::Selector;
use super::state::Elimination;
use crate::matrix::Matrix;
use crate::matrix::entry::GenericPoint;
use crate::{Domain, Error, Pivot};

const MOST_CANDIDATES: usize = 1024;

/// What a step came to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MatrixStep {
    /// The operations of the step, on the true nonzeros. The reward is minus this.
    pub cost: u64,
    /// Whether no pivot is left.
    pub done: bool,
}

/// Offers the pivots of least fill-in, and plays the chosen one and then all free ones. `environment` makes one.
pub struct MatrixEnv {
    /// Before any pivot.
    pub(crate) start: Elimination,
    pub(crate) state: Elimination,
    selector: Selector,
    most_candidates: usize,
    candidates: Vec<Candidate>,
}

impl MatrixEnv {
    pub(crate) fn new(
        matrix: &Matrix,
        constraints: &Constraints,
        point: GenericPoint,
        domain: Domain,
        memory: u64,
        most_candidates: usize,
    ) -> Result<Self, EliminationError> {
        if !(1..=MOST_CANDIDATES).contains(&most_candidates) {
            return Err(Error::invalid(format!(
                "there can be 1 to {MOST_CANDIDATES} candidates, not {most_candidates}"
            ))
            .into());
        }
        let start = constraints.start(matrix, point, domain, memory)?;
        let mut state = start.clone();
        state.play_free_pivots();
        let mut selector = Selector::new(&state, most_candidates, Arc::default(), 0);
        let candidates = selector.candidates(&mut state, most_candidates);
        Ok(Self { start, state, selector, most_candidates, candidates })
    }

    /// Starts again. The seed breaks ties among the candidates.
    pub fn reset(&mut self, seed: u64) {
        self.state.reset_to(&self.start);
        self.state.play_free_pivots();
        self.selector = Selector::new(&self.state, self.most_candidates, Arc::default(), seed);
        self.candidates = self.selector.candidates(&mut self.state, self.most_candidates);
    }

    /// The pivots on offer, by their fill-in, so the first is Markowitz's. There are none once the episode is done.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// Plays the candidate with this index.
    ///
    /// # Errors
    ///
    /// If there is none, which changes nothing; or if the fill outgrows the memory, which ends the episode.
    pub fn step(&mut self, index: usize) -> Result<MatrixStep, EliminationError> {
        let count = self.candidates.len();
        let cell = self
            .candidates
            .get(index)
            .ok_or_else(|| Error::invalid(format!("there is no candidate {index} among {count}")))?
            .cell;
        self.candidates.clear();
        let cost = self.state.play(cell)?;
        self.candidates = self.selector.candidates(&mut self.state, self.most_candidates);
        Ok(MatrixStep { cost, done: self.candidates.is_empty() })
    }

    /// The operations so far.
    pub fn cost(&self) -> u64 {
        self.state.cost()
    }

    /// The pivots so far, free ones included.
    pub fn pivots(&self) -> Vec<Pivot> {
        self.state.pivots().iter().map(|&cell| self.state.name(cell)).collect()
    }
}
