"""The clock that the benchmarks share."""

import timeit
from collections.abc import Callable


def best_times(calls: dict[str, Callable[[], object]], rounds: int = 15) -> dict[str, float]:
    """The best seconds per call. Rounds alternate, so that noise touches all calls alike."""
    timers = {name: timeit.Timer(call) for name, call in calls.items()}
    repeats = {name: max(1, int(0.02 / min(t.repeat(2, 1)))) for name, t in timers.items()}
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(rounds):
        for name, timer in timers.items():
            best[name] = min(best[name], timer.timeit(repeats[name]) / repeats[name])
    return best
