//! The ways in which detours begin.

use rand::{Rng, RngExt};

use super::route::{Departure, Route, nearest};
use crate::pattern::{COLUMNS, Cells, Ones, ROWS};
use crate::support::seed::Generator;
use crate::{Pivot, WidePattern};

/// Mostly near the `next` pivot, and never one that makes far more fill than that.
#[inline(always)]
pub(super) fn promising_departure(route: &Route, next: Pivot, generator: &mut Generator) -> Option<Departure> {
    let state = &route.state;
    let first = match generator.random_range(0..100u32) {
        0..13 => in_another_row(state, next, generator),
        13..26 => in_another_column(state, next, generator),
        26..40 => later_choice(route, generator)?,
        40..55 => in_column(state, in_another_column(state, next, generator).column, generator),
        55..58 => in_column(state, short(state, COLUMNS, state.live()[COLUMNS], generator), generator),
        _ => return delay(route, generator),
    };
    let fills_little = 5 * state.counts(first).new_fill() <= 9 * state.counts(next).new_fill() + 7;
    (first != next && fills_little).then_some(Departure::First(first))
}

/// Those of `search` with no budget.
#[inline(always)]
pub(super) fn any_departure(route: &Route, generator: &mut Generator) -> Option<Departure> {
    let state = &route.state;
    let next = route.next_pivot()?;
    let first = match generator.random_range(0..10u32) {
        0 => in_another_row(state, next, generator),
        1 => in_another_column(state, next, generator),
        2 | 3 => in_column(state, short(state, COLUMNS, state.live()[COLUMNS], generator), generator),
        4 => {
            let row = short(state, ROWS, state.live()[ROWS], generator);
            Pivot::new(row, short(state, COLUMNS, state.line(ROWS, row), generator))
        }
        5 | 6 => later_choice(route, generator)?,
        _ => return delay(route, generator),
    };
    (first != next).then_some(Departure::First(first))
}

#[inline(always)]
fn in_another_row(state: &WidePattern, pivot: Pivot, generator: &mut Generator) -> Pivot {
    Pivot { row: short(state, ROWS, state.line(COLUMNS, pivot.column) & !(1 << pivot.row), generator), ..pivot }
}

#[inline(always)]
fn in_another_column(state: &WidePattern, pivot: Pivot, generator: &mut Generator) -> Pivot {
    Pivot { column: short(state, COLUMNS, state.line(ROWS, pivot.row) & !(1 << pivot.column), generator), ..pivot }
}

#[inline(always)]
fn in_column(state: &WidePattern, column: usize, generator: &mut Generator) -> Pivot {
    Pivot::new(short(state, ROWS, state.line(COLUMNS, column), generator), column)
}

#[inline(always)]
fn later_choice(route: &Route, generator: &mut Generator) -> Option<Pivot> {
    let last = route.ahead.len() - 1;
    nearest(&route.state, route.ahead[last - mostly_small(last, generator)].pivot())
}

/// Puts off the next choice, and perhaps those after it.
#[inline(always)]
fn delay(route: &Route, generator: &mut Generator) -> Option<Departure> {
    let length = route.ahead.len();
    let count = if generator.random() { 1 } else { mostly_small(length.min(6), generator) };
    let until = count + mostly_small(length - count, generator);
    (until > count).then_some(Departure::Delay { count, until })
}

/// From 1 to `most`, or 0 if that is 0.
#[inline(always)]
fn mostly_small(most: usize, generator: &mut Generator) -> usize {
    let share = generator.random::<f32>();
    (1 + (share * share * most as f32) as usize).min(most)
}

/// One of the lines `among`, likelier the shorter it is.
#[inline(always)]
fn short(state: &WidePattern, side: usize, among: u64, generator: &mut Generator) -> usize {
    let (mut least, mut noise) = (u64::MAX, generator.next_u64() | 1);
    for index in Ones(among) {
        noise = noise.wrapping_mul(0xD134_2543_DE82_EF95);
        least = least.min((u64::from(state.count(side, index)) * (128 + (noise >> 56))) << 6 | index as u64);
    }
    least as usize & 63
}
