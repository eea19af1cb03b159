//! The sums of a whole census, from its shards or built in.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::shard::{Census, Dealing, ShardResult, ranges};
use crate::exact::counts::square_classes;
use crate::exact::stats::Stats;
use crate::exact::tally::Tally;
use crate::support::error::{IoContext, quoted};
use crate::{Error, Result};

const FORMAT: &str = "pivotgym-census";
const VERSION: u32 = 1;

/// The sums of all shards, and each one's checksum, by which a shard that is run again can be checked.
#[derive(Serialize, Deserialize)]
pub(crate) struct Merged {
    format: String,
    version: u32,
    size: usize,
    paired: bool,
    tally: Tally,
    checksums: Vec<String>,
}

impl Merged {
    /// The census of 8x8.
    pub(crate) fn built_in() -> Result<Self> {
        serde_json::from_str(include_str!("../../../census/8x8.json"))
            .map_err(|cause| Error::invalid(format!("the built-in census is damaged: {cause}")))
    }

    pub(crate) fn stats(&self) -> Stats {
        Stats::new(self.size, &self.tally, None)
    }

    /// Whether a shard has the stored sums; `None` if it is of another census.
    pub(crate) fn confirms(&self, result: &ShardResult) -> Option<bool> {
        let dealing = if self.paired { Dealing::Paired } else { Dealing::Single };
        let census = Census { size: self.size, count: self.checksums.len(), dealing };
        (census == result.census()).then(|| self.checksums[result.index()] == result.checksum)
    }
}

/// Merges every `census-*.json` in `folder`. They must be each shard of one census, once.
pub(crate) fn merge(folder: &Path) -> Result<Merged> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).doing("read", folder)? {
        let name = entry.doing("read", folder)?.file_name();
        if name.to_str().is_some_and(|name| name.starts_with("census-") && name.ends_with(".json")) {
            paths.push(folder.join(name));
        }
    }
    paths.sort();
    let first_path = paths.first().ok_or_else(|| Error::file(folder, "there is no census shard here"))?;
    let census @ Census { size, count, dealing } = ShardResult::read(first_path)?.census();
    let (mut tally, mut seen) = (Tally::default(), BTreeMap::new());
    for path in &paths {
        let shard = ShardResult::read(path)?;
        if shard.census() != census {
            let (own, first) = (shard.census(), first_path.display());
            return Err(Error::file(
                path,
                format!("foreign shard: it is one of {own}, but {first} is one of {census}"),
            ));
        }
        tally.merge(&shard.tally);
        let index = shard.index();
        if let Some((twin, _)) = seen.insert(index, (path, shard.checksum)) {
            return Err(Error::file(path, format!("duplicated shard: {} is shard {index} too", twin.display())));
        }
    }
    let missing: Vec<usize> = (0..count).filter(|index| !seen.contains_key(index)).collect();
    if !missing.is_empty() {
        let list = quoted(&ranges(&missing));
        return Err(Error::file(folder, format!("{} of {count} shards are missing: {list}", missing.len())));
    }
    let (counted, classes) = (tally.classes, square_classes(size));
    if counted != classes {
        return Err(Error::file(folder, format!("the shards hold {counted} classes, but there are {classes}")));
    }
    let checksums = seen.into_values().map(|(_, checksum)| checksum).collect();
    Ok(Merged { format: FORMAT.into(), version: VERSION, size, paired: dealing == Dealing::Paired, tally, checksums })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_shards_with_a_class_too_few_are_refused() {
        let (folder, census) = (tempfile::tempdir().unwrap(), Census::new(4, 1, Dealing::Single).unwrap());
        ShardResult::new(census, 0, Tally { classes: 316, ..Tally::default() }, 0.0).write(folder.path()).unwrap();
        assert!(merge(folder.path()).err().unwrap().to_string().contains("316 classes, but there are 317"));
    }

    #[test]
    fn a_shard_with_other_sums_is_not_confirmed() {
        let built_in = Merged::built_in().unwrap();
        let shard = |count| ShardResult::new(Census::new(8, count, Dealing::Paired).unwrap(), 0, Tally::default(), 0.0);
        assert_eq!(
            [built_in.confirms(&shard(built_in.checksums.len())), built_in.confirms(&shard(7))],
            [Some(false), None]
        );
    }
}
