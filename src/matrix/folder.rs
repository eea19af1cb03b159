//! The matrices of a folder.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::support::error::IoContext;

/// Whether a file's name ends as that of a matrix, packed or not.
pub(super) fn has_matrix_ending(name: &str) -> bool {
    const PACKED: [&str; 4] = [".gz", ".bz2", ".xz", ".zst"];
    const ENDINGS: &str = "mtx mm sms csv rb hb rua rsa rra psa pua kira npy npz tar tgz";
    let name = name.to_lowercase();
    let name = PACKED.iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name);
    !name.starts_with('.')
        && name.rsplit_once('.').is_some_and(|(_, ending)| ENDINGS.split(' ').any(|known| known == ending))
}

/// The files of `folder` whose ending is that of a matrix, in the order of their names.
pub(crate) fn matrix_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).doing("read", folder)?.map(|entry| entry.map(|entry| entry.path()));
    let mut paths: Vec<PathBuf> = entries.collect::<std::io::Result<_>>().doing("read", folder)?;
    paths.retain(|path| has_matrix_ending(&path.file_name().unwrap_or_default().to_string_lossy()));
    paths.sort();
    Ok(paths)
}
