"""Registers every package's ``openquake.gsims`` entry points, which the engine does not read."""

import inspect
import sys
import warnings
from importlib.metadata import entry_points

GROUP = "openquake.gsims"


def register_entry_points() -> None:
    """Import each model. One that is broken, or whose name is taken, costs a warning."""
    from openquake.hazardlib.gsim.base import GroundShakingIntensityModel, registry

    built_in = dict(registry)
    for entry in entry_points(group=GROUP):
        problem = ""
        try:
            # A module that is half-way through its import registers its classes by itself.
            if _is_importing(entry.module):
                if entry.name in built_in:
                    problem = f"importing it first replaces the engine's {entry.name}"
            else:
                model = entry.load()
                if not (inspect.isclass(model) and issubclass(model, GroundShakingIntensityModel)):
                    raise TypeError("not a GMPE class")
                registry[entry.name] = model
        except (Exception, SystemExit) as error:  # the engine exits on a malformed class
            problem = f"not loaded: {type(error).__name__}: {error}"
        replaced = [name for name, model in built_in.items() if registry[name] is not model]
        if replaced:
            registry.update(built_in)
            problem = problem or f"the engine already has {', '.join(replaced)} and keeps it"
        if problem:
            message = f"{entry.group} entry point {entry.name} = {entry.value}: {problem}"
            # This is about the installation and not about a result, so it is no note.
            warnings.warn(message, RuntimeWarning, stacklevel=1)


def _is_importing(module_name: str) -> bool:
    spec = getattr(sys.modules.get(module_name), "__spec__", None)
    return getattr(spec, "_initializing", False)
