"""The errors and warnings that users see, and how a user's own model can warn as ours do."""

import contextlib
import difflib
from collections.abc import Callable, Hashable, Iterable, Iterator

from oq_japan_gmpe.notes import isolated, recording, worst
from oq_japan_gmpe.notes.account import BY_A_MODEL
from oq_japan_gmpe.notes.exceptions import InputError, ModelWarning
from oq_japan_gmpe.notes.options import naming_flags

__all__ = [
    "InputError",
    "ModelWarning",
    "did_you_mean",
    "naming_flags",
    "silently",
    "warn_once",
    "worst_warnings",
]


def warn_once(message: str, key: Hashable = None, severity: float = 0.0) -> None:
    """
    Warn the first time that this process meets the key (by default the message).

    In an engine job, only the key's most severe message is given, in the job's log. An empty
    message is never shown, so a severe one withdraws the others.
    """
    if message:
        worst("own_model_warning", key or message, severity, message=message)
    else:
        worst("own_model_warning_withdrawn", key, severity)


@contextlib.contextmanager
def worst_warnings() -> Iterator[None]:
    """As in a job, each range is warned of by its worst value, at the end of the block."""
    with recording():
        yield


@contextlib.contextmanager
def silently(note: Callable[[str], object] = str) -> Iterator[None]:
    """Give the models' warnings to the function ``note``, and not to Python's ``warnings``."""
    with isolated() as account:
        yield
    for message in account.details(BY_A_MODEL):
        note(message)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint to append to a message, or nothing if no known word is close."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f" (did you mean {by_lower_case[nearest[0]]}?)" if nearest else ""
