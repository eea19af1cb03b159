//! Files of patterns: one to a line, or grids with a blank line between them.

use std::path::Path;

use super::row::{is_padding, is_separator};
use super::{Grid, MAX_SIZE, MAX_WIDE_SIZE, WideGrid};
use crate::support::fields::without_comment;
use crate::support::text::Lines;
use crate::{Error, Result};

const MOST_PATTERNS: usize = 100_000_000;

/// Reads a file of up to 100 million patterns; `-` is standard input.
///
/// A line with a `/` is one pattern. Other lines are the rows of a grid, which a blank line ends.
/// `#` starts a comment, and a first line of words is taken for a title.
pub fn read_patterns(path: impl AsRef<Path>) -> Result<Vec<Grid>> {
    let mut grids = Vec::new();
    parse(Lines::open(path.as_ref())?, MAX_SIZE, |grid| grids.extend(grid.narrowed()))?;
    Ok(grids)
}

/// [`read_patterns`] for patterns up to 64x64.
pub fn read_wide_patterns(path: impl AsRef<Path>) -> Result<Vec<WideGrid>> {
    Grids::read(path.as_ref()).map(Grids::into_wide)
}

/// Patterns, on the bitboard if they all fit it.
#[derive(PartialEq)]
pub(crate) enum Grids {
    Small(Vec<Grid>),
    Wide(Vec<WideGrid>),
}

impl Grids {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let mut grids = Self::Small(Vec::new());
        parse(Lines::open(path)?, MAX_WIDE_SIZE, |grid| grids.push(grid))?;
        Ok(grids)
    }

    pub(crate) fn push(&mut self, grid: WideGrid) {
        match (&mut *self, grid.narrowed()) {
            (Self::Small(grids), Some(small)) => grids.push(small),
            (Self::Small(grids), None) => *self = Self::Wide(grids.drain(..).map(Into::into).chain([grid]).collect()),
            (Self::Wide(grids), _) => grids.push(grid),
        }
    }

    /// The most rows or columns of any of them.
    pub(crate) fn side(&self) -> usize {
        match self {
            Self::Small(grids) => grids.iter().map(Grid::side).fold(0, usize::max),
            Self::Wide(grids) => grids.iter().map(WideGrid::side).fold(0, usize::max),
        }
    }

    pub(crate) fn into_wide(self) -> Vec<WideGrid> {
        match self {
            Self::Small(grids) => grids.into_iter().map(Into::into).collect(),
            Self::Wide(grids) => grids,
        }
    }
}

fn parse(mut lines: Lines, limit: usize, mut keep: impl FnMut(WideGrid)) -> Result<()> {
    let mut count = 0;
    // The grid being read, with its first line, and the shape of the grid before it.
    let mut open: Option<(WideGrid, usize)> = None;
    let mut previous: Option<(usize, usize)> = None;
    let mut line = String::new();
    loop {
        let more = lines.read(&mut line)?;
        let has_comment = more && without_comment(&line).len() < line.len();
        let content = if more { without_comment(&line).trim_matches(is_padding) } else { "" };
        let is_blank = content.chars().all(|c| is_padding(c) || is_separator(c));
        if (is_blank && has_comment) || (count == 0 && open.is_none() && is_title(content)) {
            continue;
        }
        if !is_blank && !content.contains('/') {
            let (above, first) = open.unzip();
            let grid = WideGrid::with_row(above, content, limit).map_err(|cause| lines.error(cause))?;
            open = Some((grid, first.unwrap_or(lines.number())));
            continue;
        }
        if let Some((grid, first)) = open.take() {
            if previous.is_some_and(|(rows, columns)| columns == grid.columns() && rows.min(grid.rows()) == 1) {
                let cause = "a blank line above this leaves a row on its own; blank lines end a pattern, so remove those inside a grid";
                return Err(Error::at_line(lines.path(), first, cause));
            }
            previous = Some((grid.rows(), grid.columns()));
            keep(grid);
            count += 1;
        }
        if !is_blank {
            previous = None;
            keep(WideGrid::from_joined_rows(content, limit).map_err(|cause| lines.error(cause))?);
            count += 1;
        }
        if count > MOST_PATTERNS {
            return Err(lines.error("more patterns than the limit of 100 million"));
        }
        if !more {
            return if count == 0 { Err(Error::file(lines.path(), "the file holds no pattern")) } else { Ok(()) };
        }
    }
}

/// A title has a word, and few cells. A mistyped row, such as `xx0/0xx` or `NaN,1,0`, is not one.
fn is_title(line: &str) -> bool {
    let is_word = |letters: &str| letters.chars().count() >= 2 && !letters.chars().all(|c| "xXoOlI".contains(c));
    let is_cell =
        |part: &str| part.contains(['0', '1', '*']) && part.chars().all(|c| "01*./".contains(c) || is_padding(c));
    let cells_after_first = |gap: fn(char) -> bool| line.split(gap).skip(1).filter(|part| is_cell(part)).count();
    line.split(|c: char| !c.is_alphabetic()).any(is_word)
        && !line.starts_with(['0', '1', '*', '.'])
        && cells_after_first(|c| is_separator(c) || c == '/') == 0
        && cells_after_first(char::is_whitespace) <= 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &'static str) -> Result<Vec<String>> {
        let mut grids = Vec::new();
        parse(Lines::new(Path::new("file"), Box::new(text.as_bytes()))?, MAX_SIZE, |grid| {
            grids.push(grid.to_string())
        })?;
        Ok(grids)
    }

    #[test]
    fn lines_grids_and_spreadsheets_agree() {
        for text in [
            "110/011\n10/01\n",
            "My patterns\n\n110/011  # first\n\n\n10/01",
            "1 1 0\n0 1 1\n\n* .\n# inside a grid\n. *\n",
            "sep=;\r\n1;1;0\r\n0;1;1\r\n;;\r\n1;0;\r\n0;1;\r\n",
            "pattern\n\"110/011\"\n10\n01\n",
        ] {
            assert_eq!(read(text).unwrap(), ["110/011", "10/01"], "{text:?}");
        }
    }

    #[test]
    fn faults_name_their_line_and_are_never_taken_for_a_title() {
        for (text, message) in [
            ("11/11\n\n110\n01\n", "file:4: ragged rows"),
            ("1O1/011\n11/11\n", "file:1: `O` is not a cell"),
            ("xx0/0xx\n11/11\n", "file:1: `x` is not a cell"),
            ("11/11\nTotal\n", "file:2: `T` is not a cell"),
            ("110\n\n011\n", "file:3: a blank line above this"),
            ("110\n,,\n011\n101", "file:3: a blank line above this"),
            ("NaN,1,0\n0,1,1\n", "file:1: `NaN` is not a cell"),
            ("#REF!,1,0\n0,1,1\n", "file:1: `#REF!` is not a cell"),
            (",1,1\n1,1,\n", "file:1: a cell is empty"),
            ("Title\n", "file: the file holds no pattern"),
        ] {
            let found = read(text).unwrap_err().to_string();
            assert!(found.starts_with(message), "{found}");
        }
    }
}
