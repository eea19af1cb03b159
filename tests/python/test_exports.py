import csv

import numpy as np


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
