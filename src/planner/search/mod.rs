//! The search that improves a plan.

mod blocks;
mod dissection;
mod lane;
mod polish;
mod rounds;
mod route;
mod stop;
mod style;

pub(super) use blocks::improve_blocks;
pub(super) use rounds::note_memory_limit;
pub(super) use style::Rules;
