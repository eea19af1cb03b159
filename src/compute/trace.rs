//! From an elimination at one point to the graph of just the entries that the answer needs.

use super::bordered::{Bordered, Sample};
use super::factors::{Factors, Origin, Row};
use super::graph::{Builder, ONE, Signed, Term, ZERO};
use super::problem::{Computed, Problem};
use crate::elimination::{Cell, MemoryLimit};
use crate::matrix::entry::code::evaluate;

const BYTES_PER_TERM: u64 = 40;

/// Which entries of a row are needed.
#[derive(Clone, Default)]
struct Needs {
    lower: Vec<bool>,
    upper: Vec<bool>,
    /// How many needed entries its pivot clears.
    uses: usize,
}

/// Follows the needs back from the entries that `is_output` picks by row and place.
fn needs(matrix: &Bordered, factors: &Factors, is_output: impl Fn(usize, usize) -> bool) -> Vec<Needs> {
    let fresh = |(index, row): (usize, &Row)| Needs {
        lower: vec![false; row.lower.len()],
        upper: (0..row.upper.len()).map(|place| is_output(index, place)).collect(),
        uses: 0,
    };
    let (mut needs, mut marks): (Vec<Needs>, _) =
        (factors.rows.iter().enumerate().map(fresh).collect(), vec![usize::MAX; matrix.width()]);
    for (index, row) in factors.rows.iter().enumerate().rev() {
        let (earlier, [own, ..]) = needs.split_at_mut(index) else { continue };
        if !own.upper.contains(&true) {
            continue;
        }
        row.upper.iter().zip(&own.upper).filter(|it| *it.1).for_each(|(entry, _)| marks[entry.0 as usize] = index);
        let mut mark = |source: u32, marks: &[usize], skipped: usize| {
            let (entries, mut is_used) = (&factors.rows[source as usize].upper, false);
            for (entry, is_needed) in entries.iter().zip(&mut earlier[source as usize].upper).skip(skipped) {
                *is_needed |= marks[entry.0 as usize] == index;
                is_used |= marks[entry.0 as usize] == index;
            }
            if is_used && skipped == 1 {
                earlier[source as usize].upper[0] = true;
                earlier[source as usize].uses += 1;
            }
            is_used
        };
        for (&(source, _), is_needed) in row.lower.iter().zip(&mut own.lower).rev() {
            *is_needed = mark(source, &marks, 1);
            if *is_needed {
                marks[factors.rows[source as usize].pivot_column() as usize] = index;
            }
        }
        if let Origin::Row(source) = row.origin {
            mark(source, &marks, 0);
        }
    }
    needs
}

/// A row's needed entries as nodes.
#[derive(Default)]
struct Traced {
    upper: Vec<(u32, Signed)>,
    /// The entries after the pivot, and what the entry that is cleared must be multiplied by. One of the two
    /// holds the pivot's inverse, whichever takes fewer products.
    subtracted: Vec<(u32, Signed)>,
    scale: Option<Signed>,
}

