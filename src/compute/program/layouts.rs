//! The ways to arrange the work of a question, each planned and compiled into a program.

use rustc_hash::FxHashMap;

use super::code::Program;
use super::trace::{self, Trace};
use crate::Monitor;
use crate::compute::error::Computed;
use crate::compute::problem::Problem;
use crate::compute::question::Question;
use crate::compute::structure::analysis::Analysis;
use crate::compute::structure::bordered::Bordered;
use crate::compute::structure::factorise::factorise;
use crate::compute::structure::lu::{Lu, NONE, Sweep};
use crate::compute::structure::pruning::{core, pruned};
use crate::elimination::Cell;
use crate::planner::{Options, Strategy};
use crate::support::monitor::check_interrupt;
use crate::support::seed::Generator;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// The wanted rows are eliminated with the others, so the plan minds them.
    Together,
    /// A factorisation, and a triangular solve for each free column.
    ByColumns,
    /// A factorisation, and a transposed solve for each wanted unknown.
    ByRows,
}

pub(crate) struct Candidate {
    pub(crate) layout: Layout,
    pub(crate) program: Program,
    /// In order, each with the number of its output.
    pub(crate) cells: Vec<(Cell, usize)>,
}

pub(crate) struct Compiler<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) analysis: &'a Analysis,
    pub(crate) monitor: &'a dyn Monitor,
}

impl Compiler<'_> {
    fn candidate(&self, layout: Layout, Trace { builder, cells: mut nodes }: Trace) -> Candidate {
        nodes.sort_unstable();
        let mut outputs = Vec::new();
        let mut by_value = FxHashMap::default();
        let mut number = |(cell, node)| {
            let key = if self.analysis.sample.tells_apart() { builder.value(node) } else { outputs.len() as u64 };
            let number = *by_value.entry(key).or_insert(outputs.len());
            outputs.extend((number == outputs.len()).then_some(node));
            (cell, number)
        };
        let cells = nodes.into_iter().map(&mut number).collect();
        let largest_prime = self.problem.settings.modulus.unwrap_or(0).max((1 << 62) - 1);
        Candidate { layout, program: Program::new(builder.graph, &outputs, largest_prime), cells }
    }

    /// `lu` is that of `matrix`, or for [`Layout::ByRows`] of its transpose.
    fn compile(&self, layout: Layout, matrix: &Bordered, mut lu: Lu) -> Computed<Candidate> {
        let problem = self.problem;
        let sample = &self.analysis.sample;
        let mut trace = if problem.question == Question::Det {
            trace::determinant(problem, matrix, sample, &lu)?
        } else {
            let first = lu.reach_complement(
                matrix,
                sample,
                if layout == Layout::Together { Sweep::Forward } else { Sweep::Backward },
            )?;
            trace::complement(problem, matrix, sample, &lu, first)?
        };
        if layout == Layout::ByRows {
            trace.cells.iter_mut().for_each(|node| node.0 = node.0.transposed());
        }
        check_interrupt(self.monitor)?;
        Ok(self.candidate(layout, trace))
    }

    /// With the planner's pivots, or else with those of the analysis.
    pub(crate) fn plan(&self, layout: Layout, matrix: &Bordered, options: Option<&Options>) -> Computed<Candidate> {
        let sample = &self.analysis.sample;
        let memory = self.problem.settings.memory;
        let matrix = if layout == Layout::ByRows { &matrix.transposed() } else { matrix };
        let lu = match (options, layout) {
            (Some(options), Layout::Together) => factorise(matrix, sample, options, self.monitor)?,
            (Some(options), _) => factorise(&matrix.without_border_rows(), sample, options, self.monitor)?,
            (None, Layout::ByRows) => Lu::new(
                matrix,
                sample,
                &self.analysis.pivots.iter().map(|cell| cell.transposed()).collect::<Vec<_>>(),
                memory,
            )?,
            (None, _) => Lu::new(matrix, sample, &self.analysis.pivots, memory)?,
        };
        self.compile(layout, &core(matrix, &lu), self.restricted(matrix, lu)?)
    }

    /// Without the columns that got no pivot, which cancel in the end.
    fn restricted(&self, matrix: &Bordered, lu: Lu) -> Computed<Lu> {
        let is_spare =
            |entry: &(u32, u64)| lu.steps[entry.0 as usize] == NONE && !matrix.border_columns[entry.0 as usize];
        if lu.rows.iter().flat_map(|row| &row.upper).any(is_spare) {
            return Ok(Lu::new(&core(matrix, &lu), &self.analysis.sample, &lu.pivots, self.problem.settings.memory)?);
        }
        Ok(lu)
    }

    /// Those that can win, the likeliest first.
    pub(crate) fn layouts(&self, matrix: &Bordered) -> Vec<Layout> {
        let wanted = matrix.filled_rows(true).count();
        let free = matrix
            .filled_columns()
            .iter()
            .zip(&matrix.border_columns)
            .filter(|(is_filled, is_free)| **is_filled && **is_free)
            .count();
        match () {
            _ if self.problem.question == Question::Det => vec![Layout::Together],
            _ if wanted > 20 * free => vec![Layout::ByColumns],
            _ if wanted > free => vec![Layout::Together, Layout::ByColumns],
            _ => vec![Layout::Together, Layout::ByRows],
        }
    }

    pub(crate) fn best_of(
        &self,
        layouts: &[Layout],
        matrix: &Bordered,
        options: Option<&Options>,
    ) -> Computed<Candidate> {
        let candidates =
            layouts.iter().map(|&layout| self.plan(layout, matrix, options)).collect::<Computed<Vec<_>>>()?;
        Ok(candidates
            .into_iter()
            .min_by(|a, b| {
                a.program
                    .counts
                    .time
                    .total_cmp(&b.program.counts.time)
                    .then(a.program.counts.multiplications.cmp(&b.program.counts.multiplications))
            })
            .expect("there is a layout"))
    }

    /// Prunes, and plans again on what is left, for as long as that shrinks it.
    pub(crate) fn shrink(&self, generator: &mut Generator) -> Computed<Bordered> {
        let sample = &self.analysis.sample;
        let settings = &self.problem.settings;
        let mut matrix = self.analysis.core.clone();
        let mut lu = Lu::new(&matrix, sample, &self.analysis.pivots, settings.memory)?;
        loop {
            let smaller = pruned(&matrix, sample, &mut lu, generator)?;
            if 10 * smaller.entries.len() >= 9 * matrix.entries.len() {
                return Ok(smaller);
            }
            lu = factorise(
                &smaller.without_border_rows(),
                sample,
                &settings.options(Strategy::Markowitz),
                self.monitor,
            )?;
            matrix = core(&smaller, &lu);
            lu = self.restricted(&smaller, lu)?;
        }
    }
}
