//! Variations of the learned rule, which a search tunes to one matrix.

use rand::RngExt;

use crate::agent::rule::{NET_GROWTH, Rule};
use crate::elimination::candidate::{Candidate, FEATURES, Scorer};
use crate::support::seed::Generator;

/// The rule of the strategy `learned`, and one that gains more on regular matrices but goes astray on others.
#[derive(Clone)]
pub(in crate::planner) struct Rules {
    pub(in crate::planner) steady: Rule,
    pub(in crate::planner) bold: Rule,
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    is_bold: bool,
    /// How much of the network's correction to least new fill is used.
    learned: f32,
    /// Added for each unit of each feature.
    tilt: [f32; FEATURES],
    /// Added over the whole range of the columns, which draws a front across the matrix in its own order.
    sweep: f32,
    noise: f32,
    pool_size: usize,
    /// The seed of a nested dissection, whose separators come last.
    pub(super) dissection: Option<u64>,
}

impl Style {
    const NARROW: Self = Self {
        is_bold: false,
        learned: 1.0,
        tilt: [0.0; FEATURES],
        sweep: 0.0,
        noise: 0.0,
        pool_size: 32,
        dissection: None,
    };

    pub(super) fn learned(rule: &Rule) -> Self {
        Self { pool_size: rule.columns(), ..Self::NARROW }
    }

    /// Trades the first feature, the new fill, for the third and fourth, whose sum is the fill-in.
    fn markowitz(rule: &Rule) -> Self {
        let mut tilt = [0.0; FEATURES];
        (tilt[0], tilt[2], tilt[3]) = (-1.0, 1.0, 1.0);
        if rule.reads_neighbourhood() {
            tilt[0] = -0.5;
            tilt[NET_GROWTH] = -0.5;
        }
        Self { learned: 0.0, tilt, pool_size: 4, ..Self::NARROW }
    }

    pub(super) const OPENINGS: usize = 6;

    /// The styles that are tried before any is varied: they differ too much for variation to find them.
    pub(super) fn opening(index: usize, rule: &Rule, seed: u64) -> Self {
        let plain = Self { learned: 0.0, ..Self::NARROW };
        let dissected = Self { dissection: Some(seed), ..Self::NARROW };
        let openings: [Self; Self::OPENINGS] = [
            Self::learned(rule),
            Self { is_bold: true, ..Self::learned(rule) },
            Self { is_bold: true, ..dissected },
            Self { sweep: 0.05, ..Self::markowitz(rule) },
            dissected,
            Self { sweep: 8.0, pool_size: 96, ..plain },
        ];
        openings[index]
    }

    /// A style near this one, or now and then far from it.
    pub(super) fn varied(mut self, rule: &Rule, generator: &mut Generator) -> Self {
        let reach = [0.1, 0.25, 0.6, 1.2][generator.random_range(0..4)];
        for tilt in &mut self.tilt {
            if generator.random_bool(0.2) {
                *tilt += generator.random_range(-reach..reach);
            }
        }
        match generator.random_range(0..10) {
            0 => self.learned = 1.0 - self.learned,
            1 => self.sweep = [0.0, 0.05, -0.05, 1.0, -1.0, 8.0, -8.0][generator.random_range(0..7)],
            2 => self.pool_size = [8, 16, 32, 96, 256][generator.random_range(0..5)],
            3 | 4 => self.noise = [0.0, 0.02, 0.1, 0.3][generator.random_range(0..4)],
            5 if generator.random_bool(0.5) => {
                self = Self { noise: self.noise, sweep: self.sweep, ..Self::markowitz(rule) }
            }
            6 if self.dissection.is_some() => self.dissection = Some(generator.random()),
            7 => self.is_bold = !self.is_bold,
            _ => {}
        }
        self
    }
}

pub(super) struct StyledRule<'a> {
    pub(super) style: Style,
    pub(super) rules: &'a mut Rules,
    pub(super) columns: usize,
    pub(super) generator: &'a mut Generator,
}

impl Scorer for StyledRule<'_> {
    fn score(&mut self, candidates: &[Candidate], scores: &mut [f64]) {
        let style = &self.style;
        let rule = if style.is_bold { &mut self.rules.bold } else { &mut self.rules.steady };
        rule.strength = style.learned;
        rule.tilt = style.tilt;
        rule.score(candidates, scores);
        for (score, candidate) in scores.iter_mut().zip(candidates) {
            let position = candidate.cell.column as f32 / self.columns as f32;
            *score += f64::from(style.sweep * position + style.noise * self.generator.random::<f32>());
        }
    }

    fn reads_neighbourhood(&self) -> bool {
        self.rules.steady.reads_neighbourhood()
    }

    fn columns(&self) -> usize {
        self.style.pool_size
    }
}
