import csv
from pathlib import Path

import numpy as np
import pytest
import scipy.io


def test_numpy_and_csv_readers_get_the_same_database(cli):
    cli("db", "export", "--size", "5", "--out", "db.npy")
    cli("db", "export", "--size", "5", "--out", "db.csv")
    records = np.load("db.npy")
    with open("db.csv") as file:
        rows = list(csv.DictReader(file))
    assert records["ring_all_best"].sum() == sum(int(row["ring_all_best"]) for row in rows) == 59135
    assert records["field_all_median"].sum(dtype=float) == 64701.875
    cells = np.unpackbits(records["pattern"].copy().view(np.uint8), bitorder="little").reshape(-1, 8, 8)[:, :5, :5]
    assert ["/".join("".join(map(str, row)) for row in grid) for grid in cells] == [row["pattern"] for row in rows]

    np.save("dear.npy", records[records["ring_all_best"] > 50])
    assert "agree with the solver" in cli("db", "import", "dear.npy")


@pytest.mark.parametrize("entry", ["+7", str(2**63 - 1), str(2**63), str(-(10**30)), "1.5D2"])
def test_scipy_reads_a_permuted_matrix(cli, entry):
    Path("in.sms").write_text(f"1 1 M\n1 1 {entry}\n0 0 0\n")
    cli("plan", "in.sms", "--permuted", "out.mtx")
    assert float(scipy.io.mmread("out.mtx", spmatrix=False).data[0]) == float(entry.replace("D", "e"))
