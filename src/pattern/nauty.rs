//! Canonical forms and automorphism groups from nauty, by McKay and Piperno.

use std::os::raw::c_int;

use nauty_Traces_sys::{ADDONEEDGE, FALSE, TRUE, densenauty, graph, optionblk, statsblk};

use super::{Grid, Pattern, Permutation, Pivot, WideGrid};

/// Rows and columns together.
const MOST_VERTICES: usize = 24;

/// What nauty finds out about a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NautyForm {
    /// The same for all grids of one shape and class, and only for those.
    pub canonical: Pattern,
    /// How many pairs of a row and a column permutation leave the grid as it is.
    pub automorphisms: u64,
}

impl Grid {
    /// Runs nauty on the bipartite graph of rows and columns.
    pub fn nauty(&self) -> NautyForm {
        let (rows, vertices) = (self.rows(), self.rows() + self.columns());
        let (labels, automorphisms) = labels_and_automorphisms(rows, vertices, self.pattern().pivots());
        let mut order = Permutation::IDENTITY;
        for (position, &vertex) in labels[..vertices].iter().enumerate() {
            match position.checked_sub(rows) {
                None => order.rows[position] = vertex as u8,
                Some(column) => order.columns[column] = vertex as u8 - rows as u8,
            }
        }
        NautyForm { canonical: order.apply(self.pattern()), automorphisms }
    }
}

impl WideGrid {
    /// [`NautyForm::automorphisms`], up to 12x12.
    pub(crate) fn automorphisms(&self) -> u64 {
        labels_and_automorphisms(self.rows(), self.rows() + self.columns(), self.pattern().pivots()).1
    }
}

fn labels_and_automorphisms(
    rows: usize,
    vertices: usize,
    cells: impl Iterator<Item = Pivot>,
) -> ([c_int; MOST_VERTICES], u64) {
    // A vertex's neighbours fit one word.
    const WORDS: usize = 1;
    assert!(vertices <= MOST_VERTICES);
    let mut edges: [graph; MOST_VERTICES] = [0; MOST_VERTICES];
    for cell in cells {
        ADDONEEDGE(&mut edges, cell.row, rows + cell.column, WORDS);
    }
    let mut labels: [c_int; MOST_VERTICES] = std::array::from_fn(|vertex| vertex as c_int);
    // A 0 ends a colour, so rows are never exchanged with columns.
    let mut colours: [c_int; MOST_VERTICES] =
        std::array::from_fn(|vertex| c_int::from(vertex + 1 != rows && vertex + 1 != vertices));
    let mut orbits: [c_int; MOST_VERTICES] = [0; MOST_VERTICES];
    let mut relabelled: [graph; MOST_VERTICES] = [0; MOST_VERTICES];
    let mut options = optionblk { getcanon: TRUE, defaultptn: FALSE, ..optionblk::default() };
    let mut stats = statsblk::default();
    // SAFETY: FFI. Every array has room for `vertices` entries of `WORDS` words and outlives the call,
    // and the crate's `tls` feature gives each thread its own nauty workspace.
    unsafe {
        densenauty(
            edges.as_mut_ptr(),
            labels.as_mut_ptr(),
            colours.as_mut_ptr(),
            orbits.as_mut_ptr(),
            &mut options,
            &mut stats,
            WORDS as c_int,
            vertices as c_int,
            relabelled.as_mut_ptr(),
        );
    }
    (labels, (stats.grpsize1 * 10f64.powi(stats.grpsize2)).round() as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn group_sizes_of_known_grids() {
        let empty = ["00000000"; 8].join("/");
        for (text, size) in [("110/011/101", 6), ("111/111", 12), ("110/100/000", 1), (&empty, 40320 * 40320)] {
            assert_eq!(text.parse::<Grid>().unwrap().nauty().automorphisms, size, "{text}");
        }
    }
}
