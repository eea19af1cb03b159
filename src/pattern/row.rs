//! One row of a pattern, in the ways that people write it.

use crate::support::error::quoted;

pub(super) fn is_separator(character: char) -> bool {
    matches!(character, ',' | ';' | '|' | '\t')
}

/// What may surround cells without meaning anything: spaces, quotes and a list's brackets.
pub(super) fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '"' | '\'' | '[' | ']')
}

/// The cells of a row, which may be written `110`, `1 1 0`, `* * .` or `1,1,0`.
pub(super) fn cells(row: &str) -> Result<Vec<bool>, String> {
    let row = row.trim_start_matches(is_padding).trim_end_matches(|c| is_padding(c) || is_separator(c));
    let separated = row.contains(is_separator);
    let words: Vec<&str> = if separated {
        row.split(is_separator).map(|word| word.trim_matches(is_padding)).collect()
    } else if row.contains(is_padding) {
        row.split(is_padding).filter(|word| !word.is_empty()).collect()
    } else {
        row.split_inclusive(|_| true).collect()
    };
    let cell = |word: &&str| match (*word, word.parse::<f64>()) {
        ("*", _) => Ok(true),
        (".", _) => Ok(false),
        ("", _) => Err("a cell is empty; write 0 or 1".to_string()),
        // NumPy and spreadsheets write `1.0` and `1.000e+00`; `01` is two cells with a separator missing.
        (_, Ok(number @ (0.0 | 1.0))) if word.len() == 1 || word.contains(['.', 'e', 'E']) => Ok(number == 1.0),
        _ => Err(format!("{} is not a cell: write 1 or * for a nonzero, and 0 or . for a zero", quoted(word))),
    };
    words.iter().map(cell).collect()
}
