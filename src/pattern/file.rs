//! Files of patterns: one to a line, or grids with a blank line between them.

use std::path::Path;

use super::Grid;
use super::text::{is_padding, is_separator};
use crate::support::fields::starts_with_failed_cell;
use crate::support::text::Lines;
use crate::{Error, Result};

const MOST_PATTERNS: usize = 100_000_000;

/// Reads a file of up to 100 million patterns; `-` is standard input.
///
/// A line with a `/` is one pattern. Other lines are the rows of a grid, which a blank line ends.
/// `#` starts a comment, and a first line of words is taken for a title.
pub fn read_patterns(path: impl AsRef<Path>) -> Result<Vec<Grid>> {
    parse(Lines::open(path.as_ref())?)
}

fn parse(mut lines: Lines) -> Result<Vec<Grid>> {
    let mut grids: Vec<Grid> = Vec::new();
    // The grid being read, with its first line, and the grid before it.
    let (mut open, mut previous): (Option<(Grid, usize)>, Option<Grid>) = (None, None);
    let mut line = String::new();
    loop {
        let more = lines.read(&mut line)?;
        let comment = line.find('#').filter(|&start| more && !starts_with_failed_cell(&line[start..]));
        let content = if more { line[..comment.unwrap_or(line.len())].trim_matches(is_padding) } else { "" };
        let is_blank = content.chars().all(|c| is_padding(c) || is_separator(c));
        if (is_blank && comment.is_some()) || (grids.is_empty() && open.is_none() && is_title(content)) {
            continue;
        }
        if !is_blank && !content.contains('/') {
            let grid = Grid::with_row(open.map(|(grid, _)| grid), content).map_err(|cause| lines.error(cause))?;
            open = Some((grid, open.map_or(lines.number(), |(_, first)| first)));
            continue;
        }
        if let Some((grid, first)) = open.take() {
            if previous.is_some_and(|above| above.columns() == grid.columns() && above.rows().min(grid.rows()) == 1) {
                let cause = "a blank line above this leaves a row on its own; blank lines end a pattern, so remove those inside a grid";
                return Err(Error::at_line(lines.path(), first, cause));
            }
            previous = Some(grid);
            grids.push(grid);
        }
        if !is_blank {
            previous = None;
            grids.push(Grid::from_joined_rows(content).map_err(|cause| lines.error(cause))?);
        }
        if grids.len() > MOST_PATTERNS {
            return Err(lines.error("more patterns than the limit of 100 million"));
        }
        if !more {
            return if grids.is_empty() {
                Err(Error::file(lines.path(), "the file holds no pattern"))
            } else {
                Ok(grids)
            };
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
        let grids = parse(Lines::new(Path::new("file"), Box::new(text.as_bytes()))?)?;
        Ok(grids.iter().map(Grid::to_string).collect())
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
