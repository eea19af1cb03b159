//! The exact figures of every class, in shards that run anywhere and store no database.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use bytemuck::Zeroable;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Values;
use super::classes::{Enumerator, prefixes};
use super::counts::square_classes;
use super::solver::{Analysis, Solver};
use super::stats::Stats;
use super::tally::Tally;
use crate::pattern::MAX_SIZE;
use crate::support::error::{IoContext, quoted};
use crate::support::monitor::check_interrupt;
use crate::support::{atomic, seed, text};
use crate::{Error, Monitor, Pattern, Result};

/// Also stands for the way classes are dealt to shards, so shards of two versions never mix.
const VERSION: u32 = 1;
const FORMAT: &str = "pivotgym-census-shard";
const MOST_SHARDS: usize = 100_000;

/// Shard `index`, from 0, of the `count` that make the census of `size`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shard {
    size: usize,
    index: usize,
    count: usize,
}

/// A finished shard, as stored.
#[derive(Serialize, Deserialize)]
pub(crate) struct ShardResult {
    format: String,
    version: u32,
    shard: Shard,
    pub(crate) core_seconds: f64,
    tally: Tally,
    checksum: String,
}

impl Shard {
    pub(crate) fn new(size: usize, index: usize, count: usize) -> Result<Self> {
        if !(1..=MAX_SIZE).contains(&size) {
            return Err(Error::invalid(format!("a census has a size from 1 to {MAX_SIZE}, not {size}")));
        }
        if !(1..=MOST_SHARDS).contains(&count) || index >= count {
            return Err(Error::invalid(format!(
                "there is no shard {index} of {count}: shards count from 0, and there are from 1 to {MOST_SHARDS}"
            )));
        }
        Ok(Self { size, index, count })
    }

    pub(crate) fn path(&self, folder: &Path) -> PathBuf {
        folder.join(format!("census-{0}x{0}-{1:05}-of-{2:05}.json", self.size, self.index, self.count))
    }

    /// The result in `folder`, if it is there and whole.
    pub(crate) fn finished(&self, folder: &Path) -> Option<ShardResult> {
        ShardResult::read(&self.path(folder)).ok().filter(|result| result.shard == *self)
    }

    /// Computes the shard with `memory` bytes of memo, shared out among the threads, and stores it.
    pub(crate) fn run(&self, folder: &Path, memory: usize, monitor: &dyn Monitor) -> Result<ShardResult> {
        fs::create_dir_all(folder).doing("create the folder", folder)?;
        // Tried first, so that an unwritable folder does not cost the whole computation.
        drop(atomic::AtomicFile::create(&self.path(folder))?);
        let started = Instant::now();
        let filled = self.size.saturating_sub(3);
        let (roots, next_root) = (prefixes(filled, self.size), AtomicUsize::new(0));
        monitor.begin(&format!("shard {} of {}", self.index, self.count), roots.len() as u64);
        let parts = rayon::broadcast(|thread| -> Result<Tally> {
            let mut worker = Worker::new(self.size, memory / thread.num_threads())?;
            let mut enumerator = Enumerator::new(self.size);
            while let Some(&root) = roots.get(next_root.fetch_add(1, Ordering::Relaxed)) {
                check_interrupt(monitor)?;
                enumerator.descend(root, filled, worker.unit_rows(), &mut |units| {
                    units.iter().filter(|&&unit| self.owns(unit)).for_each(|&unit| worker.tally_descendants(unit));
                });
                monitor.advance(1);
            }
            Ok(worker.tally)
        });
        let core_seconds = started.elapsed().as_secs_f64() * parts.len() as f64;
        let mut tally = Tally::default();
        for part in parts {
            tally.merge(&part?);
        }
        let checksum = checksum(self, &tally);
        let result =
            ShardResult { format: FORMAT.into(), version: VERSION, shard: *self, core_seconds, tally, checksum };
        atomic::write(&self.path(folder), serde_json::to_string(&result).map_err(Error::invalid)? + "\n")?;
        Ok(result)
    }

    /// Units are dealt by a hash. There are 17 million at 8x8, so the shards come out even.
    fn owns(&self, unit: Pattern) -> bool {
        seed::derive(0, unit.bits()) % self.count as u64 == self.index as u64
    }
}

struct Worker {
    size: usize,
    enumerator: Enumerator,
    solver: Solver,
    tally: Tally,
}

impl Worker {
    fn new(size: usize, memory: usize) -> Result<Self> {
        Ok(Self { size, enumerator: Enumerator::new(size), solver: Solver::new(memory)?, tally: Tally::default() })
    }

