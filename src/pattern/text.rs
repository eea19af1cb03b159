//! Patterns as text: `110/011/101`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::row::cells;
use super::{Board, Cells, MAX_SIZE, MAX_WIDE_SIZE, Pattern, WidePattern};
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
}

/// A [`Grid`] up to 64x64.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WideGrid {
    rows: Vec<u64>,
    columns: u8,
}

impl WideGrid {
    /// The pattern in a frame that is at least `rows` by `columns`, and at most 64x64.
    pub fn new(pattern: &WidePattern, rows: usize, columns: usize) -> Self {
        let (height, width) = pattern.extent();
        let fit = |wanted: usize, needed: usize| wanted.clamp(needed.max(1), MAX_WIDE_SIZE);
        Self { rows: pattern.bits()[..fit(rows, height)].into(), columns: fit(columns, width) as u8 }
    }

    /// The nonzeros.
    pub fn pattern(&self) -> WidePattern {
        WidePattern::from_bits(std::array::from_fn(|row| self.rows.get(row).copied().unwrap_or(0)))
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns.into()
    }

    pub(crate) fn side(&self) -> usize {
        self.rows().max(self.columns())
    }

    /// The same grid on the bitboard, if it fits.
    pub(crate) fn narrowed(&self) -> Option<Grid> {
        let mut rows = self.rows.iter().copied();
        let mut pattern = || <Pattern as Cells>::from_rows(self.rows(), self.columns(), || rows.next().unwrap_or(0));
        (self.side() <= MAX_SIZE).then(|| Grid::new(pattern(), self.rows(), self.columns()))
    }

    /// Adds a row of text below the rows of `grid`, which may grow to `limit` rows and columns.
    pub(super) fn with_row(grid: Option<Self>, text: &str, limit: usize) -> Result<Self, String> {
        let cells = cells(text)?;
        let mut grid = grid.unwrap_or(Self { rows: Vec::new(), columns: cells.len().min(255) as u8 });
        let number = grid.rows() + 1;
        if cells.is_empty() {
            return Err(format!("row {number} is empty"));
        }
        if cells.len() > limit {
            return Err(format!("{} columns, but a pattern is at most {limit}x{limit}", cells.len()));
        }
        if number > limit {
            return Err(format!("more than {limit} rows, but a pattern is at most {limit}x{limit}"));
        }
        if cells.len() != grid.columns() {
            return Err(format!("ragged rows: row {number} has {} cells, but row 1 has {}", cells.len(), grid.columns));
        }
        grid.rows.push(cells.iter().rev().fold(0, |bits, &nonzero| bits << 1 | u64::from(nonzero)));
        Ok(grid)
    }

    pub(super) fn from_joined_rows(text: &str, limit: usize) -> Result<Self, String> {
        let mut rows = text.split('/');
        let first = Self::with_row(None, rows.next().unwrap_or_default(), limit)?;
        rows.try_fold(first, |grid, row| Self::with_row(Some(grid), row, limit))
    }

    fn parse(text: &str, limit: usize) -> Result<Self, Error> {
        Self::from_joined_rows(text, limit)
            .map_err(|cause| Error::invalid(format!("pattern {}: {cause}", quoted(text))))
    }
}

impl From<Grid> for WideGrid {
    fn from(grid: Grid) -> Self {
        Self { rows: (0..grid.rows()).map(|row| grid.pattern.row(row)).collect(), columns: grid.columns }
    }
}

/// A grid of either kind.
pub trait Framed: Clone + PartialEq + fmt::Display + Serialize + Send + Sync {
    type Board: Board;

    fn board(&self) -> Self::Board;

    fn shape(&self) -> (usize, usize);

    /// The tenth of the densities that the pattern lies in; a full pattern counts in the last.
    #[inline]
    fn density_bin(&self) -> usize {
        let (rows, columns) = self.shape();
        (10 * self.board().nonzeros() / (rows * columns) as u32).min(9) as usize
    }
}

fn write_rows(rows: impl Iterator<Item = u64>, columns: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut text = String::with_capacity(72);
    for row in rows {
        text.extend((!text.is_empty()).then_some('/'));
        text.extend((0..columns).map(|column| if row >> column & 1 == 1 { '1' } else { '0' }));
    }
    f.pad(&text)
}

impl FromStr for Grid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(WideGrid::parse(text, MAX_SIZE)?.narrowed().expect("the limit holds"))
    }
}

impl FromStr for WideGrid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text, MAX_WIDE_SIZE)
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_rows((0..self.rows()).map(|row| self.pattern.row(row)), self.columns(), f)
    }
}

impl fmt::Display for WideGrid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_rows(self.rows.iter().copied(), self.columns(), f)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Grid::new(*self, 0, 0).fmt(f)
    }
}

impl fmt::Display for WidePattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        WideGrid::new(self, 0, 0).fmt(f)
    }
}

macro_rules! pattern_in_grid {
    ($pattern:ident, $grid:ident) => {
        impl Framed for $grid {
            type Board = $pattern;

            #[inline]
            fn board(&self) -> $pattern {
                self.pattern()
            }

            #[inline]
            fn shape(&self) -> (usize, usize) {
                (self.rows(), self.columns())
            }
        }

        impl FromStr for $pattern {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                text.parse().map(|grid: $grid| grid.pattern())
            }
        }

        impl fmt::Debug for $pattern {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({self})", stringify!($pattern))
            }
        }

        serde_as_text!($grid);
        serde_as_text!($pattern);
    };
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

pattern_in_grid!(Pattern, Grid);
pattern_in_grid!(WidePattern, WideGrid);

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
