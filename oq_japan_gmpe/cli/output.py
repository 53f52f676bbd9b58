"""What the commands print beside their results: progress, and the warnings that matter."""

import logging
import os
import shutil
import sys
import time
import warnings
from collections.abc import Sequence
from typing import Any

#: Ours: a command that saves its account prints at most this many of the warnings in it
MOST_WARNINGS = 5
#: These come late in a run, but bear on its whole result, and so are never among those left out
_FOREMOST = ("interpolation_inexact", "hazard_beyond_data", "ranked_by_vs30")
#: Ours: away from a terminal, progress is printed this many seconds apart
_LOGGED_EVERY = 60.0


class ProgressLine(logging.Handler):
    """One line that a terminal rewrites. Anywhere else, a report is printed once a minute."""

    def __init__(self) -> None:
        super().__init__()
        self._is_shown, self._next_logged = False, 0.0

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if getattr(record, "stays", False):
            self.clear()
            print(message, file=sys.stderr)
        elif sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{message[:width]:{width}}", end="", file=sys.stderr, flush=True)
            self._is_shown = True
        elif time.monotonic() >= self._next_logged:
            print(message, file=sys.stderr)
            self._next_logged = time.monotonic() + _LOGGED_EVERY

    def clear(self) -> None:
        """Take the line off a terminal, before anything else is printed."""
        if self._is_shown and sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
            self._is_shown = False


class Screen:
    """Where a command shows its results."""

    def __init__(self, caught: list[warnings.WarningMessage]) -> None:
        self.progress = ProgressLine()
        self._caught = caught

    def show(self, result: Any, saved: Any = None, text: str | None = None) -> None:
        """Print a result or a ``text`` in its place, its warnings, and where the rest is."""
        self.progress.clear()
        print(str(result) if text is None else text.removesuffix("\n"))
        notes = list(result.account)
        if saved is None:  # no file has the rest
            for note in (one for one in notes if one.severity != "warning"):
                print(f"note: {note.message()}", file=sys.stderr)
        self.warn(() if saved is None else notes)
        if saved is not None:
            print(saved)

    def warn(self, in_account: Sequence[Any] = ()) -> None:
        """Print the warnings so far. Of those in a saved account, five of any kinds serve."""
        self.progress.clear()
        found: dict[str, Any] = {
            str(one.message): getattr(one.message, "note", None) for one in self._caught
        }
        self._caught.clear()
        found = {text: x for text, x in found.items() if x is None or x.severity == "warning"}
        own = [text for text, note in found.items() if note in in_account]
        codes = [found[text].code for text in own]
        repeats = [codes[:n].count(code) - (code in _FOREMOST) for n, code in enumerate(codes)]
        in_order = sorted(zip(repeats, own, strict=True), key=lambda pair: pair[0])
        hidden = [text for _, text in in_order[MOST_WARNINGS:]]
        for text in (text for text in found if text not in hidden):
            print(f"warning: {text}", file=sys.stderr)
        if hidden:
            more = f"{len(hidden)} more warnings" if hidden[1:] else "one more warning"
            print(f"The account has {more}.", file=sys.stderr)

    def save_and_show(self, result: Any, folder: Any, formats: Any = None, **options: Any) -> None:
        """Save a result in a folder, and then print it."""
        # The separator tells a folder whose name has a dot from a file.
        self.show(result, result.save(os.path.join(folder, ""), formats, **options))
