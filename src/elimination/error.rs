//! The ends of an elimination that a caller can act on.

use crate::{Error, Pivot};

/// The fill has outgrown the memory that was allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the elimination fills more than {entries} entries, past the memory limit of {} MiB; raise --memory",
    bytes.div_ceil(1 << 20)
)]
#[non_exhaustive]
pub struct MemoryLimit {
    /// The most nonzeros that fit.
    pub entries: u64,
    /// The memory that they take.
    pub bytes: u64,
}

/// A plan's pivot is 0 when its turn comes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the pivot {pivot} vanishes at step {} of {steps}", index + 1)]
#[non_exhaustive]
pub struct VanishedPivot {
    /// The pivot, in the matrix's own numbering.
    pub pivot: Pivot,
    /// Its place in the plan, from 0.
    pub index: usize,
    /// The number of pivots in the plan.
    pub steps: usize,
}

/// Why an elimination did not finish. As an [`Error`], the first two are [`Error::Invalid`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EliminationError {
    /// Plan again for these values.
    #[error(transparent)]
    Vanished(#[from] VanishedPivot),
    /// Allow more memory.
    #[error(transparent)]
    Memory(#[from] MemoryLimit),
    /// Bad input, or an interruption.
    #[error(transparent)]
    Other(#[from] Error),
}

impl From<EliminationError> for Error {
    fn from(error: EliminationError) -> Self {
        match error {
            EliminationError::Other(error) => error,
            EliminationError::Vanished(_) | EliminationError::Memory(_) => Self::invalid(error),
        }
    }
}
