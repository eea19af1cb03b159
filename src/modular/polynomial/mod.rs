//! Dense and sparse polynomials, their transforms and their gcds.

pub(crate) mod compact;
pub(crate) mod coprime;
pub(crate) mod factored;
pub(crate) mod laurent;
pub(crate) mod logarithm;
pub(crate) mod packed;
pub(crate) mod sparse;
pub(crate) mod transform;
pub(crate) mod univariate;
pub(crate) mod value;
pub(crate) mod whole;
