"""How many processor cores the work can be spread over."""

import os


def usable_cores() -> int:
    """Those that this process may run on, which a batch system can limit."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
