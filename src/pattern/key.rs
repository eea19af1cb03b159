//! Memo keys for 32 patterns at once, one pattern to a vector lane.
//!
//! A key is the pattern after its free pivots, with rows and columns sorted. It is always a member of
//! that class, so it is a correct key; a few classes have more than one, which only costs time.

use fearless_simd::prelude::*;
use fearless_simd::{u8x16, u8x32};

use super::MAX_SIZE;
use super::canonical::{SORTING_NETWORK, unrolled};

pub(crate) const LANES: usize = 32;

/// Entry `i` holds row `i` of every pattern.
pub(crate) type Lines<S> = [u8x32<S>; MAX_SIZE];

/// Arbitrary bytes that turn a nibble into a colour.
const SCRAMBLE: [[u8; 16]; 3] = [
    [0, 151, 1, 9, 73, 29, 167, 107, 211, 0, 0, 0, 0, 0, 0, 0],
    [99, 7, 201, 54, 130, 241, 28, 173, 86, 219, 112, 45, 158, 67, 190, 13],
    [34, 177, 92, 233, 5, 140, 71, 206, 121, 18, 163, 250, 59, 104, 199, 148],
];

/// Replaces each pattern by its key. Keys have their empty rows last.
#[inline(always)]
pub(crate) fn replace_by_keys<S: Simd>(simd: S, patterns: &mut [u64; LANES]) {
    let mut rows = load(simd, patterns);
    sort_into_keys(simd, &mut rows, |_, _| ());
    store(rows, patterns);
}

/// `meanwhile` is called with the numbers from 0 to 31 at about even intervals of the work, and with its latest result.
#[expect(unused_assignments, reason = "the last comparisons need not move the colours")]
#[inline(always)]
pub(crate) fn sort_into_keys<S: Simd>(simd: S, patterns: &mut Lines<S>, meanwhile: impl Fn(usize, u8x32<S>)) {
    let mut rows = *patterns;
    unrolled!(index in [0, 1, 2, 3] { meanwhile(index, rows[index]); });
    while remove_free_pivots(simd, &mut rows) {}
    unrolled!(index in [4, 5] { meanwhile(index, rows[index]); });
    let mut columns = transposed(simd, rows);
    let mut colours = column_colours(
        simd,
        &rows,
        &columns,
        #[inline(always)]
        |index, sum| meanwhile(6 + index, sum),
    );
    unrolled!(index in comparisons {
        if index.is_multiple_of(4) {
            meanwhile(22 + index / 4, columns[SORTING_NETWORK[index].0]);
        }
        let (a, b) = SORTING_NETWORK[index];
        let greater = colours[a].max(colours[b]);
        let stays = greater.simd_eq(colours[a]);
        (colours[a], colours[b]) = (greater, colours[a].min(colours[b]));
        let exchange = stays.select(u8x32::splat(simd, 0), columns[a] ^ columns[b]);
        (columns[a], columns[b]) = (columns[a] ^ exchange, columns[b] ^ exchange);
    });
    let mut rows = transposed(simd, columns);
    unrolled!(index in comparisons {
        if index.is_multiple_of(4) {
            meanwhile(27 + index / 4, rows[SORTING_NETWORK[index].0]);
        }
        let (a, b) = SORTING_NETWORK[index];
        (rows[a], rows[b]) = (rows[a].max(rows[b]), rows[a].min(rows[b]));
    });
    *patterns = rows;
}

/// Plays all the pivots that are free now, and says whether there was one.
#[inline(always)]
fn remove_free_pivots<S: Simd>(simd: S, rows: &mut Lines<S>) -> bool {
    let zero = u8x32::splat(simd, 0);
    let (mut once, mut twice, mut cleared_columns) = (zero, zero, zero);
    unrolled!(index in lines {
        let row = rows[index];
        twice |= once & row;
        once |= row;
        cleared_columns |= (row & (row - 1)).simd_eq(zero).select(row, zero);
    });
    let single_columns = once & !twice;
    if (single_columns | cleared_columns).simd_eq(zero).all_true() {
        return false;
    }
    unrolled!(index in lines {
        rows[index] = (rows[index] & single_columns).simd_eq(zero).select(rows[index] & !cleared_columns, zero);
    });
    true
}

