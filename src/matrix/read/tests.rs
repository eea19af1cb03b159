use std::io::{Cursor, Write};

use proptest::prelude::*;

use super::*;
use crate::matrix::write;
use crate::modular::Field;
use crate::support::testing::seeded;

fn parse(bytes: impl Into<Vec<u8>>) -> Result<Matrix> {
    read(Path::new("file"), Box::new(Cursor::new(bytes.into())), None, &ReadOptions::default())
}

type Content = (usize, usize, Vec<(u32, u32, u64)>);

fn content(matrix: &Matrix) -> Content {
    (matrix.rows(), matrix.columns(), matrix.nonzeros(&Field::of_modulus(1_000_000_009, 0).unwrap()).unwrap())
}

/// Each group is one matrix, first as a plain table.
const SPELLINGS: [&[&str]; 5] = [
    &[
        "1,0,-2.5\n0,3,0\n",
        "My matrix;;\r\n1;0;-2,5\r\n;;\r\n0;\"3\";0\r\n",
        "An example\n# comment\n1 0 −5/2\n0\t 3 0.0",
        "%%MatrixMarket matrix coordinate real general\n% comment\n2 3 5\n1 1 1\n1 3 -2\n2 2 .3D+01\n1 3 -.5\n2 1 0.0\n",
        "A title\n%%matrixmarket,MATRIX,array,real,general\n2,3,,\n1\n0\n0\n3\n-2.5\n0\n",
        "# comment\n2 3 M\n1 1 1\n1 3 -1 - 3/2\n2 2 3\n0 0 0",
    ],
    &[
        "1,2\n2,3",
        "%%MatrixMarket matrix array integer symmetric\n2 2\n1\n2\n3",
        "%%MatrixMarket matrix coordinate integer symmetric\n2 2 3\n1 1 1\n1 2 2\n2 2 3",
    ],
    &[
        "0,-2\n2,0",
        "%%MatrixMarket matrix array real skew-symmetric\n2 2\n2",
        "%MatrixMarket matrix coordinate real skew-symmetric\n2 2 2\n2 1 2\n1 1 0.0e1",
    ],
    &["1,2-3i\n(2+3j),0", "%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 2 3"],
    &["a,b/2\nb^2,1", "2 2 R\n1 1 a\n1 2 1/2b\n2 1 b\n2 1 b*(b - 1)\n2 2 1\n0 0 0\n"],
];

#[test]
fn every_spelling_gives_the_same_matrix_and_is_written_back_as_it() {
    for group in SPELLINGS {
        let expected = content(&parse(group[0]).unwrap());
        for text in group {
            let matrix = parse(*text).unwrap();
            assert_eq!(content(&matrix), expected, "{text}");
            for name in ["out", "out.sms"] {
                let mut written = Vec::new();
                write::permuted(&matrix, &[], write::Format::choose(&matrix, Path::new(name)).unwrap(), &mut written)
                    .unwrap();
                assert_eq!(content(&parse(written).unwrap()), expected, "{text} as {name}");
            }
        }
    }
}

#[test]
fn gzip_is_unpacked_and_a_cut_archive_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(SPELLINGS[0][0].as_bytes()).unwrap();
    let (packed, path) = (encoder.finish().unwrap(), folder.path().join("matrix"));
    std::fs::write(&path, &packed).unwrap();
    assert_eq!(content(&Matrix::read(&path).unwrap()), content(&parse(SPELLINGS[0][0]).unwrap()));
    std::fs::write(&path, &packed[..packed.len() - 5]).unwrap();
    assert!(Matrix::read(&path).is_err());
}

