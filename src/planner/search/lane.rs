//! One thread's share of a search.

use std::time::{Duration, Instant};

use rand::RngExt;

use super::dissection::dissect;
use super::polish::Walker;
use super::route::Route;
use super::stop::Stop;
use super::style::{Rules, Style, StyledRule};
use crate::elimination::greedy::Greedy;
use crate::elimination::{Elimination, Order};
use crate::support::seed::{Generator, generator};

/// The work of a round, in entries visited: some tens of milliseconds.
const ROUND_WORK: u64 = 2_000_000;

/// Lanes wait for each other after a round, so under a time budget rounds last as long as a progress bar allows.
pub(super) const LONGEST_ROUND: Duration = Duration::from_secs(1);

/// The share of the budget that goes to restarts alone. On a large matrix the first few gain far more than
/// local changes do, so they may take a larger one.
const RESTART_SHARE: f64 = 0.25;
const FIRST_RESTARTS: usize = 12;
const FIRST_RESTARTS_SHARE: f64 = 0.75;

#[derive(Clone, Copy)]
enum Tactic {
    /// Keep a prefix, and finish by a varied rule.
    Redo,
    /// Local changes that never cost more.
    Polish,
    /// Local changes that may cost more at first.
    Anneal,
}

const TACTICS: [Tactic; 3] = [Tactic::Polish, Tactic::Redo, Tactic::Anneal];

pub(super) struct Lane<'a> {
    start: &'a Elimination,
    rules: Rules,
    generator: Generator,
    pub(super) found: Findings,
    /// Its share of the openings.
    openings: Vec<Style>,
    restarts: usize,
    seed: u64,
    /// Of the plan that the search began with.
    known_cost: u64,
    /// For each tactic, its recent gain and its recent work.
    yields: [(f64, f64); TACTICS.len()],
}

/// What a lane has learned, and hands to the others when it leads.
#[derive(Clone)]
pub(super) struct Findings {
    pub(super) best: Order,
    /// The choices of `best`, once they have been walked.
    pub(super) route: Option<Route>,
    /// The style of the cheapest restart, and what that cost.
    style: Style,
    restart_cost: u64,
}

impl<'a> Lane<'a> {
    pub(super) fn new(
        start: &'a Elimination,
        known: &Order,
        rules: &Rules,
        seed: u64,
        index: usize,
        lanes: usize,
    ) -> Self {
        Self {
            start,
            rules: rules.clone(),
            generator: generator(seed, index as u64),
            found: Findings { best: known.clone(), route: None, style: Style::PLAIN, restart_cost: u64::MAX },
            openings: Style::openings(rules, seed).into_iter().skip(index).step_by(lanes).collect(),
            restarts: 0,
            seed,
            known_cost: known.cost,
            yields: [(1.0, 1.0); TACTICS.len()],
        }
    }

    pub(super) fn adopt(&mut self, leader: &Findings) {
        if leader.best.cost < self.found.best.cost {
            self.found.clone_from(leader);
        }
    }

    /// Works until the given time, or else for a fixed amount. `spent` gives the share of the budget that is gone.
    pub(super) fn round(&mut self, walker: &mut Walker, spent: &dyn Fn() -> f64, until: Option<Instant>, stop: &Stop) {
        let end = walker.work() + ROUND_WORK;
        loop {
            let is_opening = self.restarts < FIRST_RESTARTS && spent() < FIRST_RESTARTS_SHARE;
            let overtime = if is_opening { LONGEST_ROUND } else { Duration::ZERO };
            if until.map_or(walker.work() >= end, |until| Instant::now() >= until + overtime) || stop.now() {
                return;
            }
            walker.state.work += 100;
            if is_opening || spent() < RESTART_SHARE {
                self.restart(walker, stop);
                continue;
            }
            let (index, before) = (self.choose_tactic(), (self.found.best.cost, walker.work()));
            self.rework(walker, TACTICS[index], stop);
            let (gain, work) = &mut self.yields[index];
            (*gain, *work) = (
                0.8 * *gain + (before.0 - self.found.best.cost) as f64,
                0.8 * *work + (walker.work() - before.1) as f64,
            );
        }
    }

    /// Mostly the tactic that has lately gained most for its work.
    fn choose_tactic(&mut self) -> usize {
        let rate = |index: usize| self.yields[index].0 / self.yields[index].1;
        let best = (0..TACTICS.len()).rev().max_by(|&a, &b| rate(a).total_cmp(&rate(b))).unwrap_or(0);
        if self.generator.random_bool(0.35) { self.generator.random_range(0..TACTICS.len()) } else { best }
    }

