//! A pattern up to 64x64: a word for each row, and one for each column.

use super::{Board, Cells, IllegalPivot, MAX_SIZE, Pattern, Pivot, Step, StepCounts};

/// The most rows, and the most columns, that a [`WidePattern`] can have.
pub const MAX_WIDE_SIZE: usize = 64;

/// The two sides of a pattern, as indices. Lines of one side cross those of the other.
pub(crate) const ROWS: usize = 0;
pub(crate) const COLUMNS: usize = 1;

/// A matrix of zeros and nonzeros, up to 64x64. The game on it is that of [`Pattern`].
///
/// ```
/// use pivotgym::{Domain, Pivot, WidePattern};
///
/// // A cycle through twenty rows and columns.
/// let cycle = WidePattern::from_cells((0..20).flat_map(|i| [Pivot::new(i, i), Pivot::new(i, (i + 1) % 20)]))?;
/// let step = cycle.step(Pivot::new(0, 0))?;
/// assert_eq!((step.cost(Domain::Field), step.remainder().nonzeros()), (2, 38));
/// # Ok::<(), pivotgym::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct WidePattern {
    lines: [[u64; MAX_WIDE_SIZE]; 2],
    /// The lines that hold a nonzero.
    live: [u64; 2],
    nonzeros: u32,
}

/// The positions of a word's ones, from the lowest.
#[derive(Clone)]
pub(crate) struct Ones(pub(crate) u64);

impl Iterator for Ones {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let position = (self.0 != 0).then(|| self.0.trailing_zeros())?;
        self.0 &= self.0 - 1;
        Some(position as usize % MAX_WIDE_SIZE)
    }
}

#[inline(always)]
fn at_most_one(line: u64) -> bool {
    line & line.wrapping_sub(1) == 0
}

impl WidePattern {
    /// The pattern with no nonzero, where every game ends.
    pub const EMPTY: Self = Self { lines: [[0; MAX_WIDE_SIZE]; 2], live: [0; 2], nonzeros: 0 };

    /// The pattern whose row `i` has a nonzero in column `j` if bit `j` of `rows[i]` is set.
    pub fn from_bits(rows: [u64; MAX_WIDE_SIZE]) -> Self {
        let mut pattern = Self { lines: [rows, [0; MAX_WIDE_SIZE]], ..Self::EMPTY };
        for (row, &line) in rows.iter().enumerate() {
            Ones(line).for_each(|column| pattern.lines[COLUMNS][column] |= 1 << row);
            pattern.live[ROWS] |= u64::from(line != 0) << row;
            pattern.live[COLUMNS] |= line;
            pattern.nonzeros += line.count_ones();
        }
        pattern
    }

    /// The pattern with these nonzeros.
    ///
    /// # Errors
    ///
    /// If one lies outside 64x64.
    pub fn from_cells(cells: impl IntoIterator<Item = Pivot>) -> crate::Result<Self> {
        let mut rows = [0; MAX_WIDE_SIZE];
        for cell in cells {
            if cell.row.max(cell.column) >= MAX_WIDE_SIZE {
                return Err(crate::Error::invalid(format!("{cell} lies outside a pattern, which is at most 64x64")));
            }
            rows[cell.row] |= 1 << cell.column;
        }
        Ok(Self::from_bits(rows))
    }

    /// The inverse of [`from_bits`](Self::from_bits).
    pub fn bits(&self) -> &[u64; MAX_WIDE_SIZE] {
        &self.lines[ROWS]
    }

