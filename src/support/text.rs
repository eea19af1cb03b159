//! The one reader of users' text files: gzip, encodings and line ends are settled here.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::error::IoContext;
use crate::{Error, Result};

/// A row of a dense matrix can be long, but a file with no line end must not fill the memory.
const LONGEST_LINE: usize = 1 << 26;

/// The lines of a text file, read one at a time.
pub(crate) struct Lines<'a> {
    path: PathBuf,
    reader: Box<dyn BufRead + 'a>,
    bytes: Vec<u8>,
    number: usize,
    after_carriage_return: bool,
}

impl<'a> Lines<'a> {
    /// Opens `path`, where `-` is standard input.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let name = if path == Path::new("-") { Path::new("standard input") } else { path };
        Self::new(name, open_bytes(path)?)
    }

    pub(crate) fn new(path: &Path, source: Box<dyn Read + 'a>) -> Result<Self> {
        let (head, source) = peek(source, 8).doing("read", path)?;
        let encoding = match head[..] {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err(Error::file(path, "this is UTF-32; save it as UTF-8"));
            }
            [b'P', b'K', 3, 4, ..] => {
                return Err(Error::file(path, "this is a zip archive or a workbook; unpack it or save it as text"));
            }
            // UTF-16 with no byte-order mark shows in the zero bytes of its first letters.
            [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
            [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
            _ => None,
        };
        let decoded =
            DecodeReaderBytesBuilder::new().encoding(encoding).utf8_passthru(true).strip_bom(true).build(source);
        Ok(Self {
            path: path.into(),
            reader: Box::new(BufReader::with_capacity(1 << 16, decoded)),
            bytes: Vec::new(),
            number: 0,
            after_carriage_return: false,
        })
    }

    /// Puts the next line, without its line end, into `line`. False at the end of the file.
    pub(crate) fn read(&mut self, line: &mut String) -> Result<bool> {
        self.bytes.clear();
        let terminated = loop {
            let mut buffer = self.reader.fill_buf().doing("read", &self.path)?;
            let skipped =
                usize::from(std::mem::take(&mut self.after_carriage_return) && buffer.first() == Some(&b'\n'));
            if buffer.is_empty() {
                break false;
            }
            buffer = &buffer[skipped..];
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let length = end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..length]);
            self.after_carriage_return = buffer.get(length) == Some(&b'\r');
            self.reader.consume(skipped + length + usize::from(end.is_some()));
            if self.bytes.len() > LONGEST_LINE {
                return Err(Error::at_line(&self.path, self.number + 1, "the line is longer than the limit of 64 MiB"));
            }
            if end.is_some() {
                break true;
            }
        };
        if !terminated && self.bytes.is_empty() {
            return Ok(false);
        }
        self.number += 1;
        if self.bytes.contains(&0) {
            return Err(self.error("this is binary data, not text"));
        }
        line.clear();
        // What is not UTF-8 is taken for Windows' usual code page, which can only matter in names and comments.
        // DOS tools end a file with Ctrl-Z, and joined files have byte-order marks inside.
        let text = str::from_utf8(&self.bytes)
            .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(&self.bytes).0, Into::into);
        line.push_str(text.trim_matches(['\u{1a}', '\u{feff}']));
        Ok(true)
    }

    /// The number of the line last read, counted from 1.
    pub(crate) fn number(&self) -> usize {
        self.number
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// An error in the line last read.
    pub(crate) fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::at_line(&self.path, self.number, cause)
    }
}

/// The bytes of `path` (`-` is standard input), unpacked if they are gzipped.
pub(crate) fn open_bytes(path: &Path) -> Result<Box<dyn Read>> {
    let source: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path).doing("read", path)?) };
    let (head, source) = peek(source, 2).doing("read", path)?;
    Ok(if head == [0x1F, 0x8B] { Box::new(MultiGzDecoder::new(source)) } else { source })
}

/// Up to `count` first bytes of `source`, and a reader that still starts with them.
pub(crate) fn peek<'a>(mut source: Box<dyn Read + 'a>, count: u64) -> io::Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut head = Vec::new();
    source.by_ref().take(count).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(source))))
}

/// A whole file of at most `limit` bytes as UTF-8 with `\n` line ends.
pub(crate) fn read_to_string(path: &Path, limit: usize) -> Result<String> {
    let mut lines = Lines::open(path)?;
    let (mut text, mut line) = (String::new(), String::new());
    while lines.read(&mut line)? {
        if text.len() + line.len() > limit {
            return Err(Error::file(path, format!("the file is larger than the limit of {limit} bytes")));
        }
        text.push_str(&line);
        text.push('\n');
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines_of(bytes: Vec<u8>) -> Result<Vec<String>> {
        let mut lines = Lines::new(Path::new("file"), Box::new(Cursor::new(bytes)))?;
        let (mut all, mut line) = (Vec::new(), String::new());
        while lines.read(&mut line)? {
            all.push(line.clone());
        }
        Ok(all)
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_lines() {
        for text in ["ab\n\ncd\n", "ab\r\n\r\ncd\r\n", "ab\r\rcd", "\u{feff}ab\n\ncd"] {
            let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.into(), little, big] {
                assert_eq!(lines_of(bytes).unwrap(), ["ab", "", "cd"], "{text:?}");
            }
        }
    }

    #[test]
    fn binary_data_is_named_with_its_line() {
        assert_eq!(lines_of(b"text\nab\0".to_vec()).unwrap_err().to_string(), "file:2: this is binary data, not text");
    }
}
