//! Patterns as text: `110/011/101`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{MAX_SIZE, Pattern, Pivot};
use crate::Error;
use crate::support::error::quoted;

/// A pattern with the shape it was written in, empty rows and columns included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pattern: Pattern,
    rows: u8,
    columns: u8,
}

impl Grid {
    /// The pattern in a frame that is at least `rows` by `columns`, and at most 8x8.
    pub fn new(pattern: Pattern, rows: usize, columns: usize) -> Self {
        let (height, width) = pattern.extent();
        let fit = |wanted: usize, needed: usize| wanted.clamp(needed.max(1), MAX_SIZE) as u8;
        Self { pattern, rows: fit(rows, height), columns: fit(columns, width) }
    }

    /// The nonzeros.
    pub fn pattern(&self) -> Pattern {
        self.pattern
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows.into()
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns.into()
    }

    pub(crate) fn side(&self) -> usize {
        self.rows().max(self.columns())
    }

    /// The tenth of the densities that the pattern lies in; a full pattern counts in the last.
    #[inline]
    pub(crate) fn density_bin(&self) -> usize {
        (10 * self.pattern.nonzeros() / u32::from(self.rows * self.columns)).min(9) as usize
    }

    /// Adds a row of text below the rows of `grid`.
    pub(super) fn with_row(grid: Option<Self>, text: &str) -> Result<Self, String> {
        let cells = cells(text)?;
        let above = grid.unwrap_or(Self { pattern: Pattern::EMPTY, rows: 0, columns: cells.len().min(255) as u8 });
        let row = above.rows();
        if cells.is_empty() {
            return Err(format!("row {} is empty", row + 1));
        }
        if cells.len() > MAX_SIZE {
            return Err(format!("{} columns, but a pattern is at most 8x8", cells.len()));
        }
        if row == MAX_SIZE {
            return Err("more than 8 rows, but a pattern is at most 8x8".into());
        }
        if cells.len() != above.columns() {
            return Err(format!(
                "ragged rows: row {} has {} cells, but row 1 has {}",
                row + 1,
                cells.len(),
                above.columns
            ));
        }
        let bits = cells.iter().rev().fold(0, |bits, &nonzero| bits << 1 | u64::from(nonzero));
        Ok(Self {
            pattern: Pattern::from_bits(above.pattern.bits() | bits << (8 * row)),
            rows: above.rows + 1,
            ..above
        })
    }

    pub(super) fn from_joined_rows(text: &str) -> Result<Self, String> {
        let mut rows = text.split('/');
        let first = Self::with_row(None, rows.next().unwrap_or_default())?;
        rows.try_fold(first, |grid, row| Self::with_row(Some(grid), row))
    }
}

pub(super) fn is_separator(character: char) -> bool {
    matches!(character, ',' | ';' | '|' | '\t')
}

/// What may surround cells without meaning anything: spaces, quotes and a list's brackets.
pub(super) fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '"' | '\'' | '[' | ']')
}

/// The cells of a row, which may be written `110`, `1 1 0`, `* * .` or `1,1,0`.
fn cells(row: &str) -> Result<Vec<bool>, String> {
    let row = row.trim_start_matches(is_padding).trim_end_matches(|c| is_padding(c) || is_separator(c));
    let separated = row.contains(is_separator);
    let words: Vec<&str> = if separated {
        row.split(is_separator).map(|word| word.trim_matches(is_padding)).collect()
    } else if row.contains(is_padding) {
        row.split(is_padding).filter(|word| !word.is_empty()).collect()
    } else {
        row.split_inclusive(|_| true).collect()
    };
    let cell = |word: &&str| match (*word, word.parse::<f64>()) {
        ("*", _) => Ok(true),
        (".", _) => Ok(false),
        ("", _) => Err("a cell is empty; write 0 or 1".to_string()),
        // NumPy and spreadsheets write `1.0` and `1.000e+00`; `01` is two cells with a separator missing.
        (_, Ok(number @ (0.0 | 1.0))) if word.len() == 1 || word.contains(['.', 'e', 'E']) => Ok(number == 1.0),
        _ => Err(format!("{} is not a cell: write 1 or * for a nonzero, and 0 or . for a zero", quoted(word))),
    };
    words.iter().map(cell).collect()
}

impl FromStr for Grid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_joined_rows(text).map_err(|cause| Error::invalid(format!("pattern {}: {cause}", quoted(text))))
    }
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        text.parse().map(|grid: Grid| grid.pattern)
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::with_capacity(72);
        for row in 0..self.rows() {
            text.extend((row > 0).then_some('/'));
            let digit = |column| if self.pattern.contains(Pivot::new(row, column)) { '1' } else { '0' };
            text.extend((0..self.columns()).map(digit));
        }
        f.pad(&text)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Grid::new(*self, 0, 0).fmt(f)
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pattern({self})")
    }
}

macro_rules! serde_as_text {
    ($type:ty) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

serde_as_text!(Grid);
serde_as_text!(Pattern);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_grid() {
        for text in
            ["110/010/000", "**./.*./...", "1 1 0 / 0 1 0 / 0 0 0", "1,1,0/0;1;0/0.0 0.0 0.0", "\"110/010/000\","]
        {
            assert_eq!(text.parse::<Grid>().unwrap().to_string(), "110/010/000", "{text}");
        }
    }

    #[test]
    fn faults_are_named() {
        let nine = ["111111111"; 9].join("/");
        let faults = [
            ("11/1", "row 2 has 1 cells"),
            (&nine, "at most 8x8"),
            ("1/1/1/1/1/1/1/1/1", "more than 8 rows"),
            ("12/11", "`2` is not a cell"),
            ("11/01 01/11", "`01` is not a cell"),
            ("1,,1", "a cell is empty"),
            ("", "row 1 is empty"),
        ];
        for (text, cause) in faults {
            let message = text.parse::<Grid>().unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
