//! Training, with burn: deep Q-learning, evolution strategies, and runs that can be stopped and resumed.

mod device;
mod dqn;
mod evolution;
mod forward;
mod optimiser;
mod run;
pub(crate) mod sweep;
mod trainer;

pub use device::Device;
pub use run::{Summary, resume, train};