#[test]
fn faults_and_doubts_name_their_line() {
    let market = |rest: &str| format!("%%MatrixMarket matrix coordinate {rest}");
    for (text, message) in [
        (market("real general\n9 9 1000000000000\n"), "file:2: the header claims 1000000000000 entries"),
        (market("real general\n99999999999999999999 9 1\n"), "file:2: 18446744073709551615x9 is past the limit"),
        (market("real general\n2 2 1\n3 1 5"), "file:3: row `3` is out of range"),
        (market("real general\n2 2 1\n1 0 5"), "file:3: column `0` is out of range"),
        (market("real general\n2 2 2\n1 1 5\n"), "file:3: the file is cut short: it ends after 1 of 2"),
        (market("real general\n2 2 1\n1 1 5\n2 2 5"), "file:4: the size line promises 1 entries"),
        (market("real general\n2 2 1\n1 1 1,5"), "file:3: `1,5` is not a number"),
        (market("real general\n2 2 1\n1 1 abc"), "file:3: `abc` is not a number"),
        (market("pattern general\n2 2 1\n1 1 5"), "file:3: `1 1 5` does not fit the banner"),
        (market("real symmetric\n2 2 2\n1 2 5\n2 1 5"), "file: the banner has a symmetry, but (1, 2) and (2, 1)"),
        (market("real skew-symmetric\n2 2 1\n1 1 5"), "file:3: a skew-symmetric matrix"),
        (market("quaternion general"), "file:1: the banner's field is `quaternion`"),
        ("2 2 M\n1 1 1/0\n0 0 0".into(), "file:2: `1/0` has a zero denominator"),
        ("2 2 M\n1 1 1\n".into(), "file:2: the file is cut short"),
        ("1,2\n3".into(), "file:2: ragged rows"),
        ("1,2\n,3".into(), "file:2: entry 1 is empty"),
        ("1,2\n#N/A,3".into(), "file:2: `#N/A` is not an entry"),
        ("1;1,234".into(), "file:1: in `1,234` the comma could be"),
        ("first,second\n1,2e3\n3,4".into(), "file:1: this line could be names"),
        ("3 3 3\n1 1 5\n2 2 5\n3 3 5".into(), "file:1: this looks like Matrix Market with no banner"),
        ("% nothing\n".into(), "file: the file holds no matrix"),
    ] {
        let found = parse(text).unwrap_err().to_string();
        assert!(found.starts_with(message), "{found}");
    }
}

fn mutations() -> impl Strategy<Value = Vec<u8>> {
    let pieces = [
        "0",
        "9",
        "-",
        "/",
        "^",
        "(",
        ")",
        "e",
        "d",
        ".",
        ",",
        ";",
        "\"",
        " ",
        "\n",
        "i",
        "é",
        "−",
        "%",
        "99999999999",
        "\u{a0}",
        "",
    ];
    let edit = (any::<prop::sample::Index>(), 0..4usize, prop::sample::select(pieces.to_vec()));
    (prop::sample::select(SPELLINGS.concat()), prop::collection::vec(edit, 1..6)).prop_map(|(text, edits)| {
        let mut bytes = text.as_bytes().to_vec();
        for (position, removed, piece) in edits {
            // Counted from the end as often as not, or most edits would only break the banner.
            let start = position.index(bytes.len() + 1).max(if removed % 2 == 0 {
                bytes.len().saturating_sub(position.index(20))
            } else {
                0
            });
            bytes.splice(start..(start + removed).min(bytes.len()), piece.bytes());
        }
        bytes
    })
}

proptest! {
    // PROPTEST_CASES makes it a longer fuzzing run.
    #![proptest_config(seeded(ProptestConfig::default().cases.max(20_000)))]

    #[test]
    fn a_mangled_file_gives_a_matrix_or_one_line(bytes in mutations(), prime in prop::sample::select(&[2, 5, 7, 1_000_000_009])) {
        match parse(bytes).and_then(|matrix| Ok((matrix.nonzeros(&Field::of_modulus(prime, 0)?)?, matrix))) {
            Ok((cells, matrix)) => {
                let sound = |&(row, column, value): &(u32, u32, u64)| (row as usize) < matrix.rows() && (column as usize) < matrix.columns() && value < prime;
                prop_assert!(cells.iter().all(sound));
            }
            Err(error) => prop_assert!(error.to_string().starts_with("file") && !error.to_string().contains('\n'), "{}", error),
        }
    }
}
