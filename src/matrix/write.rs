//! The matrix with its rows and columns in the order of a plan, its entries as they were written.

use std::io::{self, Write};
use std::path::Path;

use super::Matrix;
use super::entry::is_plain_number;
use super::stored::{Entry, Form, Kind};
use crate::{Error, Pivot, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Market,
    Sms,
}

impl Format {
    /// By the ending of `path`, or else whichever can hold the entries.
    pub(crate) fn choose(matrix: &Matrix, path: &Path) -> Result<Self> {
        let plain = matrix.entries.iter().all(|entry| matrix.parts(matrix.text(entry)).all(is_plain_number));
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("sms") if matrix.kind == Kind::Pattern => {
                Err(Error::file(path, "SMS cannot hold a pattern; end the name in .mtx"))
            }
            Some("mtx") if !plain => {
                Err(Error::file(path, "Matrix Market cannot hold fractions or variables; end the name in .sms"))
            }
            Some("csv" | "gz") => Err(Error::file(path, "the permuted matrix is written as .mtx or .sms")),
            Some("sms") => Ok(Self::Sms),
            _ => Ok(if plain { Self::Market } else { Self::Sms }),
        }
    }
}

/// Where each line goes: those of the pivots first, in order, and then the others as they came.
pub(crate) struct Positions {
    /// The pivots' lines, sorted, each with its position.
    pivots: Vec<(usize, usize)>,
}

impl Positions {
    /// Of the rows, and of the columns.
    pub(crate) fn of(pivots: &[Pivot]) -> [Self; 2] {
        let of_lines = |line: fn(&Pivot) -> usize| {
            let mut pivots: Vec<_> = pivots.iter().map(line).zip(0..).collect();
            pivots.sort_unstable();
            Self { pivots }
        };
        [of_lines(|pivot| pivot.row), of_lines(|pivot| pivot.column)]
    }

    pub(crate) fn get(&self, line: usize) -> usize {
        match self.pivots.binary_search_by_key(&line, |&(line, _)| line) {
            Ok(found) => self.pivots[found].1,
            Err(pivots_before) => self.pivots.len() + line - pivots_before,
        }
    }
}

/// Pivot `k` lands on the diagonal at `k`, so eliminating down the diagonal follows the plan.
pub(crate) fn permuted(matrix: &Matrix, pivots: &[Pivot], format: Format, out: &mut dyn Write) -> io::Result<()> {
    let [rows, columns] = Positions::of(pivots);
    let placed = matrix
        .entries
        .iter()
        .map(|entry| ((rows.get(entry.row as usize) + 1, columns.get(entry.column as usize) + 1), entry));
    let mut placed: Vec<_> = placed.collect();
    placed.sort_by_key(|(cell, _)| *cell);
    if format == Format::Sms {
        writeln!(out, "{} {} M", matrix.rows(), matrix.columns())?;
        // Other readers of SMS do not sum the entries of a cell.
        for cell in placed.chunk_by(|a, b| a.0 == b.0) {
            let terms: Vec<String> = cell.iter().map(|(_, entry)| expression(matrix, entry)).collect();
            let sum = if let [term] = &terms[..] { term.clone() } else { format!("({})", terms.join(")+(")) };
            writeln!(out, "{} {} {sum}", cell[0].0.0, cell[0].0.1)?;
        }
        return writeln!(out, "0 0 0");
    }
    let field = match matrix.kind {
        Kind::Pattern => "pattern",
        Kind::Complex => "complex",
        _ if matrix.entries.iter().all(|entry| !matrix.text(entry).contains(['.', 'e', 'E', 'd', 'D'])) => "integer",
        _ => "real",
    };
    writeln!(
        out,
        "%%MatrixMarket matrix coordinate {field} general\n{} {} {}",
        matrix.rows(),
        matrix.columns(),
        placed.len()
    )?;
    placed.iter().try_for_each(|((row, column), entry)| {
        writeln!(out, "{}", format!("{row} {column} {}", parts(matrix, entry).join(" ")).trim_end())
    })
}

/// The parts of an entry with its form applied, and Fortran's exponents in the spelling that all read.
fn parts(matrix: &Matrix, entry: &Entry) -> Vec<String> {
    let signed = |(index, part): (usize, &str)| {
        let (plain, negate) =
            (is_plain_number(part), entry.form == Form::Negated || (entry.form == Form::Conjugated && index == 1));
        let part = if plain || matrix.kind != Kind::Symbolic {
            part.replace(['d', 'D'], "e")
        } else {
            part.split_whitespace().collect()
        };
        match part.strip_prefix('-') {
            _ if !negate => part,
            _ if !plain => format!("-({part})"),
            Some(positive) => positive.into(),
            None => format!("-{}", part.trim_start_matches('+')),
        }
    };
    matrix.parts(matrix.text(entry)).enumerate().map(signed).collect()
}

fn expression(matrix: &Matrix, entry: &Entry) -> String {
    match &parts(matrix, entry)[..] {
        [real, imaginary] => format!("{real}+({imaginary})*I"),
        parts => parts.concat(),
    }
}