    fn restart(&mut self, walker: &mut Walker, stop: &Stop) -> Option<()> {
        let (style, seed) = match self.openings.get(self.restarts) {
            Some(&style) => (style, self.seed),
            None => (self.found.style.varied(&self.rules, &mut self.generator), self.generator.random()),
        };
        self.restarts += 1;
        walker.state.reset_to(self.start);
        let route = self.finish(
            walker,
            Route::default(),
            style,
            seed,
            self.found.restart_cost.min(self.found.best.cost.saturating_mul(2)),
            stop,
        )?;
        // The known plan is most often least new fill, which the first style stands for.
        if walker.state.cost() < self.known_cost {
            self.found.style = style;
        }
        self.found.restart_cost = walker.state.cost();
        self.keep(walker, route, stop);
        Some(())
    }

    fn rework(&mut self, walker: &mut Walker, tactic: Tactic, stop: &Stop) -> Option<()> {
        let mut route = match &self.found.route {
            Some(route) => route.clone(),
            None => walker.trace(self.start, &self.found.best.pivots, stop)?,
        };
        match tactic {
            Tactic::Redo => {
                // Cuts are spread over the steps and over the cost, most of which comes late.
                let cut = if self.generator.random() {
                    self.generator.random_range(0..route.len())
                } else {
                    route.step_at_share(self.generator.random::<f64>().powi(2))
                };
                let prefix = walker.walk(self.start, &route, cut, stop)?;
                let (style, seed) =
                    (self.found.style.varied(&self.rules, &mut self.generator), self.generator.random());
                route = self.finish(walker, prefix, style, seed, self.found.best.cost, stop)?;
            }
            Tactic::Polish => route = walker.polish(self.start, route, 0.0, &mut self.generator, stop)?,
            Tactic::Anneal => {
                let (heat, began) = ([0.03, 0.1, 0.3][self.generator.random_range(0..3)], walker.work());
                let cooling = |work: u64| (1.0 - (work - began) as f64 / (2 * ROUND_WORK) as f64).max(0.0);
                loop {
                    let temperature = heat * cooling(walker.work()).powi(2);
                    route = walker.polish(self.start, route, temperature, &mut self.generator, stop)?;
                    if temperature == 0.0 || stop.now() {
                        break;
                    }
                    self.keep(walker, route.clone(), stop);
                }
            }
        }
        self.keep(walker, route, stop);
        Some(())
    }

    /// Plays the walker's state to the end, unless the cost passes `bound`.
    fn finish(
        &mut self,
        walker: &mut Walker,
        mut route: Route,
        style: Style,
        seed: u64,
        bound: u64,
        stop: &Stop,
    ) -> Option<Route> {
        let state = &mut walker.state;
        let stages = style.dissection.map(|seed| dissect(self.start, seed)).unwrap_or_default();
        let mut scorer =
            StyledRule { style, rules: &mut self.rules, columns: state.shape().1, generator: &mut self.generator };
        let mut greedy = Greedy::new(state, Some(&mut scorer), stages, seed);
        while let Some(pivot) = greedy.next(state) {
            route.play(state, pivot, stop)?;
            if state.cost() > bound {
                return None;
            }
        }
        Some(route)
    }

    /// Takes the route that the walker has just finished if it is no dearer than the best, and else its cheaper parts.
    fn keep(&mut self, walker: &mut Walker, route: Route, stop: &Stop) {
        let other = if walker.state.cost() <= self.found.best.cost {
            self.found.best = walker.state.order();
            self.found.route.replace(route)
        } else {
            Some(route)
        };
        self.cross(walker, other.as_slice(), stop);
    }

    /// Takes over those parts of other routes that are cheaper than the best one's.
    pub(super) fn cross(&mut self, walker: &mut Walker, others: &[Route], stop: &Stop) -> Option<()> {
        let (own, mut crossed) = (self.found.route.as_ref()?, None);
        for other in others {
            crossed = crossed.as_ref().unwrap_or(own).crossed(other).or(crossed);
        }
        let route = crossed.and_then(|route| walker.walk(self.start, &route, route.len(), &stop.extended()))?;
        if walker.state.is_finished() && walker.state.cost() <= self.found.best.cost {
            (self.found.best, self.found.route) = (walker.state.order(), Some(route));
        }
        Some(())
    }
}
