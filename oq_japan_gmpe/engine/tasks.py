"""Runs a function of ours as the engine's tasks, on all the cores of this machine."""

import sys
import types
from collections.abc import Callable, Sequence
from typing import Any

from openquake.baselib import parallel


def distributed(task: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
    """The results, in any order. A single task runs here, since workers take seconds to start."""
    if len(arguments) == 1 or parallel.oq_distribute() == "no":
        return [task(*one) for one in arguments]
    # A new process would run the user's script again, unless that has a guard.
    script, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
    # A cluster has workers only for the length of a job.
    where = "processpool" if parallel.oq_distribute() in ("zmq", "slurm") else None
    try:
        return list(parallel.Starmap(task, arguments, where, progress=lambda *_: None))
    finally:
        sys.modules["__main__"] = script
        parallel.Starmap.shutdown()
