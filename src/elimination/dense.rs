//! The kernel for a remainder with no zero left, where every pivot is as good as any other.
//!
//! The counts stay exact, so each entry must be seen not to cancel at each step. Sums of products are kept times
//! the prime's inverse modulo 2^128. A multiple of the prime is then a small number, and needs no reduction to show.

use rayon::prelude::*;

use super::state::{Cell, Elimination};
use crate::Monitor;
use crate::modular::arithmetic::prime::PrimeField;
use crate::pattern::StepCounts;

/// The last few lines are left to the sparse state.
const LEFT_OVER: usize = 2;

/// The pivots that are applied to an entry at once. Their products must sum to less than 2^128.
const PANEL: usize = 14;
const NARROW_PANEL: usize = 2;

/// Plays what it can of `planned`, or of any pivots, and returns how many.
pub(super) fn play_full(state: &mut Elimination, planned: Option<&[Cell]>, monitor: &dyn Monitor) -> usize {
    let [mut rows, mut columns] = state.live_lines();
    rows.sort_by_key(|&row| !state.allows_row(row));
    columns.sort_by_key(|&column| !state.allows_column(column));
    let allowed = rows
        .partition_point(|&row| state.allows_row(row))
        .min(columns.partition_point(|&column| state.allows_column(column)));
    let mut most = allowed.min(rows.len().min(columns.len()) - LEFT_OVER);
    if let Some(pivots) = planned {
        // A plan that names a line twice is followed only that far.
        most = most.min(bring_forward(&mut rows, pivots.iter().map(|cell| cell.row)));
        most = most.min(bring_forward(&mut columns, pivots.iter().map(|cell| cell.column)));
    }
    let Some(field) = state.field().as_prime().filter(|field| most >= PANEL && field.prime() >> 30 > 0) else {
        return 0;
    };
    let mut table = state.take_table(&rows, &columns);
    let played = if field.prime() >> 62 == 0 {
        play::<PANEL>(field, &mut table, most, monitor)
    } else {
        play::<NARROW_PANEL>(field, &mut table, most, monitor)
    };
    for step in 0..played {
        let (row_others, column_others) = ((columns.len() - step - 1) as u64, (rows.len() - step - 1) as u64);
        let fill_in = row_others * column_others;
        state.record(
            Cell { row: rows[step], column: columns[step] },
            StepCounts { row_others, column_others, clashes: fill_in, rescaled: fill_in },
            0,
        );
    }
    table[..played].fill(Vec::new());
    table[played..].iter_mut().for_each(|values| values[..played].fill(0));
    state.put_table(&rows, &columns, table);
    played
}

/// Returns how many were brought to the front.
fn bring_forward(lines: &mut [u32], wanted: impl Iterator<Item = u32>) -> usize {
    let mut brought = 0;
    for line in wanted {
        let Some(offset) = lines[brought..].iter().position(|&other| other == line) else { break };
        lines.swap(brought, brought + offset);
        brought += 1;
    }
    brought
}

/// Plays whole panels down the diagonal, up to `most` pivots or the first panel in which an entry cancels.
fn play<const COUNT: usize>(field: PrimeField, values: &mut [Vec<u64>], most: usize, monitor: &dyn Monitor) -> usize {
    let mut played = 0;
    while played + COUNT <= most && !monitor.interrupted() {
        let Some(panel) = Panel::<COUNT>::new(field, &values[played..][..COUNT], played) else { break };
        let others = &mut values[played + COUNT..];
        let factors: Option<Vec<[u64; COUNT]>> = others.par_iter().map(|row| panel.factors(row)).collect();
        let Some(factors) = factors else { break };
        let apply = |rows: &mut [Vec<u64>], factors: &[[u64; COUNT]]| {
            let chunks = rows.par_chunks_mut(16).zip(factors.par_chunks(16));
            chunks.map(|(rows, factors)| panel.apply(rows, factors)).reduce(|| true, |a, b| a & b)
        };
        if !apply(others, &factors) {
            // Exact arithmetic can be undone.
            apply(others, &factors.iter().map(|row| row.map(|factor| field.negate(factor))).collect::<Vec<_>>());
            break;
        }
        played += COUNT;
        monitor.advance(COUNT as u64);
    }
    played
}

