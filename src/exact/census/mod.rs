//! The exact figures of every class, in shards that run anywhere and store no database.

mod batch;
mod median;
mod merge;
mod pairs;
mod run;
mod shard;
mod sums;

pub(crate) use merge::{Merged, merge};
pub(crate) use run::run;
pub(crate) use shard::{Census, Dealing, ShardResult, ranges};
