//! When a search must end.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use crate::Monitor;

#[derive(Clone, Copy)]
pub(super) struct Stop<'a> {
    pub(super) deadline: Option<Instant>,
    /// A little later: the end for walks that only collect what has been gained.
    pub(super) last_moment: Option<Instant>,
    pub(super) monitor: &'a dyn Monitor,
    /// Whether any trial was given up for its fill.
    pub(super) met_memory_limit: &'a AtomicBool,
}

impl Stop<'_> {
    pub(super) fn now(&self) -> bool {
        self.monitor.interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(super) fn extended(&self) -> Self {
        Self { deadline: self.last_moment, ..*self }
    }
}
