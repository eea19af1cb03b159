//! Finite fields, Chinese remaindering, and rational numbers from residues.

pub(crate) mod dense;
pub(crate) mod euclid;
pub(crate) mod extension;
pub(crate) mod field;
pub(crate) mod fractions;
pub(crate) mod prime;
pub(crate) mod remainders;
