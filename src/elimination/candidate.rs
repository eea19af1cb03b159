//! What is known of a pivot before it is played, and the trait for ranking pivots by that.

use super::overlap::Overlaps;
use super::state::{Cell, Elimination};
use crate::pattern::StepCounts;

/// How many numbers [`Candidate::features`] gives.
pub(crate) const FEATURES: usize = 16;

/// Ranks pivots. To add a rule for real matrices, implement this.
pub(crate) trait Scorer {
    /// A score for each candidate; the least is played. It is kept until the candidate's rows change.
    fn score(&mut self, candidates: &[Candidate], scores: &mut Vec<f64>);
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub(crate) cell: Cell,
    pub(crate) counts: StepCounts,
    pub(crate) cost: u64,
    /// The other rows of the column that equal the pivot row, that it contains, and that contain it.
    twin_rows: u32,
    contained_rows: u32,
    containing_rows: u32,
    /// The lines that the step leaves with one nonzero.
    released: u32,
    /// Of the pivot row's other columns: their counts summed, and how many have the pivot column's count.
    neighbour_counts: u64,
    like_columns: u32,
    updates: u32,
    live_rows: u32,
    live_columns: u32,
}

impl Candidate {
    /// `rows` are all those of the cell's column.
    #[inline(always)]
    pub(crate) fn new(state: &Elimination, overlaps: &mut Overlaps, cell: Cell, rows: &[u32]) -> Self {
        let (row_count, column_count) = (state.row_count(cell.row), rows.len() as u32);
        let mut candidate = Self {
            cell,
            counts: StepCounts {
                row_others: (row_count - 1).into(),
                column_others: (column_count - 1).into(),
                ..StepCounts::default()
            },
            cost: 0,
            twin_rows: 0,
            contained_rows: 0,
            containing_rows: 0,
            released: 0,
            neighbour_counts: 0,
            like_columns: 0,
            updates: state.updates(cell),
            live_rows: state.totals().rows,
            live_columns: state.totals().columns,
        };
        overlaps.ask(state, cell.row);
        for &other in rows {
            if other != cell.row {
                let (count, shared) = (state.row_count(other), overlaps.with(state, other));
                candidate.counts.clashes += u64::from(shared - 1);
                candidate.counts.rescaled += u64::from(count - 1);
                candidate.contained_rows += u32::from(shared == count);
                candidate.containing_rows += u32::from(shared == row_count);
                candidate.twin_rows += u32::from((shared == count) & (shared == row_count));
                candidate.released += u32::from(row_count + count - shared == 2);
            }
        }
        for column in state.listed_in_row(cell.row) {
            let count = if column == cell.column { 0 } else { state.column_count(column) };
            candidate.neighbour_counts += u64::from(count);
            candidate.like_columns += u32::from(count == column_count);
        }
        if column_count == 2 && candidate.like_columns > 0 {
            let is_twin = |column| {
                column != cell.column
                    && state.column_count(column) == 2
                    && state.column(column).all(|row| rows.contains(&row))
            };
            candidate.released += state.row(cell.row).filter(|&column| is_twin(column)).count() as u32;
        }
        candidate.cost = candidate.counts.cost(state.domain());
        candidate
    }

    /// Logarithms and shares, so that none grows with the matrix. Checkpoints depend on them.
    #[inline]
    pub(crate) fn features(&self) -> [f32; FEATURES] {
        let (row_others, column_others) = (self.counts.row_others as f32, self.counts.column_others as f32);
        let new_fill = self.counts.new_fill() as f32;
        let growth = new_fill - row_others - column_others - 1.0;
        let density = row_others / self.live_columns as f32 + column_others / self.live_rows as f32;
        [
            log(1.0 + new_fill),
            log(self.cost as f32),
            log(row_others),
            log(column_others),
            self.counts.clashes as f32 / (row_others * column_others),
            log(1.0 + growth.abs()).copysign(growth),
            log(1.0 + self.twin_rows as f32),
            log(1.0 + self.contained_rows as f32),
            self.containing_rows as f32 / column_others,
            log(1.0 + self.released as f32),
            log(self.counts.rescaled.max(1) as f32 / (row_others * column_others)),
            log(self.neighbour_counts as f32 / (row_others * (column_others + 1.0))),
            log(1.0 + self.like_columns as f32),
            log(1.0 + self.updates as f32 / 2.0),
            density.sqrt(),
            log(self.live_rows as f32 / self.live_columns as f32).clamp(-1.0, 1.0),
        ]
    }
}

/// Half the binary logarithm, with straight lines between powers of two: fast, and the same on every machine.
#[inline(always)]
fn log(positive: f32) -> f32 {
    (positive.to_bits() as i32 - 1f32.to_bits() as i32) as f32 / (1 << 24) as f32
}
