"""Progress reports on long work. They are no notes, since they say nothing of the result."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

#: The command line shows this logger's INFO messages; a program may do the same
log = logging.getLogger("oq_japan_gmpe")

SECONDS_BETWEEN_REPORTS = 2.0


def report(message: str) -> None:
    """Say what is being done now. The command line shows this on one line, which it rewrites."""
    log.info("%s", message)


def announce(message: str) -> None:
    """Say that long work begins. The command line keeps this on the screen."""
    log.info("%s", message, extra={"stays": True})


def alert(message: str) -> None:
    """Say that the work is held up. A program shows this too, unless it has silenced the logger."""
    log.warning("%s", message, extra={"stays": True})


def track(items: Iterable[T], what: str, total: int | None = None) -> Iterator[T]:
    """The items, with a count reported every few seconds. Quick work stays silent."""
    last_report = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - last_report > SECONDS_BETWEEN_REPORTS:
            report(f"{what}: {done}" + (f"/{total}" if total else ""))
            last_report = time.monotonic()
