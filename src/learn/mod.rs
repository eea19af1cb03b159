//! Training, with burn: deep Q-learning, expert iteration, evolution strategies, and runs that can be stopped and resumed.

mod device;
mod dqn;
mod evolution;
mod forward;
mod iteration;
mod optimiser;
mod problems;
mod run;
pub(crate) mod sweep;
mod trainer;
mod wide_forward;

pub use device::Device;
pub use run::{Summary, resume, train, train_from};
