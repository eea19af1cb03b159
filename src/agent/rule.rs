//! The learned rule for real matrices: a small network that corrects least new fill.

use crate::elimination::candidate::{Candidate, FEATURES, Scorer};
use crate::nn::dense::{Dense, Layer, run_stack};

/// The score before any correction: the first feature is the new fill, and the second the cost.
const BASE: [f32; 2] = [1.0, 0.1];

#[derive(Clone)]
pub(crate) struct Rule {
    layers: Vec<Dense>,
    /// How much of the network's correction is used; 1 unless a search varies it.
    pub(crate) strength: f32,
    /// Added for each unit of each feature; 0 unless a search varies it.
    pub(crate) tilt: [f32; FEATURES],
    linear: Vec<f32>,
    rows: Vec<f32>,
    scratch: Vec<f32>,
}

impl Rule {
    pub(crate) fn layers(hidden: &[usize]) -> Vec<Layer> {
        Layer::stack(FEATURES, if hidden.is_empty() { &[16] } else { hidden })
    }

    pub(crate) fn new(layers: &[Layer], weights: &[f32]) -> Self {
        let layers = Dense::pack(layers, weights);
        Self { layers, strength: 1.0, tilt: [0.0; FEATURES], linear: Vec::new(), rows: Vec::new(), scratch: Vec::new() }
    }

    /// The score of each pivot; the least is best.
    #[inline]
    pub(crate) fn scores(&mut self, pivots: impl Iterator<Item = [f32; FEATURES]>) -> impl Iterator<Item = f32> {
        self.rows.clear();
        self.linear.clear();
        for features in pivots {
            let tilt: f32 = self.tilt.iter().zip(&features).map(|(weight, feature)| weight * feature).sum();
            self.linear.push(BASE[0] * features[0] + BASE[1] * features[1] + tilt);
            self.rows.extend(features);
        }
        run_stack(&self.layers, &mut self.rows, FEATURES, &mut self.scratch);
        self.linear.iter().zip(&self.rows).map(|(linear, correction)| linear + self.strength * correction)
    }
}

impl Scorer for Rule {
    fn score(&mut self, candidates: &[Candidate], scores: &mut Vec<f64>) {
        scores.clear();
        scores.extend(self.scores(candidates.iter().map(Candidate::features)).map(f64::from));
    }
}
