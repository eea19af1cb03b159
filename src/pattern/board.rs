//! What the game needs of a pattern, so that rules, training and reports are written once for both kinds.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use super::{IllegalPivot, MAX_SIZE, Pattern, Pivot, Step, StepCounts};

/// A state of the game: a [`Pattern`] up to 8x8, or a [`WidePattern`](super::WidePattern) up to 64x64.
/// It cannot be implemented outside this crate.
pub trait Board: Cells {}

/// The methods behind [`Board`]. They are not part of the API.
pub trait Cells: Copy + Default + Eq + Hash + Debug + Display + Send + Sync + 'static {
    /// The most rows, and the most columns.
    const SIDE: usize;

    /// The cells of a frame for which `nonzero` holds, which is asked row by row.
    fn from_fn(rows: usize, columns: usize, nonzero: impl FnMut(Pivot) -> bool) -> Self;

    /// A uniform pattern in a frame, from uniform words.
    fn from_words(rows: usize, columns: usize, word: impl FnMut() -> u64) -> Self;

    fn nonzeros(&self) -> u32;

    /// Bit `j` is column `j`. Rows past the frame are empty.
    fn row(&self, row: usize) -> u64;

    fn column_count(&self, column: usize) -> u32;

    /// The nonzeros, row by row.
    fn pivots(&self) -> impl Iterator<Item = Pivot>;

    /// The fewest rows and columns, from the top left corner, that hold every nonzero.
    fn extent(&self) -> (usize, usize);

    /// The counts of a step with a nonzero.
    fn counts(&self, pivot: Pivot) -> StepCounts;

    /// The step with a nonzero.
    fn eliminate(&self, pivot: Pivot) -> Step<Self>;

    /// The first free pivot, row by row.
    fn free_pivot(&self) -> Option<Pivot>;

    /// What remains after all free pivots.
    fn reduced(&self) -> Self;

    /// The same for equal patterns of either kind.
    fn fingerprint(&self) -> u64;

    /// Whether no more than eight rows and eight columns hold a nonzero.
    fn is_small(&self) -> bool;

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.nonzeros() == 0
    }

    #[inline(always)]
    fn contains(&self, cell: Pivot) -> bool {
        cell.column < Self::SIDE && self.row(cell.row) >> cell.column & 1 == 1
    }

    #[inline(always)]
    fn row_count(&self, row: usize) -> u32 {
        self.row(row).count_ones()
    }

    #[inline]
    fn try_step(&self, pivot: Pivot) -> Result<Step<Self>, IllegalPivot> {
        if self.contains(pivot) { Ok(self.eliminate(pivot)) } else { Err(IllegalPivot::new(pivot, self)) }
    }

    /// [`reduced`](Self::reduced), telling `played` each pivot.
    #[inline(always)]
    fn play_free_pivots(&self, mut played: impl FnMut(Pivot)) -> Self {
        let mut pattern = *self;
        while let Some(pivot) = pattern.free_pivot() {
            played(pivot);
            pattern = pattern.eliminate(pivot).remainder;
        }
        pattern
    }

    /// The same cells as the other kind, if they fit it.
    fn convert<B: Cells>(&self) -> Option<B> {
        let (rows, columns) = self.extent();
        let mut next = (0..).map(|row| self.row(row));
        (rows.max(columns) <= B::SIDE).then(|| B::from_rows(rows, columns, || next.next().unwrap_or(0)))
    }

    /// The pattern whose rows `next_row` gives in order, cut to the frame.
    fn from_rows(rows: usize, columns: usize, next_row: impl FnMut() -> u64) -> Self;
}

impl Board for Pattern {}

impl Cells for Pattern {
    const SIDE: usize = MAX_SIZE;

    #[inline]
    fn from_fn(rows: usize, columns: usize, nonzero: impl FnMut(Pivot) -> bool) -> Self {
        Self::full(rows, columns).filter(nonzero)
    }

    #[inline]
    fn from_words(rows: usize, columns: usize, mut word: impl FnMut() -> u64) -> Self {
        Self::from_bits(word() & Self::full(rows, columns).bits())
    }

    fn from_rows(rows: usize, columns: usize, mut next_row: impl FnMut() -> u64) -> Self {
        let bits = (0..rows).fold(0, |bits, row| bits | (next_row() & 0xFF) << (8 * row));
        Self::from_bits(bits & Self::full(rows, columns).bits())
    }

    #[inline(always)]
    fn nonzeros(&self) -> u32 {
        Self::nonzeros(*self)
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        Self::is_empty(*self)
    }

    #[inline(always)]
    fn row(&self, row: usize) -> u64 {
        if row < MAX_SIZE { self.bits() >> (8 * row) & 0xFF } else { 0 }
    }

    #[inline(always)]
    fn column_count(&self, column: usize) -> u32 {
        Self::column_count(*self, column)
    }

    #[inline(always)]
    fn pivots(&self) -> impl Iterator<Item = Pivot> {
        Self::pivots(*self)
    }

    #[inline]
    fn extent(&self) -> (usize, usize) {
        Self::extent(*self)
    }

    #[inline(always)]
    fn counts(&self, pivot: Pivot) -> StepCounts {
        Self::eliminate(*self, pivot).counts
    }

    #[inline(always)]
    fn eliminate(&self, pivot: Pivot) -> Step {
        Self::eliminate(*self, pivot)
    }

    #[inline(always)]
    fn free_pivot(&self) -> Option<Pivot> {
        self.free_pivots().pivots().next()
    }

    #[inline(always)]
    fn reduced(&self) -> Self {
        Self::reduced(*self)
    }

    #[inline(always)]
    fn fingerprint(&self) -> u64 {
        self.bits()
    }

    #[inline(always)]
    fn is_small(&self) -> bool {
        true
    }
}
