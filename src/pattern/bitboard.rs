//! A pattern in one machine word.

use std::fmt;

use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::support::seed::Generator;

/// The most rows, and the most columns, that a [`Pattern`] can have.
pub const MAX_SIZE: usize = 8;

/// The cells of column 0. Multiplying a row by it copies the row into every row.
pub(crate) const FIRST_COLUMN: u64 = 0x0101_0101_0101_0101;

/// A matrix of zeros and nonzeros, up to 8x8. Byte `i` is row `i`, and its bit `j` is column `j`.
///
/// Empty rows and columns do not change the game, so a pattern has no shape; a [`Grid`](super::Grid) has.
///
/// ```
/// use pivotgym::{Pattern, Pivot};
///
/// // * * .
/// // . * *
/// let pattern: Pattern = "110/011".parse()?;
/// assert_eq!(pattern.nonzeros(), 4);
/// assert!(pattern.contains(Pivot::new(1, 2)));
/// assert_eq!(pattern.transposed().to_string(), "10/11/01");
/// # Ok::<(), pivotgym::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pattern(u64);

/// A cell, counted from 0. In JSON it is `[row, column]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "[usize; 2]", into = "[usize; 2]")]
pub struct Pivot {
    /// The row.
    pub row: usize,
    /// The column.
    pub column: usize,
}

impl Pivot {
    /// The cell in `row` and `column`.
    pub const fn new(row: usize, column: usize) -> Self {
        Self { row, column }
    }

    /// The cell at a bit position of a pattern.
    #[inline(always)]
    pub(crate) const fn from_bit(bit: usize) -> Self {
        Self::new(bit / MAX_SIZE, bit % MAX_SIZE)
    }

    #[inline(always)]
    pub(crate) const fn bit(self) -> usize {
        self.row * MAX_SIZE + self.column
    }
}

impl From<[usize; 2]> for Pivot {
    fn from([row, column]: [usize; 2]) -> Self {
        Self::new(row, column)
    }
}

impl From<Pivot> for [usize; 2] {
    fn from(pivot: Pivot) -> Self {
        [pivot.row, pivot.column]
    }
}

impl fmt::Display for Pivot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {})", self.row, self.column)
    }
}

impl Pattern {
    /// The pattern with no nonzero, where every game ends.
    pub const EMPTY: Self = Self(0);

    /// The pattern whose bit `8 * row + column` is set for each nonzero.
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    /// The inverse of [`from_bits`](Self::from_bits).
    pub const fn bits(self) -> u64 {
        self.0
    }

    pub(crate) const fn from_rows(rows: [u8; MAX_SIZE]) -> Self {
        Self(u64::from_le_bytes(rows))
    }

    #[inline(always)]
    pub(crate) const fn rows(self) -> [u8; MAX_SIZE] {
        self.0.to_le_bytes()
    }

    /// Every cell of the first `rows` rows and `columns` columns.
    pub(crate) fn full(rows: usize, columns: usize) -> Self {
        let row = ((1u16 << columns) - 1) as u8;
        Self::from_rows(std::array::from_fn(|index| if index < rows { row } else { 0 }))
    }

    /// Whether no nonzero is left.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The number of nonzeros.
    #[inline(always)]
    pub const fn nonzeros(self) -> u32 {
        self.0.count_ones()
    }

    /// Whether `cell` is a nonzero. Cells outside the 8x8 frame are not.
    pub const fn contains(self, cell: Pivot) -> bool {
        cell.row < MAX_SIZE && cell.column < MAX_SIZE && self.0 >> cell.bit() & 1 == 1
    }

    /// The nonzeros, row by row.
    #[inline(always)]
    pub const fn pivots(self) -> Pivots {
        Pivots(self.0)
    }

    /// The number of nonzeros in a row.
    #[inline(always)]
    pub const fn row_count(self, row: usize) -> u32 {
        if row < MAX_SIZE { self.rows()[row].count_ones() } else { 0 }
    }

    /// The number of nonzeros in a column.
    #[inline(always)]
    pub const fn column_count(self, column: usize) -> u32 {
        if column < MAX_SIZE { (self.0 >> column & FIRST_COLUMN).count_ones() } else { 0 }
    }

