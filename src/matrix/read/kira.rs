//! Kira's equations: a line `unknown*(coefficient)` for each term, and a blank line after each equation.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::source::{Source, is_comment};
use crate::matrix::entry::Kind;
use crate::matrix::{Format, Matrix};
use crate::support::error::quoted;
use crate::{Pivot, Result};

/// An unknown's place in Kira's default order, in which the greatest is eliminated first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// With the number of its family, from 1 if it has one.
    Weight(u128, usize),
    Integral {
        family: usize,
        sector: u128,
        dots: i64,
        numerators: i64,
        negative_powers: Vec<i64>,
        positive_powers: Vec<i64>,
    },
}

enum Unknown<'a> {
    /// Kira's bare weight, or Ratracer's `family@n` or `family#n`.
    Weight(&'a str, u128),
    Integral(&'a str, Vec<i32>),
}

fn unknown(text: &str) -> Option<Unknown<'_>> {
    let Some((family, powers)) = text.split_once('[') else {
        let (family, weight) = text.rsplit_once(['@', '#']).unwrap_or(("", text));
        return Some(Unknown::Weight(family.trim(), weight.trim().parse().ok()?));
    };
    let powers: Vec<i32> =
        powers.strip_suffix(']')?.split(',').map(|power| power.trim().parse().ok()).collect::<Option<_>>()?;
    let is_name = family.starts_with(char::is_alphabetic) && family.chars().all(|c| c.is_alphanumeric() || c == '_');
    (is_name && powers.len() <= 128).then_some(Unknown::Integral(family, powers))
}

/// The unknown and the coefficient.
fn term(line: &str) -> Option<(&str, &str)> {
    line.split_once('*').map(|(unknown, coefficient)| (unknown.trim(), coefficient.trim()))
}

/// Whether every line is one term, so that as a table it would be a single column of products.
fn has_terms_only(source: &Source) -> bool {
    let is_single = |coefficient: &str| {
        !coefficient.contains([';', '\t', '[', ',', '@'])
            && !coefficient.starts_with(['*', '^'])
            && (coefficient.starts_with('(') || !coefficient.contains(' '))
    };
    let mut terms = source.content().map(|line| term(line.text)).peekable();
    terms.peek().is_some()
        && terms.all(|term| term.is_some_and(|(name, coefficient)| is_single(coefficient) && unknown(name).is_some()))
}

pub(super) fn is_own(source: &Source) -> bool {
    let has_gap = || {
        source
            .kept()
            .zip(source.kept().skip(1))
            .any(|(line, next)| next.number > line.number + 1 && !is_comment(line.text))
    };
    let has_bracketed_name = || source.content().next().is_some_and(|line| line.text.contains("]*("));
    has_terms_only(source) && (has_gap() || has_bracketed_name() || source.path().to_string_lossy().contains(".kira"))
}

/// Of a text that was read as a dense table.
pub(super) fn doubt(source: &Source) -> Option<&'static str> {
    (source.content().all(|line| line.text.trim_end().ends_with(')')) && has_terms_only(source)).then_some(
        "this was read as one column, but may be an equation for Kira; use `--format kira` or `--format dense`",
    )
}

fn rank<'a>(unknown: Unknown<'a>, families: &mut FxHashMap<&'a str, usize>) -> Rank {
    match unknown {
        Unknown::Weight("", weight) => Rank::Weight(weight, 0),
        Unknown::Weight(family, weight) => {
            let fresh = families.len();
            Rank::Weight(weight, 1 + *families.entry(family).or_insert(fresh))
        }
        Unknown::Integral(family, powers) => {
            let fresh = families.len();
            let powers = powers.into_iter().map(i64::from);
            let negative_powers: Vec<i64> = powers.clone().filter(|&power| power <= 0).collect();
            let positive_powers: Vec<i64> = powers.clone().filter(|&power| power > 0).collect();
            Rank::Integral {
                family: *families.entry(family).or_insert(fresh),
                sector: powers.enumerate().map(|(line, power)| u128::from(power > 0) << line).sum(),
                dots: positive_powers.iter().map(|power| power - 1).sum(),
                numerators: -negative_powers.iter().sum::<i64>(),
                negative_powers,
                positive_powers,
            }
        }
    }
}

pub(super) fn read(source: &Source) -> Result<Matrix> {
    let mut matrix = source.matrix(Format::Kira, [0, 0], Kind::Symbolic, 1)?;
    let (mut families, mut spellings, mut unknowns) = (FxHashMap::default(), FxHashMap::default(), Vec::new());
    let (mut rows, mut last_number, mut is_between) = (0, 0, true);
    for line in source.kept() {
        is_between |= line.number > last_number + 1;
        last_number = line.number;
        if is_comment(line.text) {
            continue;
        }
        rows += usize::from(std::mem::take(&mut is_between));
        let no_term = || {
            source.error_at(line.number, format!("{} is not a term such as `T[1,0]*(d-4)`", quoted(line.text.trim())))
        };
        let (name, coefficient) = term(line.text).ok_or_else(no_term)?;
        if !spellings.contains_key(name) {
            unknowns.push((Reverse(rank(unknown(name).ok_or_else(no_term)?, &mut families)), unknowns.len(), name));
            spellings.insert(name, unknowns.len() - 1);
        }
        matrix
            .push(Pivot::new(rows - 1, spellings[name]), coefficient, line.number)
            .map_err(|cause| source.error_at(line.number, cause))?;
    }
    unknowns.sort_unstable();
    let (mut columns, mut names) = (vec![0; unknowns.len()], Vec::new());
    for same in unknowns.chunk_by(|a, b| a.0 == b.0) {
        same.iter().for_each(|spelling| columns[spelling.1] = names.len() as u32);
        names.push(same[0].2.split_whitespace().collect());
    }
    matrix.entries.iter_mut().for_each(|entry| entry.column = columns[entry.column as usize]);
    matrix.grow_to(rows as u64, names.len() as u64).map_err(|cause| source.error_at(last_number, cause))?;
    matrix.column_names = Some(names);
    Ok(matrix)
}
