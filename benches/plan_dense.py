"""Markowitz's rule on a random matrix with six entries a row, beside python-flint's rank of its dense remainder.

Usage: plan_dense.py PIVOTGYM ROWS
"""

import json
import random
import subprocess
import sys
import time

import flint

PRIME = 2**61 - 1


def main(pivotgym: str, rows: int) -> None:
    random.seed(1)
    cells = "".join(f"{row + 1} {column + 1}\n" for row in range(rows) for column in random.sample(range(rows), 6))
    text = f"%%MatrixMarket matrix coordinate pattern general\n{rows} {rows} {6 * rows}\n{cells}"
    command = [pivotgym, "plan", "-", "--strategy=markowitz", "--pattern=generic", "--json"]
    started = time.perf_counter()
    plan = json.loads(subprocess.check_output(command, input=text, text=True))
    ours = time.perf_counter() - started
    # A dense matrix of side n takes two thirds of n^3 operations, and the steps before it add little.
    side = round((1.5 * plan["cost"]) ** (1 / 3))
    remainder = flint.nmod_mat(side, side, PRIME)
    for row in range(side):
        for column in range(side):
            remainder[row, column] = random.getrandbits(60)
    started = time.perf_counter()
    remainder.rank()
    theirs = time.perf_counter() - started
    print(f"{ours:.1f} s; python-flint {theirs:.1f} s at {side}x{side}; ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
