//! Where burn computes.

use super::forward::{BurnQ, Parameters, upload};
use crate::agent::network::Network;
use crate::agent::{Agent, Checkpoint};
use crate::{Error, Result};

/// Where gradients are computed. Checkpoints and runs move freely between devices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Device {
    /// burn's ndarray back end
    #[default]
    Cpu,
    /// burn's flex back end, on the CPU too; needs the `flex` feature
    Flex,
    /// wgpu; needs the `gpu` feature
    Gpu,
}

impl Device {
    /// A checkpoint's greedy policy on this device.
    pub fn agent(self, checkpoint: &Checkpoint) -> Result<Agent> {
        let device = self.open()?;
        if self != Self::Gpu {
            return checkpoint.agent();
        }
        let network = Network::new(&checkpoint.config)?;
        let parameters = Parameters::new(&network.layers(), &upload(checkpoint.weights.clone(), &device));
        Ok(Agent::new(&checkpoint.config, Box::new(BurnQ { network, parameters })))
    }

    pub(super) fn open(self) -> Result<burn::tensor::Device> {
        match self {
            #[expect(deprecated, reason = "flex is slower on networks as small as the paper's")]
            Self::Cpu => Ok(burn::tensor::Device::ndarray()),
            Self::Flex => cfg_select! {
                feature = "flex" => Ok(burn::tensor::Device::flex()),
                _ => Err(missing("flex")),
            },
            Self::Gpu => cfg_select! {
                feature = "gpu" => open_gpu(),
                _ => Err(missing("gpu")),
            },
        }
    }
}

#[cfg(not(all(feature = "gpu", feature = "flex")))]
fn missing(feature: &str) -> Error {
    Error::invalid(format!(
        "this build has no `{feature}` device; install with `--features {feature}`, or use `--device cpu`"
    ))
}

/// burn panics on the first tensor if there is no adapter, so they are counted first.
#[cfg(feature = "gpu")]
fn open_gpu() -> Result<burn::tensor::Device> {
    use burn::tensor::{DeviceKind, DeviceType};
    if burn::tensor::Device::enumerate(DeviceType::Wgpu).is_empty() {
        return Err(Error::invalid(
            "no GPU adapter was found; install a Vulkan, Metal or DirectX 12 driver (on Debian, mesa-vulkan-drivers), or use `--device cpu`",
        ));
    }
    Ok(burn::tensor::Device::wgpu(DeviceKind::DefaultDevice))
}
