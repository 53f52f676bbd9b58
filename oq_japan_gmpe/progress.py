"""Progress reports on long work."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

#: The command line shows this logger's INFO messages; a program may do the same
log = logging.getLogger("oq_japan_gmpe")

SECONDS_BETWEEN_REPORTS = 2.0


def track(items: Iterable[T], what: str, total: int | None = None) -> Iterator[T]:
    """The items, with a count logged every few seconds. Quick work stays silent."""
    last_report = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - last_report > SECONDS_BETWEEN_REPORTS:
            log.info("%s: %d%s", what, done, f" of {total}" if total else "")
            last_report = time.monotonic()
