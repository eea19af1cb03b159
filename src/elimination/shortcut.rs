//! When a large remainder is worth handing to a kernel.

use super::dense::play_full;
use super::state::{Cell, Elimination};
use super::table::play_filling;
use crate::support::monitor::check_interrupt;
use crate::{Monitor, Result};

/// The rows and columns from which the kernel for a full remainder is used, and that for one that is filling up.
const SMALLEST_FULL: u32 = if cfg!(test) { 20 } else { 256 };
const SMALLEST_FILLING: u32 = if cfg!(test) { 30 } else { 1000 };

/// It is filling up once it has a nonzero in this many cells.
const CELLS_PER_NONZERO: u64 = if cfg!(test) { 4 } else { 50 };

/// Who chooses the pivots.
#[derive(Clone, Copy)]
pub(crate) enum Chooser<'a> {
    Markowitz,
    /// Any other rule, to which the pivots of a full remainder are all alike.
    Scorer,
    /// It gives the pivots to come.
    Plan(&'a dyn Fn(&Elimination) -> Vec<Cell>),
}

/// After a kernel has stopped early, it waits ever longer.
#[derive(Default)]
pub(crate) struct Shortcut {
    wait: u32,
    setbacks: u32,
}

impl Shortcut {
    /// Plays what a kernel can. If that is anything, free pivots may be due, and a selector must be made anew.
    pub(crate) fn take(&mut self, state: &mut Elimination, chooser: Chooser, monitor: &dyn Monitor) -> Result<bool> {
        let shape = |state: &Elimination| {
            (
                state.totals().rows.min(state.totals().columns),
                u64::from(state.totals().rows) * u64::from(state.totals().columns),
            )
        };
        let is_full =
            |state: &Elimination| shape(state).0 >= SMALLEST_FULL && state.totals().nonzeros == shape(state).1;
        let is_filling = shape(state).0 >= SMALLEST_FILLING
            && state.totals().nonzeros * CELLS_PER_NONZERO >= shape(state).1
            && !matches!(chooser, Chooser::Scorer)
            && state.has_room_for_table();
        if !(is_filling || is_full(state)) || self.wait > 0 {
            self.wait = self.wait.saturating_sub(1);
            return Ok(false);
        }
        let planned = if let Chooser::Plan(pivots) = chooser { Some(pivots(state)) } else { None };
        let mut played = if is_full(state) { 0 } else { play_filling(state, planned.as_deref(), monitor) };
        if is_full(state) {
            played += play_full(state, planned.as_ref().map(|pivots| &pivots[played..]), monitor);
        }
        self.setbacks += 1;
        self.wait = 4 << self.setbacks.min(20);
        check_interrupt(monitor).map(|()| played > 0)
    }
}
