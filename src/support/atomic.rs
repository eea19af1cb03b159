//! Files that are either whole or absent.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::NamedTempFile;

use super::error::IoContext;
use crate::Result;

const PARTIAL_SUFFIX: &str = ".partial";

/// A file written under a temporary name. Dropped without `commit`, it leaves the old file as it was.
pub(crate) struct AtomicFile {
    path: PathBuf,
    writer: BufWriter<NamedTempFile>,
}

impl AtomicFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        // Renaming over a folder would fail only at the end, and over a device it would replace it.
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            return Err(crate::Error::file(path, "cannot write: it is a folder or a device, not a file"));
        }
        let mut builder = tempfile::Builder::new();
        let prefix = partial_prefix(path);
        builder.prefix(&prefix).suffix(PARTIAL_SUFFIX);
        // Opened by hand: the crate's own files are private to their owner, and its errors name them.
        let file = builder.make_in(folder_of(path), |name| File::create_new(name)).doing("write", path)?;
        Ok(Self { path: path.into(), writer: BufWriter::with_capacity(1 << 16, file) })
    }

    pub(crate) fn commit(self) -> Result<()> {
        let path = self.path;
        let file = self.writer.into_inner().map_err(|error| error.into_error()).doing("write", &path)?;
        file.as_file().sync_all().doing("write", &path)?;
        file.persist(&path).map(drop).map_err(|error| error.error).doing("write", &path)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(without_temporary_name)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(without_temporary_name)
    }
}

fn without_temporary_name(error: io::Error) -> io::Error {
    error.kind().into()
}

pub(crate) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |file| file.write_all(bytes.as_ref()))
}

pub(crate) fn write_with(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    write(&mut file).and_then(|()| file.flush()).doing("write", path)?;
    file.commit()
}

/// The unfinished files of `path`'s writers, as they were when listed.
pub(crate) struct Partials(Vec<(PathBuf, Option<(u64, SystemTime)>)>);

impl Partials {
    pub(crate) fn of(path: &Path) -> Self {
        let prefix = partial_prefix(path);
        let partials = fs::read_dir(folder_of(path)).into_iter().flatten().flatten().filter(|entry| {
            let name = entry.file_name();
            let name = name.to_string_lossy();
            name.starts_with(&prefix) && name.ends_with(PARTIAL_SUFFIX)
        });
        Self(partials.map(|entry| (entry.path(), last_write(&entry.path()))).collect())
    }

    /// Deletes those that nobody has written to since, which killed writers left behind.
    pub(crate) fn remove_abandoned(self) {
        for (path, _) in self.0.iter().filter(|(path, written)| last_write(path) == *written) {
            // A leftover that stays only wastes space.
            let _ = fs::remove_file(path);
        }
    }
}

fn last_write(path: &Path) -> Option<(u64, SystemTime)> {
    path.metadata().and_then(|file| Ok((file.len(), file.modified()?))).ok()
}

fn partial_prefix(path: &Path) -> String {
    format!(".{}.", path.file_name().unwrap_or_default().to_string_lossy())
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_write_keeps_the_old_file_and_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        write(&path, "old").unwrap();
        AtomicFile::create(&path).unwrap().write_all(b"new").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
