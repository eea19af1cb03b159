//! What the variables of a matrix stand for, after `--at`.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;

use crate::matrix::Matrix;
use crate::matrix::entry::{is_rational_formula, parse_rational};
use crate::support::error::{nearest, quoted};
use crate::{Error, Result};

/// What a variable of the matrix stands for.
#[derive(Clone)]
pub(crate) enum Binding {
    /// Its place among the open ones.
    Open(usize),
    Fixed(BigRational),
}

/// Puts the formulas of `at` into the matrix, and then its numbers. Returns what each variable stands for, and the names
/// of those that stay open.
pub(super) fn bind(matrix: &mut Matrix, at: &[(String, String)]) -> Result<(Vec<Binding>, Vec<String>)> {
    let at: Vec<(String, &str)> =
        at.iter().map(|(name, text)| (name.split_whitespace().collect(), text.trim())).collect();
    let mut seen = BTreeSet::new();
    if let Some((name, _)) = at.iter().find(|(name, _)| !seen.insert(name)) {
        return Err(Error::invalid(format!("{} is given two values", quoted(name))));
    }
    let (numbers, formulas): (Vec<_>, Vec<_>) = at.iter().partition(|(_, text)| is_rational_formula(text));
    if !formulas.is_empty() {
        let known = matrix.values.variables().collect();
        let formulas =
            formulas.iter().map(|(name, text)| Ok((number_of(name, &known)?, *text))).collect::<Result<Vec<_>>>()?;
        matrix
            .values
            .substitute(&formulas)
            .map_err(|cause| Error::invalid(format!("a value of a variable: {cause}")))?;
    }
    let known: BTreeMap<&str, u32> = matrix.values.variables().collect();
    let mut fixed = vec![None; known.len()];
    for (name, text) in numbers {
        let index = number_of(name, &known)?;
        let value =
            parse_rational(text).map_err(|cause| Error::invalid(format!("the value of {}: {cause}", quoted(name))))?;
        fixed[index as usize] = Some(value);
    }
    let mut open = Vec::new();
    let mut bindings = vec![Binding::Open(0); known.len()];
    for (name, index) in known {
        bindings[index as usize] = fixed[index as usize].take().map_or(Binding::Open(open.len()), Binding::Fixed);
        open.extend(matches!(bindings[index as usize], Binding::Open(_)).then(|| name.to_string()));
    }
    Ok((bindings, open))
}

fn number_of(name: &str, known: &BTreeMap<&str, u32>) -> Result<u32> {
    known.get(name).copied().ok_or_else(|| unknown_variable(name, known.keys().copied()))
}

pub(super) fn unknown_variable<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let hint = match nearest(name, known) {
        "" => "it has none".into(),
        nearest => format!("the nearest is {}", quoted(nearest)),
    };
    Error::invalid(format!("the matrix has no variable {}; {hint}", quoted(name)))
}
