//! The wide network as the guide of a search: it plays the games that are annealed.

use rand::RngExt;

use super::network::{Appraiser, WideNetwork};
use crate::pattern::{COLUMNS, ROWS};
use crate::policy::{Guide, Meter, Route, Tuning};
use crate::support::seed::Generator;
use crate::{Domain, Pivot, WidePattern};

/// A pass of the network takes as long as so many steps for each line.
const STEPS_PER_LINE: u64 = 28;

/// The scale of the noise on the scores of a varied game, and how far below the best a pivot may score and be played.
const NOISE: f32 = 1.1;
const REACH: f32 = 1.5;

pub(crate) struct NetworkGuide<'a> {
    pub(crate) network: &'a WideNetwork,
    pub(crate) appraiser: &'a dyn Appraiser,
    pub(crate) domain: Domain,
}

impl NetworkGuide<'_> {
    /// The best first.
    fn scored(&self, state: &WidePattern, noise: f32, generator: &mut Generator) -> Vec<(f32, Pivot)> {
        let view = [self.network.view(state)];
        let scores =
            if view[0].candidates.len() == 1 { vec![0.0] } else { self.appraiser.appraise(&view).remove(0).scores };
        let mut gumbel = || -libm::logf(1e-9 - libm::logf(1.0 - generator.random::<f32>()));
        let pivots = view[0].candidates.iter().map(|candidate| candidate.pivot);
        let mut scored: Vec<_> = scores.into_iter().map(|score| score + noise * gumbel()).zip(pivots).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        scored
    }
}

impl Guide for NetworkGuide<'_> {
    const TUNING: Tuning = Tuning { heat: 0.045, heat_growth: 0.04, effort_of_one_game: 6.0 };

    /// Good pivots mostly commute, so one pass plays all that score near the best and whose lines no other has changed.
    fn game(&self, start: &WidePattern, is_varied: bool, meter: &mut Meter, generator: &mut Generator) -> Route {
        let mut state = *start;
        let mut choices = Vec::new();
        while !state.is_empty() {
            let before = state;
            let scored = self.scored(&state, if is_varied { NOISE } else { 0.0 }, generator);
            meter.steps += STEPS_PER_LINE * u64::from(state.live_counts().iter().sum::<u32>());
            for &(_, pivot) in scored.iter().take_while(|it| it.0 + REACH >= scored[0].0) {
                let lines = |state: &WidePattern| [state.line(ROWS, pivot.row), state.line(COLUMNS, pivot.column)];
                if lines(&state) == lines(&before) {
                    state.advance(pivot);
                    choices.push(pivot);
                }
            }
        }
        Route::new(start, &choices, self.domain)
    }
}