    /// Whether no nonzero is left.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.nonzeros == 0
    }

    /// The number of nonzeros.
    #[inline(always)]
    pub fn nonzeros(&self) -> u32 {
        self.nonzeros
    }

    /// Whether `cell` is a nonzero.
    #[inline(always)]
    pub fn contains(&self, cell: Pivot) -> bool {
        Cells::contains(self, cell)
    }

    /// The nonzeros, row by row.
    #[inline(always)]
    pub fn pivots(&self) -> impl Iterator<Item = Pivot> {
        Nonzeros { pattern: self, rows: Ones(self.live[ROWS]), row: 0, columns: Ones(0) }
    }

    /// The number of nonzeros in a row.
    #[inline(always)]
    pub fn row_count(&self, row: usize) -> u32 {
        self.row(row).count_ones()
    }

    /// The number of nonzeros in a column.
    #[inline(always)]
    pub fn column_count(&self, column: usize) -> u32 {
        self.lines[COLUMNS].get(column).map_or(0, |line| line.count_ones())
    }

    /// Adds the pivot row to every other row that meets the pivot column, then clears the pivot's row and column.
    ///
    /// # Errors
    ///
    /// If the pivot is a zero.
    pub fn step(&self, pivot: Pivot) -> Result<Step<Self>, IllegalPivot> {
        self.try_step(pivot)
    }

    /// What remains after all free pivots, whose order does not matter.
    #[inline(always)]
    pub fn reduced(&self) -> Self {
        let mut pattern = *self;
        pattern.settle(self.live);
        pattern
    }

    /// The lines of the other side that cross line `index` of `side` in a nonzero.
    #[inline(always)]
    pub(crate) fn line(&self, side: usize, index: usize) -> u64 {
        self.lines[side][index % MAX_WIDE_SIZE]
    }

    #[inline(always)]
    pub(crate) fn count(&self, side: usize, index: usize) -> u32 {
        self.line(side, index).count_ones()
    }

    /// The rows, and the columns, that hold a nonzero.
    #[inline(always)]
    pub(crate) fn live(&self) -> [u64; 2] {
        self.live
    }

    #[inline(always)]
    pub(crate) fn live_counts(&self) -> [u32; 2] {
        [self.live[ROWS].count_ones(), self.live[COLUMNS].count_ones()]
    }

    /// The live lines of one side, less those that equal an earlier one.
    #[inline(always)]
    pub(crate) fn without_twins(&self, side: usize) -> u64 {
        let mut kept = 0;
        for index in Ones(self.live[side]) {
            let line = self.lines[side][index];
            let mut is_new = true;
            for earlier in Ones(kept & self.line(1 - side, line.trailing_zeros() as usize)) {
                is_new &= self.lines[side][earlier] != line;
            }
            kept |= u64::from(is_new) << index;
        }
        kept
    }

    /// Plays a nonzero of a pattern that has no free pivot, and then the free pivots that it releases.
    #[inline(always)]
    pub(crate) fn advance(&mut self, pivot: Pivot) -> StepCounts {
        let (counts, short) = self.add_pivot_row(pivot);
        if short != [0; 2] {
            self.settle(short);
        }
        counts
    }

    /// The pattern without its empty lines. It must be [small](Cells::is_small).
    #[inline(always)]
    pub(crate) fn packed(&self) -> Pattern {
        let mut bits = 0;
        for (new_row, row) in Ones(self.live[ROWS]).enumerate() {
            for (new_column, column) in Ones(self.live[COLUMNS]).enumerate() {
                bits |= (self.lines[ROWS][row] >> column & 1) << (MAX_SIZE * new_row + new_column);
            }
        }
        Pattern::from_bits(bits)
    }

    /// Where a cell of [`packed`](Self::packed) came from.
    pub(crate) fn unpacked(&self, cell: Pivot) -> Pivot {
        let source = |side: usize, index| Ones(self.live[side]).nth(index).expect("the cell is of the packed pattern");
        Pivot::new(source(ROWS, cell.row), source(COLUMNS, cell.column))
    }

    /// The step itself. Also gives the lines that it leaves with one nonzero or none; they still count as live.
    #[inline(always)]
    fn add_pivot_row(&mut self, Pivot { row, column }: Pivot) -> (StepCounts, [u64; 2]) {
        let (row, column) = (row % MAX_WIDE_SIZE, column % MAX_WIDE_SIZE);
        let (other_rows, other_columns) = (!(1u64 << row), !(1u64 << column));
        let pivot_row = std::mem::take(&mut self.lines[ROWS][row]) & other_columns;
        let pivot_column = std::mem::take(&mut self.lines[COLUMNS][column]) & other_rows;
        let (mut clashes, mut rescaled, mut short) = (0, 0, [0; 2]);
        for index in Ones(pivot_column) {
            let line = self.lines[ROWS][index] & other_columns;
            clashes += (line & pivot_row).count_ones();
            rescaled += line.count_ones();
            self.lines[ROWS][index] = line | pivot_row;
            short[ROWS] |= u64::from(at_most_one(line | pivot_row)) << index;
        }
        for index in Ones(pivot_row) {
            let line = self.lines[COLUMNS][index] & other_rows | pivot_column;
            self.lines[COLUMNS][index] = line;
            short[COLUMNS] |= u64::from(at_most_one(line)) << index;
        }
        self.live = [self.live[ROWS] & other_rows, self.live[COLUMNS] & other_columns];
        let counts = step_counts(pivot_row, pivot_column, clashes, rescaled);
        self.nonzeros += counts.new_fill() as u32;
        self.nonzeros -= (counts.row_others + counts.column_others + 1) as u32;
        (counts, short)
    }

    /// Plays the free pivots of the `suspects` and all that follow. A line with one nonzero takes the
    /// line that crosses it there away, which shortens only lines of its own side.
    #[inline(always)]
    fn settle(&mut self, suspects: [u64; 2]) {
        for side in [ROWS, COLUMNS] {
            let mut suspects = Ones(suspects[side]);
            while let Some(index) = suspects.next() {
                let line = self.lines[side][index];
                if line == 0 {
                    self.live[side] &= !(1 << index);
                } else if at_most_one(line) {
                    let crossing = std::mem::take(&mut self.lines[1 - side][line.trailing_zeros() as usize % 64]);
                    for shortened in Ones(crossing) {
                        self.lines[side][shortened] &= !line;
                    }
                    self.live[1 - side] &= !line;
                    self.nonzeros -= crossing.count_ones();
                    suspects.0 |= crossing;
                }
            }
        }
    }
}

