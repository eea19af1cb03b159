//! Text with nested brackets, taken apart one level at a time.

use super::source::{Source, is_comment};
use crate::matrix::entry::{DEEPEST_NESTING, Kind};
use crate::matrix::{Format, Matrix};
use crate::support::fields::starts_with_failed_cell;
use crate::{Error, Pivot, Result};

/// A whole file with no comments, whose brackets are known to match. Its parts are slices of `text`.
pub(super) struct Nested<'a> {
    source: &'a Source<'a>,
    pub(super) text: String,
    /// Where each line starts in the text, and its number.
    starts: Vec<(usize, usize)>,
}

impl<'a> Nested<'a> {
    /// From the line with this number on.
    pub(super) fn new(source: &'a Source<'a>, first: usize) -> Result<Self> {
        let mut nested = Self { source, text: String::new(), starts: Vec::new() };
        let mut comments = 0;
        for line in source.kept().filter(|line| line.number >= first && !is_comment(line.text)) {
            nested.starts.push((nested.text.len(), line.number));
            let start = nested.text.len();
            push_uncommented(&mut nested.text, line.text, &mut comments);
            // Mathematica and Maple break long numbers with a backslash; MATLAB goes on after three dots.
            let written = nested.text[start..].trim_end();
            match (written.strip_suffix('\\'), written.strip_suffix(" ...")) {
                (Some(kept), _) => nested.text.truncate(start + kept.len()),
                (_, Some(kept)) if !kept.trim().is_empty() => nested.text.truncate(start + kept.len() + 1),
                _ => nested.text.push('\n'),
            }
        }
        nested.check_brackets().map(|()| nested)
    }

    fn check_brackets(&self) -> Result<()> {
        let mut open = Vec::new();
        for (at, byte) in self.text.bytes().enumerate() {
            match byte {
                b'(' | b'[' | b'{' if open.len() == DEEPEST_NESTING => {
                    return Err(self.error(&self.text[at..], "the brackets are more than 200 deep"));
                }
                b'(' => open.push((at, b')')),
                b'[' | b'{' => open.push((at, byte + 2)),
                b')' | b']' | b'}' if open.pop().is_none_or(|last| last.1 != byte) => {
                    return Err(self.error(&self.text[at..], format!("the bracket `{}` closes nothing", byte as char)));
                }
                _ => {}
            }
        }
        open.pop().map_or(Ok(()), |last| {
            Err(self.error(&self.text[last.0..], "a bracket is never closed; is the file cut short?"))
        })
    }

    pub(super) fn line_of(&self, part: &str) -> usize {
        let offset = (part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize);
        self.starts
            .get(self.starts.partition_point(|start| start.0 <= offset).saturating_sub(1))
            .map_or(1, |start| start.1)
    }

    pub(super) fn error(&self, part: &str, cause: impl std::fmt::Display) -> Error {
        self.source.error_at(self.line_of(part), cause)
    }

    pub(super) fn matrix(&self, shape: [u64; 2], part: &str) -> Result<Matrix> {
        self.source.matrix(Format::Lists, shape, Kind::Symbolic, self.line_of(part))
    }

    /// In Mathematica a space is a product.
    pub(super) fn push(&self, matrix: &mut Matrix, cell: Pivot, entry: &str, spaces_multiply: bool) -> Result<()> {
        if entry == "0" {
            return Ok(());
        }
        let mut text = String::new();
        for word in entry.trim_matches(['"', '\'']).split_whitespace() {
            let is_product = spaces_multiply
                && text.ends_with(|c: char| c.is_alphanumeric() || ")].".contains(c))
                && word.starts_with(|c: char| c.is_alphabetic() || "(\\".contains(c));
            text.extend((!text.is_empty()).then_some(if is_product { '*' } else { ' ' }));
            text.push_str(word);
        }
        matrix.push(cell, &text, self.line_of(entry)).map_err(|cause| self.error(entry, cause))
    }
}

/// Up to a comment of MATLAB's or Python's. Maxima's `%i` is none, nor is the sign of `50%`.
fn before_comment(line: &str) -> &str {
    let starts_comment = |&(at, _): &(usize, &str)| {
        let word = line[at + 1..].split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        line[..at].ends_with([' ', '\t', ';', ',', '[', ']'])
            && !matches!(word, "i" | "e" | "pi" | "phi" | "gamma")
            && !word.starts_with(|c: char| c.is_ascii_digit())
            && !starts_with_failed_cell(&line[at..])
    };
    line.match_indices(['%', '#']).find(starts_comment).map_or(line, |(at, _)| &line[..at])
}

