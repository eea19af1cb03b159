"""The paper's agent as one compiled `lax.scan` loop: environment, replay buffer and updates.

Patterns are sorted once, when the environment makes them, and the first layer is one product for
each pattern plus a row and a column vector for each pivot.
"""

import json
import sys
import time
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import optax
import settings as s
from jax import Array, lax

Weights = dict[str, Array]


class Carry(NamedTuple):
    online: Weights
    target: Weights
    adam: Any
    replay: tuple[Array, ...]
    pattern: Array
    key: Array


def settle(pattern: Array) -> Array:
    """Plays the free pivots, then sorts rows and columns by their counts."""

    def cleared(cells: Array) -> Array:
        columns = (cells & (cells.sum(1, keepdims=True) == 1)).any(0, keepdims=True)
        rows = (cells & (cells.sum(0, keepdims=True) == 1)).any(1, keepdims=True)
        return cells & ~rows & ~columns

    pattern = lax.while_loop(lambda cells: (cleared(cells) != cells).any(), cleared, pattern)
    rows, columns = pattern.sum(1), pattern.sum(0)
    row_order = jnp.argsort(-(100 * rows + (pattern * columns).sum(1)))
    column_order = jnp.argsort(-(100 * columns + (pattern * rows[:, None]).sum(0)))
    return pattern[row_order][:, column_order]


def reset(key: Array) -> Array:
    def draw(state: tuple[Array, Array]) -> tuple[Array, Array]:
        key, draw_key = jax.random.split(state[1])
        return settle(jax.random.bernoulli(draw_key, 0.5, (s.SIZE, s.SIZE))), key

    return lax.while_loop(lambda state: ~state[0].any(), draw, (jnp.zeros((s.SIZE, s.SIZE), bool), key))[0]


def step(pattern: Array, action: Array) -> tuple[Array, Array]:
    row, column = jnp.divmod(action, s.SIZE)
    other_rows, other_columns = jnp.arange(s.SIZE)[:, None] != row, jnp.arange(s.SIZE) != column
    rest, touched = pattern & other_rows & other_columns, pattern[:, column, None] & other_rows
    block = touched & pattern[row] & other_columns
    cost = (rest & touched).sum() + block.sum() + (rest & block).sum()
    return settle(rest | block), -cost.astype(jnp.float32)


def fill_ins(cells: Array) -> Array:
    return s.FILL_IN_SCALE * (cells.sum(-1, keepdims=True) - 1) * (cells.sum(-2, keepdims=True) - 1)


def head(weights: Weights, first: Array) -> Array:
    hidden = jax.nn.relu(jax.nn.relu(first) @ weights["hidden"] + weights["hidden_bias"])
    return hidden @ weights["output"] + weights["output_bias"]


def masked_values(weights: Weights, patterns: Array) -> Array:
    cells = patterns.astype(jnp.float32)
    shared = cells.reshape(-1, 1, s.CELLS) @ weights["cells"] + weights["bias"]
    pivots = (weights["rows"][:, None] + weights["columns"]).reshape(s.CELLS, s.HIDDEN)
    first = shared + pivots + fill_ins(cells).reshape(-1, s.CELLS, 1) * weights["fill_in"]
    return jnp.where(
        patterns.reshape(-1, s.CELLS), head(weights, first.reshape(-1, s.HIDDEN)).reshape(-1, s.CELLS), -jnp.inf
    )


