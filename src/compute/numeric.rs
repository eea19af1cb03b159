//! Answers with no variables: an elimination for each prime, or Dixon's lifting where many would be needed.

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::{One, Zero};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::bordered::{Bordered, Sample};
use super::dixon::Lifter;
use super::factors::{Factors, Method};
use super::problem::{ComputeError, Computed, Problem, Question};
use super::program::Counts;
use crate::Monitor;
use crate::elimination::Cell;
use crate::modular::lift::{Patience, Residues, in_lowest_terms, residue_of_fraction};
use crate::support::monitor::check_interrupt;
use crate::support::seed::Generator;

type Nonzeros = Vec<(Cell, u64)>;

/// The corner at one point, straight from the matrix.
pub(super) struct Direct<'a> {
    problem: &'a Problem,
    /// The core; transposed if fewer unknowns are wanted than are free.
    matrix: Bordered,
    pivots: Vec<Cell>,
    is_transposed: bool,
}

/// The nonzeros of the corner in order, each with the number of its value.
pub(super) struct Numbers {
    pub(super) cells: Vec<(Cell, usize)>,
    pub(super) values: Vec<BigRational>,
    pub(super) counts: Counts,
}

fn free_columns(core: &Bordered) -> Vec<u32> {
    let mut columns: Vec<u32> =
        core.entries.iter().map(|entry| entry.column).filter(|&column| core.border_columns[column as usize]).collect();
    columns.sort_unstable();
    columns.dedup();
    columns
}

impl<'a> Direct<'a> {
    pub(super) fn new(problem: &'a Problem, analysis: &Analysis) -> Self {
        let is_transposed = analysis.core.filled_rows(true).count() < free_columns(&analysis.core).len();
        let pivots = analysis.pivots.iter().map(|&cell| if is_transposed { cell.transposed() } else { cell }).collect();
        Self {
            problem,
            matrix: if is_transposed { analysis.core.transposed() } else { analysis.core.clone() },
            pivots,
            is_transposed,
        }
    }

    /// The nonzeros in order, and the work; `None` if the pivots' block is singular there.
    pub(super) fn corner(&self, sample: &Sample) -> Computed<Option<(Nonzeros, Counts)>> {
        let mut factors = Factors::new(&self.matrix, sample, &self.pivots, self.problem.settings.memory)?;
        let mut cells: Vec<(Cell, u64)> = if self.problem.question == Question::Det {
            Some((Cell { row: 0, column: 0 }, factors.determinant())).filter(|cell| cell.1 != 0).into_iter().collect()
        } else if factors.pivots.len() == self.pivots.len() {
            let first = factors.reach_corner(&self.matrix, sample, Method::Backward)?;
            let signed = |value| if self.problem.negates_corner() { sample.field.negate(value) } else { value };
            factors
                .corner(first)
                .map(|(cell, value)| (if self.is_transposed { cell.transposed() } else { cell }, signed(value)))
                .collect()
        } else {
            return Ok(None);
        };
        cells.sort_unstable();
        let inversions = factors.pivots.len() as u64;
        let multiplications = factors.multiplications
            + if self.problem.question == Question::Det { inversions.saturating_sub(1) } else { 0 };
        Ok(Some((
            cells,
            Counts { multiplications, inversions, time: 1.5 * multiplications as f64 + 300.0 * inversions as f64 },
        )))
    }
}

/// The values of the cells that `cells` lists, by their numbers; `None` if others are nonzero.
pub(super) fn by_number(cells: &[(Cell, usize)], count: usize, corner: &[(Cell, u64)]) -> Option<Vec<u64>> {
    let (mut values, mut listed) = (vec![0; count], cells.iter());
    for &(cell, value) in corner {
        values[listed.find(|other| other.0 == cell)?.1] = value;
    }
    Some(values)
}

