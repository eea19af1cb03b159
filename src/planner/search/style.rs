//! Variations of the learned rule, which a search tunes to one matrix.

use rand::RngExt;

use crate::agent::rule::Rule;
use crate::elimination::candidate::{Candidate, FEATURES, Scorer};
use crate::elimination::greedy::POOL_SIZE;
use crate::support::seed::Generator;

#[derive(Clone, Copy)]
pub(super) struct Style {
    /// How much of the network's correction to least new fill is used.
    learned: f32,
    /// Added for each unit of each feature.
    tilt: [f32; FEATURES],
    /// Added over the whole range of the columns, which draws a front across the matrix in its own order.
    sweep: f32,
    noise: f32,
    pub(super) pool_size: usize,
}

impl Style {
    pub(super) const LEARNED: Self =
        Self { learned: 1.0, tilt: [0.0; FEATURES], sweep: 0.0, noise: 0.0, pool_size: POOL_SIZE };

    /// Trades the first feature, the new fill, for the third and fourth, whose sum is the fill-in.
    const MARKOWITZ: Self = {
        let mut tilt = [0.0; FEATURES];
        (tilt[0], tilt[2], tilt[3]) = (-1.0, 1.0, 1.0);
        Self { learned: 0.0, tilt, pool_size: 4, ..Self::LEARNED }
    };

    /// A style near this one, or now and then far from it.
    pub(super) fn varied(mut self, generator: &mut Generator) -> Self {
        let reach = [0.1, 0.25, 0.6, 1.2][generator.random_range(0..4)];
        for tilt in &mut self.tilt {
            if generator.random_bool(0.3) {
                *tilt += generator.random_range(-reach..reach);
            }
        }
        match generator.random_range(0..10) {
            0 => self.learned = 1.0 - self.learned,
            1 => self.sweep = [0.0, 0.05, -0.05, 1.0, -1.0, 8.0, -8.0][generator.random_range(0..7)],
            2 => self.pool_size = [8, 16, 32, 96][generator.random_range(0..4)],
            3 | 4 => self.noise = [0.0, 0.02, 0.1, 0.3][generator.random_range(0..4)],
            5 if generator.random_bool(0.5) => self = Self { noise: self.noise, sweep: self.sweep, ..Self::MARKOWITZ },
            _ => {}
        }
        self
    }
}

pub(super) struct StyledRule<'a> {
    pub(super) style: Style,
    pub(super) rule: &'a mut Rule,
    pub(super) columns: usize,
    pub(super) generator: &'a mut Generator,
}

impl Scorer for StyledRule<'_> {
    fn score(&mut self, candidates: &[Candidate], scores: &mut Vec<f64>) {
        let style = &self.style;
        self.rule.strength = style.learned;
        self.rule.tilt = style.tilt;
        self.rule.score(candidates, scores);
        for (score, candidate) in scores.iter_mut().zip(candidates) {
            let position = candidate.cell.column as f32 / self.columns as f32;
            *score += f64::from(style.sweep * position + style.noise * self.generator.random::<f32>());
        }
    }
}
