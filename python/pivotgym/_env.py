"""The Gymnasium environments."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Discrete, MultiBinary
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from ._batch import RENDER_MODES, Batch, Cells, Flags
from ._errors import checked
from ._games import game, small_game


def _masks(cells: Cells, kind: type) -> NDArray[Any]:
    return cells.reshape(len(cells), -1).view(kind).copy()


class PivotEnv(gymnasium.Env[Cells, np.int64]):
    """The pivot game on `size` by `size` patterns, each cell of a start being a nonzero with chance `density`.

    The observation is the pattern, and the action `row * size + column` eliminates with that pivot for a
    reward of minus its operations in `domain`, "field" or "ring". The environment plays free pivots itself.
    An action on a zero ends the episode with `illegal_reward`, which is below the return of any legal play.
    """

    metadata = {"render_modes": RENDER_MODES, "render_fps": 1}
    _mask_kind: type = np.bool_

    @checked
    def __init__(
        self, size: int = 7, domain: str = "field", density: float = 0.5, render_mode: str | None = None
    ) -> None:
        self._set_up(Batch(1, small_game(size, domain, density), render_mode), render_mode)

    def _set_up(self, batch: Batch, render_mode: str | None) -> None:
        self._batch, cells = batch, batch.cells()[0]
        self.observation_space = MultiBinary(cells.shape)
        self.action_space = Discrete(cells.size)
        self.render_mode = render_mode
        self.illegal_reward = self._batch.game.illegal_reward

    @checked
    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Cells, dict[str, Any]]:
        """Starts an episode that has a choice in it, from `options["pattern"]` if that is given."""
        super().reset(seed=seed)
        cells = self._batch.reset(self.np_random, options, np.ones(1, bool))
        return cells[0], {"action_mask": _masks(cells, self._mask_kind)[0]}

    def step(self, action: int | np.integer[Any]) -> tuple[Cells, float, bool, bool, dict[str, Any]]:
        """Plays one pivot. `info` has the next `action_mask`, and whether this was an `illegal_action`."""
        if self._batch.ended()[0]:
            raise gymnasium.error.ResetNeeded("no episode is under way; call reset")
        cells, rewards, illegal = self._batch.step(self.np_random, np.array([action]))
        info = {"action_mask": _masks(cells, self._mask_kind)[0], "illegal_action": bool(illegal[0])}
        return cells[0], float(rewards[0]), bool(self._batch.ended()[0]), False, info

    def action_masks(self) -> NDArray[Any]:
        """For each action, whether it is legal."""
        return _masks(self._batch.cells(), self._mask_kind).ravel()

    def render(self) -> Any:
        """The pattern as text in the render mode "ansi", and as a picture in "rgb_array"."""
        return self._batch.drawings(self.render_mode)[0] if self.render_mode else None


class PivotVectorEnv(VectorEnv[Cells, NDArray[np.int64], NDArray[Any]]):
    """`num_envs` copies of `PivotEnv` that step in Rust, without the GIL.

    The step after an episode's last resets that copy, ignores its action and gives a reward of 0.
    """

    metadata = {**PivotEnv.metadata, "autoreset_mode": AutoresetMode.NEXT_STEP}
    _mask_kind: type = np.bool_

    @checked
    def __init__(
        self,
        num_envs: int = 1,
        size: int = 7,
        domain: str = "field",
        density: float = 0.5,
        render_mode: str | None = None,
    ) -> None:
        self._set_up(Batch(num_envs, small_game(size, domain, density), render_mode), render_mode)

    def _set_up(self, batch: Batch, render_mode: str | None) -> None:
        self._batch, cells, num_envs = batch, batch.cells()[0], len(batch.patterns)
        self.num_envs, self.render_mode = num_envs, render_mode
        self.single_observation_space = MultiBinary(cells.shape)
        self.single_action_space = Discrete(cells.size)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self.illegal_reward = self._batch.game.illegal_reward

    @checked
    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Cells, dict[str, Any]]:
        """Starts an episode in every copy, or in those of `options["reset_mask"]`, from `options["pattern"]` if given.

        With a list of seeds, the starts of each copy depend on its own seed alone.
        """
        options = dict(options or {})
        chosen = np.asarray(options.pop("reset_mask", np.ones(self.num_envs, bool)))
        if chosen.shape != (self.num_envs,) or chosen.dtype != bool or not chosen.any():
            raise ValueError(f"the reset mask is an array of {self.num_envs} bools, at least one of them true")
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            self._batch.seed_together()
        elif seed is not None:
            self._batch.seed_each(self.np_random, seed, chosen)
        cells = self._batch.reset(self.np_random, options, chosen)
        return cells, self._infos(action_mask=_masks(cells, self._mask_kind))

    def step(self, actions: ArrayLike) -> tuple[Cells, NDArray[np.float64], Flags, Flags, dict[str, Any]]:
        """Plays one pivot in each copy."""
        cells, rewards, illegal = self._batch.step(self.np_random, actions)
        infos = self._infos(action_mask=_masks(cells, self._mask_kind), illegal_action=illegal)
        return cells, rewards, self._batch.ended(), np.zeros(self.num_envs, bool), infos

    def action_masks(self) -> NDArray[Any]:
        """For each copy and action, whether it is legal."""
        return _masks(self._batch.cells(), self._mask_kind)

    def render(self) -> Any:
        """Each pattern as text in the render mode "ansi", and as a picture in "rgb_array"."""
        return self._batch.drawings(self.render_mode) if self.render_mode else None

    def _infos(self, **values: NDArray[Any]) -> dict[str, Any]:
        # Gymnasium pairs each key with one that says which copies have it.
        return values | {f"_{key}": np.ones(self.num_envs, bool) for key in values}


class PivotEnvV1(PivotEnv):
    """`PivotEnv` up to 64x64, with masks of `int8`, which `action_space.sample` takes.

    Patterns have `size` rows and as many `columns`, unless those are given; the action is `row * columns + column`.
    Starts have a `density`, or `row_nonzeros` on average, or are the `patterns` of a file. By default the density
    is 1/2 below 12 columns, and from there rows have four nonzeros, as in the built-in suite.
    """

    _mask_kind = np.int8

    @checked
    def __init__(
        self,
        size: int = 7,
        domain: str = "field",
        density: float | None = None,
        render_mode: str | None = None,
        *,
        columns: int | None = None,
        row_nonzeros: float | None = None,
        patterns: str | PathLike[str] | None = None,
    ) -> None:
        rules = game(size, columns, domain, density, row_nonzeros, patterns)
        self._set_up(Batch(1, rules, render_mode), render_mode)


class PivotVectorEnvV1(PivotVectorEnv):
    """`PivotVectorEnv` with the arguments and masks of `PivotEnvV1`."""

    _mask_kind = np.int8

    @checked
    def __init__(
        self,
        num_envs: int = 1,
        size: int = 7,
        domain: str = "field",
        density: float | None = None,
        render_mode: str | None = None,
        *,
        columns: int | None = None,
        row_nonzeros: float | None = None,
        patterns: str | PathLike[str] | None = None,
    ) -> None:
        rules = game(size, columns, domain, density, row_nonzeros, patterns)
        self._set_up(Batch(num_envs, rules, render_mode), render_mode)


# Environments pickled by the first release name the class so.
_Batch = Batch
