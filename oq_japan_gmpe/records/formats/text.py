"""Text and rows of numbers, as the text formats share them."""

import contextlib
import csv
import functools
import re
from collections.abc import Collection
from datetime import datetime

import numpy as np

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables.encoding import STRAY_BYTES, guess_encoding
from oq_japan_gmpe.files.tables.numbers import MISSING_NUMBERS, NumberReader, clean
from oq_japan_gmpe.records.formats.entry import Source

#: Enough to hold any header, even in UTF-16
HEADER_BYTES = 8192

#: But not a spreadsheet's error, which stands for a sample
_COMMENT = re.compile(r"#(?!N/A|\S+[!?]$)")


def _lines(content: bytes) -> list[str]:
    text = content.decode(guess_encoding(content[:HEADER_BYTES]).encoding, STRAY_BYTES)
    return text.rstrip("\x1a\r\n ").lstrip("\ufeff").splitlines()


@functools.lru_cache(maxsize=1)  # each format asks in turn
def first_lines(start: bytes) -> list[str]:
    """The whole lines in a file's first bytes."""
    return _lines(start)[:-1] if len(start) == HEADER_BYTES else _lines(start)


def all_lines(source: Source) -> list[str]:
    """The lines of a file in any usual encoding."""
    return _lines(source.path.read_bytes())


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells, without padding or empty ones at its end. A space stands for any gap."""
    try:
        cells = (
            line.split()
            if delimiter == " "
            else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        )
    except csv.Error as error:
        raise InputError(f"it is damaged: {error}") from None
    cells = [clean(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def delimiter_of(line: str) -> str:
    """What parts the cells of a line of headings or numbers."""
    return next((mark for mark in ";\t|," if mark in line.strip()), " ")


def read_number(name: str, cell: str) -> float:
    """A header's number, with either decimal mark."""
    with contextlib.suppress(ValueError):
        if np.isfinite(value := float(clean(cell).replace(",", "."))):
            return value
    raise InputError(f"the header is truncated or damaged: its {name} is {cell!r}")


def read_time(name: str, cell: str) -> datetime:
    """A header's time, from the year down, whatever parts its numbers."""
    parts = re.findall(r"\d+", clean(cell))
    try:
        year, month, day, hour, minute, second, *_ = map(int, [*parts, "0"])
        fraction = float(f"0.{parts[6]}") if len(parts) > 6 else 0
        if year > 1000:
            return datetime(year, month, day, hour, minute, second, int(fraction * 1e6))
    except (ValueError, OverflowError):
        pass
    raise InputError(f"the header is truncated or damaged: its {name} is {cell!r}")


def number_columns(
    lines: list[str], first: int, delimiter: str, width: int, unused: Collection[int] = ()
) -> np.ndarray:
    """The ``width`` columns of the lines from index ``first``, with zeros for those unused."""
    body = lines[first:]
    if not any(line.strip() for line in body):
        raise InputError("it is truncated: it has no samples")
    try:
        table = np.loadtxt(
            body,
            delimiter=delimiter.strip(" ") or None,
            converters=dict.fromkeys(unused, lambda cell: 0) or None,
            comments=None,
            ndmin=2,
        )
        columns = table.T if table.shape[1] == width else None
    except ValueError:
        columns = None
    if columns is None:
        columns = _untidy_columns(body, first, delimiter, width, unused)
    for column in columns:
        for sign in MISSING_NUMBERS:  # a true sample of -999 gal has others near it
            is_sign = column == sign
            if is_sign.any() and not (np.abs(column[~is_sign] - sign) < -sign / 2).any():
                column[is_sign] = np.nan
    return columns


def _untidy_columns(
    body: list[str], first: int, delimiter: str, width: int, unused: Collection[int]
) -> np.ndarray:
    """The slow way, which takes what spreadsheets write and names the row that it cannot."""
    rows = {
        line: cells
        for line, text in enumerate(body, first + 1)
        if (cells := split(text, delimiter)) and not _COMMENT.match(cells[0])
    }
    for line, cells in rows.items():
        if len(cells) != width:
            raise InputError(f"it is truncated or damaged: row {line} has {len(cells)} values")
    numbers = NumberReader("its data", delimiter)
    columns = [
        numbers.read(str(index + 1), [cells[index] for cells in rows.values()], list(rows))
        if index not in unused
        else np.zeros(len(rows))
        for index in range(width)
    ]
    numbers.check_decimal_mark()
    return np.array(columns)


def require_step(times: np.ndarray, dt: float) -> None:
    """Stop unless the times rise by ``dt``, as far as their rounding shows."""
    errors = np.abs(times - times[0] - dt * np.arange(len(times)))
    printed_steps = np.diff(times)
    rounding = printed_steps[printed_steps > 0].min(initial=np.inf) if 0 in printed_steps else 0
    if not (errors <= max(0.45 * dt, rounding)).all():
        where = times[np.nan_to_num(np.abs(printed_steps - dt), nan=np.inf).argmax()]
        raise InputError(f"its times do not rise in even steps of {dt:g} s: see {where:g} s")
