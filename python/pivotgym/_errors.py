"""Bad values as `ValueError`, and doubts as warnings at the caller's line."""

import sys
import warnings
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class ReadingWarning(UserWarning):
    """A matrix was read in one way, but may have been meant in another."""


class BadType(ValueError, TypeError):
    """A bad value that Python itself calls a `TypeError`."""


class BadSize(ValueError, OverflowError):
    """A bad value that Python itself calls an `OverflowError`."""


def checked(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Makes every refusal of a value a `ValueError`, without taking its own kind from it."""

    @wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Returned:
        try:
            return function(*arguments, **options)
        except (TypeError, OverflowError) as cause:
            if isinstance(cause, ValueError):
                raise
            raise (BadType if isinstance(cause, TypeError) else BadSize)(str(cause)) from cause

    return call


def warn_of(doubts: list[str]) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for doubt in doubts:
        warnings.warn(doubt, ReadingWarning, stacklevel=level)
