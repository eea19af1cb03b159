//! A plan as a straight-line program: compiling it, counting it and running it.

pub(crate) mod builder;
pub(crate) mod code;
pub(crate) mod engine;
pub(crate) mod graph;
pub(crate) mod layouts;
pub(crate) mod machine;
mod needs;
pub(crate) mod trace;
