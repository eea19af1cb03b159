//! Copies of an elimination, and of its parts, for a search.

use super::{BYTES_PER_NONZERO, Elimination, Journal};

impl Elimination {
    /// The live part of these rows, which must share no column with others, as an elimination of its own. Its names
    /// are this one's numbers.
    pub(crate) fn part(&self, rows: &[u32]) -> Self {
        let live = |&row: &u32| {
            self.listed_values(row)
                .iter()
                .filter(|entry| self.column_count(entry.0) > 0)
                .map(move |&(column, value)| (row, column, value))
        };
        let cells: Vec<_> = rows.iter().flat_map(live).collect();
        let mut part = Self::of_cells(&cells, self.field, self.domain, self.most_nonzeros * BYTES_PER_NONZERO)
            .expect("a part is no larger than the whole");
        part.bar(|row| !self.allows_row(row), |column| !self.allows_column(column));
        part
    }

    /// Becomes equal to `other` by copying the lines in the two journals, which must reach back to
    /// when the two were last equal. Both journals are emptied.
    pub(crate) fn catch_up(&mut self, other: &mut Self) {
        for journal in [&mut self.journal, &mut other.journal] {
            for lines in [&mut journal.rows, &mut journal.columns] {
                lines.sort_unstable();
                lines.dedup();
            }
            journal.rows.drain(..).for_each(|row| self.rows[row as usize].copy_from(&other.rows[row as usize]));
            journal
                .columns
                .drain(..)
                .for_each(|column| self.columns[column as usize].copy_from(&other.columns[column as usize]));
        }
        self.totals = other.totals;
        self.singles.clone_from(&other.singles);
        self.pivots.clear();
    }

    /// Becomes equal to `other`, in the memory that it already has.
    pub(crate) fn reset_to(&mut self, other: &Self) {
        self.rows.iter_mut().zip(&other.rows).for_each(|(own, other)| own.copy_from(other));
        self.columns.iter_mut().zip(&other.columns).for_each(|(own, other)| own.copy_from(other));
        self.totals = other.totals;
        self.singles.clone_from(&other.singles);
        self.pivots.clone_from(&other.pivots);
        self.journal = Journal::default();
        self.work += other.totals.nonzeros / 2 + (self.rows.len() + self.columns.len()) as u64;
    }
}
