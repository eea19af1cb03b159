//! One elimination step, and the rule that free pivots come first.

use super::{Domain, FIRST_COLUMN, Pattern, Pivot, StepCounts};
use crate::{Error, Result};

/// A pivot that is no nonzero of its pattern. As an [`Error`] it is [`Error::Invalid`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{pivot} is not a legal pivot: it is no nonzero of {pattern}")]
#[non_exhaustive]
pub struct IllegalPivot {
    /// The cell that was chosen.
    pub pivot: Pivot,
    /// The pattern, as text.
    pub pattern: String,
}

impl IllegalPivot {
    #[cold]
    pub(crate) fn new(pivot: Pivot, pattern: impl ToString) -> Self {
        Self { pivot, pattern: pattern.to_string() }
    }
}

impl From<IllegalPivot> for Error {
    fn from(illegal: IllegalPivot) -> Self {
        Self::invalid(illegal)
    }
}

/// The outcome of eliminating with one pivot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step<B = Pattern> {
    pub(crate) remainder: B,
    pub(crate) counts: StepCounts,
}

impl<B: Copy> Step<B> {
    /// What is left once the pivot's row and column are cleared. It may have free pivots.
    #[inline(always)]
    pub fn remainder(&self) -> B {
        self.remainder
    }

    /// The number of operations.
    #[inline(always)]
    pub fn cost(&self, domain: Domain) -> u32 {
        self.counts.cost(domain) as u32
    }

    /// The Markowitz count `(r-1)(c-1)`: the cells that something is added to.
    #[inline(always)]
    pub fn fill_in(&self) -> u32 {
        self.counts.fill_in() as u32
    }

    /// The part of the fill-in that lands on nonzeros.
    pub fn clashes(&self) -> u32 {
        self.counts.clashes as u32
    }

    /// The part of the fill-in that lands on zeros.
    #[inline(always)]
    pub fn new_fill(&self) -> u32 {
        self.counts.new_fill() as u32
    }
}

impl Pattern {
    /// Adds the pivot row to every other row that meets the pivot column, then clears the pivot's row
    /// and column. It is an error if the pivot is a zero.
    ///
    /// ```
    /// use pivotgym::{Domain, Pattern, Pivot};
    ///
    /// // * * .      . . .
    /// // . * *  ->  . * *
    /// // * . *      . + *
    /// let step = "110/011/101".parse::<Pattern>()?.step(Pivot::new(0, 0))?;
    /// assert_eq!(step.remainder().to_string(), "000/011/011");
    /// assert_eq!((step.new_fill(), step.cost(Domain::Field)), (1, 2));
    /// # Ok::<(), pivotgym::Error>(())
    /// ```
    pub fn step(self, pivot: Pivot) -> Result<Step> {
        Ok(self.try_step(pivot)?)
    }

    /// [`step`](Self::step), with an error that holds the pivot.
    ///
    /// # Errors
    ///
    /// If the pivot is a zero or lies outside the frame.
    #[inline]
    pub fn try_step(self, pivot: Pivot) -> Result<Step, IllegalPivot> {
        if self.contains(pivot) { Ok(self.eliminate(pivot)) } else { Err(IllegalPivot::new(pivot, self)) }
    }

    /// [`step`](Self::step) for a pivot that is known to be a nonzero.
    #[inline(always)]
    pub(crate) fn eliminate(self, pivot: Pivot) -> Step {
        debug_assert!(self.contains(pivot));
        let (pivot_row, pivot_column) = (0xFF << (8 * pivot.row), FIRST_COLUMN << pivot.column);
        let rest = self.bits() & !pivot_row & !pivot_column;
        let row = (self.bits() & pivot_row & !pivot_column) >> (8 * pivot.row);
        let column = (self.bits() & pivot_column & !pivot_row) >> pivot.column;
        let block = row * column;
        let counts = StepCounts {
            row_others: row.count_ones().into(),
            column_others: column.count_ones().into(),
            clashes: (rest & block).count_ones().into(),
            rescaled: (rest & (column * 0xFF)).count_ones().into(),
        };
        Step { remainder: Self::from_bits(rest | block), counts }
    }

