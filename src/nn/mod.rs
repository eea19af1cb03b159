//! Dense layers, their fused kernels and the file that holds tensors. Nothing here knows of pivots.

pub(crate) mod archive;
pub(crate) mod dense;
