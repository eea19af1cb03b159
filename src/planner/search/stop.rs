//! What ends work in the middle of a round.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use crate::Monitor;

pub(super) struct Stop<'a> {
    pub(super) deadline: Option<Instant>,
    pub(super) monitor: &'a dyn Monitor,
    /// Whether any trial was given up for its fill.
    pub(super) met_memory_limit: AtomicBool,
}

impl Stop<'_> {
    pub(super) fn now(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline) || self.monitor.interrupted()
    }
}
