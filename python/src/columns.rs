//! Columns by number, by name, or as a mask.

use std::collections::HashMap;

use pivotgym::Error;
use pivotgym::sparse::Matrix;
use pyo3::prelude::*;

#[derive(FromPyObject)]
pub(crate) enum Column {
    Flag(bool),
    Number(usize),
    Name(String),
}

/// The first `unknowns` columns are not right-hand sides.
pub(crate) fn numbers(
    columns: Option<Vec<Column>>,
    matrix: &Matrix,
    unknowns: usize,
) -> pivotgym::Result<Option<Vec<usize>>> {
    let Some(columns) = columns else { return Ok(None) };
    let is_mask = columns.iter().all(|column| matches!(column, Column::Flag(_)))
        && [unknowns, matrix.columns()].contains(&columns.len());
    let mut by_name = HashMap::new();
    for (column, name) in matrix.column_names().unwrap_or_default().iter().enumerate() {
        by_name.entry(name).and_modify(|known| *known = None).or_insert(Some(column));
    }
    let number = |(place, column): (usize, Column)| match column {
        Column::Flag(is_chosen) if is_mask => is_chosen.then_some(Ok(place)),
        Column::Flag(_) => Some(Err(format!("a mask has a boolean for each of the {unknowns} unknowns, and no more"))),
        Column::Number(number) => Some(Ok(number)),
        Column::Name(name) => {
            Some(by_name.get(&name).copied().flatten().ok_or(format!("no single column is named {name:?}")))
        }
    };
    columns.into_iter().enumerate().filter_map(number).collect::<Result<_, _>>().map(Some).map_err(Error::Invalid)
}
