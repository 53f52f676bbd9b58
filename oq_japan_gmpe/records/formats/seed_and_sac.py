"""miniSEED and binary SAC, read by ObsPy. Neither is trusted to state its unit."""

import math
import re
import struct
from pathlib import PurePath
from typing import Any

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile.validation import DEEPEST_SURFACE_SENSOR
from oq_japan_gmpe.records.channels import Channel
from oq_japan_gmpe.records.earthquake import JST
from oq_japan_gmpe.records.formats.entry import Entry, Source, Stated
from oq_japan_gmpe.records.streams import instrument, require_obspy, to_channels

NAME = "miniSEED or SAC"

#: miniSEED keeps no more of a station's code
CODE_LENGTH = 5

#: A sequence number, a quality letter, the codes, and a year in either byte order
_SEED_START = re.compile(rb"[\d \0]{6}[DRQM][ \0][\w \0-]{12}.?[\x07\x08]", re.DOTALL)
_SAC_VERSION_AT = 304


def _obspy_format(start: bytes) -> str | None:
    if _SEED_START.match(start):
        return "MSEED"
    version = start[_SAC_VERSION_AT : _SAC_VERSION_AT + 4]
    return "SAC" if version in (struct.pack("<i", 6), struct.pack(">i", 6)) else None


def _traces(source: Source, headonly: bool = False) -> Any:
    read_stream = require_obspy()
    with source.path.open("rb") as file:
        kind = _obspy_format(file.read(_SAC_VERSION_AT + 4))
        file.seek(0)
        try:
            stream = read_stream(file, format=kind, headonly=headonly)
            return stream if headonly else stream.merge()
        except Exception as error:  # ObsPy lets its parsing errors through as they come
            raise InputError(f"it is truncated or damaged: {error}") from error


def _entry(source: Source, stats: Any) -> Entry:
    """Without its time, so that the pieces and channels of one sensor give the same."""
    station, sensor = stats.station, instrument(stats)
    is_nied = "." not in sensor
    if is_nied and re.fullmatch(r"\w{4}\.\d\d", f"{station}.{stats.location}"):
        station += stats.location  # ObsPy's way to fit NIED's six characters
    elif len(station) == CODE_LENGTH and (is_nied or stats.network == "BO"):
        whole = re.search(rf"{re.escape(station)}\d", PurePath(source.name).name)
        station = whole[0] if whole else station
    is_buried = sensor == "1" or stats.get("sac", {}).get("stdp", 0) > DEEPEST_SURFACE_SENSOR
    kind = "borehole" if is_buried else "surface"
    label = "" if is_nied else sensor
    return Entry(source, NAME, station or PurePath(source.name).stem, None, kind, label)


def scan(source: Source, start: bytes, stated: Stated) -> list[Entry]:
    if not _obspy_format(start):
        if PurePath(source.name).suffix.lower() in (".mseed", ".miniseed", ".sac"):
            raise InputError("it is empty, or neither miniSEED nor binary SAC")
        return []
    by_sensor: dict[Entry, list[Any]] = {}
    for trace in _traces(source, headonly=True):
        by_sensor.setdefault(_entry(source, trace.stats), []).append(trace.stats)
    return [_placed(entry, pieces) for entry, pieces in by_sensor.items()]


def _placed(entry: Entry, pieces: list[Any]) -> Entry:
    sac = pieces[0].get("sac", {})
    lon, lat = (round(float(sac.get(name, math.nan)), 5) for name in ("stlo", "stla"))
    return entry._replace(
        start=min(one.starttime for one in pieces).datetime + JST,
        end=max(one.endtime for one in pieces).datetime + JST,
        channels=frozenset(one.channel for one in pieces),
        lon=lon,
        lat=lat,
    )


def read(entry: Entry, stated: Stated) -> list[Channel]:
    wanted = Entry(entry.source, NAME, entry.station, None, entry.sensor, entry.label)
    traces = [one for one in _traces(entry.source) if _entry(entry.source, one.stats) == wanted]
    return to_channels(traces, stated.unit)