#[inline(always)]
fn step_counts(pivot_row: u64, pivot_column: u64, clashes: u32, rescaled: u32) -> StepCounts {
    StepCounts {
        row_others: pivot_row.count_ones().into(),
        column_others: pivot_column.count_ones().into(),
        clashes: clashes.into(),
        rescaled: rescaled.into(),
    }
}

/// Written out, since `flat_map` does not inline into code that is dispatched for the processor.
struct Nonzeros<'a> {
    pattern: &'a WidePattern,
    rows: Ones,
    row: usize,
    columns: Ones,
}

impl Iterator for Nonzeros<'_> {
    type Item = Pivot;

    #[inline(always)]
    fn next(&mut self) -> Option<Pivot> {
        if self.columns.0 == 0 {
            self.row = self.rows.next()?;
            self.columns = Ones(self.pattern.line(ROWS, self.row));
        }
        Some(Pivot::new(self.row, self.columns.next()?))
    }
}

impl Default for WidePattern {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl From<Pattern> for WidePattern {
    fn from(pattern: Pattern) -> Self {
        Self::from_bits(std::array::from_fn(|row| pattern.row(row)))
    }
}

impl Board for WidePattern {}

impl Cells for WidePattern {
    const SIDE: usize = MAX_WIDE_SIZE;

    fn from_fn(rows: usize, columns: usize, mut nonzero: impl FnMut(Pivot) -> bool) -> Self {
        let mut line =
            |row| (0..columns).fold(0, |line, column| line | u64::from(nonzero(Pivot::new(row, column))) << column);
        Self::from_bits(std::array::from_fn(|row| if row < rows { line(row) } else { 0 }))
    }

    fn from_words(rows: usize, columns: usize, word: impl FnMut() -> u64) -> Self {
        Self::from_rows(rows, columns, word)
    }

    fn from_rows(rows: usize, columns: usize, mut next_row: impl FnMut() -> u64) -> Self {
        let frame = ((1u128 << columns) - 1) as u64;
        Self::from_bits(std::array::from_fn(|row| if row < rows { next_row() & frame } else { 0 }))
    }

    #[inline(always)]
    fn nonzeros(&self) -> u32 {
        self.nonzeros
    }

