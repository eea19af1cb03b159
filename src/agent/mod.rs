//! Trained agents: their configs, their checkpoints, and the networks that play them on the CPU.
//!
//! Nothing here needs burn, so checkpoints load and play without the `learn` feature.

pub(crate) mod archive;
mod checkpoint;
pub(crate) mod config;
pub(crate) mod dense;
mod history;
pub(crate) mod paper;
pub(crate) mod q_function;
pub(crate) mod rule;
pub(crate) mod shipped;
pub(crate) mod tokens;

pub use checkpoint::Checkpoint;
pub(crate) use checkpoint::{BEST_FILE, LAST_FILE, Progress};
pub use config::Config;
pub(crate) use history::{CurvePoint, STATE_FILE, STATE_FORMAT, learning_curve};
pub use q_function::Agent;
