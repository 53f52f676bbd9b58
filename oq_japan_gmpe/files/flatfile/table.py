"""Records in our layout, with the account of how they came to be so."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables import Table
from oq_japan_gmpe.notes import count
from oq_japan_gmpe.notes.account import Account

#: A row's label is its number in its file, plus this for each earlier file
LABELS_PER_FILE = 10**9


class BadCells(NamedTuple):
    """Impossible cells of one column, which now count as missing."""

    column: str
    #: As the file has them, by row
    cells: pd.Series
    #: What is wrong, with {} for the cell
    complaint: str


@dataclass
class Flatfile(Table):
    """An impossible value is set aside, and stops only the run that would have read it."""

    account: Account = field(default_factory=Account)
    files: list[str] = field(default_factory=list)
    #: Every file that was opened, which no output may replace
    paths: list[Path] = field(default_factory=list)
    bad_cells: list[BadCells] = field(default_factory=list)
    #: The families whose unit a heading, the user or a public layout has stated
    stated_units: set[str] = field(default_factory=set)
    #: Every intensity measure in the headings, whether it was read or not
    offered: set[str] = field(default_factory=set)
    #: The measure of distance by which rows are selected and drawn
    distance: str = "rrup"
    #: By input: the value that ``--set`` gave it, and the rows that took that
    as_set: dict[str, tuple[Any, pd.Index]] = field(default_factory=dict)

    def locate(self, row: int) -> str:
        file, line = divmod(row, LABELS_PER_FILE)
        return f"{self.files[file] if self.files else self.path}, row {line}"

    def column(self, name: str) -> pd.Series:
        """A column, all missing if there is none."""
        return self.frame[name] if name in self.frame else pd.Series(np.nan, self.frame.index)

    def magnitudes(self) -> pd.Series:
        """Each row's Mw, or its JMA magnitude if it has none."""
        return self.column("mag").fillna(self.column("mag_jma"))

    def drop(self, unwanted: Any, code: str, /, **values: Any) -> None:
        """Leave out rows, and count them in the note with this code."""
        if (is_unwanted := np.asarray(unwanted, bool)).any():
            count(code, self.frame.index[is_unwanted], **values)
            self.frame = self.frame.take(np.flatnonzero(~is_unwanted))

    def fill(self, name: str, values: Any, code: str, /, **details: Any) -> pd.Series:
        """
        Fill a column's gaps, count them in the note with this code, and return which they were.
        """
        values = pd.Series(values, self.frame.index)
        filled = self.column(name).isna() & values.notna()
        if filled.any():
            self.frame[name] = (
                self.frame[name].mask(filled, values) if name in self.frame else values
            )
            count(code, filled, name=name, **details)
        return filled

    def set_aside(self, name: str, impossible: pd.Series, rule: str) -> None:
        """Make these values of a column missing, and remember the rule that they break."""
        if impossible.any():
            self.add_bad_cells(
                BadCells(name, self.frame[name][impossible], f"found {{}}, but {rule}")
            )
            self.frame[name] = self.frame[name].mask(impossible)

    def add_bad_cells(self, bad: BadCells) -> None:
        """Remember and count impossible cells."""
        self.bad_cells.append(bad)
        example = self._describe(bad, bad.cells.index[0])
        count("impossible_values", bad.cells.index, example=example)

    def require_sound(self, columns: Iterable[str], rows: pd.Index | None = None) -> None:
        """Stop if one of the columns had an impossible value in these rows, or in any left."""
        wanted, rows = set(columns), self.frame.index if rows is None else rows
        for bad in self.bad_cells:
            if bad.column in wanted:
                for row in bad.cells.index.intersection(rows)[:1]:
                    raise InputError(self._describe(bad, row))

    def _describe(self, bad: BadCells, row: int) -> str:
        complaint = bad.complaint.replace("{}", str(bad.cells[row]), 1)
        return f"{self.locate(row)}, column {bad.column}: {complaint}"


def joined(parts: Sequence[Flatfile]) -> Flatfile:
    """The parts of one reading as one table."""
    first, *others = parts
    if not others:
        return first
    frames = [part.frame for part in parts if len(part.frame)] or [first.frame]
    more = len(first.files) - 1
    return replace(
        first,
        path=first.files[0] + (f" and {more} more" if more else ""),
        frame=pd.concat(frames),
        bad_cells=[bad for part in parts for bad in part.bad_cells],
        stated_units=set.intersection(*(part.stated_units for part in parts)),
        offered=set.union(*(part.offered for part in parts)),
    )
