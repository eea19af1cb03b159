//! The fields of a line from a spreadsheet.

use std::borrow::Cow;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use super::error::quoted;

/// Splits the lines of one file at its delimiter, minding quotes.
pub(crate) struct Splitter {
    /// `None` splits at white space.
    reader: Option<Reader>,
    pub(crate) splits_at_commas: bool,
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    /// Takes the delimiter from a line. The comma is tried last, since it may be a decimal mark.
    pub(crate) fn for_line(line: &str) -> Self {
        let found = |&delimiter: &char| {
            let mut depth = 0;
            // The comma in `c[1,2]` is none.
            line.trim().split('"').step_by(2).flat_map(str::chars).any(|c| {
                depth += i32::from(matches!(c, '[' | '(' | '{')) - i32::from(matches!(c, ']' | ')' | '}'));
                c == delimiter && (c != ',' || depth <= 0)
            })
        };
        let delimiter = [';', '\t', '|', ','].into_iter().find(found);
        let reader = delimiter.map(|delimiter| ReaderBuilder::new().delimiter(delimiter as u8).build());
        Self { reader, splits_at_commas: delimiter == Some(','), text: Vec::new(), ends: Vec::new() }
    }

    pub(crate) fn splits_at_spaces(&self) -> bool {
        self.reader.is_none()
    }

    /// The fields without the empty ones at the end, with which spreadsheets pad short rows.
    pub(crate) fn split_unpadded<'a>(&'a mut self, line: &'a str) -> Vec<&'a str> {
        let mut fields = self.split(line);
        fields.truncate(fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
        fields
    }

    /// The fields, without quotes and surrounding spaces.
    pub(crate) fn split<'a>(&'a mut self, line: &'a str) -> Vec<&'a str> {
        let trimmed = |field: &'a str| field.trim_matches(|c: char| c.is_whitespace() || c == '"');
        let Some(reader) = &mut self.reader else {
            let mut is_quoted = false;
            let words = line.split(|c: char| {
                is_quoted ^= c == '"';
                c.is_whitespace() && !is_quoted
            });
            // A line that is quoted whole has its fields inside.
            let is_one = line.matches('"').count() == 2 && line.trim().starts_with('"') && line.trim().ends_with('"');
            return if is_one {
                line.split_whitespace().map(trimmed).collect()
            } else {
                words.filter(|word| !word.is_empty()).map(trimmed).collect()
            };
        };
        if self.splits_at_commas && !line.contains('"') && line.contains(['[', '(', '{']) {
            return split_outside_brackets(line, &[',']).map(trimmed).collect();
        }
        self.text.resize(line.len() + 1, 0);
        self.ends.resize(line.len() + 2, 0);
        reader.reset();
        let (_, _, written, mut fields) = reader.read_record(line.as_bytes(), &mut self.text, &mut self.ends);
        let (result, _, _, last) = reader.read_record(&[], &mut self.text[written..], &mut self.ends[fields..]);
        fields += if result == ReadRecordResult::Record { last } else { 0 };
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let field = |(start, &end): (usize, &usize)| trimmed(str::from_utf8(&self.text[start..end]).unwrap_or("?"));
        starts.zip(&self.ends[..fields]).map(field).collect()
    }
}

/// The comma in `c[1,2]` separates nothing.
pub(crate) fn split_outside_brackets<'a>(text: &'a str, separators: &[char]) -> impl Iterator<Item = &'a str> {
    let mut depth = 0;
    text.split(move |c| {
        depth += i32::from(matches!(c, '[' | '(' | '{')) - i32::from(matches!(c, ']' | ')' | '}'));
        separators.contains(&c) && depth <= 0
    })
}

/// A field, with a point if it is a number with a decimal comma.
pub(crate) fn with_decimal_point(field: &str) -> Result<Cow<'_, str>, String> {
    let Some((whole, decimals)) = field.split_once(',') else { return Ok(field.into()) };
    let leading = whole.trim_start_matches(['+', '-']).parse::<u32>();
    if leading.is_ok_and(|leading| (1..1000).contains(&leading))
        && decimals.len() == 3
        && decimals.bytes().all(|byte| byte.is_ascii_digit())
    {
        return Err(format!(
            "in {} the comma could be a decimal mark or mark thousands; write a point, or none",
            quoted(field)
        ));
    }
    let pointed = format!("{whole}.{decimals}");
    Ok(if pointed.parse::<f64>().is_ok() { pointed.into() } else { field.into() })
}

