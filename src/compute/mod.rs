//! Exact answers: determinants, solutions, null spaces and reductions, over prime fields, the rationals and
//! rational functions.
//!
//! A plan is compiled into a straight-line program, which runs at many points modulo primes. The answer is
//! rebuilt from those values, and checked against the matrix at a fresh point and prime.
//!
//! ```
//! use pivotgym::Silent;
//! use pivotgym::compute::{Settings, det, linsolve};
//! use pivotgym::sparse::Matrix;
//!
//! let matrix = Matrix::from_entries(2, 2, [(0, 0, "x"), (0, 1, "1"), (1, 0, "1"), (1, 1, "y")])?;
//! let right_side = Matrix::from_entries(2, 1, [(0, 0, "2")])?;
//! assert_eq!(det(&matrix, &Settings::default(), &Silent)?.to_string(), "x*y - 1");
//! let solution = linsolve(&matrix, Some(&right_side), &Settings::default(), &Silent)?;
//! assert_eq!(solution.get(0, 0).unwrap().to_string(), "2*y/(x*y - 1)");
//! # Ok::<(), pivotgym::Error>(())
//! ```

mod answer;
pub(crate) mod asking;
mod bindings;
mod error;
pub(crate) mod game;
pub(crate) mod planning;
mod problem;
pub(crate) mod program;
mod question;
mod relations;
mod request;
mod shortcuts;
mod solve;
pub(crate) mod stages;
mod structure;
mod system;
#[cfg(test)]
mod tests;
mod vectors;
pub(crate) mod written;

pub(crate) use answer::Outline;
pub use answer::{Answer, Evaluation};
pub use error::ComputeError;
pub use program::source::{Language, Source};
pub use question::{Question, Settings};
pub use shortcuts::{charpoly, det, inverse, linsolve, nullspace, rank, reduce};
pub(crate) use solve::points::{bytes_per_point, too_many_points};
pub use system::System;

pub use crate::modular::polynomial::value::{Polynomial, Value};
