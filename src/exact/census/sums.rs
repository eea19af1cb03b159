//! [`Tally::add`] for a whole batch, with a pattern's and its transpose's two domains in one vector.

use fearless_simd::{Level, dispatch};

use super::pairs::Four;
use crate::Pattern;
use crate::exact::tally::{SAVING_UNIT, Tally};
use crate::exact::values::{MEDIAN_BITS, PIVOT_BITS, PIVOT_MASK};
use crate::pattern::key::LANES;
use crate::pattern::{Framed, Grid};
use crate::support::estimate::saving;

/// The values of a batch.
pub(super) struct Results<'a> {
    /// Over all pivots and over Markowitz's: the best, the worst and the median. A best cost has the least
    /// fill-in of the pivots that attain it in its low bits.
    pub(super) values: &'a [[[Four; LANES]; 3]; 2],
    /// It is 0 for patterns that are no choice.
    pub(super) least_fill_in: &'a [u8; LANES],
}

impl Results<'_> {
    /// Each of the first lanes is a class, with whether its transpose counts too.
    pub(super) fn add_to(&self, tally: &mut Tally, classes: &[(Pattern, bool)], size: usize) {
        dispatch!(Level::new(), _ => {
            let counted = self.counted(classes);
            let savings = counted.savings();
            for (lane, &(pattern, is_paired)) in classes.iter().enumerate().take(LANES) {
                let bin = Grid::new(pattern, size, size).density_bin();
                for transposed in 0..1 + usize::from(is_paired) {
                    let first = 4 * lane + 2 * transposed;
                    tally.count(bin, self.least_fill_in[lane] > 0, counted.0[0][1][first] == 0, 1);
                    for (sums, index) in tally.domains.iter_mut().zip(first..) {
                        let [best, markowitz] = [counted.0[0][0][index], counted.0[1][0][index]];
                        sums.optimal_saving_by_density[bin] += i128::from(savings[1][index] as i64);
                        let excess = (best & PIVOT_MASK) as u8 - self.least_fill_in[lane];
                        let loss = (markowitz >> PIVOT_BITS) - (best >> PIVOT_BITS);
                        let shown = || if transposed == 1 { pattern.transposed() } else { pattern };
                        sums.count((self.least_fill_in[lane] > 0).then_some(excess), loss.into(), shown, 1);
                    }
                }
            }
            counted.add_totals(&savings, tally);
        });
    }

    #[inline(always)]
    fn counted(&self, classes: &[(Pattern, bool)]) -> Counted {
        let mut masks = [[0; 4]; LANES];
        for (mask, &(_, is_paired)) in masks.iter_mut().zip(classes) {
            *mask = if is_paired { [u16::MAX; 4] } else { [u16::MAX, u16::MAX, 0, 0] };
        }
        let mut counted = Counted(bytemuck::cast(*self.values));
        for values in counted.0.as_flattened_mut() {
            values.iter_mut().zip(masks.as_flattened()).for_each(|(value, mask)| *value &= mask);
        }
        counted
    }
}

/// [`Results::values`], with zeros for what is not counted. A zero saves nothing.
struct Counted([[[u16; 4 * LANES]; 3]; 2]);

impl Counted {
    /// In whole units, which are so few that a batch's sum is exact.
    #[inline(always)]
    fn savings(&self) -> [[f64; 4 * LANES]; 4] {
        let mut savings = [[0.0; 4 * LANES]; 4];
        let [[bests, _, random], [_, _, markowitz]] = &self.0;
        let units = |cost: u16, reference: u16| (saving(cost.into(), reference.into()) / SAVING_UNIT).trunc();
        for index in 0..4 * LANES {
            let (best, random, markowitz) = (bests[index] >> PIVOT_BITS, random[index], markowitz[index]);
            savings[0][index] = units(markowitz, random);
            savings[1][index] = units(best << MEDIAN_BITS, markowitz);
            savings[2][index] = units(markowitz >> MEDIAN_BITS, random >> MEDIAN_BITS);
            savings[3][index] = units(best, markowitz >> MEDIAN_BITS);
        }
        savings
    }

    #[inline(always)]
    fn add_totals(&self, savings: &[[f64; 4 * LANES]; 4], tally: &mut Tally) {
        for (kind, savings) in savings.iter().enumerate() {
            for (index, total) in totals(savings, |saving| saving).into_iter().enumerate() {
                tally.domains[index % 2].savings[kind] += i128::from(total as i64);
            }
        }
        for (choice, [best, worst, median]) in self.0.iter().enumerate() {
            let best = totals(best, |cost| u32::from(cost >> PIVOT_BITS) << MEDIAN_BITS);
            let (median, worst) = (totals(median, u32::from), totals(worst, |cost| u32::from(cost) << MEDIAN_BITS));
            for (kind, totals) in [best, median, worst].into_iter().enumerate() {
                for (index, total) in totals.into_iter().enumerate() {
                    tally.domains[index % 2].cost_sums[3 * choice + kind] += u64::from(total);
                }
            }
        }
    }
}

#[inline(always)]
fn totals<T: Copy, Sum: Copy + Default + std::ops::AddAssign>(
    values: &[T; 4 * LANES],
    term: impl Fn(T) -> Sum,
) -> [Sum; 4] {
    let mut totals = [Sum::default(); 4];
    for four in values.as_chunks::<4>().0 {
        for index in 0..4 {
            totals[index] += term(four[index]);
        }
    }
    totals
}
