//! The best program found so far, as a black box. It plans harder once the evaluations will repay that.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::code::{Constants, Counts};
use super::layouts::{Candidate, Compiler};
use super::machine::{LANES, Machine};
use crate::compute::error::Computed;
use crate::compute::problem::Problem;
use crate::compute::question::Question;
use crate::compute::structure::analysis::Analysis;
use crate::compute::structure::bordered::Bordered;
use crate::elimination::Cell;
use crate::modular::Field;
use crate::modular::reconstruct::black_box::Points;
use crate::planner::{Budget, Options, Strategy};
use crate::support::monitor::check_interrupt;
use crate::support::seed::generator;
use crate::{Monitor, Result, Silent};

/// The evaluations from which the learned rule is tried, and then a search.
const LEVELS: [u64; 2] = [6_000, 150_000];

/// A round of search takes about this many nanoseconds, and searching may take this share of the evaluations' time.
const SEARCH_ROUND: f64 = 20e6;
const SEARCH_SHARE: f64 = 0.08;

pub(crate) struct Engine {
    /// Pruned as far as is known.
    matrix: Bordered,
    best: Candidate,
    /// How many of the levels have been passed.
    level: usize,
    evaluations: u64,
    /// The prime in use, its constants if they exist, and idle machines for it.
    bound: Option<(Field, Option<Constants>)>,
    machines: Mutex<Vec<Machine>>,
}

/// Values by output and then by point, and the points at which a pivot vanished.
pub(crate) struct Run {
    pub(crate) values: Vec<Vec<u64>>,
    pub(crate) failed: Vec<usize>,
}

impl Run {
    pub(crate) fn by_point(&self, count: usize) -> Vec<Option<Vec<u64>>> {
        let mut values: Vec<_> =
            (0..count).map(|index| Some(self.values.iter().map(|values| values[index]).collect())).collect();
        self.failed.iter().for_each(|&index| values[index] = None);
        values
    }
}

impl Engine {
    pub(crate) fn new(problem: &Problem, analysis: &Analysis, monitor: &dyn Monitor) -> Computed<Self> {
        let settings = &problem.settings;
        let compiler = Compiler { problem, analysis, monitor };
        let follows_analysis = settings.plan.is_some() || settings.strategy == Some(Strategy::Leftmost);
        let is_whole = follows_analysis || problem.question == Question::Det;
        let matrix =
            if is_whole { analysis.core.clone() } else { compiler.shrink(&mut generator(settings.seed, 0))? };
        let layouts = compiler.layouts(&matrix);
        let chosen = settings.chosen();
        let best = match &chosen {
            _ if follows_analysis => compiler.best_of(&layouts, &matrix, None)?,
            Some(options) if options.strategy == Strategy::Search => {
                let learned = compiler.best_of(
                    &layouts,
                    &matrix,
                    Some(&Options { strategy: Strategy::Learned, ..options.clone() }),
                )?;
                let searched = compiler.plan(learned.layout, &matrix, Some(options))?;
                if searched.program.counts.time < learned.program.counts.time { searched } else { learned }
            }
            Some(options) => compiler.best_of(&layouts, &matrix, Some(options))?,
            None if is_whole => compiler.best_of(&layouts, &matrix, None)?,
            None => compiler.best_of(&layouts, &matrix, Some(&settings.options(Strategy::Markowitz)))?,
        };
        let level = if follows_analysis || chosen.is_some() { LEVELS.len() } else { 0 };
        Ok(Self { matrix, best, level, evaluations: 0, bound: None, machines: Mutex::default() })
    }

    pub(crate) fn counts(&self) -> Counts {
        self.best.program.counts
    }

    /// Those of the complement, in order, each with the number of its output.
    pub(crate) fn cells(&self) -> &[(Cell, usize)] {
        &self.best.cells
    }

    pub(crate) fn outputs(&self) -> usize {
        self.best.program.outputs.len()
    }

    /// Hears of evaluations to come, and plans as much as they will repay.
    pub(crate) fn expect(&mut self, count: usize, problem: &Problem, analysis: &Analysis) {
        self.evaluations += count as u64;
        let compiler = Compiler { problem, analysis, monitor: &Silent };
        while LEVELS.get(self.level).is_some_and(|&least| self.evaluations >= least) {
            let rounds = (SEARCH_SHARE * self.evaluations as f64 * self.counts().time / SEARCH_ROUND) as u64;
            let options = match self.level {
                0 => Some(problem.settings.options(Strategy::Learned)),
                _ => (rounds >= 2).then(|| Options {
                    budget: Budget::Iterations(rounds.min(100)),
                    ..problem.settings.options(Strategy::Search)
                }),
            };
            self.level += 1;
            // A plan that fails, as for want of memory, is simply not taken.
            let found = options.and_then(|options| compiler.plan(self.best.layout, &self.matrix, Some(&options)).ok());
            if let Some(found) =
                found.filter(|found| found.program.counts.time < self.counts().time && found.cells == self.best.cells)
            {
                self.best = found;
                self.bound = None;
            }
        }
    }

    /// Whether the program can run modulo this prime.
    pub(crate) fn bind(&mut self, field: &Field) -> bool {
        if self.bound.as_ref().is_none_or(|bound| bound.0 != *field) {
            self.bound = Some((*field, self.best.program.constants(field)));
            self.machines = Mutex::default();
        }
        matches!(self.bound, Some((_, Some(_))))
    }

    pub(crate) fn run(
        &mut self,
        field: &Field,
        points: &Points,
        variables: usize,
        outputs: &[usize],
        monitor: &dyn Monitor,
    ) -> Result<Run> {
        let count = points.len();
        let mut values = vec![vec![0; points.len()]; outputs.len()];
        self.bind(field);
        let Some((_, Some(constants))) = &self.bound else { return Ok(Run { values, failed: (0..count).collect() }) };
        // A task takes a stretch of points, and the same stretch of each output.
        let stretch = (count / (8 * rayon::current_num_threads()))
            .clamp(1, (2e7 / self.counts().time.max(1.0)) as usize + 1)
            .next_multiple_of(LANES);
        let mut tasks: Vec<Vec<&mut [u64]>> = (0..count.div_ceil(stretch)).map(|_| Vec::new()).collect();
        for values in &mut values {
            tasks.iter_mut().zip(values.chunks_mut(stretch)).for_each(|(task, part)| task.push(part));
        }
        let program = &self.best.program;
        let idle = || self.machines.lock().unwrap_or_else(PoisonError::into_inner);
        let run_task = |(task, mut parts): (usize, Vec<&mut [u64]>)| {
            check_interrupt(monitor)?;
            let spare = idle().pop();
            let mut machine = spare.unwrap_or_else(|| Machine::new(program, *field, constants));
            let mut point = vec![0; variables];
            let mut failed = Vec::new();
            let (start, end) = (task * stretch, count.min((task + 1) * stretch));
            for first in (start..end).step_by(LANES) {
                for lane in 0..LANES {
                    points.write(field, (first + lane).min(end - 1), &mut point);
                    machine.set_point(program, lane, &point);
                }
                let vanished = machine.run(program);
                failed.extend((first..end.min(first + LANES)).filter(|index| vanished >> (index - first) & 1 == 1));
                parts
                    .iter_mut()
                    .zip(outputs)
                    .for_each(|(part, &output)| machine.read(program.outputs[output], &mut part[first - start..]));
            }
            idle().push(machine);
            monitor.advance((end - start) as u64);
            Ok(failed)
        };
        let failed = tasks.into_par_iter().enumerate().map(run_task).collect::<Result<Vec<_>>>()?.concat();
        Ok(Run { values, failed })
    }
}
