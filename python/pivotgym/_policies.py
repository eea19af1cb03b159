"""Exact values, ready-made policies, and evaluation against the optimum."""

import json
import time
import warnings
from collections.abc import Callable, Iterable
from os import PathLike
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import PatternLike, action_array, pattern_rows
from ._errors import checked


@checked
def solve(patterns: Iterable[PatternLike], time_limit: float = 10.0) -> list[dict[str, Any]]:
    """The exact values of each pattern up to 64x64, as `pivotgym solve --json` gives them.

    A pattern is a matrix, or text such as "110/011/101". Past 8x8 only the best cost and its pivots are given.
    If that is not `proved` within `time_limit` seconds for a pattern and domain, it is the best found, with a warning.
    """
    solved = list(json.loads(_core.solve(pattern_rows(patterns), time_limit)))
    if late := sum(any(each[it]["all"].get("proved") is False for it in ("field", "ring")) for each in solved):
        warnings.warn(f"the time limit ended the search of {late} of the patterns; see 'proved'", stacklevel=3)
    return solved


class Policy:
    """A hand-written rule such as "min-fill", a built-in checkpoint such as "ring", or a checkpoint's path.

    Called on observations of shape (batch, rows, columns), it returns an action for each; called on one
    observation, it returns one. `domain` defaults to the checkpoint's, or else to "field". With a `beam`, a
    checkpoint searches with its network. A wide checkpoint and "search" take a `budget` of seconds, or `steps`, for
    each search: `evaluate` asks for one in a game, and a call for one at each choice.
    """

    @checked
    def __init__(
        self,
        name: str | PathLike[str],
        domain: str | None = None,
        seed: int = 0,
        beam: int = 1,
        budget: float | None = None,
        steps: int | None = None,
    ) -> None:
        self._native = _core.NativePolicy(name, beam, budget, steps)
        self._budget = (budget, steps)
        self._name, self._beam, self._generator = name, beam, np.random.default_rng(seed)
        self.domain = domain or self._native.domain or "field"
        if self._native.domain not in (None, self.domain):
            raise ValueError(f"{name} was trained for the {self._native.domain}, not the {self.domain}")

    @checked
    def __call__(self, observations: ArrayLike) -> NDArray[np.int64]:
        cells = np.asarray(observations)
        if cells.ndim == 2:
            return self(cells[None]).reshape(())
        pivots = self._native.choose(pattern_rows(cells), self.domain, int(self._generator.integers(2**63)))
        return np.array([row * cells.shape[2] + column for row, column in pivots], np.int64)

    def __reduce__(self) -> tuple[Any, ...]:
        return Policy, (self._name, self.domain, 0, self._beam, *self._budget), {"_generator": self._generator}


@checked
def evaluate(
    policy: str | PathLike[str] | Callable[[NDArray[np.int8]], ArrayLike],
    size: int | None = None,
    domain: str | None = None,
    *,
    sample: int | Literal["all"] | None = None,
    baselines: Iterable[str] | None = None,
    seed: int = 0,
    patterns: str | PathLike[str] | Iterable[PatternLike] | None = None,
    timed: bool = False,
    budget: float | None = None,
) -> dict[str, Any]:
    """Judges `policy` against the optimum, and returns the report of `pivotgym evaluate --json`.

    `policy` is a `Policy`, the name of one, or any function from a batch of observations to legal actions.
    A function is called on the calling thread. In the report its name is "checkpoint".
    By default every class is played up to size 6, a sample of 200,000 at 7 and 8, and the built-in suite past that.
    Every baseline is shown.

    `patterns` are your own, up to 64x64, or a file of them. With those, with `timed` or with a `budget`, `curves` has
    each policy's seconds for a game past 8x8. The budget is that of "search", and of a checkpoint given by its name.
    """
    if not callable(policy):
        policy = Policy(policy, domain, budget=budget)
    function = policy
    native = policy._native if isinstance(policy, Policy) else None
    domain = domain or (policy.domain if isinstance(policy, Policy) else "field")
    if native is not None and native.domain not in (None, domain):
        raise ValueError(f"the checkpoint was trained for the {native.domain}, not the {domain}")
    texts = None if patterns is None else _texts(patterns)
    size = size or (native.size if native is not None else None)
    if texts:
        shape = (max(text.count("/") + 1 for text in texts), max(len(text.split("/")[0]) for text in texts))
    elif texts is not None or size is None or size < 0:
        raise ValueError("give a size from 1 to 64, or some patterns")
    else:
        shape = (size, size)
    spent = 0.0

    def actions(observations: NDArray[np.int8]) -> NDArray[np.int64]:
        nonlocal spent
        started = time.perf_counter()
        chosen = action_array(function(observations), len(observations))
        spent += time.perf_counter() - started
        return chosen

    own_budget, steps = policy._budget if isinstance(policy, Policy) else (None, None)
    trial: dict[str, Any] = {"shape": shape, "all": sample == "all", "sample": None if sample == "all" else sample}
    trial |= {"patterns": texts, "budget": own_budget if budget is None else budget}
    trial |= {"steps": steps if budget is None else None, "timed": timed or bool(texts) or trial["budget"] is not None}
    names = None if baselines is None else list(baselines)
    report = dict(json.loads(_core.evaluate(native or actions, trial, domain, names, seed)))
    if native is None and "curves" in report:
        # The threads queue for the function, and their waiting is not its time.
        report["curves"]["checkpoint"][0]["seconds"] = spent / report["patterns"]
    return report


def _texts(patterns: str | PathLike[str] | Iterable[PatternLike]) -> list[str]:
    if isinstance(patterns, str | PathLike):
        return _core.read_patterns(patterns)

    def text(pattern: PatternLike) -> str:
        rows = pattern_rows([pattern])[0].tolist()
        width = len(pattern.strip().split("/")[0]) if isinstance(pattern, str) else np.shape(pattern)[1]
        return "/".join(f"{row:0{width}b}"[::-1] for row in rows)

    return list(map(text, patterns))
