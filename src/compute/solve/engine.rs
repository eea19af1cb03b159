//! The best program found so far, as a black box. It plans harder once the evaluations will repay that.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::compute::error::Computed;
use crate::compute::planning::passes::Pass;
use crate::compute::planning::selection::Selection;
use crate::compute::problem::Problem;
use crate::compute::program::code::{Constants, Program};
use crate::compute::program::compiler::{Compiled, Compiler, Effort};
use crate::compute::program::counts::Counts;
use crate::compute::program::machine::{LANES, Machine};
use crate::compute::structure::analysis::Analysis;
use crate::elimination::Cell;
use crate::modular::Field;
use crate::modular::reconstruct::black_box::Points;
use crate::planner::{Budget, Options, Strategy};
use crate::support::monitor::check_interrupt;
use crate::{Monitor, Result, Silent};

/// A pass of the learned rule takes about so many times the work of compiling, and is made at once below this much work.
const COMPILATIONS_PER_PASS: u64 = 16;
const NEGLIGIBLE_WORK: u64 = 2_000_000;

/// A search takes this share of the evaluations' work, if that makes a few rounds, and is repeated when their work has
/// grown so many times, for as long as it gains a fiftieth.
const SEARCH_SHARE: u64 = 10;
const LEAST_ROUNDS: u64 = 4;
const GROWTH: u64 = 4;

const WORK_FOR_MANY: u64 = 1_000_000_000;

/// What is tried next, once the evaluations have taken so much work.
#[derive(Clone, Copy)]
enum Next {
    Rule(u64),
    Search(u64),
    Nothing,
}

pub(crate) struct Engine {
    selection: Selection,
    best: Compiled,
    program: Program,
    next: Next,
    /// Of the evaluations so far, in about nanoseconds. It is counted, so that the clock decides nothing.
    work: u64,
    /// The prime in use, its constants if they exist, and idle machines for it.
    bound: Option<(Field, Option<Constants>)>,
    machines: Mutex<Vec<Machine>>,
}

fn assembled(compiled: &Compiled, problem: &Problem) -> Program {
    let largest_prime = problem.settings.modulus.unwrap_or(0).max((1 << 62) - 1);
    Program::new(compiled.graph.clone(), &compiled.outputs, largest_prime)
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
        let compiler = Compiler::new(problem, analysis, monitor);
        let selection = compiler.selection()?;
        let (best, next) = match settings.chosen() {
            _ if settings.plan.is_some() => (compiler.pass(&selection, &Pass::Given, Effort::Full)?, Next::Nothing),
            Some(options) => (compiler.planned(&selection, &options)?, Next::Nothing),
            None => {
                let best = compiler.pass(&selection, &Pass::Markowitz, Effort::None)?;
                let pass_work = COMPILATIONS_PER_PASS * best.work;
                (best, Next::Rule(pass_work.saturating_sub(NEGLIGIBLE_WORK)))
            }
        };
        let program = assembled(&best, problem);
        Ok(Self { selection, best, program, next, work: 0, bound: None, machines: Mutex::default() })
    }

    pub(crate) fn counts(&self) -> Counts {
        self.best.counts
    }

    pub(crate) fn compiled(&self) -> &Compiled {
        &self.best
    }

    /// Those of the complement, in order, each with the number of its output.
    pub(crate) fn cells(&self) -> &[(Cell, usize)] {
        &self.best.cells
    }

    pub(crate) fn outputs(&self) -> usize {
        self.best.outputs.len()
    }

    /// Hears of evaluations to come, and plans as much as they will repay.
    pub(crate) fn expect(&mut self, count: usize, problem: &Problem, analysis: &Analysis) {
        self.work = self.work.saturating_add((count as f64 * self.program.time) as u64);
        let compiler = Compiler::new(problem, analysis, &Silent);
        while let Next::Rule(due) | Next::Search(due) = self.next
            && self.work >= due
        {
            let before = self.best.cost();
            // A plan that fails, as for want of memory, is simply not taken.
            if let Ok(found) = self.replanned(&compiler) {
                self.take(found, problem);
            }
            self.next = match self.next {
                Next::Rule(_) => Next::Search(SEARCH_SHARE * LEAST_ROUNDS * Compiler::round_work(&self.best)),
                Next::Search(_) if 50 * self.best.cost() < 49 * before => {
                    Next::Search(self.work.saturating_mul(GROWTH))
                }
                Next::Search(_) | Next::Nothing => Next::Nothing,
            };
        }
    }

    /// For a program that will be run without end.
    pub(crate) fn plan_for_many(
        &mut self,
        problem: &Problem,
        analysis: &Analysis,
        monitor: &dyn Monitor,
    ) -> Computed<()> {
        if !matches!(self.next, Next::Nothing) {
            let rounds = (WORK_FOR_MANY / Compiler::round_work(&self.best)).max(1);
            let options = Options { budget: Budget::Iterations(rounds), ..problem.settings.options(Strategy::Search) };
            self.take(Compiler::new(problem, analysis, monitor).planned(&self.selection, &options)?, problem);
            self.next = Next::Nothing;
        }
        Ok(())
    }

    fn take(&mut self, found: Compiled, problem: &Problem) {
        if found.cost() < self.best.cost() && found.cells == self.best.cells {
            self.program = assembled(&found, problem);
            self.best = found;
            self.bound = None;
        }
    }

    fn replanned(&self, compiler: &Compiler) -> Computed<Compiled> {
        let rule = Pass::of(Strategy::Learned, None)?;
        if matches!(self.next, Next::Rule(_)) {
            return compiler.pass(&self.selection, &rule, Effort::Quick);
        }
        let rounds = self.work / SEARCH_SHARE / Compiler::round_work(&self.best);
        compiler.improved(&self.best, &rule, Budget::Iterations(rounds), compiler.problem.settings.seed)
    }

    /// Whether the program can run modulo this prime.
    pub(crate) fn bind(&mut self, field: &Field) -> bool {
        if self.bound.as_ref().is_none_or(|bound| bound.0 != *field) {
            self.bound = Some((*field, self.program.constants(field)));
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
            .clamp(1, (2e7 / self.program.time.max(1.0)) as usize + 1)
            .next_multiple_of(LANES);
        let mut tasks: Vec<Vec<&mut [u64]>> = (0..count.div_ceil(stretch)).map(|_| Vec::new()).collect();
        for values in &mut values {
            tasks.iter_mut().zip(values.chunks_mut(stretch)).for_each(|(task, part)| task.push(part));
        }
        let program = &self.program;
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
