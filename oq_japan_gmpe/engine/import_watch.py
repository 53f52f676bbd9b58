"""Runs a step once a module has been imported. Uses only what the interpreter has loaded."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType
    from typing import Any

HAZARDLIB = "openquake.hazardlib"
JOB_PARAMETERS = "openquake.commonlib.oqvalidation"
JOB_INPUTS = "openquake.commonlib.readinput"
CALCULATORS = "openquake.calculators.base"


class _ImportWatcher:
    """A finder that leaves finding to the others and adds a step after the import."""

    def __init__(self) -> None:
        self.waiting: dict[str, list[Callable[[], None]]] = {}
        self.importing: set[str] = set()

    def find_spec(
        self, name: str, path: "Sequence[str] | None", target: "ModuleType | None" = None
    ) -> "ModuleSpec | None":
        if name not in self.waiting:
            return None
        for finder in sys.meta_path:
            if finder is self or not hasattr(finder, "find_spec"):
                continue
            spec = finder.find_spec(name, path, target)
            if spec is not None:
                if spec.loader is not None:
                    watched: Any = _WatchedLoader(spec.loader, name)
                    spec.loader = watched
                return spec
        return None


class _WatchedLoader:
    """Stands in for a module's loader until the module has run."""

    def __init__(self, loader: "Any", name: str) -> None:
        self._loader = loader
        self._name = name

    def __getattr__(self, attribute: str) -> "Any":
        return getattr(self._loader, attribute)

    def exec_module(self, module: "Any") -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        _watcher.importing.add(self._name)
        try:
            self._loader.exec_module(module)
        finally:
            _watcher.importing.discard(self._name)
        for callback in _watcher.waiting.pop(self._name, ()):
            try:
                callback()
            except (Exception, SystemExit) as error:
                # The engine's import must succeed. A warning could be turned into an error.
                cause = f"{type(error).__name__}: {error}"
                print(f"oq-japan-gmpe did not load with {self._name}: {cause}", file=sys.stderr)


_watcher = _ImportWatcher()


def watch(name: str) -> "list[Callable[[], None]]":
    """Follow the module's import from now on; its callbacks so far."""
    if _watcher not in sys.meta_path:
        sys.meta_path.insert(0, _watcher)
    return _watcher.waiting.setdefault(name, [])


def after_import(name: str, callback: "Callable[[], None]") -> None:
    """Call back once the module has been imported whole: now, if it has."""
    if name in sys.modules and name not in _watcher.importing:
        callback()
    elif callback not in watch(name):  # a venv may read its .pth files twice
        watch(name).append(callback)
