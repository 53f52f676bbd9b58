"""Progress reports on long work. They are no notes, since they say nothing of the result."""

import logging
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from oq_japan_gmpe.notes import Text

T = TypeVar("T")

#: The command line shows this logger's INFO messages; a program may do the same
log = logging.getLogger("oq_japan_gmpe")

SECONDS_BETWEEN_REPORTS = 2.0
#: Ours: the measured pace counts as much as the expected one after this many seconds of work
_TRUSTED_AFTER = 30.0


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


def in_words(seconds: float) -> Text:
    """A rough length of time."""
    if seconds < 90:
        return Text("seconds", count=max(round(seconds, -1), 10))
    is_short = seconds < 2 * 3600
    return Text("minutes", count=seconds / 60) if is_short else Text("hours", count=seconds / 3600)


class Countdown:
    """Reports the time left of several steps, from their expected seconds and the pace so far."""

    def __init__(self, seconds: Sequence[float]) -> None:
        self._seconds, self._step = seconds, -1
        self._began = self._reported = time.monotonic()

    def begin(self, what: str) -> None:
        """Go on to the next step."""
        self._step, self._what = self._step + 1, what
        self._report(0)

    def reach(self, share: float) -> None:
        """Say every few seconds that this share of the step is done."""
        if time.monotonic() - self._reported > SECONDS_BETWEEN_REPORTS:
            self._report(share)

    def _report(self, share: float) -> None:
        self._reported, steps = time.monotonic(), len(self._seconds)
        done = sum(self._seconds[: self._step]) + share * self._seconds[self._step]
        pace = (self._reported - self._began + _TRUSTED_AFTER) / (done + _TRUSTED_AFTER)
        what = self._what
        if steps > 1:
            what = Text("step_of", step=self._step + 1, steps=steps, what=what)
        left = in_words(pace * (sum(self._seconds) - done))
        report(Text("time_left", what=what, share=share, time=left))
