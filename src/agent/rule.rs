//! The learned rule for real matrices: a small network that corrects least new fill.

use super::config::Features;
use crate::elimination::candidate::{COUNT_FEATURES, Candidate, FEATURES, Scorer};
use crate::nn::dense::{Dense, Layer, run_stack};

/// The score before any correction: the first feature is the new fill, and the second the cost.
const BASE: [f32; 2] = [1.0, 0.1];

/// The feature that is the new fill less what cancels. Where it is known, it takes half of the new fill's place.
pub(crate) const NET_GROWTH: usize = 26;

#[derive(Clone)]
pub(crate) struct Rule {
    layers: Vec<Dense>,
    inputs: usize,
    pool: usize,
    /// How much of the network's correction is used; 1 unless a search varies it.
    pub(crate) strength: f32,
    /// Added for each unit of each feature; 0 unless a search varies it.
    pub(crate) tilt: [f32; FEATURES],
    linear: Vec<f32>,
    rows: Vec<f32>,
    scratch: Vec<f32>,
}

impl Rule {
    pub(crate) fn layers(features: Features, hidden: &[usize]) -> Vec<Layer> {
        let inputs = match features {
            Features::Counts => COUNT_FEATURES,
            Features::Neighbourhood => FEATURES,
        };
        Layer::stack(inputs, if hidden.is_empty() { &[16] } else { hidden })
    }

    pub(crate) fn new(layers: &[Layer], weights: &[f32], pool: usize) -> Self {
        let (inputs, layers) = (layers[0].inputs, Dense::pack(layers, weights));
        Self {
            layers,
            inputs,
            pool,
            strength: 1.0,
            tilt: [0.0; FEATURES],
            linear: Vec::new(),
            rows: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// The score of each pivot; the least is best.
    #[inline]
    pub(crate) fn scores(&mut self, pivots: impl Iterator<Item = [f32; FEATURES]>) -> impl Iterator<Item = f32> {
        self.rows.clear();
        self.linear.clear();
        for features in pivots {
            let tilt: f32 = self.tilt.iter().zip(&features).map(|(weight, feature)| weight * feature).sum();
            let fill = if self.inputs == FEATURES { (features[0] + features[NET_GROWTH]) / 2.0 } else { features[0] };
            self.linear.push(BASE[0] * fill + BASE[1] * features[1] + tilt);
            self.rows.extend(&features[..self.inputs]);
        }
        run_stack(&self.layers, &mut self.rows, self.inputs, &mut self.scratch);
        self.linear.iter().zip(&self.rows).map(|(linear, correction)| linear + self.strength * correction)
    }
}

impl Scorer for Rule {
    fn score(&mut self, candidates: &[Candidate], scores: &mut [f64]) {
        scores
            .iter_mut()
            .zip(self.scores(candidates.iter().map(Candidate::all_features)))
            .for_each(|(score, own)| *score = own.into());
    }

    fn reads_neighbourhood(&self) -> bool {
        self.inputs == FEATURES
    }

    fn columns(&self) -> usize {
        self.pool
    }
}