    /// The Markowitz count of a nonzero.
    #[inline(always)]
    pub(crate) fn fill_in(self, pivot: Pivot) -> u32 {
        (self.row_count(pivot.row) - 1) * (self.column_count(pivot.column) - 1)
    }

    /// The nonzeros that are alone in their row or their column, and so cost nothing.
    #[inline(always)]
    pub fn free_pivots(self) -> Self {
        let alone_in_row = |pattern: Self| {
            const HIGH: u64 = FIRST_COLUMN << 7;
            let bits = pattern.bits();
            // Per row: clear the lowest nonzero, then flag the rows that still have one.
            let rest = bits & (((bits | HIGH) - FIRST_COLUMN) ^ (!bits & HIGH));
            let crowded = (((rest & !HIGH) + !HIGH) | rest) & HIGH;
            Self::from_bits(bits & !((crowded >> 7) * 0xFF))
        };
        Self::from_bits(alone_in_row(self).bits() | alone_in_row(self.transposed()).transposed().bits())
    }

    /// What remains after all free pivots, whose order does not matter.
    #[inline]
    pub fn reduced(self) -> Self {
        self.play_free_pivots(|_| ())
    }

    /// [`reduced`](Self::reduced), telling `played` each pivot.
    #[inline(always)]
    pub(crate) fn play_free_pivots(mut self, mut played: impl FnMut(Pivot)) -> Self {
        while let Some(pivot) = self.free_pivots().pivots().next() {
            played(pivot);
            self = self.eliminate(pivot).remainder;
        }
        self
    }

    /// Whether the pattern is not empty and has no free pivot, so that a player must choose.
    #[inline(always)]
    pub(crate) fn is_choice(self) -> bool {
        !self.is_empty() && self.free_pivots().is_empty()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::pattern::Cells;
    use crate::pattern::testing::{pattern, patterns, seeded};

    /// Eliminates cell by cell and counts each operation as it is done.
    fn slow_step(pattern: Pattern, pivot: Pivot) -> (Pattern, u32, u32) {
        let at = |row, column| pattern.contains(Pivot::new(row, column));
        let (mut field, mut ring) = (0, 0);
        let next = Pattern::from_fn(8, 8, |Pivot { row, column }| {
            let touched = row != pivot.row && at(row, pivot.column);
            if row == pivot.row || column == pivot.column {
                field += u32::from(touched);
                return false;
            }
            let product = touched && at(pivot.row, column);
            let operations = u32::from(product) + u32::from(product && at(row, column));
            field += operations;
            ring += operations + u32::from(touched && at(row, column));
            product || at(row, column)
        });
        let free = pattern.row_count(pivot.row) == 1 || pattern.column_count(pivot.column) == 1;
        if free { (next, 0, 0) } else { (next, field, ring) }
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn a_step_equals_its_slow_twin(pattern in patterns(8)) {
            for pivot in pattern.pivots() {
                let step = pattern.step(pivot).unwrap();
                let found = (step.remainder(), step.cost(Domain::Field), step.cost(Domain::Ring));
                prop_assert_eq!(found, slow_step(pattern, pivot));
                prop_assert_eq!(step.fill_in(), pattern.fill_in(pivot));
            }
        }

        #[test]
        fn free_pivots_are_those_of_no_fill_in_and_their_order_does_not_matter(pattern in patterns(8)) {
            prop_assert_eq!(pattern.free_pivots(), pattern.filter(|pivot| pattern.fill_in(pivot) == 0));
            let mut backwards = pattern;
            while let Some(pivot) = backwards.free_pivots().pivots().last() {
                backwards = backwards.eliminate(pivot).remainder();
            }
            prop_assert_eq!(pattern.reduced(), backwards);
        }
    }

    #[test]
    fn zeros_and_cells_outside_the_frame_are_not_pivots() {
        for pivot in [Pivot::new(0, 2), Pivot::new(0, 8), Pivot::new(usize::MAX, 0)] {
            assert_eq!(pattern("110/111").try_step(pivot).unwrap_err().pivot, pivot);
            assert!(matches!(pattern("110/111").step(pivot), Err(Error::Invalid(_))));
        }
    }
}
