//! Every setting of a run: the flat keys, their checks, and what each learning method makes of them.

mod check;
mod keys;
mod parse;
pub(crate) mod settings;

pub(crate) use check::MOST_CANDIDATES;
pub use keys::Config;
pub(crate) use keys::{Architecture, Decay, Features, Order};
