//! Blocks that share no line are searched one by one, so that a gain in one is never lost with a loss in another.

use super::rounds::improve;
use super::style::Rules;
use crate::elimination::{Elimination, Order};
use crate::planner::options::{Budget, Options};
use crate::{Monitor, Pivot};

/// Smaller blocks are searched together, in groups of about this share of the nonzeros.
const GROUPS: u64 = 16;

/// The rows of each group.
fn groups(state: &Elimination) -> Vec<Vec<u32>> {
    let ((rows, columns), mut groups) = (state.shape(), vec![(0, Vec::new())]);
    let (mut row_is_met, mut column_is_met) = (vec![false; rows], vec![false; columns]);
    for root in (0..rows as u32).filter(|&row| state.row_count(row) > 0) {
        let (mut block, mut next, mut size) = (Vec::new(), 0, 0);
        block.extend((!std::mem::replace(&mut row_is_met[root as usize], true)).then_some(root));
        while let Some(&row) = block.get(next) {
            for column in state.row(row).filter(|&column| !std::mem::replace(&mut column_is_met[column as usize], true))
            {
                block.extend(
                    state.column(column).filter(|&row| !std::mem::replace(&mut row_is_met[row as usize], true)),
                );
            }
            size += u64::from(state.row_count(row));
            next += 1;
        }
        match groups.iter_mut().find(|group| (group.0 + size) * GROUPS <= state.totals().nonzeros) {
            Some(group) => {
                group.0 += size;
                group.1.extend(block);
            }
            None => groups.push((size, block)),
        }
    }
    groups.into_iter().map(|group| group.1).filter(|rows| !rows.is_empty()).collect()
}

/// The best plan found from `start`, which has no free pivot. It is `known` or a cheaper one.
pub(in crate::planner) fn improve_blocks(
    start: &Elimination,
    known: Order,
    rules: &Rules,
    options: &Options,
    monitor: &dyn Monitor,
) -> Order {
    let groups = groups(start);
    if groups.len() < 2 || options.budget == Budget::Time(std::time::Duration::ZERO) {
        return improve(start, known, rules, options, monitor);
    }
    let mut found = start.order();
    for mut rows in groups {
        rows.sort_unstable();
        let mut part = start.part(&rows);
        let mut played = part.clone();
        for pivot in known.pivots.iter().map(|cell| Pivot::new(cell.row as usize, cell.column as usize)) {
            if played.find(pivot).is_some_and(|cell| played.step(cell).is_err()) {
                return known;
            }
        }
        part.rank = Some(played.pivots().len() as u32);
        let share = played.cost() as f64 / known.cost.max(1) as f64;
        let budget = match options.budget {
            Budget::Time(time) => Budget::Time(time.mul_f64(share.min(0.999))),
            Budget::Iterations(rounds) => Budget::Iterations((rounds as f64 * share).ceil() as u64),
        };
        let best = improve(&part, played.order(), rules, &Options { budget, ..options.clone() }, monitor);
        found.cost += best.cost;
        found.pivots.extend(best.pivots.into_iter().map(part.naming()));
    }
    Order { last_doubt: None, ..found }
}
