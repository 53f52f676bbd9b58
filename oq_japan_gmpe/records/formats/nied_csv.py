"""NIED's CSV: all three components of a K-NET station, or all six of a KiK-net one."""

import re

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.records.channels import NAMED, Channel
from oq_japan_gmpe.records.earthquake import Earthquake
from oq_japan_gmpe.records.formats import text
from oq_japan_gmpe.records.formats.entry import Entry, Source, Stated

NAME = "NIED CSV"

#: The headings of north, east and up for each sensor
_COLUMNS = (
    ("surface", ("N-S(gal)", "E-W(gal)", "U-D(gal)")),
    ("borehole", ("1(gal)", "2(gal)", "3(gal)")),
    ("surface", ("4(gal)", "5(gal)", "6(gal)")),
)


class _Header:
    """Lines that start with ``#``, in which a line of names precedes that of their values."""

    def __init__(self, lines: list[str]) -> None:
        found = (i for i, line in enumerate(lines[:60]) if re.match(r"\W*Time\W+Relative", line))
        self.last = next(found, 0)
        if not self.last:
            raise InputError("the header is truncated: no line Time,RelativeTime")
        self.delimiter = text.delimiter_of(lines[self.last])
        rows = (text.split(line, self._delimiter(line)) for line in lines[: self.last + 3])
        self.rows = [[row[0].lstrip("# "), *row[1:]] for row in rows if row]
        self.headings = text.split(lines[self.last], self.delimiter)

    def _delimiter(self, line: str) -> str:
        return self.delimiter if self.delimiter in line else ","

    def below(self, name: str, count: int, may_be_blank: bool = False) -> list[str]:
        for names, values in zip(self.rows, self.rows[1:], strict=False):
            if names[0].startswith(name) and (may_be_blank or len(values) >= count):
                return values[:count]
        raise InputError(f"the header is truncated or damaged: it has no {name}")

    def number(self, name: str) -> float:
        return text.read_number(name, self.below(name, 1)[0])

    def earthquake(self) -> Earthquake | None:
        """None if any of its fields is blank."""
        origin, *numbers = self.below("OriginTime", 5, may_be_blank=True)
        if not (origin and len(numbers) == 4 and all(numbers)):
            return None
        lat, lon, depth, mag = (text.read_number("Event", cell) for cell in numbers)
        return Earthquake(text.read_time("OriginTime", origin), mag, lon, lat, depth)

    def sensors(self) -> dict[str, list[int]]:
        """The positions of each sensor's columns."""
        found = {
            sensor: [self.headings.index(name) for name in names if name in self.headings]
            for sensor, names in _COLUMNS
            if set(names[:2]) <= set(self.headings)
        }
        if not found:
            raise InputError(f"its columns are not known: {', '.join(self.headings)}")
        return found


def scan(source: Source, start: bytes, stated: Stated) -> list[Entry]:
    lines = text.first_lines(start)
    if not any(re.match(r"\W*#(K-NET|KiK-net) CSV", line, re.IGNORECASE) for line in lines[:10]):
        return []
    header = _Header(lines)
    earthquake = header.earthquake()
    station, *position = header.below("Code", 3)
    lat, lon = (text.read_number("Station", cell) for cell in position)
    first = text.read_time("first time", header.below("Time", 1)[0])
    return [
        Entry(source, NAME, station, first, sensor, lon=lon, lat=lat, earthquake=earthquake)
        for sensor in header.sensors()
    ]


def read(entry: Entry, stated: Stated) -> list[Channel]:
    lines = text.all_lines(entry.source)
    header = _Header(lines)
    rate = header.number("SamplingFrequency")
    if not rate > 0:
        raise InputError(f"its sampling rate is {rate:g} Hz")
    positions, width = header.sensors()[entry.sensor], len(header.headings)
    unused = set(range(width)) - {1, *positions}
    columns = text.number_columns(lines, header.last + 1, header.delimiter, width, unused)
    samples, expected = columns.shape[1], round(header.number("DurationTime") * rate)
    if samples < expected:
        raise InputError(f"it is truncated: {samples} of {expected} samples")
    text.require_step(columns[1], 1 / rate)
    return [
        Channel(direction, columns[position], 1 / rate, entry.start)
        for direction, position in zip(NAMED.values(), positions, strict=False)
    ]
