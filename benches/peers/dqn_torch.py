"""The paper's agent in PyTorch, with a NumPy environment.

Patterns are sorted once, when the environment makes them. The first layer is one product for each
pattern plus a row and a column vector for each pivot, only legal pivots are scored, and Adam is fused.
"""

import copy
import json
import math
import sys
import time

import numpy as np
import settings as s
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

Pattern = NDArray[np.bool_]


def settle(pattern: Pattern) -> Pattern:
    """Plays the free pivots, then sorts rows and columns by their counts."""
    while True:
        rows, columns = pattern.sum(1), pattern.sum(0)
        if not ((rows == 1).any() or (columns == 1).any()):
            break
        pattern = pattern & ~pattern[rows == 1].any(0) & ~pattern[:, columns == 1].any(1, keepdims=True)
    row_order = np.argsort(-(100 * rows + pattern @ columns), kind="stable")
    return pattern[row_order][:, np.argsort(-(100 * columns + rows @ pattern), kind="stable")]


def reset(generator: np.random.Generator) -> Pattern:
    while not (pattern := settle(generator.random((s.SIZE, s.SIZE)) < 0.5)).any():
        pass
    return pattern


def step(pattern: Pattern, action: int) -> tuple[Pattern, float]:
    row, column = divmod(action, s.SIZE)
    rest, touched, added = pattern.copy(), pattern[:, column].copy(), pattern[row].copy()
    rest[row], rest[:, column], touched[row], added[column] = False, False, False, False
    block = np.outer(touched, added)
    return settle(rest | block), -float(rest[touched].sum() + block.sum() + (rest & block).sum())


def fill_ins(pattern: Pattern) -> NDArray[np.float64]:
    return np.asarray(s.FILL_IN_SCALE * np.outer(pattern.sum(1) - 1.0, pattern.sum(0) - 1.0).ravel())


def masked_values(network: nn.Sequential, cells: Tensor, fill_in: Tensor) -> Tensor:
    weight, bias = network.get_parameter("0.weight").T, network.get_parameter("0.bias")
    by_cell, by_row, by_column, by_fill_in = weight.split([s.CELLS, s.SIZE, s.SIZE, 1])
    pattern, pivot = legal = cells.nonzero(as_tuple=True)
    by_pivot = (by_row[:, None] + by_column).reshape(s.CELLS, s.HIDDEN)
    first = torch.addmm(bias, cells, by_cell).index_select(0, pattern) + by_pivot.index_select(0, pivot)
    rows = first.addcmul_(fill_in[legal][:, None], by_fill_in).relu_()
    values = network[4](network[2](rows).relu_()).squeeze(1)
    return torch.full_like(cells, -math.inf).index_put_(legal, values)


def main(updates: int) -> None:
    # More threads only slow products this small.
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    generator, steps = np.random.default_rng(0), s.WARMUP_STEPS + updates
    online = nn.Sequential(
        nn.Linear(s.HIDDEN + 1, s.HIDDEN), nn.ReLU(), nn.Linear(s.HIDDEN, s.HIDDEN), nn.ReLU(), nn.Linear(s.HIDDEN, 1)
    )
    target = copy.deepcopy(online)
    adam = torch.optim.Adam(online.parameters(), s.LEARNING_RATE, fused=True)
    # A row holds the network's input, the reward, the next pattern and its fill-ins.
    parts = [s.HIDDEN + 1, 1, s.CELLS, s.CELLS]
    replay, one_hot = np.zeros((s.CAPACITY, sum(parts)), np.float32), np.eye(s.SIZE)
    pattern, rewards, started = reset(generator), [], time.perf_counter()
    for index in range(steps):
        fill_in = fill_ins(pattern)
        if generator.random() < s.EPSILON_START + (s.EPSILON_END - s.EPSILON_START) * index / steps:
            action = int(generator.choice(np.flatnonzero(pattern)))
        else:
            with torch.inference_mode():
                shown = torch.from_numpy(np.stack([pattern.ravel(), fill_in], dtype=np.float32))
                action = int(masked_values(online, shown[:1], shown[1:]).argmax())
        after, reward = step(pattern, action)
        inputs = [pattern.ravel(), one_hot[action // s.SIZE], one_hot[action % s.SIZE], [fill_in[action]]]
        replay[index % s.CAPACITY] = np.concatenate([*inputs, [reward / s.VALUE_SCALE], after.ravel(), fill_ins(after)])
        pattern = after if after.any() else reset(generator)
        rewards.append(reward)
        if index < s.WARMUP_STEPS:
            continue
        batch = torch.from_numpy(replay[generator.integers(min(index + 1, s.CAPACITY), size=s.BATCH)])
        played, earned, afters, after_fill_ins = batch.split(parts, 1)
        with torch.no_grad():
            later = masked_values(target, afters, after_fill_ins).amax(1, keepdim=True).nan_to_num_(neginf=0.0)
        left = (1 + math.cos(math.pi * index / steps)) / 2
        adam.param_groups[0]["lr"] = s.LEARNING_RATE * (s.LEARNING_RATE_FLOOR + (1 - s.LEARNING_RATE_FLOOR) * left)
        adam.zero_grad()
        torch.autograd.backward(nn.functional.huber_loss(online(played), earned + later))
        adam.step()
        if index % s.TARGET_PERIOD == 0:
            target.load_state_dict(online.state_dict())
    seconds = time.perf_counter() - started
    print(
        json.dumps(
            {"updates": updates, "seconds": seconds, "late_step_cost": -float(np.mean(rewards[-updates // 5 :]))}
        )
    )


if __name__ == "__main__":
    main(int(sys.argv[1]))
