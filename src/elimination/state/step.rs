//! Playing a pivot: the row updates, their counts, and the free pivots that follow.

use super::{BYTES_PER_NONZERO, Cell, Elimination};
use crate::elimination::MemoryLimit;
use crate::pattern::StepCounts;
use crate::support::seed::derive;

impl Elimination {
    /// Plays a nonzero and then every free pivot. Returns the step's cost.
    pub(crate) fn play(&mut self, pivot: Cell) -> Result<u64, MemoryLimit> {
        let cost = self.step(pivot)?;
        self.play_free_pivots();
        Ok(cost)
    }

    pub(crate) fn play_free_pivots(&mut self) {
        loop {
            let pivot = if let Some(column) = self.singles.columns.pop() {
                (self.column_count(column) == 1).then(|| self.column(column).next().map(|row| Cell { row, column }))
            } else if let Some(row) = self.singles.rows.pop() {
                (self.row_count(row) == 1).then(|| self.row(row).next().map(|column| Cell { row, column }))
            } else {
                return;
            };
            if let Some(pivot) = pivot.flatten().filter(|it| self.allows_row(it.row) && self.allows_column(it.column)) {
                self.step(pivot).expect("a free pivot adds no fill");
            }
        }
    }

    /// Plays one nonzero, and returns its cost. After an error the elimination is of no further use.
    pub(crate) fn step(&mut self, pivot: Cell) -> Result<u64, MemoryLimit> {
        let mut pivot_row = std::mem::take(&mut self.rows[pivot.row as usize].entries);
        let mut others = std::mem::take(&mut self.columns[pivot.column as usize].entries);
        let pivot_value = pivot_row.iter().find(|entry| entry.0 == pivot.column).expect("the pivot is a nonzero").1;
        self.work += 8 + (pivot_row.len() + others.len()) as u64;
        (self.rows[pivot.row as usize].count, self.columns[pivot.column as usize].count) = (0, 0);
        pivot_row.retain(|entry| self.column_count(entry.0) > 0);
        others.retain(|&row| self.row_count(row) > 0);
        self.totals.nonzeros -= 1 + (pivot_row.len() + others.len()) as u64;
        self.journal.rows.extend(others.iter().chain([&pivot.row]));
        self.journal.columns.extend(pivot_row.iter().map(|entry| entry.0).chain([pivot.column]));

        let mut counts = StepCounts {
            row_others: pivot_row.len() as u64,
            column_others: others.len() as u64,
            ..StepCounts::default()
        };
        others.iter().for_each(|&row| self.rows[row as usize].count -= 1);
        let mut has_cancelled = false;
        if counts.fill_in() > 0 {
            pivot_row.iter().for_each(|&(column, value)| self.scatter[column as usize].0 = value);
            let updated = others
                .iter()
                .try_for_each(|&row| self.update_row(row, pivot.column, pivot_value, &pivot_row, &mut counts));
            pivot_row.iter().for_each(|&(column, _)| self.scatter[column as usize].0 = 0);
            has_cancelled = !self.cancelled.is_empty();
            self.remove_cancelled();
            updated?;
        }
        for &(column, _) in &pivot_row {
            let line = &mut self.columns[column as usize];
            line.count -= 1;
            line.updates += u32::from(!others.is_empty());
            if line.entries.len() > 2 * line.count as usize + 2 {
                line.entries.retain(|&row| self.rows[row as usize].count > 0);
            }
            self.settle_column(column);
        }
        self.settle_column(pivot.column);
        others.iter().chain([&pivot.row]).for_each(|&row| self.settle_row(row));
        self.totals.cost += counts.cost(self.domain);
        self.work += counts.rescaled + counts.fill_in();
        self.totals.steps += 1;
        self.totals.free_at_start += u32::from(self.totals.cost == 0);
        if has_cancelled {
            self.totals.last_doubt = self.milestone();
        }
        self.pivots.push(pivot);
        Ok(counts.cost(self.domain))
    }

    /// Replaces `row` by `pivot · row − row[pivot column] · pivot row`.
    #[inline(always)]
    fn update_row(
        &mut self,
        row: u32,
        pivot_column: u32,
        pivot_value: u64,
        pivot_row: &[(u32, u64)],
        counts: &mut StepCounts,
    ) -> Result<(), MemoryLimit> {
        let (field, line) = (self.field, &mut self.rows[row as usize]);
        let position = line.entries.iter().position(|entry| entry.0 == pivot_column).expect("the row meets the column");
        let factor = field.negate(line.entries.swap_remove(position).1);
        if line.entries.len() > line.count as usize {
            line.entries.retain(|entry| self.columns[entry.0 as usize].count > 0);
        }
        self.row_updates += 1;
        let (mut clashes, mut any_zero) = (0, false);
        for (column, value) in &mut line.entries {
            let (above, met) = &mut self.scatter[*column as usize];
            *met = self.row_updates;
            clashes += usize::from(*above != 0);
            *value = field.combine(pivot_value, *value, factor, *above);
            any_zero |= *value == 0;
        }
        if any_zero {
            self.cancelled.extend(line.entries.extract_if(.., |entry| entry.1 == 0).map(|entry| (entry.0, row)));
        }
        if clashes < pivot_row.len() {
            for &(column, above) in
                pivot_row.iter().filter(|entry| self.scatter[entry.0 as usize].1 != self.row_updates)
            {
                line.entries.push((column, field.combine(0, 0, factor, above)));
                let down = &mut self.columns[column as usize];
                down.entries.push(row);
                down.count += 1;
            }
        }
        counts.clashes += clashes as u64;
        counts.rescaled += u64::from(line.count);
        self.totals.nonzeros = self.totals.nonzeros + line.entries.len() as u64 - u64::from(line.count);
        (line.count, line.updates) = (line.entries.len() as u32, line.updates + 1);
        self.check_memory()
    }

    /// One pass over each column in which entries cancelled.
    fn remove_cancelled(&mut self) {
        self.cancelled.sort_unstable();
        for group in self.cancelled.chunk_by(|a, b| a.0 == b.0) {
            let line = &mut self.columns[group[0].0 as usize];
            line.entries.retain(|row| group.binary_search_by_key(row, |cell| cell.1).is_err());
            line.count -= group.len() as u32;
            self.work += (line.entries.len() + 4 * group.len()) as u64;
        }
        self.cancelled.clear();
    }

    pub(super) fn settle_row(&mut self, row: u32) {
        match self.row_count(row) {
            0 => {
                (self.totals.rows, self.totals.gone) = (self.totals.rows - 1, self.totals.gone ^ derive(0, row.into()))
            }
            1 => self.singles.rows.push(row),
            _ => {}
        }
    }

    pub(super) fn settle_column(&mut self, column: u32) {
        match self.column_count(column) {
            0 => {
                (self.totals.columns, self.totals.gone) =
                    (self.totals.columns - 1, self.totals.gone ^ derive(1, column.into()))
            }
            1 => self.singles.columns.push(column),
            _ => {}
        }
    }

    #[inline(always)]
    pub(super) fn check_memory(&self) -> Result<(), MemoryLimit> {
        if self.totals.nonzeros <= self.most_nonzeros {
            return Ok(());
        }
        Err(MemoryLimit { entries: self.most_nonzeros, bytes: self.most_nonzeros * BYTES_PER_NONZERO })
    }
}
