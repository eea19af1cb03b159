//! What the variables of a matrix stand for, after `--at`.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;

use super::relations::normal_form::normalise;
use crate::matrix::Matrix;
use crate::matrix::entry::calls::{Call, names_in, with_names};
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
/// of those that stay open. Without a modulus, the imaginary unit is one of them.
pub(super) fn bind(
    matrix: &mut Matrix,
    at: &[(String, String)],
    has_modulus: bool,
) -> Result<(Vec<Binding>, Vec<String>)> {
    let at: Vec<(String, &str)> =
        at.iter().map(|(name, text)| (name.split_whitespace().collect(), text.trim())).collect();
    let mut seen = BTreeSet::new();
    if let Some((name, _)) = at.iter().find(|(name, _)| !seen.insert(name)) {
        return Err(Error::invalid(format!("{} is given two values", quoted(name))));
    }
    let (numbers, formulas): (Vec<_>, Vec<_>) = at.iter().partition(|(_, text)| is_rational_formula(text));
    let in_calls = |matrix: &Matrix| -> BTreeSet<String> {
        matrix
            .values
            .variables()
            .filter_map(|(name, _)| Call::of(name))
            .flat_map(|call| names_in(call.argument))
            .collect()
    };
    let check_names = |matrix: &Matrix, at: &[&(String, &str)]| {
        let inner = in_calls(matrix);
        let known: BTreeSet<&str> =
            matrix.values.variables().map(|it| it.0).chain(inner.iter().map(String::as_str)).collect();
        at.iter()
            .find(|it| !known.contains(it.0.as_str()))
            .map_or(Ok(()), |it| Err(unknown_variable(&it.0, known.iter().copied())))
    };
    check_names(matrix, &formulas)?;
    substitute(matrix, &formulas, true)?;
    check_names(matrix, &numbers)?;
    substitute(matrix, &numbers, false)?;
    normalise(&mut matrix.values).map_err(Error::Invalid)?;
    if has_modulus {
        matrix.values.check_no_calls("which has no one value modulo a prime").map_err(|fault| matrix.fault(fault))?;
    } else {
        matrix.values.name_the_unit();
    }
    let known: BTreeMap<&str, u32> = matrix.values.variables().collect();
    let mut fixed = vec![None; known.len()];
    for (name, text) in numbers {
        let value =
            parse_rational(text).map_err(|cause| Error::invalid(format!("the value of {}: {cause}", quoted(name))))?;
        if let Some(&index) = known.get(name.as_str()) {
            fixed[index as usize] = Some(value);
        }
    }
    let mut open = Vec::new();
    let mut bindings = vec![Binding::Open(0); known.len()];
    for (name, index) in known {
        bindings[index as usize] = fixed[index as usize].take().map_or(Binding::Open(open.len()), Binding::Fixed);
        open.extend(matches!(bindings[index as usize], Binding::Open(_)).then(|| name.to_string()));
    }
    Ok((bindings, open))
}

/// Into the arguments of calls, and with `is_everywhere` in place of the variables themselves too.
fn substitute(matrix: &mut Matrix, at: &[&(String, &str)], is_everywhere: bool) -> Result<()> {
    let value_of = |name: &str| at.iter().find(|it| it.0 == name).map(|it| it.1);
    let formula = |(name, index): (&str, u32)| match (value_of(name), Call::of(name)) {
        (Some(text), _) => is_everywhere.then(|| (index, text.to_string())),
        (None, Some(call)) => {
            let argument =
                with_names(call.argument, |inner| value_of(inner).map_or(inner.into(), |text| format!("({text})")));
            (argument != call.argument).then(|| (index, format!("{}({argument})", call.function)))
        }
        (None, None) => None,
    };
    let formulas: Vec<(u32, String)> = matrix.values.variables().filter_map(formula).collect();
    if formulas.is_empty() {
        return Ok(());
    }
    let formulas: Vec<(u32, &str)> = formulas.iter().map(|(index, text)| (*index, text.as_str())).collect();
    matrix.values.substitute(&formulas).map_err(|cause| Error::invalid(format!("a value of a variable: {cause}")))
}

pub(super) fn unknown_variable<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let hint = match nearest(name, known) {
        "" => "it has none".into(),
        nearest => format!("the nearest is {}", quoted(nearest)),
    };
    Error::invalid(format!("the matrix has no variable {}; {hint}", quoted(name)))
}
