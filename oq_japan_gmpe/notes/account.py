"""A note, and the account that holds the notes of one run."""

import warnings
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from oq_japan_gmpe.notes.exceptions import ModelWarning
from oq_japan_gmpe.notes.options import spelled
from oq_japan_gmpe.notes.text import Text, abridged, filled

if TYPE_CHECKING:
    import pandas as pd

#: A count, a Series that is true in the rows concerned, or their numbers or names
Rows: TypeAlias = "int | pd.Series | pd.Index | Sequence[Any] | None"

#: A warning could change a decision, and commands print it. A caution is also a warning in Python,
#: but commands leave it to the account, like all information.
WARNING, CAUTION, INFO = "warning", "caution", "info"

#: The action of what a model says of itself. A process warns of each such note only once.
BY_A_MODEL = "noted"

#: The actions whose texts are whole statements, and so need no action before them
_STATEMENTS = (BY_A_MODEL, "warned", "caution", "caveat", "limit", "missing")

#: How many rows a text names
_NAMED = 20

#: The keys of the models' notes that this process has warned of
already_warned: set[Hashable] = set()


@dataclass(frozen=True, eq=False)
class Note:
    """One assumption, conversion, loss or caution."""

    code: str
    severity: str
    #: What was done, as ``account.csv`` calls it
    action: str
    values: Mapping[str, Any]
    #: The number of rows that it concerns, or None if it concerns the whole result
    rows: int | None = None
    #: The numbers or names of those rows, in the parts in which they came
    parts: tuple[Sequence[Any], ...] = ()
    #: The number of rows in their table, if that is known
    total: int | None = None
    #: Of two notes with one key, the account keeps that with the greater excess
    excess: float = 0.0

    @property
    def labels(self) -> Any:
        """An array of the numbers or names of the rows; empty if they are not known."""
        import numpy as np

        return np.concatenate(self.parts) if self.parts else np.empty(0, int)

    def text(self, as_flags: bool | None = True) -> str:
        """Its sentence, with options as flags, as keywords, or with None as the caller has them."""
        named = [label for part in self.parts[:_NAMED] for label in part[:_NAMED]][:_NAMED]
        own: dict[str, Any] = {"rows": self.rows}
        if named and self.rows:
            own["named"] = abridged(named, _NAMED, self.rows)
            own["first"] = named[0]
            own["places"] = Text("some_places", some=self.rows, of=self.total or 0, row=named[0])
        return spelled(filled(self.code, {**own, **self.values}), as_flags)

    def line(self, as_flags: bool | None = True) -> str:
        """Its sentence, after its action and its count of rows."""
        count = {None: "", 1: " (1 row)"}.get(self.rows, f" ({self.rows or 0:,} rows)")
        return f"{self.action}{count}: {self.text(as_flags)}"

    def message(self) -> str:
        """What a warning or a command says of it."""
        return self.text(None) if self.action in _STATEMENTS else self.line(None)

    def warn(self, key: Hashable, stacklevel: int) -> None:
        """Give it to Python's ``warnings``, unless it is only information."""
        if self.severity == INFO or key in already_warned:
            return
        if self.action == BY_A_MODEL:
            already_warned.add(key)
        warning: Any = ModelWarning if self.action in (BY_A_MODEL, "caution") else UserWarning
        warning = warning(self.message())
        warning.note = self
        warnings.warn(warning, stacklevel=stacklevel + 1)


class Account:
    """The notes of a run. ``str`` gives them as text, and :meth:`table` as ``account.csv``."""

    def __init__(self) -> None:
        self._notes: dict[Hashable, Note] = {}
        self._warned: set[Hashable] = set()
        #: The files that the run has read, which none of its output may replace
        self.inputs: set[Path] = set()

    def __iter__(self) -> Iterator[Note]:
        return iter(self._notes.values())

    def record(self, key: Hashable, new: Note, is_cumulative: bool = False) -> None:
        """Keep a note once for each key. A cumulative one adds its rows to the earlier ones."""
        old = self._notes.get(key)
        if old and is_cumulative:
            rows = (old.rows or 0) + (new.rows or 0)
            self._notes[key] = replace(old, rows=rows, parts=old.parts + new.parts)
        elif old is None or new.excess > old.excess:
            self._notes[key] = new

    def extend(self, other: "Account") -> None:
        """Take over the notes that this account lacks, and the other's inputs."""
        for key, one in other._notes.items():
            self.record(key, one)
        self._warned |= other._warned
        self.inputs |= other.inputs

    def discard(self, *codes: str) -> None:
        """Remove the notes with these codes, which do not apply to this result."""
        self._notes = {key: one for key, one in self._notes.items() if one.code not in codes}

    def reclassify(self, notes: Collection[Note], **changes: Any) -> None:
        """Change the ``severity`` or the ``action`` of these notes, to suit this result."""
        for key, one in self._notes.items():
            self._notes[key] = replace(one, **changes) if one in notes else one

    def having(self, *codes_or_actions: str) -> list[Note]:
        """The notes that have any of these codes or actions."""
        return [one for one in self if {one.code, one.action}.intersection(codes_or_actions)]

    def warn(self, stacklevel: int = 1) -> None:
        """Give Python the warnings and cautions that it has not had yet."""
        for key, one in list(self._notes.items()):
            if key not in self._warned:
                self._warned.add(key)
                one.warn(key, stacklevel + 1)

    def frame(self) -> "pd.DataFrame":
        """One row for each note, as in a result's ``notes``."""
        import pandas as pd

        rows = [
            (x.code, x.severity, x.action, x.rows, x.text(None), dict(x.values), x.labels)
            for x in self
        ]
        columns = ["code", "severity", "action", "rows", "text", "values", "row_labels"]
        return pd.DataFrame(rows, columns=columns).astype({"rows": "Int64"})

    def table(self) -> "pd.DataFrame":
        """The ``action``, ``rows`` and ``detail`` of each note."""
        import pandas as pd

        rows = [(one.action, one.rows, one.text()) for one in self]
        return pd.DataFrame(rows, columns=["action", "rows", "detail"]).astype({"rows": "Int64"})

    def lines(self, action: str | None = None) -> list[str]:
        """The lines of one action, or all."""
        return [one.line() for one in self if action in (None, one.action)]

    def details(self, *actions: str) -> list[str]:
        """The texts of the notes with these actions."""
        return [one.text() for one in self if one.action in actions]

    def __str__(self) -> str:
        return "\n".join(self.lines())

    __repr__ = __str__