    #[inline(always)]
    fn row(&self, row: usize) -> u64 {
        self.lines[ROWS].get(row).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn column_count(&self, column: usize) -> u32 {
        Self::column_count(self, column)
    }

    #[inline(always)]
    fn pivots(&self) -> impl Iterator<Item = Pivot> {
        Self::pivots(self)
    }

    fn extent(&self) -> (usize, usize) {
        self.live.map(|live| MAX_WIDE_SIZE - live.leading_zeros() as usize).into()
    }

    #[inline(always)]
    fn counts(&self, Pivot { row, column }: Pivot) -> StepCounts {
        let (pivot_row, pivot_column) =
            (self.line(ROWS, row) & !(1 << column), self.line(COLUMNS, column) & !(1 << row));
        let (mut clashes, mut rescaled) = (0, 0);
        for index in Ones(pivot_column) {
            clashes += (self.lines[ROWS][index] & pivot_row).count_ones();
            rescaled += self.lines[ROWS][index].count_ones() - 1;
        }
        step_counts(pivot_row, pivot_column, clashes, rescaled)
    }

    #[inline(always)]
    fn eliminate(&self, pivot: Pivot) -> Step<Self> {
        let mut remainder = *self;
        let (counts, short) = remainder.add_pivot_row(pivot);
        for side in [ROWS, COLUMNS] {
            for index in Ones(short[side]) {
                remainder.live[side] &= !(u64::from(remainder.lines[side][index] == 0) << index);
            }
        }
        Step { remainder, counts }
    }

    fn free_pivot(&self) -> Option<Pivot> {
        let alone = |lone, column| lone | u64::from(at_most_one(self.lines[COLUMNS][column])) << column;
        let lone_columns = Ones(self.live[COLUMNS]).fold(0, alone);
        Ones(self.live[ROWS]).find_map(|row| {
            let line = self.lines[ROWS][row];
            Some(Pivot::new(row, Ones(if at_most_one(line) { line } else { line & lone_columns }).next()?))
        })
    }

    #[inline(always)]
    fn reduced(&self) -> Self {
        Self::reduced(self)
    }

    fn fingerprint(&self) -> u64 {
        let hash = || {
            let rows = self.lines[ROWS].map(u64::to_le_bytes);
            xxhash_rust::xxh3::xxh3_64(rows[..self.extent().0].as_flattened())
        };
        self.convert().map_or_else(hash, Pattern::bits)
    }

    #[inline(always)]
    fn is_small(&self) -> bool {
        self.live[ROWS].count_ones().max(self.live[COLUMNS].count_ones()) <= MAX_SIZE as u32
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::pattern::testing::{patterns, seeded, wide_patterns};

    /// The step cell by cell, and its clashes and rescaled entries.
    fn slow_step(pattern: &WidePattern, pivot: Pivot) -> (WidePattern, [u64; 2]) {
        let (at, mut counts) = (|row, column| pattern.contains(Pivot::new(row, column)), [0; 2]);
        let next = WidePattern::from_fn(64, 64, |Pivot { row, column }| {
            let (kept, touched) = (row != pivot.row && column != pivot.column, at(row, pivot.column));
            counts[0] += u64::from(kept && touched && at(row, column) && at(pivot.row, column));
            counts[1] += u64::from(kept && touched && at(row, column));
            kept && (at(row, column) || (touched && at(pivot.row, column)))
        });
        (next, counts)
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn up_to_8x8_it_is_the_bitboard(pattern in patterns(8)) {
            let wide = WidePattern::from(pattern);
            prop_assert_eq!(wide.pivots().collect::<Vec<_>>(), pattern.pivots().collect::<Vec<_>>());
            prop_assert_eq!((wide.free_pivot(), wide.reduced()), (pattern.free_pivot(), pattern.reduced().into()));
            prop_assert_eq!((wide.fingerprint(), wide.to_string()), (pattern.bits(), pattern.to_string()));
            for pivot in pattern.pivots() {
                let (found, expected) = (wide.eliminate(pivot), pattern.eliminate(pivot));
                prop_assert_eq!((found.remainder, found.counts), (expected.remainder.into(), expected.counts));
            }
        }

        #[test]
        fn a_step_equals_its_slow_twin(pattern in wide_patterns(64), skipped in 0..40usize) {
            prop_assert_eq!(pattern.reduced(), pattern.play_free_pivots(|_| ()));
            for start in [pattern, pattern.reduced()] {
                for pivot in start.pivots().skip(skipped).step_by(97).take(3) {
                    let (step, (next, counts)) = (start.eliminate(pivot), slow_step(&start, pivot));
                    prop_assert_eq!((step.remainder, [step.counts.clashes, step.counts.rescaled]), (next, counts));
                    prop_assert_eq!(start.counts(pivot), step.counts);
                    if start.free_pivot().is_none() {
                        let mut advanced = start;
                        prop_assert_eq!((advanced.advance(pivot), advanced), (step.counts, next.reduced()));
                    }
                }
            }
        }
    }
}
