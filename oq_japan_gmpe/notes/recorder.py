"""Records notes in the account of the run that is under way. Outside a run, they are warnings."""

import contextlib
from collections.abc import Collection, Hashable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import replace
from numbers import Integral
from typing import Any

from oq_japan_gmpe.notes.account import BY_A_MODEL, Account, Note, Rows
from oq_japan_gmpe.notes.text import Text, catalogue

_account: ContextVar[Account | None] = ContextVar("account", default=None)
_muted: ContextVar[Collection[str]] = ContextVar("muted")


def current_account() -> Account | None:
    """The account of the run that is under way, if there is one."""
    return _account.get()


@contextlib.contextmanager
def isolated(account: Account | None = None) -> Iterator[Account]:
    """Record in this account, or in a new one. It is the caller who passes its notes on."""
    account = account or Account()
    token = _account.set(account)
    try:
        yield account
    finally:
        _account.reset(token)


@contextlib.contextmanager
def recording() -> Iterator[Account]:
    """
    The account of a run, which a run inside it shares. The warnings come at its end, even after
    an error, which they may explain.
    """
    if outer := _account.get():
        yield outer
        return
    account = Account()
    try:
        with isolated(account):
            yield account
    finally:
        account.warn(stacklevel=4)  # past contextlib and the public function


@contextlib.contextmanager
def muted(*codes_or_actions: str) -> Iterator[None]:
    """For a trial: drop the notes with these codes or actions; by default, the models' own."""
    token = _muted.set({*_muted.get(()), *(codes_or_actions or [BY_A_MODEL])})
    try:
        yield
    finally:
        _muted.reset(token)


def note(code: str, rows: Rows = None, /, **values: Any) -> None:
    """Record a note, once however often it is stated. If it concerns no rows, it is dropped."""
    new = _new(code, rows, values)
    _record((code, _hashable(values), new.rows), new)


def count(code: str, rows: Rows, /, **values: Any) -> None:
    """Record a note, or add these rows to those that it has from earlier files or records."""
    _record((code, _hashable(values)), _new(code, rows, values), is_cumulative=True)


def restate(text: Text, severity: str | None = None) -> None:
    """Record the note that this text is of, on request with another ``severity`` than its own."""
    new = _new(text.code, None, text.values)
    _record(
        (text.code, _hashable(text.values), None), replace(new, severity=severity or new.severity)
    )


def worst(code: str, key: Hashable, excess: float, /, **values: Any) -> None:
    """Record a note in place of any with the same key and a smaller ``excess``."""
    _record(key, _new(code, None, values, excess))


def recorded(*codes_or_actions: str) -> list[Note]:
    """The notes of the run so far that have any of these codes or actions."""
    return (_account.get() or Account()).having(*codes_or_actions)


def reclassify(notes: Collection[Note], **changes: Any) -> None:
    """Change the ``severity`` or the ``action`` of these notes of the run, to suit its result."""
    if account := _account.get():
        account.reclassify(notes, **changes)


def _new(code: str, rows: Any, values: Mapping[str, Any], excess: float = 0.0) -> Note:
    severity, action, _ = catalogue()[code]
    if rows is None or isinstance(rows, Integral):
        size = None if rows is None else int(rows)
        return Note(code, severity, action, values, size, excess=excess)
    if getattr(rows, "dtype", None) not in ("bool", "boolean"):
        return Note(code, severity, action, values, len(rows), (rows,))
    if not hasattr(rows, "index"):  # an array, whose rows have no labels
        return Note(code, severity, action, values, int(rows.sum()))
    labels = rows.index if rows.all() else rows.index[rows]
    return Note(code, severity, action, values, len(labels), (labels,), len(rows))


def _hashable(values: Mapping[str, Any]) -> Hashable:
    return tuple(map(str, values.values()))


def _record(key: Hashable, new: Note, is_cumulative: bool = False) -> None:
    if new.rows == 0 or not {new.code, new.action}.isdisjoint(_muted.get(())):
        return
    if account := _account.get():
        account.record(key, new, is_cumulative)
    else:
        new.warn(key, stacklevel=3)
