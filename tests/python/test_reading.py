"""Files as the real programs save them."""

import bz2
import gzip
import json
import lzma
import tarfile
import warnings
import zipfile

import numpy as np
import pandas as pd
import pivotgym
import pytest
import scipy.io
import scipy.sparse
import sympy

A = np.array([[2, 0, 0, -1, 3], [0, 1, 0, 0, 4], [2, 1, 0, -1, 7], [0, 0, 5, 0, 0]])
NAMED = pd.DataFrame(A, index=["glucose 6-P", "atp", "adp", "pyr"], columns=[f"R{n}" for n in range(5)])
pytestmark = pytest.mark.filterwarnings("error")


def summary(matrix, **options):
    plan = pivotgym.plan(matrix, strategy="markowitz", **options)
    return [plan[key] for key in ("rows", "columns", "nonzeros", "rank", "pivots")]


def sparse(kind):
    return lambda path: scipy.sparse.save_npz(path, scipy.sparse.coo_array(A).asformat(kind))


def dense(kind):
    return lambda path: np.save(path, np.asfortranarray(A.astype(kind)))


def printed(text):
    return lambda path: path.write_text(text)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        *[("a.npz", sparse(kind)) for kind in ("csr", "csc", "coo", "dia", "bsr")],
        *[("a.npy", dense(kind)) for kind in ("i1", ">i4", "f4", ">f8", "c8", "c16", "U3")],
        ("a.npz", lambda path: scipy.sparse.save_npz(path, scipy.sparse.bsr_array(A, blocksize=(2, 5)))),
        ("a.npz", lambda path: np.savez_compressed(path, A)),
        ("a.csv", NAMED.to_csv),
        ("a.csv", pd.DataFrame(A).to_csv),
        ("a.tsv", lambda path: NAMED.astype(float).to_csv(path, sep="\t", decimal=",")),
        ("a.csv", lambda path: NAMED.to_csv(path, index_label=False)),
        ("a.csv", lambda path: NAMED.to_csv(path, index_label="metabolite")),
        ("a.txt", printed(pd.DataFrame(A).to_string())),
        ("a.txt", lambda path: np.savetxt(path, A, header="a b c d e")),
        ("a.txt", printed(str(A))),
        ("a.txt", printed(repr(A.astype("f4")))),
        ("a.txt", printed(repr(sympy.Matrix(A)))),
        ("a.txt", printed(repr(sympy.ImmutableSparseMatrix(A)))),
        ("a.m", printed(sympy.mathematica_code(sympy.Matrix(A)))),
        ("a.m", printed(sympy.mathematica_code(sympy.SparseMatrix(A)))),
        ("a.m", printed(sympy.octave_code(sympy.SparseMatrix(A)))),
        ("a.m", printed(sympy.octave_code(sympy.Matrix(A)))),
        ("a.jl", printed(sympy.julia_code(sympy.Matrix(A)))),
        ("a.mpl", printed(sympy.maple_code(sympy.SparseMatrix(A)))),
        ("a.json", printed(json.dumps(A.tolist(), indent=1))),
    ],
)
def test_each_way_to_save_gives_the_matrix(tmp_path, name, save):
    save(tmp_path / name)
    assert summary(tmp_path / name) == summary(A)


def test_harwell_boeing_as_scipy_writes_it(tmp_path):
    square = scipy.sparse.csc_array(A[:, 1:] * 1.5e-7)
    scipy.io.hb_write(tmp_path / "a.hb", square)
    assert summary(tmp_path / "a.hb", floats="shortest")[:3] == summary(square)[:3]


def test_packings_nest_and_join(tmp_path):
    text = NAMED.to_csv().encode()
    for module in (gzip, bz2, lzma):
        (tmp_path / "a").write_bytes(module.compress(text[:30]) + module.compress(text[30:]))
        assert summary(tmp_path / "a") == summary(A)
    with tarfile.open(tmp_path / "b", "w:xz") as archive:
        archive.add(tmp_path / "a", "a.csv.xz")
    with zipfile.ZipFile(tmp_path / "c", "w", zipfile.ZIP_BZIP2) as archive:
        archive.write(tmp_path / "b", "folder/b.tar.xz")
        archive.writestr("__MACOSX/._b", "metadata")
        archive.writestr("README.txt", "words")
    assert summary(tmp_path / "c") == summary(A)


def test_doubts_are_warnings_that_either_option_silences(tmp_path):
    pd.DataFrame(A).to_csv(tmp_path / "a.csv", index=False)
    with pytest.warns(pivotgym.ReadingWarning, match="--header"):
        assert summary(tmp_path / "a.csv")[0] == 5
    assert summary(tmp_path / "a.csv", header=False)[0] == 5
    assert summary(tmp_path / "a.csv", header=True) == summary(A)
    with pytest.raises(ValueError, match="format: unknown variant"):
        summary(tmp_path / "a.csv", format="excel")
    with pytest.raises(ValueError, match="is for files"):
        summary(A, header=True)


def test_a_frame_keeps_its_names_and_its_long_integers():
    assert pivotgym.plan(NAMED, budget=0)["row_names"] == list(NAMED.index)
    assert summary(NAMED) == summary(NAMED.astype(pd.SparseDtype(int, 0))) == summary(A)
    assert summary(pd.DataFrame({"a": [2**60 + 1, 2**60], "b": [0.5, 0.5]}))[3] == 2
    with pytest.raises(ValueError, match="missing values"):
        summary(pd.DataFrame([[1, None]]))
    with warnings.catch_warnings(), pytest.warns(UserWarning, match="set_index"):
        summary(NAMED[1:].reset_index())
