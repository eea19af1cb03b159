//! The pivots of unfinished passes, in the journal of the unit that plans them.

use xxhash_rust::xxh3::Xxh3;

use super::folder::Folder;
use crate::compute::program::compiler::{Notebook, Scheme};
use crate::elimination::Cell;
use crate::support::error::IoContext;

/// In about nanoseconds.
const WORK_PER_NOTE: u64 = 100_000_000;

pub(super) struct PassNotes<'a> {
    pub(super) folder: &'a Folder,
    pub(super) unit: &'a str,
}

impl PassNotes<'_> {
    fn name(&self, start: &Scheme) -> String {
        let mut hash = Xxh3::with_seed(start.layout as u64);
        for entry in &start.matrix.entries {
            hash.update(bytemuck::cast_slice(&[entry.row, entry.column]));
        }
        format!("{}/{:032x}", Folder::journal_of(self.unit), hash.digest128())
    }
}

impl Notebook for PassNotes<'_> {
    fn interval(&self) -> u64 {
        WORK_PER_NOTE
    }

    fn recall(&self, start: &Scheme) -> Vec<Cell> {
        self.folder.load(&self.name(start)).unwrap_or_default()
    }

    fn keep(&self, start: &Scheme, pivots: &[Cell]) -> crate::Result<()> {
        let journal = self.folder.file(&Folder::journal_of(self.unit));
        std::fs::create_dir_all(&journal).doing("write", &journal)?;
        self.folder.store(&self.name(start), &pivots)
    }
}
