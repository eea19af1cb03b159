//! Texts that read as a matrix without a fault, and may be something else.

use super::source::Source;
use crate::matrix::Matrix;
use crate::matrix::entry::code::Operation;
use crate::matrix::stored::Role;
use crate::support::fields::{MAY_BE_NEGATIVE, may_be_negative};

/// Of a matrix whose text is one list.
pub(super) fn note_equations(matrix: &mut Matrix, line: usize) {
    const CAUSE: &str = "this was read as a matrix of one line, but may be a list of equations; \
        save their coefficients as a matrix, or use `--format` to keep this";
    let is_variable = |operation: &Operation| matches!(operation, Operation::Variable(_));
    let mut codes = (0..matrix.values.len() as u32).map(|value| matrix.values.code(value));
    let is_sum_of_terms = |code: &[Operation]| {
        let first = code.iter().find(|it| is_variable(it));
        code.contains(&Operation::Add) && code.iter().any(|it| is_variable(it) && Some(it) != first)
    };
    let is_line = matrix.rows().min(matrix.columns()) == 1;
    if is_line && codes.clone().all(|code| code.iter().any(is_variable)) && codes.any(is_sum_of_terms) {
        matrix.doubt_as(Role::Matrix, line, CAUSE);
    }
}

/// Of a table that was split at commas.
pub(super) fn note_decimal_commas(source: &Source, matrix: &mut Matrix) {
    const CAUSE: &str = "the commas were read as separators, but may be decimal marks; \
        write points for those, or a space after each separator";
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let mut has_odd_zero = false;
    let mut rows = source.content().skip_while(|line| line.text.contains(char::is_alphabetic)).peekable();
    let Some(first) = rows.peek().map(|line| line.number) else { return };
    for line in rows {
        let fields: Vec<&str> = line.text.trim().split(',').collect();
        let (pairs, rest) = fields.as_chunks::<2>();
        let is_number = |[whole, decimals]: &[&str; 2]| is_digits(whole.trim_start_matches('-')) && is_digits(decimals);
        if !rest.is_empty() || !pairs.iter().all(is_number) {
            return;
        }
        has_odd_zero |= pairs.iter().any(|[whole, part]| *whole == "-0" || part.len() > 1 && part.starts_with('0'));
    }
    if has_odd_zero {
        matrix.doubt(first, CAUSE);
    } else if matrix.columns() == 2 {
        matrix.doubt_as(Role::RightSide, first, CAUSE);
    }
}

pub(super) fn note_bracketed_numbers(matrix: &mut Matrix) {
    if let Some(value) = (0..matrix.values.len() as u32).find(|&value| may_be_negative(matrix.values.text(value))) {
        let (_, cause) = matrix.values.fault(value, format!("is read as positive, but {MAY_BE_NEGATIVE}"));
        matrix.doubt(matrix.values.line(value), cause);
    }
}
