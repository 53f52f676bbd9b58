"""A model's options, which nest as ``{name: options}`` wherever it holds other models."""

import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Final, Literal

from oq_japan_gmpe.engine.members import is_ours

#: The default of an option that is not set. Later engines refuse ``None``, which TOML cannot hold.
BLANK: Final = ""
Blank = Literal[""] | None

Options = dict[str, Any]


def unless_blank(value: Any) -> Any:
    """An option's value, or None if it is not set."""
    return None if isinstance(value, str) and value == BLANK else value


def walk(options: Options) -> Iterator[tuple[Options, str]]:
    """Each key with the dictionary that holds it, outermost first. Its value may be replaced."""
    for key in list(options):
        yield options, key
        if isinstance(options.get(key), dict):
            yield from walk(options[key])


def changed(options: Mapping[str, Any], change: Callable[[str, Any], Any]) -> Options:
    """A copy in plain dictionaries, with ``change(key, value)`` in place of every other value."""
    copy = dict(options)
    for holder, key in walk(copy):
        value = holder[key]
        holder[key] = dict(value) if isinstance(value, Mapping) else change(key, value)
    return copy


def spelled_out(options: Options) -> Options:
    """A copy in which each of our wrappers holds its model as ``{name: options}``, not by name."""
    copy = changed(options, lambda _, value: value)
    for own in our_options(copy):
        if own.get("gmpe") and isinstance(own["gmpe"], str):
            own["gmpe"] = {own["gmpe"]: {}}
    return copy


def names_file(key: str, value: Any) -> bool:
    """Whether the engine takes this option for a path."""
    return key.endswith(("_file", "_table")) and isinstance(value, str | os.PathLike)


def named_models(description: Options) -> Iterator[tuple[Any, Options]]:
    """The class and the options of each model in ``{name: options}``, however deep it is nested."""
    from openquake.hazardlib.gsim.base import registry

    for holder, key in walk(description):
        if isinstance(options := holder[key], dict):
            # Some wrappers take a gmpe_name, with its options beside it.
            for name in (key, options.get("gmpe_name")):
                if isinstance(name, str) and inspect.isclass(registry.get(name)):
                    yield registry[name], options


def our_options(description: Options) -> list[Options]:
    """The options of each of our models in ``{name: options}``, however deep it is nested."""
    return [options for model, options in named_models(description) if is_ours(model)]


def literal_options(name: str, options: Mapping[str, Any]) -> Options:
    """
    A copy of a model's options that TOML can hold and every engine takes: Python's literals only,
    without those that are not set.
    """
    description = changed({name: options}, _literal)
    for model, own in named_models(description):
        for key in [key for key, value in own.items() if unless_blank(value) is None]:
            parameter = inspect.signature(model.__init__).parameters.get(key)
            default = parameter.default if parameter else inspect.Parameter.empty
            if default is own[key] or (isinstance(default, str) and default == BLANK):
                del own[key]
    return description[name]


def _literal(key: str, value: Any) -> Any:
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if hasattr(value, "tolist"):
        return value.tolist()
    if type(value) in (list, tuple):
        return type(value)(changed({key: item}, _literal)[key] for item in value)
    return os.fspath(value) if isinstance(value, os.PathLike) else value
