//! Improving a plan on all cores.
//!
//! Lanes work side by side in rounds. First they restart with rules that they tune to the matrix at
//! hand; then they rework parts of their plans, and now and then take up the best one.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::lane::{LONGEST_ROUND, Lane};
use super::polish::Walker;
use super::stop::Stop;
use super::style::Rules;
use crate::Monitor;
use crate::elimination::{BYTES_PER_NONZERO, Elimination, Order};
use crate::planner::options::{Budget, Options};

/// Lanes of a search by iterations, whose result must not depend on the threads.
const REPEATABLE_LANES: usize = 4;

/// The share of the budget after which lanes cross their plans and take up the best, each time that it passes one.
const MEETINGS: [f64; 5] = [0.3, 0.6, 0.75, 0.85, 0.95];

/// The best plan found from `start`, which has no free pivot. It is `known` or a cheaper one.
pub(super) fn improve(
    start: &Elimination,
    known: Order,
    rules: &Rules,
    options: &Options,
    monitor: &dyn Monitor,
) -> Order {
    let started = Instant::now();
    let (time, wanted_lanes) = match options.budget {
        Budget::Time(time) => (Some(time), rayon::current_num_threads()),
        Budget::Iterations(_) => (None, REPEATABLE_LANES),
    };
    let deadline = time.and_then(|time| started.checked_add(time));
    let last_moment = deadline.zip(time).and_then(|(deadline, time)| deadline.checked_add(time / 10));
    let met_memory_limit = AtomicBool::new(false);
    let stop = Stop { deadline, last_moment, monitor, met_memory_limit: &met_memory_limit };
    let spent = |rounds: u64| match options.budget {
        Budget::Time(time) => started.elapsed().div_duration_f64(time),
        Budget::Iterations(iterations) => rounds as f64 / iterations as f64,
    };
    if known.cost == 0 || stop.now() || options.budget == Budget::Iterations(0) {
        return known;
    }
    // A walker keeps two eliminations, and each should have room to grow several times over.
    let room = options.memory / (8 * BYTES_PER_NONZERO * start.totals().nonzeros);
    let walkers = wanted_lanes.min(room as usize).max(1);
    // Short of memory, the lanes of a repeatable search take turns at the walkers.
    let lanes = if matches!(options.budget, Budget::Iterations(_)) { wanted_lanes } else { walkers };
    let lanes_per_walker = lanes.div_ceil(walkers);
    let mut lanes: Vec<Lane> =
        (0..lanes).map(|index| Lane::new(start, &known, rules, options.seed, index, lanes)).collect();
    let walkers = lanes.len().div_ceil(lanes_per_walker);
    let walker = |_| Walker::new(start, options.memory / (2 * walkers as u64));
    let mut walkers: Vec<Walker> = (0..walkers).into_par_iter().map(walker).collect();

    const TICKS: u64 = 1000;
    monitor.begin("searching", TICKS);
    let (mut rounds, mut progress) = (0, 0.0);
    while progress < 1.0 && !stop.now() {
        let meeting = MEETINGS.into_iter().find(|&meeting| meeting > progress).unwrap_or(1.0);
        let until = time
            .map(|time| Instant::now() + time.min(Duration::MAX / 2).mul_f64(meeting - progress).min(LONGEST_ROUND));
        lanes.par_chunks_mut(lanes_per_walker).zip(&mut walkers).for_each(|(lanes, walker)| {
            lanes.iter_mut().for_each(|lane| lane.round(walker, &|| spent(rounds), until, &stop));
        });
        rounds += 1;
        let before = std::mem::replace(&mut progress, spent(rounds).min(1.0));
        let leader = (0..lanes.len()).min_by_key(|&index| lanes[index].found.best.cost).unwrap_or(0);
        if meeting <= progress {
            let routes: Vec<_> = lanes.iter().filter_map(|lane| lane.found.route.clone()).collect();
            lanes[leader].cross(&mut walkers[0], &routes, &stop);
            let best = lanes[leader].found.clone();
            lanes.iter_mut().for_each(|lane| lane.adopt(&best));
        }
        monitor.advance((progress * TICKS as f64) as u64 - (before * TICKS as f64) as u64);
        monitor.status(&format!("cost {}", lanes[leader].found.best.cost));
    }
    if met_memory_limit.into_inner() {
        note_memory_limit(options, monitor);
    }
    lanes.into_iter().map(|lane| lane.found.best).min_by_key(|order| order.cost).unwrap_or(known)
}

pub(in crate::planner) fn note_memory_limit(options: &Options, monitor: &dyn Monitor) {
    if matches!(options.budget, Budget::Iterations(_)) {
        monitor.note("warning: a trial met the memory limit, so a higher --memory may give another plan");
    }
}
