"""
Brings our warnings from every worker into the job's own log, each once, with its worst value.

A worker sees only some ruptures and sites. So it collects its warnings and sends them back with
its results, and the main process logs the worst of each kind when the calculation ends.
"""

import contextlib
import logging
from collections.abc import Callable, Iterator
from typing import Any

from oq_japan_gmpe.notes import INFO, Account, current_account, isolated, recording

PURPOSE = "log warnings"

#: The calculations under way in this process. One may run another first.
_running: list[Account] = []


@contextlib.contextmanager
def unlogged() -> Iterator[None]:
    """Keep a trial of the engine's code out of the log."""
    disabled = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(disabled)


def _receive(found: Account) -> None:
    with recording() as account:
        account.extend(found)


class _Parcel:
    """Gives its notes to the process that unpickles it."""

    def __init__(self, found: Account) -> None:
        self.found = found

    def __reduce__(self) -> tuple[Any, ...]:
        return _receive, (self.found,)


def run_task(original: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    """Wraps ``Result.new``, which runs one step of a task."""
    with isolated(current_account()) as account:
        result = original(*args, **kwargs)
    if account is not current_account() and list(account):
        result.model_warnings = _Parcel(account)
    return result


def run_calculation(original: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    """Wraps a calculator's ``run``."""
    with isolated(current_account()) as account:
        _running.append(account)
        try:
            result = original(*args, **kwargs)
        finally:
            _running.pop()
    if not _running:
        for message in sorted({one.text() for one in account if one.severity != INFO}):
            logging.warning("ModelWarning: %s", message)
    return result
