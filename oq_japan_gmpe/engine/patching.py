"""Routes calls of the engine's functions through ours, if they are as we expect."""

import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from oq_japan_gmpe.engine.import_watch import after_import

#: What could not be changed, and why, by the purpose of the change
mismatches: dict[str, str] = {}


class Patch(NamedTuple):
    """
    One of the engine's functions, and the wrapper that is called in its place.

    The wrapper gets the function, then the ``leading`` arguments by position however they were
    given, and then all the others, which it must pass on.
    """

    #: Below ``openquake``
    module: str
    path: str
    wrapper: Callable[..., Any]
    #: The names of the function's first arguments, as far as the wrapper uses them
    leading: str = ""
    #: Whether this engine's module needs the patch
    suits: Callable[[Any], bool] = lambda module: True


def wrap(purpose: str, patch: Patch) -> None:
    """Fit the patch once its module is imported. If that cannot be done, note why."""
    module = f"openquake.{patch.module}"

    def fit() -> None:
        try:
            if patch.suits(sys.modules[module]):
                _fit(sys.modules[module], patch)
        except Exception as error:
            cause = "is missing" if isinstance(error, AttributeError) else f"differs: {error}"
            mismatches.setdefault(purpose, f"{module}.{patch.path} {cause}")

    after_import(module, fit)


def _fit(module: Any, patch: Patch) -> None:
    *owners, name = patch.path.split(".")
    owner = functools.reduce(getattr, owners, module)
    original = getattr(owner, name)
    wrapped = routed(original, patch)
    setattr(owner, name, wrapped)
    if not owners:  # other modules may have imported the function by name already
        for other_name, other in list(sys.modules.items()):
            if other_name.startswith("openquake.") and other and vars(other).get(name) is original:
                setattr(other, name, wrapped)


def routed(original: Callable[..., Any], patch: Patch) -> Callable[..., Any]:
    """A function that takes the same calls as the original, and hands them to the wrapper."""
    names, wrapper = patch.leading.split(), patch.wrapper
    leading = list(inspect.signature(original).parameters.values())[: len(names)]
    if [one.name for one in leading if one.kind is not one.KEYWORD_ONLY] != names:
        raise TypeError("it takes other arguments")

    @functools.wraps(original)
    def wrapped(*args: Any, **kwargs: Any) -> Any:
        for one in leading[len(args) :]:
            if one.name not in kwargs and one.default is one.empty:
                return original(*args, **kwargs)  # which says what is missing
            args += (kwargs.pop(one.name, one.default),)
        return wrapper(original, *args, **kwargs)

    return wrapped


def unavailable(purpose: str) -> str:
    """Why this engine cannot serve the purpose, or nothing if it can."""
    if purpose not in mismatches:
        return ""
    from openquake.baselib import __version__

    return (
        f"the internals of OpenQuake {__version__} do not match what oq-japan-gmpe needs to "
        f"{purpose} ({mismatches[purpose]})"
    )
