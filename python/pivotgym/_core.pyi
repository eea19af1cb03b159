from collections.abc import Callable
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

__version__: str

class Game:
    illegal_reward: float
    words: int
    def __init__(
        self, size: int, domain: str, density: float, columns: int | None = None, starts: list[str] | None = None
    ) -> None: ...
    def enter(self, rows: list[int]) -> list[int]: ...
    def observe(self, patterns: NDArray[np.uint64]) -> NDArray[np.int8]: ...
    def step(
        self, patterns: NDArray[np.uint64], actions: NDArray[np.int64], seed: int, seeds: NDArray[np.uint64] | None
    ) -> tuple[NDArray[np.uint64], NDArray[np.int8], NDArray[np.float64], NDArray[np.bool_]]: ...

class NativePolicy:
    size: int | None
    domain: str | None
    def __init__(self, name: str | PathLike[str], beam: int) -> None: ...
    def choose(self, patterns: NDArray[np.uint64], domain: str, seed: int) -> list[list[int]]: ...

class NativeSystem:
    variables: list[str]
    warnings: list[str]
    def __init__(
        self, source: dict[str, Any], right: dict[str, Any] | None, asked: dict[str, Any], settings: dict[str, Any]
    ) -> None: ...
    def answer(self) -> tuple[list[int], list[int], list[tuple[int, int, Any, Any]]]: ...
    def evaluate(self, points: list[list[str]]) -> tuple[list[list[int]], list[list[str] | None]]: ...

def parse_pattern(text: str) -> list[int]: ...
def read_patterns(path: str | PathLike[str]) -> list[str]: ...
def solve(patterns: NDArray[np.uint64], seconds: float) -> str: ...
def evaluate(
    policy: NativePolicy | Callable[[NDArray[np.int8]], NDArray[np.int64]],
    size: int,
    domain: str,
    classes: tuple[bool, int | None],
    baselines: list[str] | None,
    seed: int,
) -> str: ...
def plan(
    source: dict[str, Any], settings: dict[str, Any], wanted: list[int | str] | None, free: list[int | str] | None
) -> str: ...
