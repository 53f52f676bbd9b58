"""Checks on keyword values, with messages that say what is allowed."""

import math
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from oq_japan_gmpe.errors import InputError

T = TypeVar("T")


def choice(name: str, value: T, choices: Collection[T]) -> T:
    """The value, if it is one of the choices."""
    if isinstance(value, bool) or value not in list(choices):
        raise InputError(f"{name} cannot be {value!r}: choose from {', '.join(map(repr, choices))}")
    return value


def number(
    name: str, value: object, low: float = 0.0, high: float = math.inf, *, above: bool = False
) -> float:
    """The value, if it is a finite number from ``low`` (or above it) to ``high``."""
    if isinstance(value, Real) and not isinstance(value, bool):
        result = float(value)
        if math.isfinite(result) and low <= result <= high and not (above and result == low):
            return result
    allowed = f"above {low:g}" if above else f"of at least {low:g}"
    if high < math.inf:
        allowed += f" and at most {high:g}"
    raise InputError(f"{name} must be a number {allowed}, not {value!r}")


def checked_magnitude(mag: object) -> float:
    """The value, if it can be a magnitude."""
    return number("the magnitude", mag, high=10, above=True)


def checked_rake(rake: object) -> float:
    """The rake in degrees. The engine takes 180 and not −180, which is the same direction."""
    return 180.0 if rake == -180 else number("the rake", rake, -180, 180)


def listed(values: Any) -> list[Any]:
    """A list, from one value or from any collection of them; an empty one from None."""
    if isinstance(values, np.ndarray | np.generic):
        return values.ravel().tolist()
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [] if values is None else [values]
    return list(values)
