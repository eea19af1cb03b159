//! The game: patterns up to 64x64, one elimination step with its cost, and the free-pivot rule.

mod bitboard;
mod board;
mod canonical;
mod cost;
mod file;
pub(crate) mod key;
mod nauty;
mod row;
mod step;
mod text;
mod wide;

pub(crate) use bitboard::{FIRST_COLUMN, Permutation};
pub use bitboard::{MAX_SIZE, Pattern, Pivot, Pivots};
pub use board::Board;
pub(crate) use board::Cells;
pub(crate) use canonical::{Labelling, row_colours, unrolled};
pub use cost::Domain;
pub(crate) use cost::StepCounts;
pub(crate) use file::Grids;
pub use file::{read_patterns, read_wide_patterns};
pub use nauty::NautyForm;
pub use step::{IllegalPivot, Step};
pub(crate) use text::Framed;
pub use text::{Grid, WideGrid};
pub(crate) use wide::{COLUMNS, Ones, ROWS};
pub use wide::{MAX_WIDE_SIZE, WidePattern};

#[cfg(test)]
pub(crate) mod testing {
    use proptest::prelude::*;

    use rand::RngExt;

    use super::{Cells, Pattern, WidePattern};
    pub(crate) use crate::support::testing::seeded;

    /// Patterns of every shape up to `size`, sparse, even and dense.
    pub(crate) fn patterns(size: usize) -> impl Strategy<Value = Pattern> {
        (1..=size, 1..=size, any::<[u64; 2]>(), 0..4).prop_map(|(rows, columns, [a, b], density)| {
            let bits = [a & b, a, a, a | b][density as usize];
            Pattern::from_bits(bits & Pattern::full(rows.max(columns - 1), columns.max(rows - 1)).bits())
        })
    }

    /// Patterns up to `size`, square and not, with from two to six nonzeros in a row.
    pub(crate) fn wide_patterns(size: usize) -> impl Strategy<Value = WidePattern> {
        (2..=size, 0..3usize, 2.0..6.0, any::<u64>()).prop_map(|(side, shape, nonzeros, seed)| {
            let (rows, columns) = [(side, side), (side, side * 3 / 4), (side * 3 / 4, side)][shape];
            let mut generator = crate::support::seed::generator(seed, 0);
            WidePattern::from_fn(rows, columns, |_| generator.random_bool(f64::min(nonzeros / side as f64, 0.9)))
        })
    }

    pub(crate) fn pattern(text: &str) -> Pattern {
        text.parse().unwrap()
    }
}
