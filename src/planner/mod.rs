//! Plans: the strategies that make them, the search that improves them, and their replay.

mod episode;
pub(crate) mod fill;
mod learned;
mod options;
mod plan;
mod replay;
mod search;
mod strategies;
#[cfg(test)]
mod tests;

pub use episode::{environment, episode_plan};
pub use options::{Budget, Options, Strategy};
pub use plan::Plan;
pub use replay::{Replay, replay, try_replay};
pub(crate) use strategies::order;
pub use strategies::{plan, plan_with};
