"""
JMA's Seismological Bulletin: yearly files of intensities and peak accelerations.

The columns are those of JMA's ``format_j.txt``. Every field that is read comes before the first
Japanese character of its line, so the file's encoding does not matter.
"""

import math
import re
from typing import Any

import pandas as pd

from oq_japan_gmpe.common.quantities import GAL_PER_G
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.archives import TextFile
from oq_japan_gmpe.files.flatfile.request import Request
from oq_japan_gmpe.files.flatfile.table import Flatfile
from oq_japan_gmpe.notes import count, note

STATION_LIST = "code_p"

_HYPOCENTRE = re.compile(r"[ABD]\d{6}[\d ]{10}")
_READING = re.compile(r"\d{7} ")
_PEAKS = {"PGA_h1": slice(36, 41), "PGA_h2": slice(43, 48), "PGA_v": slice(50, 55)}
_MAGNITUDE_TYPES = {**dict.fromkeys("JDdVv", "mag_jma"), "W": "mag"}
_EVENT_COLUMNS = ["event", "date", "mag", "mag_jma", "hypo_lon", "hypo_lat", "hypo_depth"]


def is_bulletin(input_file: TextFile) -> bool:
    """Whether the file starts with a hypocentre line."""
    with input_file.open() as file:
        return bool(_HYPOCENTRE.match(file.read(200).lstrip()))


def read_station_list(input_file: TextFile) -> pd.DataFrame:
    """``lon`` and ``lat`` by station, from ``code_p.dat``."""
    places = {}
    with input_file.open() as file:
        for number, line in enumerate(file, 1):
            if line.strip("\x1a \t\r\n"):
                found = re.match(r"(\d{7})\t[^\t]*\t(\d\d)(\d\d)\t(\d{3})(\d\d)\b", line)
                if not found:
                    raise InputError(
                        f"{input_file}, row {number}: not a line of JMA's station list"
                    )
                north, north_minutes, east, east_minutes = map(int, found.groups()[1:])
                if east:  # zeros stand for a whole region
                    places[found[1]] = east + east_minutes / 60, north + north_minutes / 60
    return pd.DataFrame.from_dict(places, orient="index", columns=["lon", "lat"], dtype=float)


def read_year(
    table: Flatfile, input_file: TextFile, stations: pd.DataFrame, request: Request, first: int
) -> None:
    """Make the file's readings the table's rows, with labels from ``first``."""
    events, readings = _parse(input_file)
    rows = readings.join(events, on="group").join(stations, on="station")
    rows.index += first
    motion = [*(_PEAKS if request.wants("PGA") else []), *(["JMA"] if request.wants("JMA") else [])]
    table.frame = rows
    table.offered, table.stated_units = {"PGA"}, {"PGA"}
    count("bulletin_read", len(rows))
    note("bulletin_magnitudes")
    note("bulletin_peaks")
    note("bulletin_censored")
    table.drop(rows[[*_PEAKS, "JMA"]].isna().all(axis=1), "felt_only")
    table.drop(table.frame["hypo_lat"].isna(), "not_located")
    table.drop(table.frame["mag_jma"] < 0, "negative_magnitude")
    table.drop(table.frame["kind"] == "D", "shared_reading")
    table.drop(table.frame["lon"].isna(), "not_in_station_list")
    in_swarm = (table.frame["kind"] == "B").sum()
    count("swarm_reading", in_swarm)
    table.frame = table.frame[[*_EVENT_COLUMNS, "station", "lon", "lat", *motion]].copy()


def _parse(input_file: TextFile) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The adopted hypocentres, and the readings by line with the ``group`` that they belong to."""
    events: list[dict[str, Any]] = []
    readings = {}
    follows_hypocentre = False
    with input_file.open() as file:
        for number, text in enumerate(file, 1):
            line = text.rstrip("\x1a\r\n").ljust(61)
            try:
                if _HYPOCENTRE.match(line):
                    # Further lines of a swarm or a pair list its other earthquakes.
                    if not follows_hypocentre or line[0] == "A" or events[-1]["kind"] == "A":
                        events.append(_hypocentre(line))
                    follows_hypocentre = True
                elif _READING.match(line):
                    peaks = (_field(line[place]) / 10 / GAL_PER_G for place in _PEAKS.values())
                    readings[number] = len(events) - 1, line[:7], _field(line[20:22]) / 10, *peaks
                    follows_hypocentre = False
                elif line.strip():
                    raise ValueError
            except ValueError:
                raise InputError(
                    f"{input_file}, row {number}: not a line of JMA's bulletin; is the file cut "
                    "short?"
                ) from None
    columns = ["group", "station", "JMA", *_PEAKS]
    rows = pd.DataFrame(list(readings.values()), pd.Index(list(readings), dtype=int), columns)
    return pd.DataFrame(events, columns=[*_EVENT_COLUMNS, "kind"]), rows.astype({"group": int})


def _field(text: str) -> float:
    """A right-aligned integer, or NaN for slashes or blanks."""
    if not text.strip("/ "):
        return math.nan
    if text[-1] == " ":
        raise ValueError(text)
    return int(text)


def _decimal(text: str) -> float:
    """A field in hundredths, whose decimals are blank where they were not determined."""
    return int(text.replace(" ", "0")) / 100 if text.strip() else math.nan


def _hypocentre(line: str) -> dict[str, Any]:
    time = line[1:17].replace(" ", "0")
    date = f"{time[:4]}-{time[4:6]}-{time[6:8]}"
    event: dict[str, Any] = {
        "kind": line[0],
        "event": f"{date}T{time[8:10]}:{time[10:12]}:{time[12:14]}.{time[14:]}",
        "date": date,
    }
    for value, kind in ((line[55:57], line[57]), (line[52:54], line[54])):  # the first prevails
        if kind in _MAGNITUDE_TYPES and value.strip():
            # Below zero, -1 is -0.1, A0 is -1.0 and B0 is -2.0.
            tenths = value.replace("A", "-1").replace("B", "-2").replace("C", "-3")
            event[_MAGNITUDE_TYPES[kind]] = int(tenths) / 10
    if line[59] != "8":  # undetermined: the position is then a station's
        for name, degrees, minutes in (
            ("hypo_lat", line[21:24], line[24:28]),
            ("hypo_lon", line[32:36], line[36:40]),
        ):
            whole = _field(degrees.replace("- ", " -"))
            event[name] = whole + math.copysign(_decimal(minutes) / 60, whole)
        event["hypo_depth"] = _decimal(line[44:49])
    return event
