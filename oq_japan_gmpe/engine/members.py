"""Finds our models inside the engine's wrappers."""

from collections.abc import Callable, Iterator
from typing import Any

_PACKAGE = "oq_japan_gmpe.gsim."


def is_ours(model: Any) -> bool:
    """Whether a model, or a class, is one of the plugin's or derives from one."""
    kind = model if isinstance(model, type) else type(model)
    return any(base.__module__.startswith(_PACKAGE) for base in kind.__mro__)


def members(model: Any) -> list[Any]:
    """The models that a wrapper holds; none for a model that stands by itself."""
    from openquake.hazardlib.gsim.base import GroundShakingIntensityModel

    found: list[Any] = []
    for value in getattr(model, "__dict__", {}).values():
        value = list(value.values()) if isinstance(value, dict) else value
        items = value if isinstance(value, list | tuple) else [value]
        found += [item for item in items if isinstance(item, GroundShakingIntensityModel)]
    return [one for one in found if one is not model]


def with_members(model: Any, inside: Callable[[Any], list[Any]] = members) -> Iterator[Any]:
    """The model and all that it holds, however deep. Each comes once, even from a circle."""
    waiting, seen = [model], set()
    while waiting:
        if id(one := waiting.pop()) not in seen:
            seen.add(id(one))
            yield one
            waiting += reversed(inside(one))


def holds_ours(*models: Any) -> bool:
    """Whether any of the models is ours, or holds one of ours."""
    return any(is_ours(one) for model in models for one in with_members(model))
