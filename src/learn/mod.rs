//! Training, with burn: deep Q-learning, and runs that can be stopped and resumed.

mod device;
mod dqn;
mod forward;
mod optimiser;
mod run;
pub(crate) mod sweep;
mod trainer;

pub use device::Device;
pub use run::{Summary, resume, train};
