//! Equations in named unknowns: one to a line or in a list, with `=`, `==`, `~`, `Eq(a, b)` or as bare expressions.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::source::is_comment;
use crate::matrix::Matrix;
use crate::matrix::entry::linear::Linear;
use crate::matrix::entry::{Kind, Values, is_zero};
use crate::support::error::quoted;
use crate::support::fields::split_outside_brackets;
use crate::support::text::Lines;
use crate::{Error, Pivot, Result};

const LONGEST_FILE: usize = 2 << 30;

/// What becomes of the terms that have no unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Constants {
    /// They are the last column, on the other side.
    RightSide,
    /// There must be none.
    Refused,
    /// Only the coefficients are asked about.
    Dropped,
}

/// The text of one equation, and the line on which it starts.
struct Equation {
    line: usize,
    text: String,
}

/// Splits at commas, semicolons and ends of lines. In a list, only its commas count.
fn equations(mut lines: Lines) -> Result<Vec<Equation>> {
    let mut equations: Vec<Equation> = Vec::new();
    let mut line = String::new();
    let mut is_open = false;
    let mut is_in_list = false;
    let mut depth = 0usize;
    let mut length = 0;
    while lines.read(&mut line)? {
        length += line.len();
        if length > LONGEST_FILE {
            return Err(lines.error("equations may take up to 2 GiB"));
        }
        let text = if is_comment(&line) { "" } else { line.split('#').next().unwrap_or_default().trim() };
        for next in text.trim_end_matches('\\').chars() {
            match next {
                '[' | '{' if !is_open && !is_in_list => is_in_list = true,
                ']' | '}' if depth == 0 && is_in_list => (is_in_list, is_open) = (false, false),
                ',' | ';' | '$' if depth == 0 => is_open = false,
                '"' | '\'' => {}
                _ if next.is_whitespace() && !is_open => {}
                _ => {
                    equations.extend((!is_open).then(|| Equation { line: lines.number(), text: String::new() }));
                    is_open = true;
                    depth = (depth + usize::from(matches!(next, '(' | '[' | '{')))
                        .saturating_sub(usize::from(matches!(next, ')' | ']' | '}')));
                    equations.last_mut().into_iter().for_each(|last| last.text.push(next));
                }
            }
        }
        is_open &=
            is_in_list || depth > 0 || text.is_empty() || text.ends_with(['+', '-', '*', '/', '^', '=', '~', '\\']);
        equations
            .last_mut()
            .filter(|_| is_open && !text.ends_with('\\'))
            .into_iter()
            .for_each(|last| last.text.push(' '));
    }
    if is_in_list || depth > 0 {
        return Err(Error::at_line(
            lines.path(),
            equations.last().map_or(1, |last| last.line),
            "a bracket is never closed",
        ));
    }
    Ok(equations)
}

/// One or two.
fn sides(equation: &str) -> Result<Vec<&str>, String> {
    let equation = equation.trim();
    let inside = equation.strip_prefix("Eq(").and_then(|rest| rest.strip_suffix(')'));
    let sides: Vec<&str> = match inside {
        Some(inside) => split_outside_brackets(inside, &[',']).collect(),
        None if equation.contains("==") => equation.split("==").collect(),
        None => equation.split(['=', '~']).collect(),
    };
    if sides.len() > 2 {
        Err(format!("{} has more than two sides", quoted(equation)))
    } else {
        Ok(sides.into_iter().map(str::trim).collect())
    }
}

/// As the variable of that name is called.
fn common_name(unknown: &str) -> Result<String> {
    let values = Values::of_formula(unknown).ok().filter(|values| values.code(0).len() == 1);
    let name = values
        .and_then(|values| values.variables().next().map(|(name, _)| name.to_string()))
        .filter(|name| name != "I");
    name.ok_or_else(|| Error::invalid(format!("{} cannot be the name of an unknown", quoted(unknown))))
}

struct Reader<'a> {
    matrix: Matrix,
    columns: FxHashMap<&'a str, usize>,
    constants: Constants,
}

impl Reader<'_> {
    fn add(&mut self, row: usize, equation: &Equation) -> Result<(), String> {
        let mut constant = Vec::new();
        for (place, side) in sides(&equation.text)?.into_iter().enumerate() {
            let (linear, doubt) = Linear::parse(side, &self.columns)?;
            if let Some(doubt) = doubt.filter(|_| self.matrix.layout_doubts.is_empty()) {
                self.matrix.doubt(equation.line, format!("{} {}", quoted(side), doubt.cause()));
            }
            let linear = if place == 0 { linear } else { linear.negated() };
            linear
                .terms
                .iter()
                .try_for_each(|(column, text)| self.matrix.push(Pivot::new(row, *column), text, equation.line))?;
            constant.extend(linear.constant.filter(|text| !is_zero(text)));
        }
        match self.constants {
            _ if constant.is_empty() => Ok(()),
            Constants::RightSide => self.matrix.push(
                Pivot::new(row, self.columns.len()),
                &format!("-({})", constant.join(" + ")),
                equation.line,
            ),
            Constants::Refused => Err(format!(
                "the term {} has no unknown; add what is missing to --unknowns, or use `linsolve`",
                quoted(&constant[0])
            )),
            Constants::Dropped => Ok(()),
        }
    }
}

impl Matrix {
    pub(crate) fn read_equations(
        paths: &[impl AsRef<Path>],
        unknowns: &[String],
        constants: Constants,
    ) -> Result<Self> {
        let mut names = unknowns.iter().map(|unknown| common_name(unknown)).collect::<Result<Vec<_>>>()?;
        let columns: FxHashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
        if let Some((_, twice)) = names.iter().enumerate().find(|(column, name)| columns[name.as_str()] != *column) {
            return Err(Error::invalid(format!("the unknown {} is listed twice", quoted(twice))));
        }
        let width = names.len() + usize::from(constants == Constants::RightSide);
        let matrix =
            Self::new(0, width as u64, Kind::Symbolic, paths.first().map(AsRef::as_ref)).map_err(Error::Invalid)?;
        let mut reader = Reader { matrix, columns, constants };
        for path in paths.iter().map(AsRef::as_ref) {
            let equations = equations(Lines::new(path, super::unpacked(path)?)?)?;
            let first = reader.matrix.rows();
            reader
                .matrix
                .grow_to((first + equations.len()) as u64, width as u64)
                .map_err(|cause| Error::file(path, cause))?;
            for (row, equation) in (first..).zip(&equations) {
                reader.add(row, equation).map_err(|cause| Error::at_line(path, equation.line, cause))?;
            }
        }
        let mut matrix = reader.matrix;
        let mut is_met = vec![false; width];
        matrix.entries.iter().for_each(|entry| is_met[entry.column as usize] = true);
        if let Some(absent) = names.iter().zip(is_met).find(|it| !it.1) {
            matrix.layout_doubts.push(format!("no equation holds the unknown {}", quoted(absent.0)));
        }
        names.resize(width, "right-hand side".into());
        matrix.column_names = Some(names);
        matrix.settle_floats(None)
    }
}
