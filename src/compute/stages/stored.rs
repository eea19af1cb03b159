//! An answer whose values lie in files as text, and are read back one by one.

use std::collections::hash_map::Entry;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::folder::Folder;
use super::prepared::Powers;
use crate::compute::answer::Outline;
use crate::compute::structure::bordered::Sample;
use crate::compute::written::Written;
use crate::modular::polynomial::value::Value;
use crate::modular::reconstruct::limits::{Attempt, Stop};

const MOST_OPEN_FILES: usize = 200;

/// What is known of a finished slice without reading its text.
#[derive(Serialize, Deserialize)]
pub(super) struct Index {
    /// Of the text in its file; a slice that is kept has a file of its own.
    #[serde(skip)]
    start: u64,
    /// Where each value's text ends.
    ends: Vec<u64>,
    checksum: u64,
    /// Each value at the point of the check.
    pub(super) residues: Vec<u64>,
}

/// Each value as its text, and as its residue at the point of the check.
pub(super) fn described(values: Vec<Value>, names: &[String], check: &Sample) -> Attempt<Vec<(String, u64)>> {
    let described = |value: Value| Some((value.text(names), value.at(&check.field, &check.point)?));
    values.into_par_iter().map(described).collect::<Option<_>>().ok_or(Stop::Unlucky)
}

impl Index {
    /// Writes the slice's text.
    pub(super) fn new(folder: &Folder, slice: usize, described: Vec<(String, u64)>) -> crate::Result<Self> {
        let mut text = String::with_capacity(described.iter().map(|it| it.0.len()).sum());
        let mut index = Self { start: 0, ends: Vec::new(), checksum: 0, residues: Vec::new() };
        for (own, residue) in described {
            text += &own;
            index.ends.push(text.len() as u64);
            index.residues.push(residue);
        }
        Ok(Self { start: folder.write_text(slice, &text)?, checksum: xxh3_64(text.as_bytes()), ..index })
    }

    pub(super) fn has_its_text(&self, folder: &Folder, slice: usize) -> bool {
        let checksum = |mut file: File| {
            let mut hash = Xxh3::new();
            let mut buffer = vec![0; 1 << 20];
            loop {
                match file.read(&mut buffer).ok()? {
                    0 => return Some(hash.digest()),
                    count => hash.update(&buffer[..count]),
                }
            }
        };
        folder.open_text(slice).ok().and_then(checksum) == Some(self.checksum)
    }

    pub(super) fn places(&self, slice: usize) -> impl Iterator<Item = Place> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(move |(start, &end)| Place {
            slice,
            start: self.start + start,
            end: self.start + end,
        })
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    slice: usize,
    start: u64,
    end: u64,
}

pub(crate) struct Stored {
    pub(super) outline: Outline,
    pub(super) folder: Folder,
    /// By output.
    pub(super) places: Vec<Place>,
    /// For a series: its variable, and each value's powers.
    pub(super) series: Option<(usize, Vec<Powers>)>,
    pub(super) files: Mutex<FxHashMap<usize, File>>,
}

impl Stored {
    fn text_of(&self, output: usize) -> io::Result<String> {
        let Place { slice, start, end } = self.places[output];
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if files.len() > MOST_OPEN_FILES {
            files.clear();
        }
        let file = match files.entry(slice) {
            Entry::Occupied(file) => file.into_mut(),
            Entry::Vacant(place) => place.insert(self.folder.open_text(slice)?),
        };
        let mut text = vec![0; (end - start) as usize];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut text)?;
        String::from_utf8(text).map_err(io::Error::other)
    }
}

impl Written for Stored {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn series_variable(&self) -> Option<usize> {
        self.series.as_ref().map(|series| series.0)
    }

    fn terms(&self, value: usize) -> io::Result<Vec<(i32, String)>> {
        match &self.series {
            Some((_, terms)) => {
                terms[value].iter().map(|&(power, output)| Ok((power, self.text_of(output as usize)?))).collect()
            }
            None => Ok(vec![(0, self.text_of(value)?)]),
        }
    }
}
