//! What is known of a pivot before it is played, and the trait for ranking pivots by that.

use super::neighbourhood::{self, Neighbourhood, log};
use super::overlap::Overlaps;
use super::state::{Cell, Elimination};
use crate::Pivot;
use crate::pattern::StepCounts;

/// How many features come from counts alone. The others describe the neighbourhood.
pub(crate) const COUNT_FEATURES: usize = 16;
pub(crate) const FEATURES: usize = COUNT_FEATURES + neighbourhood::FEATURES;

/// A rule for real matrices, which ranks pivots. `plan_with` shows one.
pub trait Scorer {
    /// Writes a score for each candidate; the least is played. A score is kept until the candidate's column or
    /// one of its rows changes.
    fn score(&mut self, candidates: &[Candidate], scores: &mut [f64]);

    /// If not, the second half of the features is left at 0, which saves time.
    fn reads_neighbourhood(&self) -> bool {
        true
    }

    /// How many columns of least fill-in offer their pivots. If a step changes more than 48 of them, only the most
    /// promising are scored for the next.
    fn columns(&self) -> usize {
        32
    }
}

/// A pivot that could be played next.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pivot: Pivot,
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
    neighbourhood: [f32; neighbourhood::FEATURES],
    /// In place of those from the counts.
    first_features: Option<[f32; COUNT_FEATURES]>,
}

impl Candidate {
    /// The names of the [`features`](Self::features). Later releases may add to the end.
    pub const FEATURE_NAMES: &[&str] = &[
        "new_fill",
        "cost",
        "row_others",
        "column_others",
        "clash_share",
        "growth",
        "twin_rows",
        "contained_rows",
        "containing_share",
        "released",
        "other_rows_length",
        "other_columns_length",
        "like_columns",
        "updates",
        "density",
        "tallness",
        "rows_growth",
        "fill_in_long_rows",
        "fill_in_short_rows",
        "nearly_containing_share",
        "shortest_other_row",
        "longest_other_row",
        "load_on_columns",
        "shortest_other_column",
        "longest_other_column",
        "cancelled",
        "net_growth",
        "vanishing_rows",
        "cancelled_share",
        "is_symmetric",
        "row_updates",
        "near_end",
    ];

    /// Their names where the cost is the program's multiplications.
    pub const PROGRAM_FEATURE_NAMES: &[&str] = &[
        "cost",
        "fill_in",
        "row_others",
        "column_others",
        "clash_share",
        "new_fill",
        "is_sign",
        "is_constant",
        "row_sign_share",
        "column_sign_share",
        "row_constant_share",
        "column_constant_share",
        "known_share",
        "cancelled",
        "free_share",
        "wanted_share",
        "distance_from_wanted",
        "distance_from_free",
        "free_reached",
        "wanted_reached",
        "other_rows_length",
        "other_columns_length",
        "rows_partners_length",
        "columns_partners_length",
        "substitution_cost",
        "division_cost",
        "net_growth",
        "row_has_one_other",
        "column_has_one_other",
        "solves_by_substitution",
        "keeps_to_diagonal",
        "is_on_diagonal",
    ];

    /// Its row and column in the matrix.
    pub fn pivot(&self) -> Pivot {
        self.pivot
    }

    /// The other nonzeros of its row, times those of its column.
    pub fn fill_in(&self) -> u64 {
        self.counts.fill_in()
    }

    /// The zeros that it makes nonzero.
    pub fn new_fill(&self) -> u64 {
        self.counts.new_fill()
    }

    /// The operations of its step, or an estimate of its multiplications.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// Logarithms and shares, so that none grows with the matrix.
    pub fn features(&self) -> impl ExactSizeIterator<Item = f32> + use<> {
        self.all_features().into_iter()
    }

    #[inline]
    pub(crate) fn all_features(&self) -> [f32; FEATURES] {
        bytemuck::cast([self.first_features.unwrap_or_else(|| self.count_features()), self.neighbourhood])
    }

    /// One of the game on the program's cost, which has features of its own.
    pub(crate) fn of_program(cell: Cell, counts: StepCounts, cost: u64, features: [f32; FEATURES]) -> Self {
        let [first_features, neighbourhood] = bytemuck::cast(features);
        Self { cost, first_features: Some(first_features), neighbourhood, ..Self::blank(cell.pivot(), cell, counts) }
    }

    #[inline(always)]
    fn blank(pivot: Pivot, cell: Cell, counts: StepCounts) -> Self {
        Self {
            pivot,
            cell,
            counts,
            cost: 0,
            twin_rows: 0,
            contained_rows: 0,
            containing_rows: 0,
            released: 0,
            neighbour_counts: 0,
            like_columns: 0,
            updates: 0,
            live_rows: 0,
            live_columns: 0,
            neighbourhood: [0.0; neighbourhood::FEATURES],
            first_features: None,
        }
    }

    /// `rows` are all those of the cell's column.
    #[inline(always)]
    pub(crate) fn new(
        state: &Elimination,
        overlaps: &mut Overlaps,
        mut neighbourhood: Option<&mut Neighbourhood>,
        cell: Cell,
        rows: &[u32],
    ) -> Self {
        let (row_count, column_count) = (state.row_count(cell.row), rows.len() as u32);
        let counts = StepCounts {
            row_others: (row_count - 1).into(),
            column_others: (column_count - 1).into(),
            ..StepCounts::default()
        };
        let mut candidate = Self {
            updates: state.updates(cell),
            live_rows: state.totals().rows,
            live_columns: state.totals().columns,
            ..Self::blank(state.name(cell), cell, counts)
        };
        overlaps.ask(state, cell.row);
        neighbourhood.iter_mut().for_each(|it| it.clear());
        for &other in rows {
            if other != cell.row {
                let (count, shared) = (state.row_count(other), overlaps.with(state, other));
                neighbourhood.iter_mut().for_each(|it| it.add_row(other, count, shared));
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
        if let Some(neighbourhood) = neighbourhood {
            candidate.neighbourhood = neighbourhood.features(state, cell, &candidate.counts);
        }
        candidate.cost = candidate.counts.cost(state.domain());
        candidate
    }

    /// Checkpoints depend on them.
    #[inline]
    fn count_features(&self) -> [f32; COUNT_FEATURES] {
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