/// Where commas are decimal marks, the point of `1.200` may mark thousands.
#[derive(Default)]
pub(crate) struct DecimalMarks {
    has_comma: bool,
    grouped: Option<(usize, String)>,
}

impl DecimalMarks {
    pub(crate) fn see(&mut self, field: &str, line: usize) {
        self.has_comma |= matches!(with_decimal_point(field), Ok(Cow::Owned(_)));
        let has_three_decimals = field.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3);
        if self.grouped.is_none() && has_three_decimals && with_decimal_point(&field.replace('.', ",")).is_err() {
            self.grouped = Some((line, quoted(field)));
        }
    }

    /// With its line.
    pub(crate) fn doubt(self) -> Option<(usize, String)> {
        let cause = "was read as a decimal, but other numbers have a decimal comma; leave out marks of thousands";
        self.grouped.filter(|_| self.has_comma).map(|(line, field)| (line, format!("the point in {field} {cause}")))
    }
}

/// Accountants write -3 as `(3)`.
pub(crate) fn may_be_negative(field: &str) -> bool {
    let inside = field.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    inside.is_some_and(|inside| {
        inside.trim().starts_with(|c: char| c.is_ascii_digit() || c == '.') && inside.trim().parse::<f64>().is_ok()
    })
}

pub(crate) const MAY_BE_NEGATIVE: &str = "may be a negative number as accountants write it; write it with no brackets";

/// Whether a line is blank, or is a spreadsheet's empty row.
pub(crate) fn is_empty_row(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"'))
}

/// A spreadsheet's `#N/A`, `#WERT!` or `####` is no comment, and must not hide the rest of its row.
pub(crate) fn starts_with_failed_cell(text: &str) -> bool {
    const ENGLISH: [&str; 10] =
        ["#N/A", "#DIV/0!", "#REF!", "#NAME?", "#NUM!", "#VALUE!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!"];
    /// Other languages' `#N/A`, which alone ends in no mark.
    const NOT_AVAILABLE: [&str; 9] = ["NV", "N/D", "N/B", "NB", "N/V", "I/T", "Н/Д", "YOK", "HIÁNYZIK"];
    let is_separator = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"');
    let (cell, rest) = text.split_at(text.find(is_separator).unwrap_or(text.len()));
    let Some(code) = cell.strip_prefix('#') else { return false };
    let is_code = code.len() > 2 && code.ends_with(['!', '?']) && !code.contains(char::is_lowercase);
    let is_prose = rest.starts_with(' ') && rest.trim_start().starts_with(char::is_alphabetic);
    let is_too_narrow = code.len() > 1
        && code.bytes().all(|byte| byte == b'#')
        && !is_empty_row(rest)
        && (!rest.starts_with(' ') || rest.split_whitespace().all(|word| word.parse::<f64>().is_ok()));
    ENGLISH.iter().any(|code| text.starts_with(code))
        || is_too_narrow
        || !is_prose && (is_code || NOT_AVAILABLE.contains(&code))
}

/// The line up to its comment.
pub(crate) fn without_comment(line: &str) -> &str {
    line.find('#').filter(|&start| !starts_with_failed_cell(&line[start..])).map_or(line, |start| &line[..start])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failed_cells_of_any_language_are_told_from_comments() {
        for line in ["#WERT!;5", "#¡DIV/0!,1", "#NV", "#ЗНАЧ! 2", "#####;5;6", "#¿NOMBRE?\",1"] {
            assert!(starts_with_failed_cell(line), "{line}");
        }
        for line in ["#####", "####,,,", "### 2 rows", "#NOTE! the second row", "# NV", "#why?"] {
            assert!(!starts_with_failed_cell(line), "{line}");
        }
    }

    #[test]
    fn each_delimiter_gives_the_same_fields() {
        for line in ["a;1,5;b", "a, \"1,5\" ,b".replace(", ", ",").as_str(), "a\t1,5\tb", "\"a\" | 1,5 | b"] {
            assert_eq!(Splitter::for_line(line).split(line), ["a", "1,5", "b"], "{line}");
        }
        assert_eq!(Splitter::for_line(" 1  2").split("3 4 "), ["3", "4"]);
        assert_eq!(Splitter::for_line("1,2").split(",4,"), ["", "4", ""]);
    }
}
