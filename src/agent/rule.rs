//! The learned rule for real matrices: a small network that corrects least new fill.

use serde::{Deserialize, Serialize};

use super::config::Architecture;
use super::dense::{Dense, Layer, run_stack};
use super::{Checkpoint, Config};
use crate::{Domain, Error, Result};

/// What the network is told of a pivot; `sparse::candidate` computes them.
pub(crate) const FEATURES: usize = 16;

/// The score before any correction: the first feature is the new fill, and the second the cost.
const BASE: [f32; 2] = [1.0, 0.1];

/// The kinds of matrices that are generated for training.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Family {
    Mesh,
    Graph,
    Boundary,
    Incidence,
    Banded,
    Lp,
    Random,
}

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
    pub(crate) fn layers(config: &Config) -> Vec<Layer> {
        Layer::stack(FEATURES, if config.hidden.is_empty() { &[16] } else { &config.hidden })
    }

    pub(crate) fn new(config: &Config, weights: &[f32]) -> Self {
        let layers = Dense::pack(&Self::layers(config), weights);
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

impl Checkpoint {
    pub(crate) fn rule(&self, domain: Domain) -> Result<Rule> {
        if self.config.architecture != Architecture::Rule {
            return Err(Error::invalid(
                "the checkpoint plays small patterns; `plan` needs one trained with `architecture = \"rule\"`",
            ));
        }
        if self.config.domain != domain {
            return Err(Error::invalid(format!(
                "the rule was trained for the {}, not the {domain}",
                self.config.domain
            )));
        }
        Ok(Rule::new(&self.config, &self.weights))
    }
}
