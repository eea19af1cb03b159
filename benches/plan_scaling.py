"""Time and memory of `plan` on banded matrices, and the speed of a Markowitz pass on given files.

Usage: plan_scaling.py PIVOTGYM [MATRIX...]. Times are of the whole command: reading, the pass and the check.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def measure(pivotgym: str, matrix: Path) -> None:
    command = [
        "time",
        "-f",
        "%M",
        pivotgym,
        "plan",
        str(matrix),
        "--domain",
        "ring",
        "--strategy",
        "markowitz",
        "--json",
    ]
    started = time.perf_counter()
    result = subprocess.run(command, check=True, capture_output=True, text=True)
    seconds, mebibytes = time.perf_counter() - started, int(result.stderr.split()[-1]) / 1024
    cost = json.loads(result.stdout)["cost"]
    print(f"{matrix.name}: {seconds:.2f} s, {mebibytes:.0f} MiB, {cost / seconds / 1e6:.0f} million operations/s")


def main(pivotgym: str, *matrices: str) -> None:
    for matrix in matrices:
        measure(pivotgym, Path(matrix))
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100_000, 1_000_000):
            cells = [
                f"{row} {column}\n"
                for row in range(1, rows + 1)
                for column in range(max(1, row - 2), min(rows, row + 2) + 1)
            ]
            path = Path(folder, f"five-diagonals-{rows}.mtx")
            path.write_text(
                f"%%MatrixMarket matrix coordinate pattern general\n{rows} {rows} {len(cells)}\n{''.join(cells)}"
            )
            measure(pivotgym, path)


if __name__ == "__main__":
    main(*sys.argv[1:])
