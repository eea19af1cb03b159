//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on the triangular factors themselves.
//!
//! Two steps of which one feeds the other span a 2x2 block, and any of its four cells can be played first. What remains
//! afterwards is the same, so a move rewrites two rows and two columns and replays nothing. For a Jacobian it is a
//! rotation of the elimination tree.

use std::sync::Arc;

use rand::RngExt;
use rustc_hash::FxHashSet;

use super::arena::Arena;
use super::ledger::{Charge, Ledger};
use super::state::Game;
use super::step::{Slot, Step, add_multiple, find};
use crate::compute::structure::lu::NONE;
use crate::elimination::{Cell, MemoryLimit};
use crate::support::seed::Generator;

/// In about nanoseconds.
const WORK_PER_MOVE: u64 = 120;
const WORK_PER_CHARGE: u64 = 14;
const WORK_PER_INVERSION: u64 = 350;

/// A step is put off past at most so many others, and no further once that costs so much more than is allowed.
const LONGEST_DELAY: usize = 8;
const RIDGE: f64 = 12.0;

pub(crate) struct Annealer {
    arena: Arc<Arena>,
    steps: Vec<Step>,
    charges: Vec<Vec<Charge>>,
    /// By step, a number that is less than those of the steps that it feeds.
    times: Vec<f64>,
    step_of_row: Vec<u32>,
    step_of_column: Vec<u32>,
    ledger: Ledger,
    /// Undoing a step loses track of which entries are constants, so they are known by their magnitudes.
    constants: FxHashSet<u64>,
    pub(crate) work: u64,
    block: Block,
    trial: [Step; 2],
    trial_charges: [Vec<Charge>; 2],
}

/// Two rows and two columns as they are before either of two steps, without the four cells where they cross.
#[derive(Default)]
struct Block {
    rows: [Vec<Slot>; 2],
    columns: [Vec<Slot>; 2],
}

impl Annealer {
    pub(crate) fn new(arena: &Arc<Arena>, pivots: &[Cell]) -> Result<Self, MemoryLimit> {
        let mut game = Game::new(arena.clone());
        let mut steps = Vec::new();
        game.follow(pivots, |step| steps.push(step.clone()))?;
        let charges_of = |step: &Step| {
            let mut charges = Vec::new();
            arena.charges(step, |charge| charges.push(charge));
            charges
        };
        let slots = steps.iter().flat_map(|step| step.row.iter().chain(&step.column).chain([&step.pivot]));
        let constants = slots.chain(arena.rows.iter().flatten()).filter(|slot| slot.is_constant);
        let mut annealer = Self {
            arena: arena.clone(),
            charges: steps.iter().map(charges_of).collect(),
            times: (0..steps.len()).map(|index| index as f64).collect(),
            step_of_row: vec![NONE; arena.column_of.len()],
            step_of_column: vec![NONE; arena.row_of.len()],
            ledger: game.ledger,
            constants: constants.map(|slot| arena.field.magnitude(slot.value)).collect(),
            work: 2 * game.work,
            block: Block::default(),
            trial: [Step::empty(), Step::empty()],
            trial_charges: Default::default(),
            steps,
        };
        (0..annealer.steps.len()).for_each(|index| annealer.register(index));
        Ok(annealer)
    }

    fn register(&mut self, index: usize) {
        let cell = self.steps[index].cell;
        self.step_of_row[cell.row as usize] = index as u32;
        self.step_of_column[cell.column as usize] = index as u32;
    }

    fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.steps.len()).collect();
        order.sort_by(|&a, &b| self.times[a].total_cmp(&self.times[b]));
        order
    }

    pub(crate) fn pivots(&self) -> Vec<Cell> {
        self.order().into_iter().map(|index| self.steps[index].cell).collect()
    }

    #[cfg(test)]
    pub(crate) fn values(&self) -> Vec<Vec<(u32, u64)>> {
        self.order().into_iter().map(|index| self.steps[index].values()).collect()
    }

    /// The earliest step whose row or column this one changes.
    fn first_fed(&self, index: usize) -> Option<usize> {
        let step = &self.steps[index];
        let by_row = step.column.iter().map(|slot| self.step_of_row[slot.line as usize]);
        let fed = by_row.chain(step.row.iter().map(|slot| self.step_of_column[slot.line as usize]));
        fed.filter(|&other| other != NONE)
            .map(|other| other as usize)
            .min_by(|&a, &b| self.times[a].total_cmp(&self.times[b]))
    }

    /// Tries a move at each step. A move that costs `heat` times the fourth root of its steps' cost is taken once in e times.
    pub(crate) fn sweep(&mut self, heat: f64, generator: &mut Generator) {
        let order = self.order();
        self.work += WORK_PER_MOVE;
        // Steps that do not feed one another change places at random, so that other pairs meet.
        for &index in order.iter().rev() {
            let delay = generator.random::<f64>().powi(3) + 1e-3;
            self.times[index] = self.first_fed(index).map_or(0.0, |fed| self.times[fed]) - delay;
        }
        for index in order {
            self.work += WORK_PER_MOVE;
            if let Some(fed) = self.first_fed(index) {
                self.try_move([index, fed], heat, generator);
            }
        }
    }

    fn try_move(&mut self, pair: [usize; 2], heat: f64, generator: &mut Generator) {
        let corner = match generator.random_range(0..4) {
            0 if !self.arena.keeps_to_diagonal => [0, 1],
            1 if !self.arena.keeps_to_diagonal => [1, 0],
            _ => [1, 1],
        };
        let count = pair.iter().map(|&index| self.charges[index].len()).sum::<usize>();
        let temperature = heat * libm::pow(1.0 + count as f64, 0.25);
        let allowed = -temperature * libm::log(1.0 - generator.random::<f64>());
        if corner == [1, 1] && generator.random_bool(0.4) {
            return self.put_off(pair[0], allowed, LONGEST_DELAY);
        }
        match self.priced(pair, corner, allowed) {
            Some(change) if change as f64 <= allowed => self.accept(pair),
            Some(_) => {
                exchange(&mut self.ledger, self.trial_charges.each_ref(), pair.map(|index| &self.charges[index]));
            }
            None => {}
        }
    }

    /// Puts a step off past several that it feeds, which crosses ridges that single moves do not, until that is
    /// cheap enough; or else leaves all as it was.
    fn put_off(&mut self, index: usize, allowed: f64, most: usize) {
        let mut undone = Vec::new();
        let mut excess = 0;
        while let Some(fed) = self.first_fed(index).filter(|_| undone.len() < most)
            && let Some(change) = self.priced([index, fed], [1, 1], allowed + RIDGE)
        {
            let time = self.times[index];
            self.accept([index, fed]);
            excess += change;
            if excess as f64 <= allowed {
                return;
            }
            undone.push((
                fed,
                time,
                std::mem::replace(&mut self.trial, [Step::empty(), Step::empty()]),
                std::mem::take(&mut self.trial_charges),
            ));
            if excess as f64 > allowed + RIDGE {
                break;
            }
        }
        for (fed, time, steps, charges) in undone.into_iter().rev() {
            exchange(&mut self.ledger, [&self.charges[index], &self.charges[fed]], charges.each_ref());
            for ((place, step), charges) in [fed, index].into_iter().zip(steps).zip(charges) {
                self.steps[place] = step;
                self.charges[place] = charges;
                self.register(place);
            }
            self.times[index] = time;
        }
    }

    /// Makes a trial and enters it in the ledger. Returns the change in cost, unless it is plainly far past `allowed`.
    fn priced(&mut self, pair: [usize; 2], corner: [usize; 2], allowed: f64) -> Option<i64> {
        self.work += WORK_PER_MOVE;
        self.play_from(pair, corner)?;
        let fill_in = |[a, b]: [&Step; 2]| (a.fill_in() + b.fill_in()) as f64;
        if fill_in(self.trial.each_ref()) > 1.5 * fill_in(pair.map(|index| &self.steps[index])) + 2.0 * allowed + 4.0 {
            return None;
        }
        for (step, charges) in self.trial.iter().zip(&mut self.trial_charges) {
            charges.clear();
            self.arena.charges(step, |charge| charges.push(charge));
        }
        let old = pair.map(|index| &self.charges[index]);
        let new = self.trial_charges.each_ref();
        self.work += WORK_PER_CHARGE * 2 * old.iter().chain(&new).map(|charges| charges.len() as u64).sum::<u64>();
        Some(exchange(&mut self.ledger, old, new))
    }

    fn accept(&mut self, [first, second]: [usize; 2]) {
        // The earlier of the new steps takes the later one's time, since both wait for all that fed either.
        for (place, index) in [second, first].into_iter().enumerate() {
            std::mem::swap(&mut self.steps[index], &mut self.trial[place]);
            std::mem::swap(&mut self.charges[index], &mut self.trial_charges[place]);
            self.register(index);
        }
        let time = self.times[second];
        self.times[first] = f64::INFINITY;
        let next = [first, second].into_iter().filter_map(|index| self.first_fed(index)).map(|fed| self.times[fed]);
        self.times[first] = f64::midpoint(time, next.fold(time + 1.0, f64::min));
    }

    /// Writes the two steps that start at this corner of the pair's block as the trial; `None` if it is 0.
    fn play_from(&mut self, pair: [usize; 2], [row, column]: [usize; 2]) -> Option<()> {
        let field = &self.arena.field;
        let [first, second] = pair.map(|index| &self.steps[index]);
        let zero = Slot { line: 0, is_constant: true, value: 0 };
        let right = find(&first.row, second.cell.column).unwrap_or(zero);
        let below = find(&first.column, second.cell.row).unwrap_or(zero);
        let multipliers = [below, right].map(|slot| slot.times(field, first.inverse));
        let recognised =
            |value: u64| Slot { line: 0, is_constant: self.constants.contains(&field.magnitude(value)), value };
        let last = recognised(field.add(second.pivot.value, field.multiply(multipliers[0].value, right.value)));
        let corners = [[first.pivot, right], [below, last]];
        let pivot = Some(corners[row][column]).filter(|pivot| pivot.value != 0)?;
        undo(&self.arena, [&first.row, &second.row], multipliers[0], second.cell.column, &mut self.block.rows);
        undo(&self.arena, [&first.column, &second.column], multipliers[1], second.cell.row, &mut self.block.columns);
        for slot in self.block.rows[1].iter_mut().chain(&mut self.block.columns[1]).filter(|slot| !slot.is_constant) {
            slot.is_constant = self.constants.len() > 1 && recognised(slot.value).is_constant;
        }

        let inverse = if field.is_sign(pivot.value) { pivot.value } else { field.invert(pivot.value) };
        self.work += if inverse == pivot.value { 0 } else { WORK_PER_INVERSION };
        let rows = [first.cell.row, second.cell.row];
        let columns = [first.cell.column, second.cell.column];
        let beside = Slot { line: columns[1 - column], ..corners[row][1 - column] };
        let under = Slot { line: rows[1 - row], ..corners[1 - row][column] };
        let [early, late] = &mut self.trial;
        early.cell = Cell { row: rows[row], column: columns[column] };
        early.pivot = pivot;
        early.inverse = Slot { value: inverse, ..pivot };
        with_entry(&self.block.rows[row], beside, &mut early.row);
        with_entry(&self.block.columns[column], under, &mut early.column);

        // The block's determinant is the product of either two pivots, up to the sign of their permutation.
        let signed = |value: u64| if row == column { value } else { field.negate(value) };
        let value = signed(field.multiply(field.multiply(first.pivot.value, second.pivot.value), inverse));
        let inverse = signed(field.multiply(field.multiply(first.inverse.value, second.inverse.value), pivot.value));
        late.cell = Cell { row: under.line, column: beside.line };
        late.pivot = recognised(value);
        late.inverse = Slot { value: inverse, ..late.pivot };
        for (lines, place, cleared, out) in
            [(&self.block.rows, row, under, &mut late.row), (&self.block.columns, column, beside, &mut late.column)]
        {
            let subtracted = if cleared.value == 0 { &[][..] } else { &lines[place] };
            let factor = cleared.times(field, early.inverse).negated(field);
            add_multiple(field, [&lines[1 - place], subtracted], factor, NONE, out, |_, _| {});
        }
        Some(())
    }
}

/// The two lines before the first was subtracted from the second.
fn undo(arena: &Arena, [first, second]: [&[Slot]; 2], multiplier: Slot, crossing: u32, out: &mut [Vec<Slot>; 2]) {
    out[0].clear();
    out[0].extend(first.iter().filter(|slot| slot.line != crossing));
    let added = if multiplier.value == 0 { &[] } else { first };
    add_multiple(&arena.field, [second, added], multiplier, crossing, &mut out[1], |_, _| {});
}

fn with_entry(line: &[Slot], entry: Slot, out: &mut Vec<Slot>) {
    out.clear();
    out.extend(line);
    if entry.value != 0 {
        out.insert(line.partition_point(|slot| slot.line < entry.line), entry);
    }
}

/// Returns the change in cost.
fn exchange(ledger: &mut Ledger, old: [&Vec<Charge>; 2], new: [&Vec<Charge>; 2]) -> i64 {
    let paid: u64 = new.into_iter().flatten().map(|&charge| ledger.add(charge)).sum();
    let saved: u64 = old.into_iter().flatten().map(|&charge| ledger.remove(charge)).sum();
    paid as i64 - saved as i64
}
