//! A dense table: a line for each row, with commas, semicolons, tabs or spaces between the entries.

use super::source::{Source, count};
use crate::matrix::Matrix;
use crate::matrix::entry::is_plain_number;
use crate::matrix::stored::Kind;
use crate::support::error::quoted;
use crate::support::fields::Splitter;
use crate::{Error, Pivot, Result};

pub(super) fn read(source: &mut Source) -> Result<Matrix> {
    let mut line = String::new();
    skip_titles(source, &mut line)?;
    let (first_number, first_line) = (source.number, line.clone());
    let mut splitter = Splitter::for_line(&line);
    let first: Vec<String> = cells(&mut splitter, &first_line).into_iter().map(Into::into).collect();
    let mut matrix =
        Matrix::new(0, first.len() as u64, Kind::Symbolic, Some(source.path())).map_err(|cause| source.error(cause))?;
    let at_first_line = |source: &Source, cause: &str| Error::at_line(source.path(), first_number, cause);
    let is_name = |cell: &String| cell.starts_with(char::is_alphabetic) && !cell.contains(['+', '-', '*', '/', '^']);
    let first_is_names = first.iter().any(is_name) && first.iter().all(|cell| is_name(cell) || cell.is_empty());
    const NAMES: &str =
        "this line could be names or a row of variables; put `#` before names, or write a variable as `(a)`";

    add_row(&mut matrix, &cells(&mut splitter, &first_line), first_number)
        .map_err(|cause| at_first_line(source, if first_is_names { NAMES } else { &cause }))?;
    let mut rest_has_letters = false;
    while source.read(&mut line)? {
        let cells = cells(&mut splitter, &line);
        rest_has_letters |=
            first_is_names && cells.iter().any(|cell| cell.contains(char::is_alphabetic) && !is_plain_number(cell));
        add_row(&mut matrix, &cells, source.number).map_err(|cause| source.error(cause))?;
    }
    if first_is_names && !rest_has_letters && matrix.rows() > 1 {
        return Err(at_first_line(source, NAMES));
    }
    if splitter.splits_at_spaces() && is_size_line(&first, matrix.rows() - 1) {
        return Err(at_first_line(
            source,
            "this looks like Matrix Market with no banner; add the banner, or use commas if it is a dense matrix",
        ));
    }
    Ok(matrix)
}

/// Leaves the first row in `line`. A title is words alone on a line, above a line with a delimiter or numbers.
fn skip_titles(source: &mut Source, line: &mut String) -> Result<()> {
    if !source.read(line)? {
        return Err(Error::file(source.path(), "the file holds no matrix"));
    }
    loop {
        let (number, mut next) = (source.number, String::new());
        let has_word = line.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() >= 3);
        if !has_word || !source.read(&mut next)? {
            return Ok(());
        }
        let mut splitter = Splitter::for_line(&next);
        let (width, spaced) = (cells(&mut splitter, &next).len(), splitter.splits_at_spaces());
        let own_width = cells(&mut splitter, line).len();
        if own_width == width
            || !(own_width == 1 || spaced)
            || !line.trim_start_matches(['"', ' ']).starts_with(char::is_alphabetic)
        {
            source.ahead.push_front((source.number, next));
            source.number = number;
            return Ok(());
        }
        *line = next;
    }
}

/// Spreadsheets pad short rows with empty cells.
fn cells<'a>(splitter: &'a mut Splitter, line: &'a str) -> Vec<&'a str> {
    let mut cells = splitter.split(line);
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

fn add_row(matrix: &mut Matrix, cells: &[&str], number: usize) -> Result<(), String> {
    if cells.len() != matrix.columns() {
        return Err(format!(
            "ragged rows: this one has {} entries, but the first has {}",
            cells.len(),
            matrix.columns()
        ));
    }
    let row = matrix.add_row();
    for (column, &cell) in cells.iter().enumerate() {
        let text = match cell.split_once(',') {
            None if cell.is_empty() => return Err(format!("entry {} is empty; write 0", column + 1)),
            Some((whole, decimals)) if could_be_thousands(whole, decimals) => {
                return Err(format!(
                    "in {} the comma could be a decimal mark or mark thousands; write a point, or none",
                    quoted(cell)
                ));
            }
            Some(_) if is_plain_number(&cell.replace(',', ".")) => &cell.replace(',', "."),
            _ => cell,
        };
        matrix.push(Pivot::new(row, column), text, number)?;
    }
    Ok(())
}

fn could_be_thousands(before: &str, after: &str) -> bool {
    let digits = before.trim_start_matches(['+', '-']);
    count(digits).is_some_and(|leading| (1..1000).contains(&leading)) && after.len() == 3 && count(after).is_some()
}

fn is_size_line(cells: &[String], lines_below: usize) -> bool {
    let counts: Option<Vec<u64>> = cells.iter().map(|cell| count(cell)).collect();
    matches!(counts.as_deref(), Some(&[rows, columns, entries]) if entries == lines_below as u64 && entries > 2 && rows.saturating_mul(columns) >= entries)
}
