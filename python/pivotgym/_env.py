"""The Gymnasium environments."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Discrete, MultiBinary
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import action_array, pattern_bits

Cells = NDArray[np.int8]
Flags = NDArray[np.bool_]


class _Batch:
    """The state that both environments share. A finished episode is an empty pattern."""

    def __init__(self, count: int, size: int, domain: str, density: float, render_mode: str | None) -> None:
        if render_mode not in (None, "ansi"):
            raise ValueError(f"the render mode is 'ansi' or None, not {render_mode!r}")
        if count < 1 or size < 0:
            raise ValueError(f"cannot make {count} environments of size {size}")
        self.game = _core.Game(size, domain, density)
        self.patterns = np.zeros(count, np.uint64)

    def reset(self, generator: np.random.Generator, options: dict[str, Any] | None) -> Cells:
        if unknown := set(options or ()) - {"pattern"}:
            raise ValueError(f"unknown reset options {sorted(unknown)}; there is only 'pattern'")
        if options:
            self.patterns = np.full_like(self.patterns, self.game.enter(pattern_bits([options["pattern"]])[0]))
            return self.game.observe(self.patterns)
        self.patterns = np.zeros_like(self.patterns)
        return self.step(generator, np.zeros(len(self.patterns), np.int64))[0]

    def step(self, generator: np.random.Generator, actions: ArrayLike) -> tuple[Cells, NDArray[np.float64], Flags]:
        checked, seed = action_array(actions, len(self.patterns)), int(generator.bit_generator.random_raw())
        self.patterns, cells, rewards, illegal = self.game.step(self.patterns, checked, seed)
        return cells, rewards, illegal

    def masks(self) -> Flags:
        return _masks(self.game.observe(self.patterns))

    def drawings(self) -> tuple[str, ...]:
        grids = np.where(self.game.observe(self.patterns), "*", ".")
        return tuple("".join(" ".join(row) + "\n" for row in grid) for grid in grids)


def _masks(cells: Cells) -> Flags:
    return cells.reshape(len(cells), -1).view(np.bool_).copy()


class PivotEnv(gymnasium.Env[Cells, np.int64]):
    """The pivot game on `size` by `size` patterns, each cell of a start being a nonzero with chance `density`.

    The observation is the pattern, and the action `row * size + column` eliminates with that pivot for a
    reward of minus its operations in `domain`, "field" or "ring". The environment plays free pivots itself.
    An action on a zero ends the episode with `illegal_reward`, which is below the return of any legal play.
    """

    metadata = {"render_modes": ["ansi"], "render_fps": 1}

    def __init__(
        self, size: int = 7, domain: str = "field", density: float = 0.5, render_mode: str | None = None
    ) -> None:
        self._batch = _Batch(1, size, domain, density, render_mode)
        self.observation_space = MultiBinary((size, size))
        self.action_space = Discrete(size * size)
        self.render_mode = render_mode
        self.illegal_reward = self._batch.game.illegal_reward

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Cells, dict[str, Any]]:
        """Starts an episode that has a choice in it, from `options["pattern"]` if that is given."""
        super().reset(seed=seed)
        cells = self._batch.reset(self.np_random, options)
        return cells[0], {"action_mask": _masks(cells)[0]}

    def step(self, action: int | np.integer[Any]) -> tuple[Cells, float, bool, bool, dict[str, Any]]:
        """Plays one pivot. `info` has the next `action_mask`, and whether this was an `illegal_action`."""
        if not self._batch.patterns[0]:
            raise gymnasium.error.ResetNeeded("no episode is under way; call reset")
        cells, rewards, illegal = self._batch.step(self.np_random, np.array([action]))
        info = {"action_mask": _masks(cells)[0], "illegal_action": bool(illegal[0])}
        return cells[0], float(rewards[0]), not self._batch.patterns[0], False, info

    def action_masks(self) -> Flags:
        """For each action, whether it is legal."""
        return self._batch.masks().ravel()

    def render(self) -> Any:
        """The pattern as text, in the render mode "ansi"."""
        return self._batch.drawings()[0] if self.render_mode else None


class PivotVectorEnv(VectorEnv[Cells, NDArray[np.int64], NDArray[Any]]):
    """`num_envs` copies of `PivotEnv` that step in Rust, without the GIL.

    The step after an episode's last resets that copy, ignores its action and gives a reward of 0.
    """

    metadata = {**PivotEnv.metadata, "autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int = 1,
        size: int = 7,
        domain: str = "field",
        density: float = 0.5,
        render_mode: str | None = None,
    ) -> None:
        self._batch = _Batch(num_envs, size, domain, density, render_mode)
        self.num_envs, self.render_mode = num_envs, render_mode
        self.single_observation_space = MultiBinary((size, size))
        self.single_action_space = Discrete(size * size)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self.illegal_reward = self._batch.game.illegal_reward

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Cells, dict[str, Any]]:
        """Starts an episode in every copy, from `options["pattern"]` if that is given."""
        super().reset(seed=seed)
        cells = self._batch.reset(self.np_random, options)
        return cells, self._infos(action_mask=_masks(cells))

    def step(self, actions: ArrayLike) -> tuple[Cells, NDArray[np.float64], Flags, Flags, dict[str, Any]]:
        """Plays one pivot in each copy."""
        cells, rewards, illegal = self._batch.step(self.np_random, actions)
        infos = self._infos(action_mask=_masks(cells), illegal_action=illegal)
        return cells, rewards, self._batch.patterns == 0, np.zeros(self.num_envs, bool), infos

    def action_masks(self) -> Flags:
        """For each copy and action, whether it is legal."""
        return self._batch.masks()

    def render(self) -> Any:
        """Each pattern as text, in the render mode "ansi"."""
        return self._batch.drawings() if self.render_mode else None

    def _infos(self, **values: Flags) -> dict[str, Any]:
        # Gymnasium pairs each key with one that says which copies have it.
        return values | {f"_{key}": np.ones(self.num_envs, bool) for key in values}
