//! One thread's share of a search.

use std::iter::StepBy;
use std::ops::Range;
use std::time::Instant;

use rand::RngExt;

use super::dissection::dissect;
use super::polish::{Route, Walker};
use super::stop::Stop;
use super::style::{Rules, Style, StyledRule};
use crate::elimination::greedy::Greedy;
use crate::elimination::{Elimination, Order};
use crate::support::seed::{Generator, generator};

/// The work of a round, in entries visited: some tens of milliseconds.
const ROUND_WORK: u64 = 2_000_000;

/// The share of the budget that goes to restarts alone, and the most that the openings may take.
const RESTART_SHARE: f64 = 0.25;
const OPENING_SHARE: f64 = 0.6;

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
    /// The openings that are left to this lane. The first of all is the learned rule unchanged.
    openings: StepBy<Range<usize>>,
    seed: u64,
    /// For each tactic, its recent gain and its recent work.
    yields: [(f64, f64); TACTICS.len()],
}

/// What a lane has learned, and hands to the others when it leads.
#[derive(Clone)]
pub(super) struct Findings {
    pub(super) best: Order,
    /// The choices of `best`, once they have been walked.
    route: Option<Route>,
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
            found: Findings {
                best: known.clone(),
                route: None,
                style: Style::learned(&rules.steady),
                restart_cost: u64::MAX,
            },
            openings: (index..Style::OPENINGS).step_by(lanes),
            seed,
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
        while until.map_or(walker.work() < end, |until| Instant::now() < until) && !stop.now() {
            walker.state.work += 100;
            if spent() < if self.openings.len() > 0 { OPENING_SHARE } else { RESTART_SHARE } {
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
        let (style, seed) = match self.openings.next().map(|index| Style::opening(index, &self.rules.steady, self.seed))
        {
            Some(style) => (style, self.seed),
            None => (self.found.style.varied(&self.rules.steady, &mut self.generator), self.generator.random()),
        };
        walker.state.reset_to(self.start);
        let route = self.finish(
            walker,
            Route::default(),
            style,
            seed,
            self.found.restart_cost.min(self.found.best.cost.saturating_mul(2)),
            stop,
        )?;
        self.found.style = style;
        self.found.restart_cost = walker.state.cost();
        self.keep(walker, route);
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
                    (self.found.style.varied(&self.rules.steady, &mut self.generator), self.generator.random());
                route = self.finish(walker, prefix, style, seed, self.found.best.cost, stop)?;
            }
            Tactic::Polish => route = walker.polish(self.start, route, 0.0, &mut self.generator, stop)?,
            Tactic::Anneal => {
                let (heat, began) = ([0.03, 0.1, 0.3][self.generator.random_range(0..3)], walker.work());
                let cooling = |work: u64| (1.0 - (work - began) as f64 / (2 * ROUND_WORK) as f64).max(0.0);
                loop {
                    let temperature = heat * cooling(walker.work()).powi(2);
                    route = walker.polish(self.start, route, temperature, &mut self.generator, stop)?;
                    if temperature == 0.0 {
                        break;
                    }
                    self.keep(walker, route.clone());
                }
            }
        }
        self.keep(walker, route);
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

    /// Takes the route that the walker has just finished, if it is no dearer than the best.
    fn keep(&mut self, walker: &Walker, route: Route) {
        let state = &walker.state;
        if state.cost() <= self.found.best.cost {
            self.found.best = state.order();
            self.found.route = Some(route);
        }
    }
}