    /// Rows become columns.
    #[inline(always)]
    pub const fn transposed(self) -> Self {
        // Swaps the off-diagonal halves of 2x2, then 4x4, then 8x8 blocks.
        const fn swap(bits: u64, mask: u64, distance: u32) -> u64 {
            let differing = (bits ^ bits >> distance) & mask;
            bits ^ differing ^ differing << distance
        }
        let bits = swap(self.0, 0x00AA_00AA_00AA_00AA, 7);
        let bits = swap(bits, 0x0000_CCCC_0000_CCCC, 14);
        Self(swap(bits, 0x0000_0000_F0F0_F0F0, 28))
    }

    /// The fewest rows and columns, from the top left corner, that hold every nonzero.
    pub(crate) fn extent(self) -> (usize, usize) {
        let height = |pattern: Self| MAX_SIZE - pattern.0.leading_zeros() as usize / MAX_SIZE;
        (height(self), height(self.transposed()))
    }

    /// The side of the smallest square, from the top left corner, that holds every nonzero.
    pub(crate) fn side(self) -> usize {
        let (rows, columns) = self.extent();
        rows.max(columns)
    }

    /// The nonzeros for which `keep` holds.
    #[inline(always)]
    pub(crate) fn filter(self, mut keep: impl FnMut(Pivot) -> bool) -> Self {
        Self(self.pivots().fold(0, |bits, pivot| bits | u64::from(keep(pivot)) << pivot.bit()))
    }
}

/// The iterator of [`Pattern::pivots`].
#[derive(Clone, Debug)]
pub struct Pivots(u64);

impl Iterator for Pivots {
    type Item = Pivot;

    #[inline(always)]
    fn next(&mut self) -> Option<Pivot> {
        let bit = (self.0 != 0).then(|| self.0.trailing_zeros())?;
        self.0 &= self.0 - 1;
        Some(Pivot::from_bit(bit as usize))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let count = self.0.count_ones() as usize;
        (count, Some(count))
    }
}

impl ExactSizeIterator for Pivots {}

/// A reordering of rows and columns: new row `i` is old row `rows[i]`, and so for columns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Permutation {
    pub(crate) rows: [u8; MAX_SIZE],
    pub(crate) columns: [u8; MAX_SIZE],
}

impl Permutation {
    pub(crate) const IDENTITY: Self = Self { rows: [0, 1, 2, 3, 4, 5, 6, 7], columns: [0, 1, 2, 3, 4, 5, 6, 7] };

    /// A uniform permutation of the first `rows` rows and `columns` columns.
    pub(crate) fn random(rows: usize, columns: usize, generator: &mut Generator) -> Self {
        let mut permutation = Self::IDENTITY;
        permutation.rows[..rows].shuffle(generator);
        permutation.columns[..columns].shuffle(generator);
        permutation
    }

    #[inline]
    pub(crate) fn apply(&self, pattern: Pattern) -> Pattern {
        let reorder = |pattern: Pattern, order: [u8; MAX_SIZE]| {
            Pattern::from_rows(order.map(|old| (pattern.0 >> (8 * old)) as u8)).transposed()
        };
        reorder(reorder(pattern, self.rows), self.columns)
    }

    /// Where a cell of the reordered pattern came from.
    #[inline]
    pub(crate) fn source(&self, cell: Pivot) -> Pivot {
        Pivot::new(self.rows[cell.row].into(), self.columns[cell.column].into())
    }

    #[inline]
    pub(crate) fn inverse(&self) -> Self {
        let mut inverse = *self;
        for new in 0..MAX_SIZE {
            inverse.rows[usize::from(self.rows[new])] = new as u8;
            inverse.columns[usize::from(self.columns[new])] = new as u8;
        }
        inverse
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::pattern::testing::{patterns, seeded};
    use crate::support::seed::generator;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn transposing_and_permuting_move_each_cell(pattern in patterns(8), seed: u64) {
            let permutation = Permutation::random(8, 8, &mut generator(seed, 0));
            let permuted = permutation.apply(pattern);
            for cell in Pattern::full(8, 8).pivots() {
                prop_assert_eq!(pattern.transposed().contains(cell), pattern.contains(Pivot::new(cell.column, cell.row)));
                prop_assert_eq!(permuted.contains(cell), pattern.contains(permutation.source(cell)));
            }
            prop_assert_eq!(permutation.inverse().apply(permuted), pattern);
        }
    }
}
