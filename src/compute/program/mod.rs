//! A plan as a straight-line program: compiling it, counting it, running it and writing it out.

pub(crate) mod builder;
pub(crate) mod code;
pub(crate) mod compiler;
pub(crate) mod counts;
pub(crate) mod graph;
pub(crate) mod machine;
mod needs;
mod resubstitute;
mod rewrite;
pub(crate) mod runner;
pub(crate) mod series;
mod share;
pub(crate) mod source;
pub(crate) mod trace;
