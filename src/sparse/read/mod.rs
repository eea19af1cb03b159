//! Matrix files, told apart by their content.

mod dense;
mod market;
mod sms;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::path::Path;

use super::Matrix;
use crate::support::error::quoted;
use crate::support::fields::{is_empty_row, starts_with_failed_cell};
use crate::support::text::Lines;
use crate::{Error, Result};

/// How many lines, not counting blank ones and comments, may stand above a banner or a header.
const MOST_TITLE_LINES: usize = 3;

pub(super) fn read(lines: Lines) -> Result<Matrix> {
    let mut source = Source { lines, ahead: VecDeque::new(), number: 0 };
    let (mut line, mut ahead) = (String::new(), VecDeque::new());
    while ahead.len() <= MOST_TITLE_LINES && source.read_any(&mut line)? {
        if let Some(banner) = market::banner(&line) {
            return market::read(&banner, &mut source);
        }
        if is_comment(&line) {
            continue;
        }
        if let Some(shape) = sms::header(&line) {
            return sms::read(shape, &mut source);
        }
        ahead.push_back((source.number, line.clone()));
        if !line.contains(char::is_alphabetic) {
            break;
        }
    }
    source.ahead = ahead;
    dense::read(&mut source)
}

/// Lines with content, some of which may have been looked at already.
struct Source {
    lines: Lines,
    ahead: VecDeque<(usize, String)>,
    number: usize,
}

impl Source {
    fn read_any(&mut self, line: &mut String) -> Result<bool> {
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
    fn read(&mut self, line: &mut String) -> Result<bool> {
        while self.read_any(line)? {
            if !is_comment(line) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn path(&self) -> &Path {
        self.lines.path()
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::at_line(self.path(), self.number, cause)
    }
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
    line.starts_with(['%', '#']) && !starts_with_failed_cell(line)
}

/// The words of a line of Matrix Market or SMS. A comma separates only if nothing else does, or
/// if a space follows it: inside a word it is a decimal comma, which is then refused by name.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let is_gap = |c: char| c.is_whitespace() || matches!(c, ';' | '|');
    let commas_separate = !line.trim_matches(is_gap).contains(is_gap);
    let split = line.split(move |c| is_gap(c) || (commas_separate && c == ','));
    split.map(|word| word.trim_matches([',', '"'])).filter(|word| !word.is_empty())
}

/// A row or column number from 1 to `count`, as one from 0.
fn index(word: Option<&str>, name: &str, count: usize) -> Result<usize, String> {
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
fn count(word: &str) -> Option<u64> {
    word.bytes().all(|byte| byte.is_ascii_digit()).then(|| word.parse().unwrap_or(u64::MAX))
}
