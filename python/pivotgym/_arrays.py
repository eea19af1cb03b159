"""Users' patterns and actions, in the forms that the native module takes."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

PatternLike = str | ArrayLike


def pattern_rows(patterns: Iterable[PatternLike]) -> NDArray[np.uint64]:
    """A word for each row of each pattern, whose bit `j` is set for a nonzero in column `j`."""
    if isinstance(patterns, str):
        raise TypeError("expected a batch of patterns; put a single one in a list")
    if isinstance(patterns, np.ndarray) and patterns.dtype.kind not in "UO":
        return _packed(patterns)
    listed = [_core.parse_pattern(it) if isinstance(it, str) else _packed(np.asarray(it)[None])[0] for it in patterns]
    words = np.zeros((len(listed), max(map(len, listed), default=1)), np.uint64)
    for framed, rows in zip(words, listed, strict=True):
        framed[: len(rows)] = rows
    return words


def _packed(cells: NDArray[np.generic]) -> NDArray[np.uint64]:
    if cells.ndim != 3 or max(cells.shape[1:]) > 64 or cells.dtype.kind not in "biufc":
        shape = cells.shape[1:]
        raise ValueError(f"a pattern is a matrix of numbers, at most 64x64, not {cells.dtype} of shape {shape}")
    packed = np.packbits(cells.astype(bool), axis=2, bitorder="little")
    framed = np.zeros((len(cells), max(cells.shape[1], 1), 8), np.uint8)
    framed[:, : packed.shape[1], : packed.shape[2]] = packed
    return framed.view("<u8")[..., 0].astype(np.uint64)


def action_array(actions: ArrayLike, count: int) -> NDArray[np.int64]:
    array = np.asarray(actions)
    if array.shape != (count,) or array.dtype.kind not in "iu":
        raise ValueError(f"expected {count} whole numbers as actions, not {array.dtype} of shape {array.shape}")
    return np.ascontiguousarray(array, np.int64)
