//! The game: patterns up to 8x8, one elimination step with its cost, and the free-pivot rule.

mod bitboard;
mod canonical;
mod cost;
mod file;
pub(crate) mod key;
mod nauty;
mod step;
mod text;

pub(crate) use bitboard::{FIRST_COLUMN, Permutation};
pub use bitboard::{MAX_SIZE, Pattern, Pivot, Pivots};
pub(crate) use canonical::{Labelling, row_colours};
pub use cost::Domain;
pub(crate) use cost::StepCounts;
pub use file::read_patterns;
pub use nauty::NautyForm;
pub use step::{IllegalPivot, Step};
pub use text::Grid;

#[cfg(test)]
pub(crate) mod testing {
    use proptest::prelude::*;

    use super::Pattern;
    pub(crate) use crate::support::testing::seeded;

    /// Patterns of every shape up to `size`, sparse, even and dense.
    pub(crate) fn patterns(size: usize) -> impl Strategy<Value = Pattern> {
        (1..=size, 1..=size, any::<[u64; 2]>(), 0..4).prop_map(|(rows, columns, [a, b], density)| {
            let bits = [a & b, a, a, a | b][density as usize];
            Pattern::from_bits(bits & Pattern::full(rows.max(columns - 1), columns.max(rows - 1)).bits())
        })
    }

    pub(crate) fn pattern(text: &str) -> Pattern {
        text.parse().unwrap()
    }
}
