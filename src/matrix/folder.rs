//! The matrices of a folder.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::support::error::IoContext;

/// The files of `folder` whose ending is that of a matrix, in the order of their names.
pub(crate) fn matrix_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).doing("read", folder)?.map(|entry| entry.map(|entry| entry.path()));
    let mut paths: Vec<PathBuf> = entries.collect::<std::io::Result<_>>().doing("read", folder)?;
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        !name.starts_with('.')
            && [".mtx", ".mm", ".sms", ".csv"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending))
    });
    paths.sort();
    Ok(paths)
}
