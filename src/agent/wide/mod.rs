//! The network for patterns up to 64x64. One pass scores all candidate pivots and values the pattern.

pub(crate) mod guide;
pub(crate) mod network;
pub(crate) mod view;
