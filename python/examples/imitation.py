"""Trains a small graph network to imitate the expert, and judges it on the suite. Usage: imitation.py [LESSONS]

It needs `pip install autograd`. The lessons' arrays go into PyTorch Geometric's `Data` just as well.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import autograd.numpy as anp
import gymnasium
import numpy as np
import pivotgym
from autograd import grad
from autograd.misc.optimizers import adam
from numpy.typing import NDArray

SIZE = 16
WIDTH = 24
ROUNDS = 2
BATCH = 16

Arrays = dict[str, NDArray[Any]]


def scores(weights: list[Any], graph: Arrays) -> Any:
    """One for each nonzero. A line hears the lines that cross it, and those of its side by how much they overlap."""
    links = np.zeros((len(graph["x"]),) * 2)
    links[tuple(graph["edge_index"])] = 1
    counts = links.sum(1, keepdims=True)
    overlaps = (links @ links / counts) ** 3
    states = anp.tanh(graph["x"] @ weights[0])
    for mix in weights[1 : 1 + ROUNDS]:
        heard = [states, links @ states / counts, overlaps @ states / 2, overlaps.T @ states / 2]
        states = states + anp.maximum(anp.concatenate(heard, axis=1) @ mix, 0)
    rows, columns = graph["edge_index"][:, graph["edge_action"] >= 0]
    clashes = (links @ links @ links)[rows, columns, None] - counts[rows] - counts[columns] + 1
    new_fill = (counts[rows] - 1) * (counts[columns] - 1) - clashes
    pivots = anp.concatenate([states[rows], states[columns], np.log1p(new_fill)], axis=1)
    return anp.maximum(pivots @ weights[-2], 0) @ weights[-1] - np.log1p(new_fill[:, 0])


def loss(weights: list[Any], lesson: Arrays) -> Any:
    """The cross-entropy with the expert, who likes every pivot that loses little."""
    costs = lesson["costs"][lesson["edge_action"][lesson["edge_action"] >= 0]]
    liked = np.exp((costs.min() - costs) / (0.15 * np.sqrt(costs.min())))
    found = scores(weights, lesson)
    found = found - anp.max(found)
    return anp.log(anp.sum(anp.exp(found))) - liked @ found / liked.sum()


def train(lessons: list[Arrays]) -> list[Any]:
    generator = np.random.default_rng(0)
    shapes = [(4, WIDTH), *[(4 * WIDTH, WIDTH)] * ROUNDS, (2 * WIDTH + 1, WIDTH), (WIDTH,)]
    weights = [generator.normal(size=shape) / np.sqrt(2 * shape[0]) for shape in shapes]

    def batch_loss(weights: list[Any], _step: int) -> Any:
        return sum(loss(weights, lessons[index]) for index in generator.integers(len(lessons), size=BATCH))

    for step_size in (0.01, 0.002):
        weights = adam(grad(batch_loss), weights, num_iters=len(lessons) // BATCH, step_size=step_size)
    return weights


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 20_000
    env = gymnasium.make("pivotgym/Pivot-v1", size=SIZE, domain="ring", observation="graph")
    with tempfile.TemporaryDirectory() as folder:
        pivotgym.write_lessons(env, Path(folder, "lessons.npz"), count, steps=20_000)
        weights = train(pivotgym.read_lessons(Path(folder, "lessons.npz")))

    def policy(patterns: NDArray[np.int8]) -> list[int]:
        graphs = map(pivotgym.graph_of_pattern, patterns)
        return [graph["edge_action"][scores(weights, graph).argmax()] for graph in graphs]

    baselines = ["search", "min-fill", "markowitz"]
    report = pivotgym.evaluate(policy, SIZE, "ring", sample=min(count // 10, 1000), baselines=baselines, timed=True)
    for name, (point,) in report["curves"].items():
        print(f"{name}: {point['gap_closed']:.1f}% of the gap closed, in {1e3 * point['seconds']:.2f} ms a game")


if __name__ == "__main__":
    main()
