//! Arithmetic in finite fields, and the way back from it to rational numbers and functions.
//! Nothing here knows of matrices.

pub(crate) mod arithmetic;
pub(crate) mod polynomial;
pub(crate) mod reconstruct;

pub(crate) use arithmetic::field::Field;
