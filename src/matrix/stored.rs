//! A matrix whose entries are kept as text, so that it can be taken modulo any prime.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::entry::{self, Syntax};
use crate::modular::Field;
use crate::{Error, Pivot, Result};

const LARGEST_SIDE: u64 = 1_000_000_000;
pub(crate) const MOST_ENTRIES: u64 = 200_000_000;

/// How an entry follows from its text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    AsWritten,
    Negated,
    /// Of a complex entry, whose text is the real part, a space and the imaginary part.
    Conjugated,
}

/// What the entries of a matrix are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// Nonzeros with no text, each with a generic value of its own.
    Pattern,
    Real,
    Complex,
    Symbolic,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) row: u32,
    pub(crate) column: u32,
    pub(crate) form: Form,
    line: u32,
    start: usize,
    length: u32,
}

impl Entry {
    pub(crate) fn transposed(&self, form: Form) -> Self {
        Self { row: self.column, column: self.row, form, ..*self }
    }
}

/// A sparse matrix with exact entries. It has at most 10^9 rows and columns, and 200 million entries.
#[derive(Clone, Debug)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    pub(crate) kind: Kind,
    /// A cell may have several, which are summed.
    pub(crate) entries: Vec<Entry>,
    text: String,
    variables: BTreeSet<String>,
    path: Option<PathBuf>,
    checking_field: Field,
}

impl Matrix {
    /// A matrix from its row, column (both from 0) and text of each entry, such as `-3`, `1.5e-2`,
    /// `2+3i` or `(a+1)/b^2`. Entries of one cell are summed.
    pub fn from_entries(
        rows: usize,
        columns: usize,
        entries: impl IntoIterator<Item = (usize, usize, impl AsRef<str>)>,
    ) -> Result<Self> {
        let mut matrix = Self::new(rows as u64, columns as u64, Kind::Symbolic, None).map_err(Error::Invalid)?;
        for (row, column, text) in entries {
            let cell = Pivot::new(row, column);
            if row >= rows || column >= columns {
                return Err(Error::invalid(format!("the entry {cell} lies outside the {rows}x{columns} matrix")));
            }
            matrix.push(cell, text.as_ref(), 0).map_err(|cause| Error::invalid(format!("entry {cell}: {cause}")))?;
        }
        Ok(matrix)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The variables in the entries, in alphabetical order.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().map(String::as_str)
    }

    pub(crate) fn new(rows: u64, columns: u64, kind: Kind, path: Option<&Path>) -> Result<Self, String> {
        if rows.max(columns) > LARGEST_SIDE {
            return Err(format!("{rows}x{columns} is past the limit of {LARGEST_SIDE} rows or columns"));
        }
        Ok(Self {
            rows: rows as usize,
            columns: columns as usize,
            kind,
            entries: Vec::new(),
            text: String::new(),
            variables: BTreeSet::new(),
            path: path.map(Into::into),
            checking_field: Field::unpredictable(),
        })
    }

    /// Adds a row to a matrix whose file does not say how many there are.
    pub(crate) fn add_row(&mut self) -> usize {
        self.rows += 1;
        self.rows - 1
    }

    /// Checks and adds an entry.
    pub(crate) fn push(&mut self, cell: Pivot, text: &str, line: usize) -> Result<(), String> {
        if text == "0" {
            return Ok(());
        }
        if self.entries.len() as u64 >= MOST_ENTRIES {
            return Err(format!("more entries than the limit of {MOST_ENTRIES}"));
        }
        // Word processors and some spreadsheets write a true minus sign.
        let text = if text.is_ascii() { text } else { &text.replace('−', "-") };
        let syntax = self.syntax();
        for part in self.parts(text) {
            entry::check(part, syntax, &self.checking_field, &mut self.variables)?;
        }
        let (row, column, length) =
            (cell.row as u32, cell.column as u32, text.len().try_into().map_err(|_| "an entry is longer than 4 GiB")?);
        self.entries.push(Entry {
            row,
            column,
            form: Form::AsWritten,
            line: line as u32,
            start: self.text.len(),
            length,
        });
        self.text.push_str(text);
        Ok(())
    }

    pub(crate) fn text(&self, entry: &Entry) -> &str {
        &self.text[entry.start..][..entry.length as usize]
    }

    /// None for a pattern, the real and the imaginary part of a complex entry, and else the whole text.
    pub(crate) fn parts<'a>(&self, text: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        let count = match self.kind {
            Kind::Pattern => 0,
            Kind::Complex => 2,
            Kind::Real | Kind::Symbolic => 1,
        };
        text.splitn(count, ' ')
    }

    fn syntax(&self) -> Syntax {
        if self.kind == Kind::Symbolic { Syntax::Expressions } else { Syntax::Numbers }
    }

    /// The cells that are not 0 in `field`, with their values, row by row.
    pub(crate) fn nonzeros(&self, field: &Field) -> Result<Vec<(u32, u32, u64)>> {
        let valued = self
            .entries
            .par_iter()
            .with_min_len(4096)
            .map(|entry| Some((entry.row, entry.column, self.value(entry, field).ok()?)));
        let Some(mut cells) = valued.collect::<Option<Vec<_>>>() else {
            // Sought again in order, so that the error does not depend on the threads.
            return Err(self.entries.iter().find_map(|entry| self.value(entry, field).err()).expect("an entry failed"));
        };
        cells.par_sort_unstable();
        cells.dedup_by(|later, kept| {
            let same = (later.0, later.1) == (kept.0, kept.1);
            if same && self.kind != Kind::Pattern {
                kept.2 = field.add(kept.2, later.2);
            }
            same
        });
        cells.retain(|cell| cell.2 != 0);
        Ok(cells)
    }

    fn value(&self, entry: &Entry, field: &Field) -> Result<u64> {
        let error = |cause: String| match &self.path {
            Some(path) => Error::at_line(path, entry.line as usize, cause),
            None => Error::invalid(format!("entry ({}, {}): {cause}", entry.row, entry.column)),
        };
        let mut parts =
            self.parts(self.text(entry)).map(|part| entry::value(part, self.syntax(), field).map_err(error));
        let Some(mut value) = parts.next().transpose()? else {
            return Ok(field.generic(bytemuck::bytes_of(&[entry.row, entry.column])));
        };
        if let Some(imaginary) = parts.next().transpose()?.filter(|&imaginary| imaginary != 0) {
            let no_root = || {
                error(format!("a complex entry does not exist modulo {}, where -1 has no square root", field.prime()))
            };
            let unit = field.imaginary_unit().ok_or_else(no_root)?;
            value = field.add(
                value,
                field.multiply(imaginary, if entry.form == Form::Conjugated { field.negate(unit) } else { unit }),
            );
        }
        Ok(if entry.form == Form::Negated { field.negate(value) } else { value })
    }
}
