//! Ways to choose pivots, and games played with them.

mod game;
mod rules;
mod turn;

pub(crate) use game::play_all;
pub use game::{Game, play};
pub(crate) use rules::Rule;
pub use turn::{Policy, Turn};
