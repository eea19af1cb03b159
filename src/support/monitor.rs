//! How long jobs report progress and learn that they should stop.

use crate::{Error, Result};

/// Watches a long job. The library never prints; it tells a monitor instead.
pub trait Monitor: Sync {
    /// A task of `total` units begins, and replaces the one before.
    fn begin(&self, _task: &str, _total: u64) {}

    /// `units` more of the task are done.
    fn advance(&self, _units: u64) {}

    /// The task's latest result, such as the current saving.
    fn status(&self, _status: &str) {}

    /// Something happened that the user should know, such as a damaged cache being rebuilt.
    fn note(&self, _note: &str) {}

    /// Whether the job should stop as soon as it safely can.
    fn interrupted(&self) -> bool {
        false
    }
}

/// The monitor that shows nothing and never interrupts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Monitor for Silent {}

pub(crate) fn check_interrupt(monitor: &dyn Monitor) -> Result<()> {
    if monitor.interrupted() { Err(Error::Interrupted) } else { Ok(()) }
}

/// Passes interruptions on, but not the progress of each pass.
pub(crate) struct Quiet<'a>(pub(crate) &'a dyn Monitor);

impl Monitor for Quiet<'_> {
    fn interrupted(&self) -> bool {
        self.0.interrupted()
    }
}