/// Two rounds of colour refinement, from the columns' counts to the rows and back.
#[inline(always)]
fn column_colours<S: Simd>(
    simd: S,
    rows: &Lines<S>,
    columns: &Lines<S>,
    meanwhile: impl Fn(usize, u8x32<S>),
) -> Lines<S> {
    let mut colours = *columns;
    unrolled!(index in lines { colours[index] = scramble(simd, 0, columns[index].count_ones()); });
    colours = gather(
        simd,
        rows,
        &colours,
        #[expect(clippy::redundant_closure, reason = "a call through a reference is not always inlined")]
        #[inline(always)]
        |line, sum| meanwhile(line, sum),
    );
    unrolled!(index in lines {
        colours[index] = scramble(simd, 1, colours[index] & 15) ^ scramble(simd, 2, colours[index] >> 4);
    });
    gather(
        simd,
        columns,
        &colours,
        #[inline(always)]
        |line, sum| meanwhile(MAX_SIZE + line, sum),
    )
}

#[inline(always)]
fn scramble<S: Simd>(simd: S, table: usize, nibbles: u8x32<S>) -> u8x32<S> {
    u8x32::block_splat(u8x16::from_slice(simd, &SCRAMBLE[table])).swizzle_dyn_within_blocks(nibbles)
}

/// For each line, the sum of the colours of the lines that cross it in a nonzero.
#[inline(always)]
pub(crate) fn gather<S: Simd>(
    simd: S,
    lines: &Lines<S>,
    crossing: &Lines<S>,
    meanwhile: impl Fn(usize, u8x32<S>),
) -> Lines<S> {
    let zero = u8x32::splat(simd, 0);
    let mut sums = [zero; MAX_SIZE];
    unrolled!(line in lines {
        unrolled!(bit in lines {
            sums[line] += (lines[line] & (1 << bit)).simd_eq(zero).select(zero, crossing[bit]);
        });
        meanwhile(line, sums[line]);
    });
    sums
}

#[inline(always)]
pub(crate) fn transposed<S: Simd>(simd: S, mut lines: Lines<S>) -> Lines<S> {
    unrolled!(level in [0, 1, 2] {
        let (distance, mask) = (1 << level, u8x32::splat(simd, [0x55, 0x33, 0x0F][level]));
        unrolled!(low in lines {
            if low & distance == 0 {
                let high = low | distance;
                let differing = ((lines[low] >> distance as u32) ^ lines[high]) & mask;
                lines[high] ^= differing;
                lines[low] ^= differing << distance as u32;
            }
        });
    });
    lines
}

/// Three rounds of taking even and odd bytes apart turn 32 words of 8 bytes into 8 vectors of 32.
#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, patterns: &[u64; LANES]) -> Lines<S> {
    let bytes: &[[u8; LANES]; MAX_SIZE] = bytemuck::cast_ref(patterns);
    let mut lines = [u8x32::splat(simd, 0); MAX_SIZE];
    unrolled!(index in lines { lines[index] = u8x32::from_slice(simd, &bytes[index]); });
    unrolled!(_round in [0, 1, 2] {
        let before = lines;
        unrolled!(index in [0, 1, 2, 3] {
            (lines[index], lines[index + 4]) = before[2 * index].deinterleave(before[2 * index + 1]);
        });
    });
    lines
}

#[inline(always)]
pub(crate) fn store<S: Simd>(mut lines: Lines<S>, patterns: &mut [u64; LANES]) {
    unrolled!(_round in [0, 1, 2] {
        let before = lines;
        unrolled!(index in [0, 1, 2, 3] {
            (lines[2 * index], lines[2 * index + 1]) = before[index].interleave(before[index + 4]);
        });
    });
    let bytes: &mut [[u8; LANES]; MAX_SIZE] = bytemuck::cast_mut(patterns);
    unrolled!(index in lines { lines[index].store_slice(&mut bytes[index]); });
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};
    use proptest::prelude::*;

    use super::*;
    use crate::Pattern;
    use crate::pattern::testing::{patterns, seeded};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn a_key_is_in_the_class_of_the_reduced_pattern(patterns in proptest::array::uniform32(patterns(8))) {
            for level in [Level::new(), Level::baseline()] {
                let mut keys = patterns.map(Pattern::bits);
                dispatch!(level, simd => replace_by_keys(simd, &mut keys));
                for (pattern, key) in patterns.into_iter().zip(keys) {
                    prop_assert_eq!(Pattern::from_bits(key).canonical(), pattern.reduced().canonical());
                }
            }
        }
    }
}
