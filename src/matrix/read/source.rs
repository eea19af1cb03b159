//! The lines and words that the readers of text formats share.

use std::collections::VecDeque;
use std::path::Path;

use crate::support::error::quoted;
use crate::support::fields::{is_empty_row, starts_with_failed_cell};
use crate::support::text::Lines;
use crate::{Error, Result};

/// Lines with content, some of which may have been looked at already.
pub(super) struct Source {
    lines: Lines,
    pub(super) ahead: VecDeque<(usize, String)>,
    pub(super) number: usize,
}

impl Source {
    pub(super) fn new(lines: Lines) -> Self {
        Self { lines, ahead: VecDeque::new(), number: 0 }
    }

    pub(super) fn read_any(&mut self, line: &mut String) -> Result<bool> {
        if let Some(seen) = self.ahead.pop_front() {
            (self.number, *line) = seen;
            return Ok(true);
        }
        while self.lines.read(line)? {
            if !is_empty_row(line) {
                self.number = self.lines.number();
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The next line that is neither blank nor a comment.
    pub(super) fn read(&mut self, line: &mut String) -> Result<bool> {
        while self.read_any(line)? {
            if !is_comment(line) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn path(&self) -> &Path {
        self.lines.path()
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::at_line(self.path(), self.number, cause)
    }
}

pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
    line.starts_with(['%', '#']) && !starts_with_failed_cell(line)
}

/// The words of a line of Matrix Market or SMS. A comma separates only if nothing else does, or
/// if a space follows it: inside a word it is a decimal comma, which is then refused by name.
pub(super) fn words(line: &str) -> impl Iterator<Item = &str> {
    let is_gap = |c: char| c.is_whitespace() || matches!(c, ';' | '|');
    let commas_separate = !line.trim_matches(is_gap).contains(is_gap);
    let split = line.split(move |c| is_gap(c) || (commas_separate && c == ','));
    split.map(|word| word.trim_matches([',', '"'])).filter(|word| !word.is_empty())
}

/// A row or column number from 1 to `count`, as one from 0.
pub(super) fn index(word: Option<&str>, name: &str, count: usize) -> Result<usize, String> {
    let word = word.ok_or_else(|| format!("the {name} number is missing; is the file cut short?"))?;
    if !word.trim_start_matches(['+', '-']).bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(format!("{} is not a {name} number", quoted(word)));
    }
    let in_range = word.parse::<usize>().ok().filter(|index| (1..=count).contains(index));
    in_range
        .map(|index| index - 1)
        .ok_or_else(|| format!("{name} {} is out of range: {name}s go from 1 to {count}", quoted(word)))
}

/// A count in a header. One too large for 64 bits is past every limit.
pub(super) fn count(word: &str) -> Option<u64> {
    word.bytes().all(|byte| byte.is_ascii_digit()).then(|| word.parse().unwrap_or(u64::MAX))
}
