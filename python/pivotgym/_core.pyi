from collections.abc import Callable
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

__version__: str

class Game:
    illegal_reward: float
    def __init__(self, size: int, domain: str, density: float) -> None: ...
    def enter(self, pattern: int) -> int: ...
    def observe(self, patterns: NDArray[np.uint64]) -> NDArray[np.int8]: ...
    def step(
        self, patterns: NDArray[np.uint64], actions: NDArray[np.int64], seed: int, seeds: NDArray[np.uint64] | None
    ) -> tuple[NDArray[np.uint64], NDArray[np.int8], NDArray[np.float64], NDArray[np.bool_]]: ...

class NativePolicy:
    size: int | None
    domain: str | None
    def __init__(self, name: str | PathLike[str]) -> None: ...
    def choose(self, bits: list[int], domain: str, seed: int) -> list[list[int]]: ...

def parse_pattern(text: str) -> int: ...
def solve(bits: list[int]) -> str: ...
def evaluate(
    policy: NativePolicy | Callable[[NDArray[np.int8]], NDArray[np.int64]],
    size: int,
    domain: str,
    classes: tuple[bool, int | None],
    baselines: list[str] | None,
    seed: int,
) -> str: ...
def plan(
    source: str | PathLike[str] | tuple[int, int, list[tuple[int, int, str]]], settings: dict[str, Any]
) -> str: ...
