"""Plain columns: any times, then north, east and any vertical, or as headings name them."""

import hashlib
import re
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables.numbers import clean
from oq_japan_gmpe.records.channels import NAMED, UP, Channel, Direction
from oq_japan_gmpe.records.formats import text
from oq_japan_gmpe.records.formats.entry import Entry, Source, Stated
from oq_japan_gmpe.records.units import (
    ASK_FOR_UNIT,
    gal_per,
    is_acceleration,
    require_credible,
)

NAME = "plain columns"

#: Ours: a file must show this many rows of numbers to be taken for samples
FEWEST_ROWS = 20

_TIME = "time"
_WORDS: dict[str, Direction] = {
    **dict.fromkeys(("t", "time", "sec", "seconds", "時間", "時刻"), _TIME),
    **dict.fromkeys(("ns", "n", "north", "hnn", "南北"), 0.0),
    **dict.fromkeys(("ew", "e", "east", "hne", "東西"), 90.0),
    **dict.fromkeys(("ud", "z", "up", "v", "vertical", "hnz", "上下"), UP),
    **dict.fromkeys(("x", "h1"), "1"),
    **dict.fromkeys(("y", "h2"), "2"),
}
_HORIZONTAL = {0.0, 90.0, "1", "2"}
#: A cell that holds only a number, or either part of one with a decimal comma
_NUMBER = re.compile(r"(?<![^\s,;|\"])[-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![^\s,;|\"])")


class _Columns(NamedTuple):
    #: The index of the first line of numbers
    first: int
    delimiter: str
    width: int
    #: Empty if the columns have none
    headings: list[str]


def _columns_of(lines: list[str]) -> _Columns | None:
    counts = [len(_NUMBER.findall(clean(line))) for line in lines[:200]]
    rows = [index for index, count in enumerate(counts) if count >= 2]
    if len(rows) < FEWEST_ROWS:
        return None
    typical = lines[rows[FEWEST_ROWS - 1]]
    delimiter = text.delimiter_of(typical)
    if delimiter == "," and re.search(r"\d,\d+ +[-+]?\d", typical):
        delimiter = " "  # the commas are decimal marks
    width = len(text.split(typical, delimiter))
    for index in reversed(range(rows[FEWEST_ROWS - 1])):
        headings = text.split(re.sub(r"\s+(?=[(\[])", "", lines[index].lstrip("#% ")), delimiter)
        if len(headings) == width and len(_HORIZONTAL & set(map(_meaning, headings))) == 2:
            return _Columns(next(row for row in rows if row > index), delimiter, width, headings)
    filled = [index for index, line in enumerate(lines[:200]) if line.strip()[:1] not in "#%"]
    if filled and 2 <= width <= 4 and counts[filled[0]] == len(_NUMBER.findall(typical)) >= width:
        return _Columns(filled[0], delimiter, width, [])
    return None


def _words(heading: str) -> list[str]:
    name = re.sub(r"\b([neu])-([swd])\b", r"\1\2", re.split(r"[(\[]", heading.lower())[0])
    return re.findall(r"[^\W_]+", name)


def _meaning(heading: str) -> Direction | None:
    words = _words(heading)
    if any(word.startswith(("vel", "dis")) for word in words):
        return None
    return next((_WORDS[word] for word in words if word in _WORDS), None)


def _unit(heading: str) -> str | None:
    """That in brackets, or one that ends the heading."""
    if bracketed := re.search(r"[(\[](.+)[)\]]", heading):
        return bracketed[1]
    last = re.split(r"[_ ]", heading)[-1]
    return last if is_acceleration(last) or last == "ms" else None


def scan(source: Source, start: bytes, stated: Stated) -> list[Entry]:
    layout = _columns_of(text.first_lines(start))
    if not layout:
        return []
    meanings = set(map(_meaning, layout.headings))
    # Bare numbers, and columns x and y, could be anything until a unit is stated.
    has_unit = any(is_acceleration(_unit(one) or "") for one in layout.headings)
    if not ({0.0, 90.0} <= meanings or has_unit or stated.unit is not None):
        return []
    digest = hashlib.sha256("".join("".join(text.all_lines(source)).split()).encode()).hexdigest()
    return [Entry(source, NAME, PurePath(source.name).stem, label=digest)]


def read(entry: Entry, stated: Stated) -> list[Channel]:
    lines = text.all_lines(entry.source)
    layout = _columns_of(lines)
    assert layout, "scan has found it"
    headings = layout.headings or [""] * layout.width
    meanings = list(map(_meaning, headings))
    if _TIME in meanings and ":" in lines[layout.first]:  # a clock, so the step must be stated
        meanings[meanings.index(_TIME)] = None
    unused = [index for index, one in enumerate(meanings) if layout.headings and one is None]
    columns = text.number_columns(lines, layout.first, layout.delimiter, layout.width, unused)
    if not layout.headings:
        has_times = layout.width == 4 or (np.diff(columns[0]) > 0).mean() > 0.99
        meanings = [*([_TIME] if has_times else []), *NAMED.values()]

    dt = stated.dt
    if _TIME in meanings:
        index = meanings.index(_TIME)
        times = columns[index] / (1000 if _unit(headings[index]) in ("ms", "msec") else 1)
        if np.isnan(times).any():
            raise InputError("some of its times are missing")
        dt = float(f"{(times[-1] - times[0]) / (len(times) - 1):.6g}")
        if not 0 < dt < 1:
            raise InputError(f"its times rise by {dt:g}, which is no step in seconds")
        text.require_step(times, dt)
    if dt is None:
        raise InputError("it has no column of seconds; give its time step (`--dt`)")

    channels = []
    for heading, meaning, column in zip(headings, meanings, columns, strict=False):
        if meaning is not None and meaning != _TIME:
            unit = _unit(heading) or stated.unit
            if unit is None:
                raise InputError(f"its headings name no unit; {ASK_FOR_UNIT}")
            channels.append(Channel(meaning, require_credible(column * gal_per(unit)), dt))
    return channels