    /// A unit of work is a class that lacks its last two rows.
    fn unit_rows(&self) -> usize {
        self.size.saturating_sub(2)
    }

    fn tally_descendants(&mut self, unit: Pattern) {
        let (mut others, mut found) = (Vec::new(), Vec::new());
        self.enumerator.descend(unit, self.unit_rows(), self.size, &mut |batch| {
            for &pattern in batch {
                if pattern.is_choice() {
                    self.tally.add(&self.solver.analyse(pattern), self.size, 1);
                } else {
                    others.push(pattern);
                }
            }
        });
        found.resize(others.len(), Values::zeroed());
        self.solver.solve_by_lookup(&others, &mut found);
        for values in found {
            self.tally.add(&Analysis { values, excess_fill_in: [0; 2] }, self.size, 1);
        }
    }
}

fn checksum(shard: &Shard, tally: &Tally) -> String {
    format!("{:016x}", xxh3_64(&serde_json::to_vec(&(shard, tally)).unwrap_or_default()))
}

impl ShardResult {
    pub(crate) fn classes(&self) -> u64 {
        self.tally.classes
    }

    fn read(path: &Path) -> Result<Self> {
        let result: Self = serde_json::from_str(&text::read_to_string(path, 1 << 20)?)
            .map_err(|cause| Error::file(path, format!("not a whole census shard: {cause}")))?;
        if result.format != FORMAT || result.version != VERSION {
            return Err(Error::file(path, format!("not a census shard of version {VERSION}")));
        }
        if result.checksum != checksum(&result.shard, &result.tally) {
            return Err(Error::file(path, "the shard is damaged: its checksum does not match"));
        }
        Shard::new(result.shard.size, result.shard.index, result.shard.count)
            .map_err(|cause| Error::file(path, cause))?;
        Ok(result)
    }
}

/// The shards of a census that `folder` lacks, or holds damaged.
pub(crate) fn missing(size: usize, count: usize, folder: &Path) -> Result<Vec<usize>> {
    let first = Shard::new(size, 0, count)?;
    Ok((0..count).filter(|&index| Shard { index, ..first }.finished(folder).is_none()).collect())
}

/// Ascending numbers as `0-3,7`.
pub(crate) fn ranges(numbers: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// Merges every `census-*.json` in `folder`. They must be each shard of one census, once.
pub(crate) fn merge(folder: &Path) -> Result<Stats> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).doing("read", folder)? {
        let name = entry.doing("read", folder)?.file_name();
        if name.to_str().is_some_and(|name| name.starts_with("census-") && name.ends_with(".json")) {
            paths.push(folder.join(name));
        }
    }
    paths.sort();
    let first_path = paths.first().ok_or_else(|| Error::file(folder, "there is no census shard here"))?;
    let Shard { size, count, .. } = ShardResult::read(first_path)?.shard;
    let (mut tally, mut seen) = (Tally::default(), BTreeMap::new());
    for path in &paths {
        let ShardResult { shard, tally: part, .. } = ShardResult::read(path)?;
        if (shard.size, shard.count) != (size, count) {
            return Err(Error::file(
                path,
                format!(
                    "foreign shard: it is one of {} at size {}, but {} is one of {count} at size {size}",
                    shard.count,
                    shard.size,
                    first_path.display()
                ),
            ));
        }
        if let Some(twin) = seen.insert(shard.index, path) {
            return Err(Error::file(
                path,
                format!("duplicated shard: {} is shard {} too", twin.display(), shard.index),
            ));
        }
        tally.merge(&part);
    }
    let missing: Vec<usize> = (0..count).filter(|index| !seen.contains_key(index)).collect();
    if !missing.is_empty() {
        return Err(Error::file(
            folder,
            format!("{} of {count} shards are missing: {}", missing.len(), quoted(&ranges(&missing))),
        ));
    }
    if tally.classes != square_classes(size) {
        return Err(Error::file(
            folder,
            format!("the shards hold {} classes, but there are {}", tally.classes, square_classes(size)),
        ));
    }
    Ok(Stats::new(size, &tally, None))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Silent;

    #[test]
    fn whole_shards_with_a_class_too_few_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        let shard = Shard::new(4, 0, 1).unwrap();
        let mut result = shard.run(folder.path(), 0, &Silent).unwrap();
        result.tally.classes -= 1;
        result.checksum = checksum(&shard, &result.tally);
        fs::write(shard.path(folder.path()), serde_json::to_string(&result).unwrap()).unwrap();
        assert!(merge(folder.path()).unwrap_err().to_string().contains("316 classes, but there are 317"));
    }
}
