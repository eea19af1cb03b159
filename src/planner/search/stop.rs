//! What ends work in the middle of a round.

use std::time::Instant;

use crate::Monitor;

pub(super) struct Stop<'a> {
    pub(super) deadline: Option<Instant>,
    pub(super) monitor: &'a dyn Monitor,
}

impl Stop<'_> {
    pub(super) fn now(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline) || self.monitor.interrupted()
    }
}
