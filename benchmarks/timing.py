"""The clocks that the benchmarks share."""

import os
import subprocess
import sys
import time
import timeit
from collections.abc import Callable

import numpy as np

#: The peak memory of a child counts its parent's, so a small process starts the command
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)"""


def best_times(calls: dict[str, Callable[[], object]], rounds: int = 15) -> dict[str, float]:
    """The best seconds per call. Rounds alternate, so that noise touches all calls alike."""
    timers = {name: timeit.Timer(call) for name, call in calls.items()}
    repeats = {name: max(1, int(0.02 / min(t.repeat(2, 1)))) for name, t in timers.items()}
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(rounds):
        for name, timer in timers.items():
            best[name] = min(best[name], timer.timeit(repeats[name]) / repeats[name])
    return best


def measure(folder: str, command: str) -> np.ndarray:
    """Wall seconds, CPU seconds and the megabytes of the largest process."""
    arguments = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", *command.split()]
    start = time.perf_counter()
    printed = subprocess.check_output(arguments, cwd=folder, env={**os.environ, "HOME": folder})
    seconds, kilobytes = map(float, printed.split())
    return np.array([time.perf_counter() - start, seconds, kilobytes / 1e3])
