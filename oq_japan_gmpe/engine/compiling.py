"""Says so when the engine starts to compile, which on a new machine takes silent minutes."""

import functools
import sys
from typing import Any

from oq_japan_gmpe.common.progress import announce
from oq_japan_gmpe.engine.import_watch import after_import
from oq_japan_gmpe.notes import Text


@functools.cache
def announce_compilation() -> None:
    """Listen to numba, if and when the engine imports it. It is silent on loading its cache."""
    after_import("numba", _listen)


def _listen() -> None:
    from numba.core import event

    class Listener(event.Listener):
        has_spoken = False

        def on_start(self, started: Any) -> None:
            if not self.has_spoken and _is_the_engines_import(started.data["dispatcher"]):
                self.has_spoken = True
                announce(Text("engine_compiles"))

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Listener())


def _is_the_engines_import(dispatcher: Any) -> bool:
    """What is compiled later, on a first call, or in every process, takes only moments."""
    function = dispatcher.py_func
    module = str(function.__module__)
    if not (module.startswith("openquake.") and dispatcher.stats.cache_path):
        return False
    return not hasattr(sys.modules.get(module), function.__name__)  # it is still being decorated
