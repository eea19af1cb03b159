//! Files of patterns: one to a line, or grids with a blank line between them.

use std::path::Path;

use super::Grid;
use super::text::{is_padding, is_separator};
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
    let mut open_grid = None;
    let mut line = String::new();
    while lines.read(&mut line)? {
        let (content, commented) = line.split_once('#').map_or((line.as_str(), false), |(before, _)| (before, true));
        let content = content.trim_matches(|c| is_padding(c) || is_separator(c));
        if content.is_empty() {
            if !commented {
                grids.extend(open_grid.take());
            }
        } else if grids.is_empty() && open_grid.is_none() && is_title(content) {
            continue;
        } else if content.contains('/') {
            grids.extend(open_grid.take());
            grids.push(Grid::from_joined_rows(content).map_err(|cause| lines.error(cause))?);
        } else {
            open_grid = Some(Grid::with_row(open_grid, content).map_err(|cause| lines.error(cause))?);
        }
        if grids.len() > MOST_PATTERNS {
            return Err(lines.error("more patterns than the limit of 100 million"));
        }
    }
    grids.extend(open_grid);
    if grids.is_empty() {
        return Err(Error::file(lines.path(), "the file holds no pattern"));
    }
    if grids.len() > 1 && grids.iter().all(|grid| grid.rows() == 1) {
        let cause = "every row stands alone between blank lines, which end a pattern; remove those inside a grid";
        return Err(Error::file(lines.path(), cause));
    }
    Ok(grids)
}

/// A title has a word in it. A mistyped pattern, such as `1O1/011` or `xx0/0xx`, has none.
fn is_title(line: &str) -> bool {
    let looks_like_cells = |word: &str| word.chars().all(|c| "xXoOlI".contains(c));
    line.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() >= 2 && !looks_like_cells(word))
        && !line.starts_with(['0', '1', '*', '.'])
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
            ("110\n\n011\n", "file: every row stands alone"),
            ("Title\n", "file: the file holds no pattern"),
        ] {
            let found = read(text).unwrap_err().to_string();
            assert!(found.starts_with(message), "{found}");
        }
    }
}
