//! Arithmetic modulo primes, and the way back from it to exact numbers and rational functions.
//! Nothing here knows of matrices.

pub(crate) mod black_box;
mod denominators;
mod field;
mod hashed;
mod interpolate;
pub(crate) mod lift;
pub(crate) mod line;
mod montgomery;
mod peel;
pub(crate) mod rational;
mod refill;
mod sampler;
pub(crate) mod terms;
#[cfg(test)]
mod tests;
mod transform;
mod univariate;
pub(crate) mod value;
mod zippel;

pub(crate) use field::Field;
pub(crate) use montgomery::{Montgomery, high};
pub(crate) use sampler::Limits;
