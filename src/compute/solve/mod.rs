//! The methods that give an answer, the choice among them in `choose`, and the final check.

pub(crate) mod check;
pub(crate) mod choose;
mod determinant;
mod direct;
mod dixon;
pub(crate) mod engine;
pub(crate) mod evaluator;
mod interpolation;
pub(crate) mod job;
pub(crate) mod points;
mod reduction;
mod remainders;
