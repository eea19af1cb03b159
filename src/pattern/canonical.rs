//! A canonical form made for 8x8 words.
//!
//! Once the rows are in order, sorting the columns settles the rest. So rows get colours that no
//! permutation changes, and only the orders that sort those colours are searched.

use super::{FIRST_COLUMN, MAX_SIZE, Pattern, Permutation};

/// The comparisons that sort any eight values.
#[rustfmt::skip]
pub(super) const SORTING_NETWORK: [(usize, usize); 19] = [
    (0, 2), (1, 3), (4, 6), (5, 7), (0, 4), (1, 5), (2, 6), (3, 7), (0, 1), (2, 3),
    (4, 5), (6, 7), (2, 4), (3, 5), (1, 4), (3, 6), (1, 2), (3, 4), (5, 6),
];

/// Repeats `$body` for each listed value: arrays stay in registers only if every index is a constant.
macro_rules! unrolled {
    ($index:ident in [$($value:literal),*] $body:block) => { $({ let $index: usize = $value; $body })* };
    ($index:ident in lines $body:block) => { unrolled!($index in [0, 1, 2, 3, 4, 5, 6, 7] $body) };
    ($index:ident in comparisons $body:block) => {
        unrolled!($index in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18] $body)
    };
}
pub(crate) use unrolled;

/// Five arbitrary bits for each byte: eight of them add up without leaving their byte.
const SCRAMBLE: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        let mixed = (byte as u32 + 1).wrapping_mul(0x9E37_79B1);
        table[byte] = ((mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B) >> 27) as u8;
        byte += 1;
    }
    table
};

/// For each row, as a byte, the sum of the weights of its columns.
#[inline(always)]
fn row_sums(pattern: Pattern, weight: impl Fn(usize) -> u8) -> u64 {
    (0..MAX_SIZE).map(|column| (pattern.bits() >> column & FIRST_COLUMN) * u64::from(weight(column))).sum()
}

#[inline(always)]
fn gather(pattern: Pattern, column_colours: u64) -> u64 {
    row_sums(pattern, |column| SCRAMBLE[usize::from(column_colours.to_le_bytes()[column])])
}

/// The count of each row, as a byte.
#[inline(always)]
fn row_counts(pattern: Pattern) -> u64 {
    let pairs = pattern.bits() - (pattern.bits() >> 1 & (0x55 * FIRST_COLUMN));
    let nibbles = (pairs & (0x33 * FIRST_COLUMN)) + (pairs >> 2 & (0x33 * FIRST_COLUMN));
    (nibbles + (nibbles >> 4)) & (0x0F * FIRST_COLUMN)
}

/// Colours that follow a row through any permutation. A row with more nonzeros has the greater colour.
#[inline(always)]
pub(crate) fn row_colours(pattern: Pattern) -> [u32; MAX_SIZE] {
    let (transposed, counts) = (pattern.transposed(), row_counts(pattern));
    let near = gather(pattern, row_counts(transposed));
    let far = gather(pattern, gather(transposed, near ^ counts << 4));
    let [counts, near, far] = [counts, near, far].map(u64::to_le_bytes);
    std::array::from_fn(|row| u32::from_be_bytes([0, counts[row], near[row], far[row]]))
}

#[inline(always)]
fn sorted_descending<T: Ord + Copy>(mut values: [T; MAX_SIZE]) -> [T; MAX_SIZE] {
    unrolled!(index in comparisons {
        let (a, b) = SORTING_NETWORK[index];
        (values[a], values[b]) = (values[a].max(values[b]), values[a].min(values[b]));
    });
    values
}

#[inline(always)]
fn sorted_bytes(word: u64) -> u64 {
    u64::from_le_bytes(sorted_descending(word.to_le_bytes()))
}

impl Permutation {
    /// Sorts rows and columns by their counts, then by the sum of their neighbours' counts, greatest
    /// first; ties keep their order. Checkpoints depend on this order, so it must not change.
    pub(crate) fn by_counts(pattern: Pattern) -> Self {
        let transposed = pattern.transposed();
        let (rows, columns) = (row_counts(pattern), row_counts(transposed));
        Self { rows: order_by_counts(pattern, rows, columns), columns: order_by_counts(transposed, columns, rows) }
    }
}

#[inline(always)]
fn order_by_counts(lines: Pattern, counts: u64, crossing_counts: u64) -> [u8; MAX_SIZE] {
    let sums = row_sums(lines, |other| crossing_counts.to_le_bytes()[other]).to_le_bytes();
    let keys =
        std::array::from_fn(|line| u32::from_be_bytes([0, counts.to_le_bytes()[line], sums[line], !(line as u8)]));
    sorted_descending(keys).map(|key| !(key as u8))
}

/// Some rows, put in order.
#[derive(Clone, Copy)]
struct RowOrder {
    /// Byte `j` is column `j`, and its bit `i` comes from the `i`th row placed.
    columns: u64,
    placed: u8,
    first_row: u8,
}

/// The search for the canonical row orders of a pattern. It keeps its buffers between patterns.
#[derive(Default)]
pub(crate) struct Labelling {
    best: Vec<RowOrder>,
    extended: Vec<RowOrder>,
}

