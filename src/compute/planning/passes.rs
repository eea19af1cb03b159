//! The strategies that make one pass, each in the layout where it is cheapest.

use std::sync::Arc;

use rayon::prelude::*;

use super::selection::Selection;
use crate::agent::Checkpoint;
use crate::agent::rule::Rule;
use crate::compute::error::Computed;
use crate::compute::game::arena::Arena;
use crate::compute::game::greedy::{LeastCost, finish};
use crate::compute::game::state::Game;
use crate::compute::program::compiler::{Compiled, Compiler, Effort, Layout, Scheme};
use crate::compute::question::Question;
use crate::compute::structure::factorise::factorise;
use crate::elimination::candidate::Scorer;
use crate::elimination::{Cell, Cost};
use crate::planner::{Options, Strategy};

/// How a pass chooses.
#[derive(Clone)]
pub(crate) enum Pass {
    /// As the selection has them.
    Given,
    Markowitz,
    Leftmost,
    Forward,
    Reverse,
    LeastCost,
    BuiltInRule,
    Rule(Box<Rule>),
    /// A rule that was trained on the paper's count.
    OperationsRule(Box<Checkpoint>),
}

impl Pass {
    /// For a search, that of its rule.
    pub(crate) fn of(strategy: Strategy, rule: Option<&Checkpoint>) -> crate::Result<Self> {
        Ok(match (strategy, rule) {
            (Strategy::Markowitz, _) => Self::Markowitz,
            (Strategy::Leftmost, _) => Self::Leftmost,
            (Strategy::Forward, _) => Self::Forward,
            (Strategy::Reverse, _) => Self::Reverse,
            (Strategy::MinFill, _) => Self::LeastCost,
            (_, Some(rule)) if rule.config().cost() == Cost::Operations => Self::OperationsRule(Box::new(rule.clone())),
            (_, Some(rule)) => Self::Rule(Box::new(rule.program_rule()?)),
            (_, None) => Self::BuiltInRule,
        })
    }
}

/// Jacobians are so unlike other systems that they have a rule of their own.
pub(super) fn built_in_rule(arena: &Arena) -> crate::Result<Rule> {
    Checkpoint::built_in(if arena.is_like_a_jacobian() { "rule-jacobian" } else { "rule-program" })?.program_rule()
}

/// The first of the cheapest. One that fails, as for want of memory, counts only if all do.
pub(super) fn cheapest(found: impl IntoIterator<Item = Computed<Compiled>>) -> Computed<Compiled> {
    found.into_iter().min_by_key(|found| found.as_ref().map_or(u64::MAX, Compiled::cost)).expect("there is a layout")
}

impl Compiler<'_> {
    pub(crate) fn pass(&self, selection: &Selection, pass: &Pass, effort: Effort) -> Computed<Compiled> {
        let schemes = match pass {
            Pass::Leftmost => {
                let equations = self.equations()?;
                self.in_order(&equations, self.factors(&equations, Strategy::Leftmost, 0)?)?.schemes()
            }
            Pass::Forward | Pass::Reverse => vec![self.in_mode(selection, matches!(pass, Pass::Reverse))?],
            _ => selection.schemes(),
        };
        let compiled = |scheme: Scheme| self.compile(&Scheme { pivots: self.pivots(&scheme, pass)?, ..scheme }, effort);
        cheapest(schemes.into_par_iter().map(compiled).collect::<Vec<_>>())
    }

    /// A mode of automatic differentiation. A system with cycles is factorised, and then solved for each free unknown
    /// or, in reverse, for each wanted one.
    fn in_mode(&self, selection: &Selection, is_reverse: bool) -> Computed<Scheme> {
        let arena = Arena::new(self, selection.in_layout(Layout::Together))?;
        Ok(match (arena.keeps_to_diagonal(), is_reverse) {
            (true, false) => arena.with_pivots(arena.forward_order()),
            (true, true) => arena.with_pivots(arena.forward_order().into_iter().rev().collect()),
            _ if self.problem.question == Question::Det => arena.scheme,
            (false, false) => selection.in_layout(Layout::ByColumns),
            (false, true) => selection.in_layout(Layout::ByRows),
        })
    }

    fn pivots(&self, scheme: &Scheme, pass: &Pass) -> Computed<Vec<Cell>> {
        let settings = &self.problem.settings;
        let arena = || Arena::new(self, scheme.clone());
        let by_planner = |options: Options| {
            let matrix =
                if scheme.layout == Layout::Together { &*scheme.matrix } else { &scheme.matrix.without_border_rows() };
            Ok(factorise(matrix, &self.analysis.sample, &options, self.monitor)?.pivots)
        };
        match pass {
            Pass::Markowitz
                if scheme.layout == Layout::Together && scheme.matrix.filled_rows(true).next().is_some() =>
            {
                by_planner(settings.options(Strategy::Markowitz))
            }
            Pass::Given | Pass::Markowitz | Pass::Leftmost | Pass::Forward | Pass::Reverse => Ok(scheme.pivots.clone()),
            Pass::LeastCost => self.played(&Arc::new(arena()?), &mut LeastCost),
            Pass::BuiltInRule => {
                let arena = Arc::new(arena()?);
                self.played(&arena, &mut built_in_rule(&arena)?)
            }
            Pass::Rule(rule) => self.played(&Arc::new(arena()?), &mut *rule.clone()),
            Pass::OperationsRule(rule) => {
                by_planner(Options { rule: Some(*rule.clone()), ..settings.options(Strategy::Learned) })
            }
        }
    }

    pub(crate) fn played(&self, arena: &Arc<Arena>, scorer: &mut dyn Scorer) -> Computed<Vec<Cell>> {
        let mut game = Game::new(arena.clone());
        let Some(notebook) = self.notebook else {
            finish(&mut game, scorer, u64::MAX, self.monitor)?;
            return Ok(game.pivots);
        };
        game.follow(&notebook.recall(&arena.scheme), |_| {})?;
        loop {
            let most_work = game.work + notebook.interval();
            let is_whole = finish(&mut game, scorer, most_work, self.monitor)?;
            notebook.keep(&arena.scheme, &game.pivots)?;
            if is_whole {
                return Ok(game.pivots);
            }
        }
    }
}
