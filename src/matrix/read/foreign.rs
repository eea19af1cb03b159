//! Files that we know and do not read, each with the way to convert it.

pub(super) const WORKBOOK: &str = "this is a workbook or an office document; save the sheet as CSV";

const MATLAB: &str =
    "this is a MATLAB file; in Python, `scipy.io.mmwrite(\"A.mtx\", scipy.io.loadmat(FILE)[NAME])` converts it";

const SIGNATURES: [(&[u8], &str); 21] = [
    (b"MATLAB 5.0", MATLAB),
    (b"MATLAB 7.3", "this is a MATLAB 7.3 file; in MATLAB, `writematrix(full(A), \"A.csv\")` converts it"),
    (b"\x89HDF", "this is an HDF5 file; load it with h5py, and save the matrix with `numpy.save`"),
    (b"HDF5-based Julia", "this is a Julia JLD2 file; `write(\"A.txt\", repr(A))` converts it"),
    (b"Octave-1-", "this is a binary Octave file; `save -text A.txt A` converts it"),
    (b"PAR1", "this is a Parquet file; load it with pandas, and save it with `to_csv`"),
    (b"ARROW1", "this is an Arrow or Feather file; load it with pandas, and save it with `to_csv`"),
    (b"\x80\x04\x95", "this is a Python pickle; load it, and pass the matrix to `pivotgym.plan`"),
    (b"\x80\x05\x95", "this is a Python pickle; load it, and pass the matrix to `pivotgym.plan`"),
    (b"\xD0\xCF\x11\xE0", WORKBOOK),
    (b"7z\xBC\xAF", "this is a 7z archive; unpack it"),
    (b"Rar!\x1A", "this is a RAR archive; unpack it"),
    (b"\x04\x22\x4D\x18", "this is packed by LZ4; unpack it"),
    (b"%PDF-", "this is a PDF document, not a matrix"),
    (b"X\n\0\0\0", "this is an R data file; `write.csv(readRDS(FILE), \"A.csv\")` converts it"),
    (b"RDX", "this is an R workspace; load it, and save the matrix with `write.csv`"),
    (b"\0\x12\x7B\x50", "this is a binary PETSc matrix; `-mat_view :A.mtx:ascii_matrixmarket` saves it as text"),
    (b"(* Content-type: application/vnd.wolfram", "this is a Mathematica notebook; `Put[A, \"A.m\"]` saves the matrix"),
    (b"(*This is a Wolfram Language binary dump", "this is a Mathematica dump; `Put[A, \"A.m\"]` saves the matrix"),
    (b"version https://git-lfs", "this is a Git LFS pointer; `git lfs pull` fetches the file"),
    (b"\x89PNG", "this is a picture, not a matrix"),
];

pub(super) fn by_signature(head: &[u8]) -> Option<&'static str> {
    // Text may start with the same few letters.
    let fits = |signature: &[u8]| {
        head.starts_with(signature) && (signature.len() > 6 || str::from_utf8(head).is_err() || head.contains(&0))
    };
    // Version 4 has no signature but its first numbers: the type, the shape, and whether it is complex.
    let is_matlab_4 = matches!(head, [0..=52, 0, 0, 0, _, _, _, 0, _, _, _, 0, 0 | 1, 0, 0, 0, 1..=64, 0, 0, 0, ..]);
    SIGNATURES.iter().find(|known| fits(known.0)).map(|known| known.1).or(is_matlab_4.then_some(MATLAB))
}

/// By the first lines of a text that no format could read.
pub(super) fn by_text(lines: &[&str]) -> Option<&'static str> {
    let first = lines.first()?.trim();
    let any = |start: &str| lines.iter().any(|line| line.trim_start().starts_with(start));
    let words: Vec<&str> = first.split_whitespace().collect();
    let is_count = |word: &str| word.parse::<u64>().is_ok();
    Some(match words[..] {
        [rows, columns, "S" | "s"] if is_count(rows) && is_count(columns) => {
            "this is LinBox's sparse row format; have LinBox write it as SMS, with `Tag::FileFormat::Guillaume`"
        }
        _ if lines.iter().any(|line| line.contains("\\begin{")) => {
            "this is LaTeX; save the matrix from the program that made it"
        }
        _ if first.starts_with("<?xml")
            || first.to_lowercase().starts_with("<!doctype")
            || first.starts_with("<html") =>
        {
            "this is a web page or XML, not a matrix; did a download fail?"
        }
        _ if first.starts_with('<') => "this is Maple's notation with angle brackets; `lprint(A)` prints what is read",
        _ if first.starts_with("NAME") && any("ROWS") => {
            "this is a linear program in MPS; have a solver save its constraint matrix as Matrix Market"
        }
        [_, _, attributes, ..] if attributes.starts_with('{') && words[..2].iter().all(|word| is_count(word)) => {
            "this is a NetworkX edge list; save `to_scipy_sparse_array(G)` with `scipy.io.mmwrite`"
        }
        _ if lines.iter().all(|line| line.trim().starts_with('|') && line.trim().ends_with('|')) => {
            "this is a drawn table, which hides powers; in Macaulay2 save `toString A`, and elsewhere CSV"
        }
        _ if lines.iter().any(|line| {
            line.trim_start()
                .strip_prefix('(')
                .and_then(|line| line.split_once(')'))
                .is_some_and(|(cell, _)| cell.split(',').map(str::trim).filter(|word| is_count(word)).count() == 2)
        }) =>
        {
            "this is a sparse matrix as it is displayed, which may be rounded or cut; save it with `scipy.io.mmwrite`, or see the manual for MATLAB"
        }
        _ => return None,
    })
}
