//! The folder of a computation, in which each unit of work is done by one process and is then whole or absent.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::compute::error::Computed;
use crate::support::atomic::{self, Partials};
use crate::support::error::IoContext;
use crate::support::lock::Lease;
use crate::support::monitor::check_interrupt;
use crate::{Error, Monitor, Result};

const FORMAT: &str = "pivotgym-work";
const VERSION: u32 = 1;
const MANIFEST: &str = "question.json";

/// Between two looks at a unit that another process is doing.
const PAUSE: Duration = Duration::from_millis(100);

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: String,
    version: u32,
    /// A hash of all that the answer depends on.
    question: String,
    /// Of all random primes and points, so that every process draws the same.
    seed: u64,
}

pub(super) struct Folder {
    path: PathBuf,
    pub(super) seed: u64,
    /// If the user asked for no folder, the texts of all slices. It has no name, so nothing is left however the run ends.
    scratch: Option<File>,
}

impl Folder {
    pub(super) fn temporary(beside: Option<&Path>) -> Result<Self> {
        let parent = beside.map_or_else(std::env::temp_dir, |path| atomic::folder_of(path).into());
        let scratch = tempfile::tempfile_in(&parent).doing("write", &parent)?;
        Ok(Self { path: parent, seed: rand::random(), scratch: Some(scratch) })
    }

    pub(super) fn open(path: &Path, question: u128, monitor: &dyn Monitor) -> Result<Self> {
        let question = format!("{question:032x}");
        let file = path.join(MANIFEST);
        fs::create_dir_all(path).doing("write", path)?;
        while !file.exists() {
            let names = fs::read_dir(path).doing("read", path)?.flatten().map(|entry| entry.file_name());
            let is_foreign = names.into_iter().any(|name| !name.to_string_lossy().starts_with('.') && name != "logs");
            if is_foreign && !file.exists() {
                return Err(Error::file(path, "the folder holds other files; name a new or an empty one for the work"));
            }
            match Lease::take(&path.join(".question.lock"), monitor)? {
                Some(_lease) if !file.exists() => {
                    let manifest = Manifest {
                        format: FORMAT.into(),
                        version: VERSION,
                        question: question.clone(),
                        seed: rand::random(),
                    };
                    atomic::write(&file, serde_json::to_string(&manifest).map_err(Error::invalid)? + "\n")?;
                }
                _ => pause(monitor)?,
            }
        }
        let manifest: Manifest = serde_json::from_slice(&fs::read(&file).doing("read", &file)?)
            .map_err(|cause| Error::file(&file, format!("this does not describe a folder of work: {cause}")))?;
        match manifest {
            Manifest { format, .. } if format != FORMAT => {
                Err(Error::file(&file, "this does not describe a folder of work"))
            }
            Manifest { version, .. } if version > VERSION => {
                Err(Error::file(path, format!("this work has version {version}, which needs a newer pivotgym")))
            }
            Manifest { question: other, .. } if other != question => Err(Error::file(
                path,
                "this folder holds the work on another question; name a new one, or ask as before",
            )),
            Manifest { seed, .. } => Ok(Self { path: path.into(), seed, scratch: None }),
        }
    }

    pub(super) fn is_kept(&self) -> bool {
        self.scratch.is_none()
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Returns where the text starts in [its file](Self::open_text).
    pub(super) fn write_text(&self, slice: usize, text: &str) -> Result<u64> {
        let Some(mut scratch) = self.scratch.as_ref() else {
            return self.write(&text_file(slice), text.as_bytes()).map(|()| 0);
        };
        let start = scratch.seek(SeekFrom::End(0)).doing("write", &self.path)?;
        scratch.write_all(text.as_bytes()).doing("write", &self.path).map(|()| start)
    }

    pub(super) fn open_text(&self, slice: usize) -> io::Result<File> {
        self.scratch.as_ref().map_or_else(|| File::open(self.file(&text_file(slice))), File::try_clone)
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.file(name);
        Partials::of(&path).remove_abandoned();
        atomic::write(&path, bytes)
    }

    /// With a checksum behind it.
    pub(super) fn store(&self, name: &str, unit: &impl Serialize) -> Result<()> {
        let mut bytes = postcard::to_stdvec(unit).map_err(Error::invalid)?;
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        self.write(name, &bytes)
    }

    /// `None` if it is absent or damaged.
    pub(super) fn load<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let bytes = fs::read(self.file(name)).ok()?;
        let (content, checksum) = bytes.split_last_chunk::<8>()?;
        postcard::from_bytes(content).ok().filter(|_| xxh3_64(content).to_le_bytes() == *checksum)
    }

    /// The unit, which is done here unless it has been; `None` while another process is at it. What fails `is_sound` is
    /// done again.
    pub(super) fn try_unit<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        monitor: &dyn Monitor,
        is_sound: impl Fn(&T) -> bool,
        work: impl FnOnce() -> Computed<T>,
    ) -> Computed<Option<T>> {
        if !self.is_kept() {
            return work().map(Some);
        }
        let finished = || self.load(name).filter(&is_sound);
        if let Some(unit) = finished() {
            return Ok(Some(unit));
        }
        let Some(_lease) = Lease::take(&self.file(&format!(".{name}.lock")), monitor)? else { return Ok(None) };
        if let Some(unit) = finished() {
            return Ok(Some(unit));
        } else if self.file(name).exists() {
            monitor.note(&format!("warning: {} is damaged, so it is worked out again", self.file(name).display()));
        }
        let unit = work()?;
        self.store(name, &unit)?;
        self.remove_journal(name);
        Ok(Some(unit))
    }

    /// Waits for it if another process is at it, and takes over if that dies.
    pub(super) fn unit<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        monitor: &dyn Monitor,
        mut work: impl FnMut() -> Computed<T>,
    ) -> Computed<T> {
        loop {
            match self.try_unit(name, monitor, |_| true, &mut work)? {
                Some(unit) => return Ok(unit),
                None => pause(monitor)?,
            }
        }
    }

    pub(super) fn journal_of(name: &str) -> String {
        format!("{name}.journal")
    }

    fn remove_journal(&self, name: &str) {
        // A leftover that stays only wastes space.
        let _ = fs::remove_dir_all(self.file(&Self::journal_of(name)));
    }
}

pub(super) fn pause(monitor: &dyn Monitor) -> Result<()> {
    std::thread::sleep(PAUSE);
    check_interrupt(monitor)
}

fn text_file(slice: usize) -> String {
    format!("slice-{slice}.txt")
}