/// `None` if the primes were unlucky. `caution` is added to the bits by which a fraction must undercut its modulus.
pub(super) fn numbers(
    problem: &Problem,
    analysis: &Analysis,
    caution: u64,
    generator: &mut Generator,
    monitor: &dyn Monitor,
) -> Computed<Option<Numbers>> {
    let (direct, field) = (Direct::new(problem, analysis), analysis.sample.field);
    let Some((corner, counts)) = direct.corner(&analysis.sample)? else { return Ok(None) };
    // Numbers that agree modulo a large random prime are lifted once.
    let (mut first, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |&(cell, value): &(Cell, u64)| {
        let number = *numbers.entry(value).or_insert(first.len());
        first.extend((number == first.len()).then_some(value));
        (cell, number)
    };
    let cells: Vec<(Cell, usize)> = corner.iter().map(&mut number).collect();
    if problem.settings.modulus.is_some() {
        let values = first.iter().map(|&value| BigRational::from_integer(field.leave(value).into())).collect();
        return Ok(Some(Numbers { cells, values, counts }));
    }
    let margin = 16 + caution + u64::from((first.len() + 1).ilog2());
    let (mut residues, mut patience, mut known_factor) =
        (Residues::new(first.len()), Patience::default(), BigRational::one());
    let (mut images, mut may_lift, mut unlucky) = (vec![(field, first)], true, 0);
    monitor.begin("primes", 0);
    loop {
        for (field, mut values) in images.drain(..) {
            if !known_factor.is_one() {
                let Some(factor) = residue_of_fraction(&field, &known_factor).filter(|&it| it != 0) else { continue };
                values[0] = field.multiply(values[0], field.invert(factor));
            }
            residues.add(&field, &values);
            if may_lift
                && problem.question == Question::Det
                && !values.is_empty()
                && residues.fractions(margin, BigUint::one()).is_none()
            {
                may_lift = false;
                if let Some(lifter) =
                    Some(counts).filter(is_worth_lifting(1, analysis)).and_then(|_| Lifter::new(problem, analysis))
                {
                    known_factor = lifter.likely_determinant(margin, generator, monitor)?;
                    residues = Residues::new(1);
                    residues.add(
                        &field,
                        &[field.multiply(
                            values[0],
                            field.invert(residue_of_fraction(&field, &known_factor).unwrap_or(0)),
                        )],
                    );
                }
            }
        }
        if patience.is_over(&residues.modulus)
            && let Some(found) = residues.fractions(margin, BigUint::one())
        {
            let mut values = found.each_in_lowest_terms();
            if !known_factor.is_one() {
                values[0] = in_lowest_terms(
                    values[0].numer() * known_factor.numer(),
                    (values[0].denom() * known_factor.denom()).magnitude(),
                );
            }
            return Ok(Some(Numbers { cells, values, counts }));
        }
        if problem.question != Question::Det && residues.modulus.bits() > 100 && std::mem::take(&mut may_lift) {
            let free = free_columns(&analysis.core);
            if let Some(lifter) =
                Some(counts).filter(is_worth_lifting(free.len(), analysis)).and_then(|_| Lifter::new(problem, analysis))
            {
                return lifted(
                    problem,
                    &lifter,
                    &free,
                    Numbers { values: vec![BigRational::zero(); residues.numbers.len()], cells, counts },
                    margin,
                    generator,
                    monitor,
                )
                .map(Some);
            }
        }
        check_interrupt(monitor)?;
        if residues.numbers.len() as u64 * (100 + residues.modulus.bits() / 2) > problem.settings.memory {
            return Err(ComputeError::TooLarge(format!(
                "its numbers need more memory than {} MiB",
                problem.settings.memory >> 20
            )));
        }
        let batch = rayon::current_num_threads().min(1 + residues.modulus.bits() as usize / 250);
        let samples = (0..batch).map(|_| problem.random_sample(generator)).collect::<crate::Result<Vec<_>>>()?;
        let image = |sample: &Sample| {
            Ok(direct
                .corner(sample)?
                .and_then(|(corner, _)| by_number(&cells, residues.numbers.len(), &corner))
                .map(|values| (sample.field, values)))
        };
        images.extend(samples.par_iter().map(image).collect::<Computed<Vec<_>>>()?.into_iter().flatten());
        monitor.advance(batch as u64);
        unlucky = if images.is_empty() { unlucky + 1 } else { 0 };
        if unlucky > 2 {
            return Ok(None);
        }
    }
}

/// Whether solving for this many columns costs less than eliminating again.
fn is_worth_lifting(columns: usize, analysis: &Analysis) -> impl Fn(&Counts) -> bool {
    let size = (analysis.core.entries.len() + 20 * analysis.pivots.len()) as f64;
    move |counts| counts.time > 6.0 * size * columns as f64 && columns <= 64
}

/// Fills in the values, a free column at a time.
fn lifted(
    problem: &Problem,
    lifter: &Lifter,
    free: &[u32],
    mut numbers: Numbers,
    margin: u64,
    generator: &mut Generator,
    monitor: &dyn Monitor,
) -> Computed<Numbers> {
    monitor.begin("lifting", 0);
    for &column in free {
        let unknown = |cell: Cell| problem.wanted[cell.row as usize - problem.matrix.rows()] as u32;
        let (unknowns, places): (Vec<u32>, Vec<usize>) =
            numbers.cells.iter().filter(|it| it.0.column == column).map(|it| (unknown(it.0), it.1)).unzip();
        let solved = lifter.solve(lifter.moved(column), &unknowns, margin, generator, monitor)?.0;
        for ((value, place), unknown) in solved.into_iter().zip(places).zip(unknowns) {
            numbers.values[place] = if unknown == column {
                BigRational::one()
            } else if problem.negates_corner() {
                -value
            } else {
                value
            };
        }
    }
    Ok(numbers)
}
