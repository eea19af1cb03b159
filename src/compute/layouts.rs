//! The ways to arrange the work of a question, each planned and compiled into a program.

use rustc_hash::FxHashMap;

use super::analysis::{Analysis, factorise};
use super::bordered::Bordered;
use super::factors::{Factors, Method, NONE};
use super::graph::{Builder, Signed};
use super::problem::{Computed, Problem, Question};
use super::program::Program;
use super::pruning::{core, pruned};
use super::trace;
use crate::Monitor;
use crate::elimination::Cell;
use crate::planner::{Options, Strategy};
use crate::support::monitor::check_interrupt;
use crate::support::seed::Generator;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// The wanted rows are eliminated with the others, so the plan minds them.
    Together,
    /// A factorisation, and a triangular solve for each free column.
    ByColumns,
    /// A factorisation, and a transposed solve for each wanted unknown.
    ByRows,
}

pub(super) struct Candidate {
    pub(super) layout: Layout,
    pub(super) program: Program,
    /// In order, each with the number of its output.
    pub(super) cells: Vec<(Cell, usize)>,
}

pub(super) struct Compiler<'a> {
    pub(super) problem: &'a Problem,
    pub(super) analysis: &'a Analysis,
    pub(super) monitor: &'a dyn Monitor,
}

impl Compiler<'_> {
    fn candidate(&self, layout: Layout, builder: Builder, mut nodes: Vec<(Cell, Signed)>) -> Candidate {
        nodes.sort_unstable();
        let (mut outputs, mut by_value) = (Vec::new(), FxHashMap::default());
        let mut number = |(cell, node): (Cell, Signed)| {
            let key = if self.analysis.sample.tells_apart() { builder.value(node) } else { outputs.len() as u64 };
            let number = *by_value.entry(key).or_insert(outputs.len());
            outputs.extend((number == outputs.len()).then_some(node));
            (cell, number)
        };
        let cells = nodes.into_iter().map(&mut number).collect();
        let largest_prime = self.problem.settings.modulus.unwrap_or(0).max((1 << 62) - 1);
        Candidate { layout, program: Program::new(builder.graph, &outputs, largest_prime), cells }
    }

    /// `factors` are those of `matrix`, or for [`Layout::ByRows`] of its transpose.
    fn compile(&self, layout: Layout, matrix: &Bordered, mut factors: Factors) -> Computed<Candidate> {
        let (problem, sample) = (self.problem, &self.analysis.sample);
        let (builder, mut nodes) = if problem.question == Question::Det {
            trace::determinant(problem, matrix, sample, &factors)?
        } else {
            let first = factors.reach_corner(
                matrix,
                sample,
                if layout == Layout::Together { Method::Forward } else { Method::Backward },
            )?;
            trace::corner(problem, matrix, sample, &factors, first)?
        };
        if layout == Layout::ByRows {
            nodes.iter_mut().for_each(|node| node.0 = node.0.transposed());
        }
        check_interrupt(self.monitor)?;
        Ok(self.candidate(layout, builder, nodes))
    }

    /// With the planner's pivots, or else with those of the analysis.
    pub(super) fn plan(&self, layout: Layout, matrix: &Bordered, options: Option<&Options>) -> Computed<Candidate> {
        let (sample, memory) = (&self.analysis.sample, self.problem.settings.memory);
        let matrix = if layout == Layout::ByRows { &matrix.transposed() } else { matrix };
        let factors = match (options, layout) {
            (Some(options), Layout::Together) => factorise(matrix, sample, options, self.monitor)?,
            (Some(options), _) => factorise(&matrix.without_border_rows(), sample, options, self.monitor)?,
            (None, Layout::ByRows) => Factors::new(
                matrix,
                sample,
                &self.analysis.pivots.iter().map(|cell| cell.transposed()).collect::<Vec<_>>(),
                memory,
            )?,
            (None, _) => Factors::new(matrix, sample, &self.analysis.pivots, memory)?,
        };
        self.compile(layout, &core(matrix, &factors), self.restricted(matrix, factors)?)
    }

    /// Without the columns that got no pivot, which cancel in the end.
    fn restricted(&self, matrix: &Bordered, factors: Factors) -> Computed<Factors> {
        let is_spare =
            |entry: &(u32, u64)| factors.steps[entry.0 as usize] == NONE && !matrix.border_columns[entry.0 as usize];
        if factors.rows.iter().flat_map(|row| &row.upper).any(is_spare) {
            return Ok(Factors::new(
                &core(matrix, &factors),
                &self.analysis.sample,
                &factors.pivots,
                self.problem.settings.memory,
            )?);
        }
        Ok(factors)
    }

    /// Those that can win, the likeliest first.
    pub(super) fn layouts(&self, matrix: &Bordered) -> Vec<Layout> {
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

    pub(super) fn best_of(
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
    pub(super) fn shrink(&self, generator: &mut Generator) -> Computed<Bordered> {
        let (sample, settings, mut matrix) =
            (&self.analysis.sample, &self.problem.settings, self.analysis.core.clone());
        let mut factors = Factors::new(&matrix, sample, &self.analysis.pivots, settings.memory)?;
        loop {
            let smaller = pruned(&matrix, sample, &mut factors, generator)?;
            if 10 * smaller.entries.len() >= 9 * matrix.entries.len() {
                return Ok(smaller);
            }
            factors = factorise(
                &smaller.without_border_rows(),
                sample,
                &settings.options(Strategy::Markowitz),
                self.monitor,
            )?;
            matrix = core(&smaller, &factors);
            factors = self.restricted(&smaller, factors)?;
        }
    }
}
