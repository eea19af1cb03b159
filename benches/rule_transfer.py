"""A trained rule beside the hand-written ones and the built-in one, on meshes of about 1,500 rows.

Usage: rule_transfer.py PIVOTGYM CHECKPOINT
"""

import json
import subprocess
import sys
from itertools import product
from statistics import geometric_mean

SHAPES = [(39, 39, 1), (30, 50, 1), (24, 64, 1), (14, 14, 8)]
STEPS = [(0, 0, 0), (0, 0, 1), (1, 0, 0), (0, 1, 0), (1, 1, 0), (-1, 1, 0)]


def mesh(shape: tuple[int, int, int], steps: int) -> str:
    numbers = {node: number for number, node in enumerate(product(*map(range, shape)), 1)}
    pairs = [
        (node, tuple(a + b for a, b in zip(node, step, strict=True))) for node in numbers for step in STEPS[:steps]
    ]
    cells = [f"{numbers[node]} {numbers[other]}\n" for node, other in pairs if other in numbers]
    header = f"%%MatrixMarket matrix coordinate pattern symmetric\n{len(numbers)} {len(numbers)} {len(cells)}\n"
    return header + "".join(cells)


def main(pivotgym: str, checkpoint: str) -> None:
    meshes = [mesh(shape, steps) for shape in SHAPES for steps in ((4, 5, 6) if shape[2] == 1 else (4,))]
    ratios = {}
    options = {name: ["--strategy", name] for name in ("min-fill", "learned")} | {"rule": ["--checkpoint", checkpoint]}
    for name, option in options.items():
        command = [pivotgym, "plan", "-", "--domain", "ring", "--pattern=generic", "--json", *option]
        plans = [json.loads(subprocess.check_output(command, input=text, text=True)) for text in meshes]
        ratios[name] = [plan["cost"] / plan["markowitz_cost"] for plan in plans]
        print(f"{name}: {geometric_mean(ratios[name]):.3f} of Markowitz")
    wins = sum(rule < min(1, other) for rule, other in zip(ratios["rule"], ratios["learned"], strict=True))
    print(f"the rule beats Markowitz and the built-in one on {wins} of {len(meshes)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
