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
import contextlib, psutil, resource, subprocess, sys, time
command = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
together = 0
while command.poll() is None:
    with contextlib.suppress(psutil.Error):
        children = psutil.Process().children(recursive=True)
        together = max(together, sum(one.memory_info().rss for one in children))
    time.sleep(0.2)
assert not command.returncode, sys.argv
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss, together)"""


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
    """Wall seconds, CPU seconds, and the megabytes of the largest process and of all together."""
    arguments = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", *command.split()]
    start = time.perf_counter()
    printed = subprocess.check_output(arguments, cwd=folder, env={**os.environ, "HOME": folder})
    seconds, kilobytes, together = map(float, printed.split())
    return np.array([time.perf_counter() - start, seconds, kilobytes / 1e3, together / 1e6])
