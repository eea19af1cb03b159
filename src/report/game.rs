//! A game, choice by choice.

use crate::exact::{Choice, solve};
use crate::policy::Game;
use crate::{Domain, Grid, Pattern, Pivot, Step};

#[derive(Clone, Copy)]
pub(super) enum Cell {
    Zero,
    Nonzero,
    Pivot,
    NewFill,
}

/// One choice of a game, with what the optimum would have paid from there.
pub(super) struct Frame {
    pattern: Pattern,
    pub(super) pivot: Pivot,
    pub(super) step: Step,
    /// The free pivots that came just before it.
    free_pivots: Vec<Pivot>,
    optimum: u32,
    optimal_pivot: Option<Pivot>,
    /// Operations that this choice adds to the optimum.
    pub(super) regret: u32,
}

impl Frame {
    pub(super) fn cell(&self, cell: Pivot) -> Cell {
        match (cell == self.pivot, self.pattern.contains(cell), self.step.remainder().contains(cell)) {
            (true, ..) => Cell::Pivot,
            (_, true, _) => Cell::Nonzero,
            (_, _, true) => Cell::NewFill,
            _ => Cell::Zero,
        }
    }
}

/// The choices of `game`, and the free pivots that end it.
pub(super) fn frames(mut pattern: Pattern, game: &Game, domain: Domain) -> (Vec<Frame>, Vec<Pivot>) {
    let (mut frames, mut free_pivots) = (Vec::new(), Vec::new());
    for &pivot in &game.pivots {
        let step = pattern.eliminate(pivot);
        if step.fill_in() == 0 {
            free_pivots.push(pivot);
        } else {
            let [before, after] = [pattern, step.remainder()].map(|pattern| solve(pattern).get(domain, Choice::All));
            frames.push(Frame {
                pattern,
                pivot,
                step,
                free_pivots: std::mem::take(&mut free_pivots),
                optimum: before.best,
                optimal_pivot: before.best_pivot,
                regret: step.cost(domain) + after.best - before.best,
            });
        }
        pattern = step.remainder();
    }
    (frames, free_pivots)
}

pub(crate) fn drawing(grid: Grid, game: &Game, domain: Domain) -> String {
    let free = |pivots: &[Pivot]| match pivots {
        [] => String::new(),
        _ => format!("  free: {}\n\n", pivots.iter().map(Pivot::to_string).collect::<Vec<_>>().join(" ")),
    };
    let (frames, last_free) = frames(grid.pattern(), game, domain);
    let mut text = format!("{grid} over a {domain}  (@ pivot, + new fill)\n\n");
    for frame in &frames {
        let verdict = match frame.optimal_pivot.filter(|_| frame.regret > 0) {
            Some(better) => format!("at {better}; this pivot loses {}", frame.regret),
            None => "and so can this pivot".into(),
        };
        let Frame { pivot, step, optimum, .. } = frame;
        let notes = [
            format!(
                "pivot {pivot}: fill-in {}, new fill {}, cost {}",
                step.fill_in(),
                step.new_fill(),
                step.cost(domain)
            ),
            format!("the optimum pays {optimum} from here, {verdict}"),
        ];
        text += &free(&frame.free_pivots);
        for row in 0..grid.rows() {
            let symbol = |column| [" .", " *", " @", " +"][frame.cell(Pivot::new(row, column)) as usize];
            let note = notes.get(row).map(|note| format!("    {note}")).unwrap_or_default();
            text += &format!(" {}{note}\n", (0..grid.columns()).map(symbol).collect::<String>());
        }
        text += "\n";
    }
    let (best, markowitz) = (
        solve(grid.pattern()).get(domain, Choice::All).best,
        solve(grid.pattern()).get(domain, Choice::Markowitz).median,
    );
    text + &free(&last_free)
        + &format!("Cost {}; the optimum is {best}, and the median Markowitz play {markowitz}.\n\n", game.cost)
}
