//! Dense matrices that are no tables: a size followed by all entries, and rows of bits.

use super::source::{Source, below_titles, count, counts, words};
use crate::matrix::entry::Kind;
use crate::matrix::{Format, Matrix};
use crate::support::error::quoted;
use crate::{Pivot, Result};

fn all_words<'a>(source: &'a Source) -> impl Iterator<Item = (usize, &'a str)> {
    below_titles(source).flat_map(|line| words(line.text).map(move |word| (line.number, word)))
}

/// The first two words, if as many entries follow as they promise.
fn shape(source: &Source) -> Option<[u64; 2]> {
    let mut words = all_words(source);
    let [rows, columns] = [count(words.next()?.1)?, count(words.next()?.1)?];
    (rows.checked_mul(columns)? > 0 && rows * columns == words.count() as u64).then_some([rows, columns])
}

fn has_line_for_size(source: &Source) -> bool {
    below_titles(source).next().and_then(|line| counts(line.text)).is_some_and(|counts| counts.len() == 2)
}

/// As a table it would be ragged.
pub(super) fn is_own(source: &Source) -> bool {
    has_line_for_size(source)
        && shape(source).is_some_and(|[rows, columns]| columns != 2 && below_titles(source).count() as u64 == rows + 1)
}

pub(super) fn read(source: &Source) -> Result<Matrix> {
    let first = all_words(source).next().map_or(1, |word| word.0);
    let shape = shape(source)
        .ok_or_else(|| source.error_at(first, "this does not start with a size that fits its number of entries"))?;
    let mut matrix = source.matrix(Format::Sized, shape, Kind::Symbolic, first)?;
    for (index, (line, word)) in all_words(source).skip(2).enumerate() {
        let cell = Pivot::new(index / matrix.columns(), index % matrix.columns());
        matrix.push(cell, word, line).map_err(|cause| source.error_at(line, cause))?;
    }
    Ok(matrix)
}

pub(super) fn read_bits(source: &Source) -> Result<Matrix> {
    let lines = below_titles(source);
    let columns = lines.clone().next().map_or(0, |line| line.text.trim().len());
    let mut matrix = source.matrix(Format::Bits, [lines.clone().count() as u64, columns as u64], Kind::Real, 1)?;
    for (row, line) in lines.enumerate() {
        let bits = line.text.trim();
        if !is_bits(bits, columns) {
            return Err(source.error_at(line.number, format!("{} is not a row of {columns} bits", quoted(bits))));
        }
        for (column, one) in bits.match_indices('1') {
            matrix
                .push(Pivot::new(row, column), one, line.number)
                .map_err(|cause| source.error_at(line.number, cause))?;
        }
    }
    Ok(matrix)
}

fn is_bits(text: &str, length: usize) -> bool {
    text.len() == length && text.bytes().all(|byte| matches!(byte, b'0' | b'1'))
}

/// Of a text that was read as a dense table.
pub(super) fn doubt(source: &Source) -> Option<&'static str> {
    let mut lines = below_titles(source);
    let (first, is_alone) = (lines.clone().next()?.text.trim(), lines.clone().nth(1).is_none());
    if first.len() > 1 && (!is_alone || first.len() > 3) && lines.all(|line| is_bits(line.text.trim(), first.len())) {
        return Some(
            "this was read as one column of numbers, but may be rows of bits; use `--format bits` or `--format dense`",
        );
    }
    // FLINT writes two spaces after the size.
    let could_be = (is_alone || has_line_for_size(source)) && !first.contains([',', ';']);
    (could_be && shape(source).is_some_and(|[rows, columns]| rows * columns >= 4 || is_alone && first.contains("  "))).then_some(
        "this was read as a dense table, but may be a size and then the entries, as FLINT writes them; use `--format sized` or `--format dense`",
    )
}