impl Labelling {
    /// Finds every order that gives the canonical form, counting equal rows as one.
    #[inline(always)]
    pub(crate) fn search(&mut self, pattern: Pattern, colours: &[u32; MAX_SIZE]) {
        let (rows, transposed) = (pattern.rows(), pattern.transposed().bits());
        let ranked = sorted_descending(std::array::from_fn(|row| colours[row] << 3 | row as u32));
        self.best.clear();
        self.best.push(RowOrder { columns: 0, placed: 0, first_row: 0 });
        let place = |order: &RowOrder, row: usize, position: usize| RowOrder {
            columns: order.columns | (transposed >> row & FIRST_COLUMN) << position,
            placed: order.placed | 1 << row,
            first_row: if position == 0 { rows[row] } else { order.first_row },
        };
        let mut position = 0;
        for tied in ranked.chunk_by(|a, b| a >> 3 == b >> 3) {
            let tied_rows = || tied.iter().map(|rank| (rank & 7) as usize);
            let all_equal = tied_rows().all(|row| rows[row] == rows[(tied[0] & 7) as usize]);
            for row in tied_rows() {
                if all_equal {
                    self.best.iter_mut().for_each(|order| *order = place(order, row, position));
                } else {
                    self.extended.clear();
                    for order in &self.best {
                        let unplaced = || tied_rows().filter(|row| order.placed >> row & 1 == 0);
                        let first_of_equals =
                            |&row: &usize| unplaced().find(|&twin| rows[twin] == rows[row]) == Some(row);
                        self.extended.extend(unplaced().filter(first_of_equals).map(|row| place(order, row, position)));
                    }
                    std::mem::swap(&mut self.best, &mut self.extended);
                    self.keep_greatest();
                }
                position += 1;
            }
        }
        self.keep_greatest();
    }

    #[inline(always)]
    fn keep_greatest(&mut self) {
        if self.best.len() == 1 {
            return;
        }
        let (mut greatest, mut kept) = (0, 0);
        for index in 0..self.best.len() {
            let form = sorted_bytes(self.best[index].columns);
            if form > greatest {
                (greatest, kept) = (form, 0);
            }
            if form == greatest {
                self.best[kept] = self.best[index];
                kept += 1;
            }
        }
        self.best.truncate(kept);
    }

    fn canonical(&self) -> Pattern {
        Pattern::from_bits(sorted_bytes(self.best[0].columns)).transposed()
    }

    /// Whether `row` comes first in some canonical order.
    pub(crate) fn can_lead(&self, row: u8) -> bool {
        self.best.iter().any(|order| order.first_row == row)
    }

    /// The images of the columns under each automorphism that does more than exchange equal rows or
    /// equal columns. Equal columns keep their order.
    pub(crate) fn column_symmetries(&self) -> impl Iterator<Item = [u8; MAX_SIZE]> {
        let by_content = |order: &RowOrder| {
            let columns = order.columns.to_le_bytes();
            sorted_descending(std::array::from_fn(|column| u16::from(columns[column]) << 3 | column as u16))
        };
        self.best[1..].iter().map(move |order| {
            let mut images = [0; MAX_SIZE];
            for (from, to) in by_content(&self.best[0]).into_iter().zip(by_content(order)) {
                images[usize::from(from & 7)] = (to & 7) as u8;
            }
            images
        })
    }
}

impl Pattern {
    /// The same pattern for every order of rows and columns, and a different one for every class.
    /// Empty rows and columns come last.
    ///
    /// Which member of the class it is may change between releases, so do not store it as a name.
    ///
    /// ```
    /// use pivotgym::Pattern;
    ///
    /// let canonical = |text: &str| text.parse().map(Pattern::canonical);
    /// assert_eq!(canonical("110/010")?, canonical("001/101")?);
    /// assert_ne!(canonical("110/000")?, canonical("100/100")?);
    /// # Ok::<(), pivotgym::Error>(())
    /// ```
    pub fn canonical(self) -> Self {
        thread_local!(static LABELLING: std::cell::RefCell<Labelling> = Default::default());
        LABELLING.with_borrow_mut(|labelling| {
            labelling.search(self, &row_colours(self));
            labelling.canonical()
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::pattern::testing::{pattern, patterns, seeded};
    use crate::pattern::{Grid, Permutation};
    use crate::support::seed::generator;

    fn assert_canonical(pattern: Pattern, seed: u64) {
        let nauty = |pattern| Grid::new(pattern, 8, 8).nauty().canonical;
        let permuted = Permutation::random(8, 8, &mut generator(seed, 0)).apply(pattern);
        assert_eq!(permuted.canonical(), pattern.canonical());
        assert_eq!(nauty(pattern.canonical()), nauty(permuted), "the form must stay in its class");
    }

    proptest! {
        #![proptest_config(seeded(5000))]

        #[test]
        fn the_form_names_the_class_that_nauty_finds(pattern in patterns(8), seed: u64) {
            assert_canonical(pattern, seed);
        }
    }

    #[test]
    fn sorting_by_counts_breaks_ties_by_the_neighbours() {
        let unsorted = pattern("0000/1010/0011/0111");
        assert_eq!(Permutation::by_counts(unsorted).apply(unsorted), pattern("1110/1100/1001"));
    }

    #[test]
    fn regular_patterns_defeat_the_colours_but_not_the_search() {
        let one_cycle = pattern("110000/011000/001100/000110/000011/100001");
        let two_cycles = pattern("110000/011000/101000/000110/000011/000101");
        assert_ne!(one_cycle.canonical(), two_cycles.canonical());
        for regular in [one_cycle, two_cycles, Pattern::from_bits(0x8040_2010_0804_0201)] {
            (0..5).for_each(|seed| assert_canonical(regular, seed));
        }
    }
}
