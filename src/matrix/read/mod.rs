//! Matrix files, told apart by their content.

mod dense;
mod market;
mod sms;
mod source;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::path::Path;

use self::source::{Source, is_comment};
use super::Matrix;
use crate::Result;
use crate::support::text::Lines;

/// How many lines, not counting blank ones and comments, may stand above a banner or a header.
const MOST_TITLE_LINES: usize = 3;

impl Matrix {
    /// Reads Matrix Market, SMS or dense CSV, gzipped or not; `-` is standard input. The content tells which.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        read(Lines::open(path.as_ref())?)
    }
}

fn read(lines: Lines) -> Result<Matrix> {
    let mut source = Source::new(lines);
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
