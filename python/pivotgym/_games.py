"""The arguments of each version of the environment, checked."""

from os import PathLike

from . import _core


def small_game(size: int, domain: str, density: float) -> _core.Game:
    if not 2 <= size <= 8:
        raise ValueError(f"an environment is from 2x2 to 8x8, not {size}x{size}; Pivot-v1 goes up to 64x64")
    return _core.Game(size, domain, density)


def game(
    size: int,
    columns: int | None,
    domain: str,
    density: float | None,
    row_nonzeros: float | None,
    patterns: str | PathLike[str] | None,
) -> _core.Game:
    columns = size if columns is None else columns
    if not 2 <= min(size, columns) <= max(size, columns) <= 64:
        raise ValueError(f"an environment is from 2x2 to 64x64, not {size}x{columns}")
    if sum(start is not None for start in (density, row_nonzeros, patterns)) > 1:
        raise ValueError("give only one of density, row_nonzeros and patterns")
    if row_nonzeros is not None:
        if not 0 < row_nonzeros <= columns:
            raise ValueError(f"row_nonzeros is above 0 and at most {columns}, not {row_nonzeros}")
        density = row_nonzeros / columns
    elif density is None:
        # As in the built-in suite.
        density = 0.5 if columns < 12 else 4 / columns
    return _core.Game(size, domain, density, columns, None if patterns is None else _core.read_patterns(patterns))