/// Leaves out comments. Those of Mathematica span lines, and `depth` of them are open.
pub(super) fn push_uncommented(out: &mut String, mut line: &str, depth: &mut usize) {
    if *depth == 0 && !line.contains("(*") {
        return out.push_str(before_comment(line));
    }
    loop {
        let mark = line.as_bytes().windows(2).position(|pair| pair == b"(*" || *depth > 0 && pair == b"*)");
        if *depth == 0 {
            out.push_str(&line[..mark.unwrap_or(line.len())]);
        }
        let Some(mark) = mark else { return };
        *depth = if line[mark..].starts_with('(') { *depth + 1 } else { *depth - 1 };
        line = &line[mark + 2..];
    }
}

/// The bytes outside all brackets, the outermost brackets among them, with their positions.
fn outer_bytes(text: &str) -> impl Iterator<Item = (usize, u8)> + Clone {
    let mut depth = 0usize;
    text.bytes().enumerate().filter(move |&(_, byte)| {
        depth = depth.saturating_sub(usize::from(matches!(byte, b')' | b']' | b'}')));
        let is_outer = depth == 0;
        depth += usize::from(matches!(byte, b'(' | b'[' | b'{'));
        is_outer
    })
}

/// The trimmed parts between the ASCII separators that are outside all brackets. An empty last one is left out.
pub(super) fn split<'a>(text: &'a str, separators: &[u8]) -> Vec<&'a str> {
    let ends = outer_bytes(text).filter(|(_, byte)| separators.contains(byte)).map(|(at, _)| at).chain([text.len()]);
    let mut start = 0;
    let mut parts: Vec<&str> = ends.map(|end| text[std::mem::replace(&mut start, end + 1)..end].trim()).collect();
    parts.pop_if(|last| last.is_empty());
    parts
}

pub(super) fn has_outer(text: &str, separator: u8) -> bool {
    outer_bytes(text).any(|(_, byte)| byte == separator)
}

/// What stands before and after the first `mark` outside all brackets.
pub(super) fn split_once<'a>(text: &'a str, mark: &str) -> Option<(&'a str, &'a str)> {
    let (at, _) = outer_bytes(text).find(|&(at, _)| text.as_bytes()[at..].starts_with(mark.as_bytes()))?;
    Some((text[..at].trim(), text[at + mark.len()..].trim()))
}

/// The name and the inside of `name(inside)`, `name[inside]` or `name{inside}`, where the name may be empty.
pub(super) fn call(text: &str) -> Option<(&str, &str)> {
    let (open, _) = outer_bytes(text).filter(|(_, byte)| b"([{".contains(byte)).last()?;
    text.ends_with([')', ']', '}'])
        .then(|| (text[..open].trim(), text.get(open + 1..text.len() - 1).unwrap_or_default().trim()))
}

/// The inside of a list. Round brackets make one only around a comma.
pub(super) fn inside(text: &str) -> Option<&str> {
    if !text.starts_with(['(', '[', '{']) {
        return None;
    }
    call(text)
        .filter(|(name, inside)| name.is_empty() && (!text.starts_with('(') || has_outer(inside, b',')))
        .map(|call| call.1)
}

/// The items of a list with commas.
pub(super) fn items(text: &str) -> Option<Vec<&str>> {
    inside(text).map(|inside| split(inside, b","))
}

/// Entries between spaces, as MATLAB tells them apart: `1 -2` is two, and `1 - 2` one.
pub(super) fn spaced(text: &str) -> Vec<&str> {
    let mut entries: Vec<&str> = Vec::new();
    let mut is_open = false;
    let offset = |part: &str| part.as_ptr() as usize - text.as_ptr() as usize;
    for word in split(text, b" \t\n").into_iter().filter(|word| !word.is_empty()) {
        match entries.last_mut().filter(|_| is_open || matches!(word, "+" | "-") || word.starts_with(['*', '/', '^'])) {
            Some(last) => *last = &text[offset(last)..offset(word) + word.len()],
            None => entries.push(word),
        }
        is_open = word.ends_with(['+', '-', '*', '/', '^']);
    }
    entries
}
