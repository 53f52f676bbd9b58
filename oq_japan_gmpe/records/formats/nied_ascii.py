"""K-NET and KiK-net ASCII: one component in a file, read by ObsPy."""

import io
import re
from datetime import timedelta
from pathlib import PurePath

import numpy as np

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.records.channels import Channel
from oq_japan_gmpe.records.earthquake import Earthquake
from oq_japan_gmpe.records.formats.entry import Entry, Source, Stated
from oq_japan_gmpe.records.formats.text import (
    HEADER_BYTES,
    all_lines,
    first_lines,
    read_number,
    read_time,
)
from oq_japan_gmpe.records.streams import require_obspy, to_channels

NAME = "NIED ASCII"

#: The header prints the peak to 0.001 gal; a larger disagreement means damaged data
PEAK_TOLERANCE = 0.01
#: ``Record Time`` is this much later than the first sample
TRIGGER_DELAY = timedelta(seconds=15)

_SUFFIX = re.compile(r"\.(NS|EW|UD)[12]?", re.IGNORECASE)
#: The earthquake's fields, which can be blank, with values for ObsPy, which needs some
_EARTHQUAKE = {
    "Origin Time": "2000/01/01 00:00:00",
    **dict.fromkeys(("Mag.", "Long.", "Lat.", "Depth. (km)"), "0"),
}
_BLANK = re.compile(rf"^({'|'.join(map(re.escape, _EARTHQUAKE))})$", re.MULTILINE)


def _tidy(lines: list[str]) -> str:
    """Without blank lines, and with the two headings of NIED's English page as ObsPy has them."""
    text = "".join(f"{line.strip()}\n" for line in lines if line.strip())
    return text.replace("Station Lon.", "Station Long.", 1).replace("Max Acc.", "Max. Acc.", 1)


def scan(source: Source, start: bytes, stated: Stated) -> list[Entry]:
    text = _tidy(first_lines(start)[:60])
    if not text.startswith("Origin Time"):
        if _SUFFIX.fullmatch(PurePath(source.name).suffix):
            raise InputError("it is empty or has no K-NET header")
        return []

    def field(name: str) -> str:
        found = re.search(rf"^{re.escape(name)}[^\S\n]*(\S.*)", text, re.MULTILINE)
        if not found:
            raise InputError(f"the header is truncated or damaged: it has no {name}")
        return found[1]

    station = field("Station Code")
    lon, lat = (read_number(name, field(name)) for name in ("Station Long.", "Station Lat."))
    earthquake = None
    if not _BLANK.search(text):
        origin, *numbers = _EARTHQUAKE
        hypocentre = (read_number(name, field(name)) for name in numbers)
        earthquake = Earthquake(read_time(origin, field(origin)), *hypocentre)
    trigger = read_time("Record Time", field("Record Time"))
    entry = Entry(source, NAME, station, trigger - TRIGGER_DELAY, lon=lon, lat=lat)
    return [
        entry._replace(
            sensor="borehole" if field("Dir.") in ("1", "2", "3") else "surface",
            earthquake=earthquake,
            revision=field("Last Correction"),
        )
    ]


def read(entry: Entry, stated: Stated) -> list[Channel]:
    """The component, checked against the length and the peak in its own header."""
    read_stream, text = require_obspy(), _tidy(all_lines(entry.source))
    text = (
        _BLANK.sub(lambda blank: f"{blank[0]} {_EARTHQUAKE[blank[0]]}", text[:HEADER_BYTES])
        + text[HEADER_BYTES:]
    )
    try:
        [trace] = read_stream(io.BytesIO(text.encode()), format="KNET")
        header = trace.stats.knet
    except Exception as error:  # ObsPy lets its parsing errors through as they come
        raise InputError(f"it is truncated or damaged: {error}") from error
    expected = round(header.duration * trace.stats.sampling_rate)
    if len(trace) < max(expected, 1):
        raise InputError(f"it is truncated: {len(trace)} of {expected} samples")
    peak = 100 * trace.stats.calib * np.abs(trace.data - trace.data.mean()).max()
    if not abs(peak - header.accmax) <= PEAK_TOLERANCE * max(header.accmax, 1):
        raise InputError(f"its peak is {peak:.3f} gal but its header says {header.accmax:.3f}")
    return to_channels([trace])
