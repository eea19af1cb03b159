//! Handing the remainder to a kernel as a table, and taking it back.

use super::{Cell, Elimination};
use crate::pattern::StepCounts;

impl Elimination {
    pub(crate) fn live_lines(&self) -> [Vec<u32>; 2] {
        let rows = (0..self.rows.len() as u32).filter(|&row| self.row_count(row) > 0);
        [rows.collect(), (0..self.columns.len() as u32).filter(|&column| self.column_count(column) > 0).collect()]
    }

    /// Whether any nonzero that is left may be a pivot.
    pub(crate) fn allows_every_pivot(&self) -> bool {
        self.rows.iter().all(|line| line.count == 0 || !line.is_barred)
            && self.columns.iter().all(|line| line.count == 0 || !line.is_barred)
    }

    /// Whether a table of all live cells fits the memory.
    pub(in crate::elimination) fn has_room_for_table(&self) -> bool {
        u64::from(self.totals.rows) * u64::from(self.totals.columns) <= self.most_nonzeros
    }

    /// Hands the remainder to a kernel, as a table in this order of all live lines.
    pub(in crate::elimination) fn take_table(&mut self, rows: &[u32], columns: &[u32]) -> Vec<Vec<u64>> {
        let mut places = vec![usize::MAX; self.columns.len()];
        columns.iter().enumerate().for_each(|(place, &column)| places[column as usize] = place);
        columns.iter().for_each(|&column| self.columns[column as usize].entries = Vec::new());
        let spread = |&row: &u32| {
            let mut values = vec![0; columns.len()];
            for (column, value) in std::mem::take(&mut self.rows[row as usize].entries) {
                values.get_mut(places[column as usize]).into_iter().for_each(|place| *place = value);
            }
            values
        };
        rows.iter().map(spread).collect()
    }

    /// Counts a step that a kernel has played.
    pub(in crate::elimination) fn record(&mut self, pivot: Cell, counts: StepCounts, cancelled: u64) {
        self.totals.cost += counts.cost(self.domain);
        self.totals.nonzeros =
            self.totals.nonzeros + counts.new_fill() - cancelled - 1 - counts.row_others - counts.column_others;
        self.totals.steps += 1;
        if cancelled > 0 {
            self.totals.last_doubt = self.milestone();
        }
        self.work += counts.fill_in() / 4;
        self.pivots.push(pivot);
    }

    /// Takes the table back, with zeros or nothing in the lines that are gone.
    pub(in crate::elimination) fn put_table(&mut self, rows: &[u32], columns: &[u32], table: Vec<Vec<u64>>) {
        for (&row, values) in rows.iter().zip(table) {
            let entries: Vec<(u32, u64)> = columns.iter().copied().zip(values).filter(|entry| entry.1 != 0).collect();
            entries.iter().for_each(|entry| self.columns[entry.0 as usize].entries.push(row));
            let line = &mut self.rows[row as usize];
            line.count = entries.len() as u32;
            line.entries = entries;
            self.settle_row(row);
        }
        for &column in columns {
            let line = &mut self.columns[column as usize];
            line.count = line.entries.len() as u32;
            self.settle_column(column);
        }
    }
}