/// The builder, and the nodes of each row's needed entries.
fn trace<'a>(
    problem: &'a Problem,
    matrix: &Bordered,
    sample: &'a Sample,
    factors: &Factors,
    needs: &[Needs],
) -> Computed<(Builder<'a>, Vec<Traced>)> {
    let (mut builder, mut entries) = (Builder::new(sample, &problem.bindings), vec![None; sample.values.len()]);
    let (mut traced, mut terms): (Vec<Traced>, Vec<Vec<Term>>) = (Vec::new(), vec![Vec::new(); matrix.width()]);
    let (mut marks, most_terms) =
        (vec![usize::MAX; matrix.width()], (problem.settings.memory / BYTES_PER_TERM).min(1 << 30));
    for (index, (row, needs)) in factors.rows.iter().zip(needs).enumerate() {
        let lower = || row.lower.iter().zip(&needs.lower).filter(|it| *it.1).map(|(entry, _)| entry.0 as usize);
        let upper = || row.upper.iter().zip(&needs.upper).filter(|it| *it.1).map(|(entry, _)| entry.0);
        lower()
            .map(|source| factors.rows[source].pivot_column())
            .chain(upper())
            .for_each(|column| marks[column as usize] = index);
        let is_marked = |column: u32| marks[column as usize] == index;
        match row.origin {
            Origin::Matrix(number) => {
                for entry in matrix.row(number).iter().filter(|entry| is_marked(entry.column)) {
                    let node = entries[entry.value as usize]
                        .get_or_insert_with(|| evaluate(problem.matrix.values.code(entry.value), &mut builder));
                    terms[entry.column as usize].push([ONE, *node]);
                }
            }
            Origin::Row(source) => {
                let marked = traced[source as usize].upper.iter().filter(|entry| is_marked(entry.0));
                marked.for_each(|&(column, node)| terms[column as usize].push([ONE, node]));
            }
        }
        for source in lower() {
            let cleared = builder.sum(&mut terms[factors.rows[source].pivot_column() as usize]);
            let factor =
                traced[source].scale.map_or(cleared, |inverse| builder.product(cleared, inverse)).negated_if(true);
            let marked = traced[source].subtracted.iter().filter(|entry| is_marked(entry.0));
            marked.for_each(|&(column, node)| terms[column as usize].push([factor, node]));
        }
        let mut own = Traced {
            upper: upper().map(|column| (column, builder.sum(&mut terms[column as usize]))).collect(),
            ..Traced::default()
        };
        if needs.uses > 0 {
            let inverse = builder.inverse(own.upper[0].1, row.inverse);
            own.subtracted = own.upper[1..].into();
            let costs = |entry: &&(u32, Signed)| {
                entry.1.node() != ONE.node() && !(builder.is_constant(entry.1) && builder.is_constant(inverse))
            };
            if own.subtracted.iter().filter(costs).count() <= needs.uses {
                own.subtracted.iter_mut().for_each(|entry| entry.1 = builder.product(entry.1, inverse));
            } else {
                own.scale = Some(inverse);
            }
        }
        traced.push(own);
        if builder.size() as u64 > most_terms {
            return Err(MemoryLimit { entries: most_terms, bytes: problem.settings.memory }.into());
        }
    }
    Ok((builder, traced))
}

/// The cells of the corner, whose rows start at `first`, each with its node.
pub(super) fn corner<'a>(
    problem: &'a Problem,
    matrix: &Bordered,
    sample: &'a Sample,
    factors: &Factors,
    first: usize,
) -> Computed<(Builder<'a>, Vec<(Cell, Signed)>)> {
    let is_output = |index: usize, place: usize| {
        index >= first && matrix.border_columns[factors.rows[index].upper[place].0 as usize]
    };
    let (builder, traced) = trace(problem, matrix, sample, factors, &needs(matrix, factors, is_output))?;
    let cells = matrix
        .filled_rows(true)
        .zip(&traced[first..])
        .flat_map(|(row, traced)| traced.upper.iter().map(move |&(column, node)| (Cell { row, column }, node)));
    Ok((builder, cells.map(|(cell, node)| (cell, node.negated_if(problem.negates_corner()))).collect()))
}

/// The determinant, as the cell (0, 0) unless it is 0.
pub(super) fn determinant<'a>(
    problem: &'a Problem,
    matrix: &Bordered,
    sample: &'a Sample,
    factors: &Factors,
) -> Computed<(Builder<'a>, Vec<(Cell, Signed)>)> {
    let is_regular = factors.pivots.len() == matrix.width();
    let (mut builder, traced) =
        trace(problem, matrix, sample, factors, &needs(matrix, factors, |_, place| is_regular && place == 0))?;
    let mut pivots: Vec<Signed> = traced.iter().filter_map(|row| row.upper.first()).map(|pivot| pivot.1).collect();
    pivots.sort_by_key(|&pivot| !builder.is_constant(pivot));
    let product = if is_regular {
        pivots.into_iter().fold(ONE.negated_if(factors.is_odd()), |product, pivot| builder.product(product, pivot))
    } else {
        ZERO
    };
    Ok((builder, is_regular.then_some((Cell { row: 0, column: 0 }, product)).into_iter().collect()))
}
