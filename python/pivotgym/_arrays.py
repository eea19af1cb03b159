"""Users' patterns and actions, in the forms that the native module takes."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

PatternLike = str | ArrayLike


def pattern_bits(patterns: Iterable[PatternLike]) -> list[int]:
    """Each pattern as the integer whose bit `8 * row + column` is set for a nonzero."""
    if isinstance(patterns, str):
        raise TypeError("expected a batch of patterns; put a single one in a list")
    if isinstance(patterns, np.ndarray) and patterns.dtype.kind not in "UO":
        return _packed(patterns)
    return [
        _core.parse_pattern(each) if isinstance(each, str) else _packed(np.asarray(each)[None])[0] for each in patterns
    ]


def _packed(cells: NDArray[np.generic]) -> list[int]:
    if cells.ndim != 3 or max(cells.shape[1:]) > 8 or cells.dtype.kind not in "biufc":
        raise ValueError(f"a pattern is a matrix of numbers, at most 8x8, not {cells.dtype} of shape {cells.shape[1:]}")
    framed = np.zeros((len(cells), 8, 8), bool)
    framed[:, : cells.shape[1], : cells.shape[2]] = cells
    return [int(bits) for bits in np.packbits(framed.reshape(-1, 64), axis=1, bitorder="little").view("<u8").ravel()]


def action_array(actions: ArrayLike, count: int) -> NDArray[np.int64]:
    array = np.asarray(actions)
    if array.shape != (count,) or array.dtype.kind not in "iu":
        raise ValueError(f"expected {count} whole numbers as actions, not {array.dtype} of shape {array.shape}")
    return np.ascontiguousarray(array, np.int64)
