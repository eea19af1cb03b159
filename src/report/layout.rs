//! Tables and figures as text.

use comfy_table::{CellAlignment, Table, presets};

/// A plain table: names on the left, figures on the right.
pub(crate) fn table(header: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(header.iter().map(AsRef::as_ref)).add_rows(rows);
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((2, 0));
        column.set_cell_alignment(if index == 0 { CellAlignment::Left } else { CellAlignment::Right });
    }
    table.trim_fmt() + "\n"
}

/// `1234567` as `1,234,567`.
pub(super) fn grouped(number: impl ToString) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A figure, with its margin if it has one, or a dash.
pub(super) fn figure(value: Option<f64>, margin: Option<f64>, decimals: usize) -> String {
    match (value, margin) {
        (Some(value), Some(margin)) => format!("{value:.decimals$} ± {margin:.decimals$}"),
        (Some(value), None) => format!("{value:.decimals$}"),
        (None, _) => "-".into(),
    }
}

/// The table of savings by density, for the bins in which any column has a pattern.
pub(super) fn density_table(columns: &[(&str, &[Option<f64>; 10])]) -> String {
    let header: Vec<&str> = ["density"].into_iter().chain(columns.iter().map(|(name, _)| *name)).collect();
    let row = |bin: usize| {
        let savings = columns.iter().map(|(_, savings)| figure(savings[bin], None, 2));
        [format!("{}-{}%", 10 * bin, 10 * bin + 10)].into_iter().chain(savings).collect()
    };
    table(&header, (0..10).filter(|&bin| columns.iter().any(|(_, savings)| savings[bin].is_some())).map(row))
}