/// Some pivots' rows, eliminated among themselves.
struct Panel<const COUNT: usize> {
    field: PrimeField,
    first: usize,
    /// Their own columns, and minus the inverse of each pivot.
    corner: [[u64; COUNT]; COUNT],
    scales: [u64; COUNT],
    /// For each later column its entries, over the prime modulo 2^128.
    columns: Vec<[u128; COUNT]>,
    /// The same of 1.
    unit: u128,
}

impl<const COUNT: usize> Panel<COUNT> {
    /// `None` if an entry cancels.
    fn new(field: PrimeField, rows: &[Vec<u64>], first: usize) -> Option<Self> {
        let mut rows: Vec<Vec<u64>> = rows.iter().map(|row| row[first..].into()).collect();
        let mut scales = [0; COUNT];
        for step in 0..COUNT {
            let (done, later) = rows.split_at_mut(step + 1);
            scales[step] = field.negate(field.invert(done[step][step]));
            for row in later {
                let factor = field.multiply(row[step], scales[step]);
                row.iter_mut()
                    .zip(&done[step])
                    .skip(step + 1)
                    .for_each(|(value, &above)| *value = field.add(*value, field.multiply(factor, above)));
                if row[step + 1..].contains(&0) {
                    return None;
                }
            }
        }
        let prime = u128::from(field.prime());
        let half = u128::from(field.prime_inverse());
        let inverse = half.wrapping_mul(2u128.wrapping_sub(prime.wrapping_mul(half)));
        let columns = (COUNT..rows[0].len())
            .map(|column| std::array::from_fn(|step| inverse.wrapping_mul(rows[step][column].into())))
            .collect();
        let corner = std::array::from_fn(|step| std::array::from_fn(|column| rows[step][column]));
        Some(Self { field, first, corner, scales, columns, unit: inverse.wrapping_mul(field.one().into()) })
    }

    /// How much of each pivot's row is added to another; `None` if an entry cancels.
    fn factors(&self, row: &[u64]) -> Option<[u64; COUNT]> {
        let field = self.field;
        let mut head: [u64; COUNT] = std::array::from_fn(|column| row[self.first + column]);
        for step in 0..COUNT {
            head[step] = field.multiply(head[step], self.scales[step]);
            for column in step + 1..COUNT {
                head[column] = Some(field.add(head[column], field.multiply(head[step], self.corner[step][column])))
                    .filter(|&value| value != 0)?;
            }
        }
        Some(head)
    }

    /// False if an entry may have cancelled on the way.
    fn apply(&self, rows: &mut [Vec<u64>], factors: &[[u64; COUNT]]) -> bool {
        /// As many columns as stay in the first cache.
        const STRETCH: usize = 96;
        let field = self.field;
        let mut least = u64::MAX;
        for (index, columns) in self.columns.chunks(STRETCH).enumerate() {
            for (row, factors) in rows.iter_mut().zip(factors) {
                for (value, column) in row[self.first + COUNT + index * STRETCH..].iter_mut().zip(columns) {
                    let mut sum = self.unit.wrapping_mul((*value).into());
                    for (&factor, &above) in factors.iter().zip(column) {
                        sum = sum.wrapping_add(above.wrapping_mul(factor.into()));
                        least = least.min((sum >> 64) as u64);
                    }
                    *value = field.reduce(field.trim(halved(field, sum.wrapping_mul(field.prime().into()))));
                }
            }
        }
        // A multiple of the prime shows as its quotient, which is below `15 * prime`.
        least > 3
    }
}

/// From below `4 * prime * 2^64` to below half of that.
#[inline(always)]
fn halved(field: PrimeField, sum: u128) -> u128 {
    let high = (sum >> 64) as u64;
    u128::from(high.checked_sub(2 * field.prime()).unwrap_or(high)) << 64 | u128::from(sum as u64)
}
