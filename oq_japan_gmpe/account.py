"""What a run took, converted, filled, assumed and dropped."""

import warnings

import pandas as pd

from oq_japan_gmpe.progress import log

#: An action, a detail, and a stated count: one fact may hold for other rows at each IMT
_Line = tuple[str, str, int | None]
#: How many cases of each kind are named
_NAMED = 20


class Account:
    """
    Lines of an ``action``, its ``detail`` and the number of ``rows`` that it touched.

    ``str`` gives them as text and :meth:`table` as data.
    """

    def __init__(self) -> None:
        self._rows: dict[_Line, int | None] = {}
        self._reported: set[_Line] = set()
        self._cases: dict[str, tuple[int, list[str]]] = {}

    def add(self, action: str, detail: str, rows: int) -> None:
        """Count rows under a line, on top of those of earlier files. No rows make no line."""
        if rows:
            key = action, detail, None
            self._rows[key] = (self._rows.get(key) or 0) + int(rows)

    def state(self, action: str, detail: str, rows: int | None = None) -> None:
        """Make a line, once however often it is stated."""
        if rows != 0:
            count = rows if rows is None else int(rows)
            self._rows[action, detail, count] = count

    def extend(self, other: "Account") -> None:
        """Count another account's rows on top of these."""
        for (action, detail, _), rows in other._rows.items():
            self.add(action, detail, rows or 0)

    def add_case(self, kind: str, name: str) -> None:
        """Count a thing that has a name. ``kind`` follows the count: "records have no vertical"."""
        count, named = self._cases.get(kind, (0, []))
        self._cases[kind] = count + 1, [*named, name][:_NAMED]

    def warn_of_cases(self) -> None:
        """Give one warning for each kind of case since the last call."""
        for kind, (count, named) in self._cases.items():
            rest = f" and {count - len(named)} more" if count > len(named) else ""
            warnings.warn(f"{count} {kind}: {', '.join(named)}{rest}", stacklevel=3)
        self._cases.clear()

    def table(self) -> pd.DataFrame:
        """One row for each line."""
        lines = [(action, rows, detail) for (action, detail, _), rows in self._rows.items()]
        return pd.DataFrame(lines, columns=["action", "rows", "detail"]).astype({"rows": "Int64"})

    def lines(self, action: str | None = None) -> list[str]:
        """The lines of one action, or all."""
        return [self._line(key) for key in self._rows if action in (None, key[0])]

    def details(self, *actions: str) -> list[str]:
        """The details alone of these actions."""
        return [detail for action, detail, _ in self._rows if action in actions]

    def report(self) -> None:
        """Log the lines that are new. An assumption can bias a result, so it is a warning."""
        for key in self._rows:
            if key not in self._reported:
                self._reported.add(key)
                if key[0] == "assumed":
                    warnings.warn(self._line(key), stacklevel=3)
                else:
                    log.info("%s", self._line(key))

    def _line(self, key: _Line) -> str:
        rows = self._rows[key]
        count = {None: "", 1: " (1 row)"}.get(rows, f" ({rows or 0:,} rows)")
        return f"{key[0]}{count}: {key[1]}"

    def __str__(self) -> str:
        return "\n".join(self.lines())

    __repr__ = __str__