def loss(weights: Weights, patterns: Array, actions: Array, targets: Array) -> Array:
    cells = patterns.astype(jnp.float32)
    fill_in = jnp.take_along_axis(fill_ins(cells).reshape(-1, s.CELLS), actions[:, None], 1)
    first = cells.reshape(-1, s.CELLS) @ weights["cells"] + weights["bias"] + fill_in * weights["fill_in"]
    first += jax.nn.one_hot(actions // s.SIZE, s.SIZE) @ weights["rows"]
    first += jax.nn.one_hot(actions % s.SIZE, s.SIZE) @ weights["columns"]
    return jnp.mean(optax.huber_loss(head(weights, first), targets))


def main(updates: int) -> None:
    steps = s.WARMUP_STEPS + updates
    adam = optax.adam(optax.cosine_decay_schedule(s.LEARNING_RATE, updates, s.LEARNING_RATE_FLOOR))

    def act(carry: Carry, index: Array) -> tuple[Carry, Array]:
        key, explore_key, pivot_key, reset_key = jax.random.split(carry.key, 4)
        action = lax.cond(
            jax.random.uniform(explore_key) < s.EPSILON_START + (s.EPSILON_END - s.EPSILON_START) * index / steps,
            lambda: jnp.argmax(carry.pattern.reshape(-1) * (1 + jax.random.uniform(pivot_key, (s.CELLS,)))),
            lambda: jnp.argmax(masked_values(carry.online, carry.pattern[None])),
        )
        after, reward = step(carry.pattern, action)
        transition = (carry.pattern, action, reward, after)
        replay = tuple(held.at[index % s.CAPACITY].set(new) for held, new in zip(carry.replay, transition, strict=True))
        pattern = lax.cond(after.any(), lambda: after, lambda: reset(reset_key))
        return carry._replace(replay=replay, pattern=pattern, key=key), reward

    def act_and_learn(carry: Carry, index: Array) -> tuple[Carry, Array]:
        carry, reward = act(carry, index)
        key, sample_key = jax.random.split(carry.key)
        drawn = jax.random.randint(sample_key, (s.BATCH,), 0, jnp.minimum(index + 1, s.CAPACITY))
        patterns, actions, rewards, afters = (held[drawn] for held in carry.replay)
        later = jnp.where(afters.any((1, 2)), masked_values(carry.target, afters).max(1), 0.0)
        change, state = adam.update(
            jax.grad(loss)(carry.online, patterns, actions, rewards / s.VALUE_SCALE + later), carry.adam
        )
        online = optax.apply_updates(carry.online, change)
        target = lax.cond(index % s.TARGET_PERIOD == 0, lambda: online, lambda: carry.target)
        return carry._replace(online=online, target=target, adam=state, key=key), reward

    def train(key: Array) -> Array:
        shapes: dict[str, tuple[int, ...]] = {
            "cells": (s.CELLS, s.HIDDEN),
            "rows": (s.SIZE, s.HIDDEN),
            "columns": (s.SIZE, s.HIDDEN),
        }
        shapes |= {"hidden": (s.HIDDEN, s.HIDDEN), "output_bias": ()}
        shapes |= {name: (s.HIDDEN,) for name in ("fill_in", "bias", "hidden_bias", "output")}
        key, reset_key, *keys = jax.random.split(key, 2 + len(shapes))
        weights = {
            name: jax.random.uniform(own, shape, minval=-0.125, maxval=0.125)
            for own, (name, shape) in zip(keys, shapes.items(), strict=True)
        }
        patterns = jnp.zeros((s.CAPACITY, s.SIZE, s.SIZE), bool)
        replay = (patterns, jnp.zeros(s.CAPACITY, jnp.int32), jnp.zeros(s.CAPACITY), patterns)
        carry = Carry(weights, weights, adam.init(weights), replay, reset(reset_key), key)
        carry, _ = lax.scan(act, carry, jnp.arange(s.WARMUP_STEPS))
        return lax.scan(act_and_learn, carry, jnp.arange(s.WARMUP_STEPS, steps))[1]

    compiled = jax.jit(train).lower(jax.random.key(0)).compile()
    started = time.perf_counter()
    rewards = compiled(jax.random.key(0)).block_until_ready()
    seconds = time.perf_counter() - started
    print(
        json.dumps({"updates": updates, "seconds": seconds, "late_step_cost": -float(rewards[-updates // 5 :].mean())})
    )


if __name__ == "__main__":
    main(int(sys.argv[1]))
