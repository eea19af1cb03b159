//! Arithmetic modulo primes. Nothing here knows of matrices.

mod field;

pub(crate) use field::Field;
