//! Q-values of the online and the target network.

use crate::agent::network::Network;
use crate::agent::q_function::QFunction;
use crate::learn::forward::{BurnQ, Parameters, upload};
use crate::learn::optimiser::Optimiser;

/// Computes Q-values where no gradient is needed: fused on the CPU, and through burn on the GPU.
#[derive(Clone)]
pub(super) struct Engine {
    pub(super) network: Network,
    pub(super) gpu: Option<burn::tensor::Device>,
}

impl Engine {
    pub(super) fn of_weights(&self, weights: &[f32]) -> Box<dyn QFunction> {
        match &self.gpu {
            Some(gpu) => self.on_gpu(Parameters::new(&self.network.layers(), &upload(weights.into(), gpu))),
            None => self.network.fused(weights),
        }
    }

    pub(super) fn of_online(&self, online: &Optimiser) -> Box<dyn QFunction> {
        if self.gpu.is_some() { self.on_gpu(online.parameters()) } else { self.network.fused(&online.weights()) }
    }

    fn on_gpu(&self, parameters: Parameters) -> Box<dyn QFunction> {
        Box::new(BurnQ { network: self.network.clone(), parameters })
    }
}
