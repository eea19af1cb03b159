//! SMS, the format of LinBox and SpaSM: `ROWS COLUMNS M`, then `ROW COLUMN VALUE` lines, then `0 0 0`.

use super::source::{Source, count, index, words};
use crate::matrix::Matrix;
use crate::matrix::stored::Kind;
use crate::{Pivot, Result};

/// The shape, if the line is a header. The letter names the type of the entries, which they show anyway.
pub(super) fn header(line: &str) -> Option<(u64, u64)> {
    let [rows, columns, letter] = words(line).take(4).collect::<Vec<_>>()[..] else { return None };
    // `1,2,r` is a row of a dense matrix.
    let letters = if line.contains([',', ';']) { "M" } else { "MmRrIiPp" };
    (letter.len() == 1 && letters.contains(letter)).then_some((count(rows)?, count(columns)?))
}

pub(super) fn read((rows, columns): (u64, u64), source: &mut Source) -> Result<Matrix> {
    let mut matrix =
        Matrix::new(rows, columns, Kind::Symbolic, Some(source.path())).map_err(|cause| source.error(cause))?;
    let mut line = String::new();
    while source.read(&mut line)? {
        if words(&line).eq(["0"; 3]) {
            return if source.read(&mut line)? {
                Err(source.error("more follows the closing `0 0 0`; keep one matrix in a file"))
            } else {
                Ok(matrix)
            };
        }
        add_entry(&mut matrix, &line, source.number).map_err(|cause| source.error(cause))?;
    }
    Err(source.error("the file is cut short: SMS ends with `0 0 0`"))
}

fn add_entry(matrix: &mut Matrix, line: &str, number: usize) -> Result<(), String> {
    let mut words = words(line);
    let cell = Pivot::new(index(words.next(), "row", matrix.rows())?, index(words.next(), "column", matrix.columns())?);
    match words.collect::<Vec<_>>().join(" ").as_str() {
        "" => Err("the value is missing; is the file cut short?".into()),
        value => matrix.push(cell, value, number),
    }
}
