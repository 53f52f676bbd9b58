"""What is known of a file before its samples are read."""

import math
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from oq_japan_gmpe.records.earthquake import Earthquake


class Source(NamedTuple):
    """A file on disk, and the name by which the user knows it."""

    name: str
    path: Path


class Stated(NamedTuple):
    """What the user says of files that do not say it themselves."""

    unit: str | float | None = None
    dt: float | None = None


class Entry(NamedTuple):
    """One file's share of one record."""

    source: Source
    format: str
    station: str
    #: Of the first sample, in JST
    start: datetime | None = None
    sensor: str = "surface"
    #: Tells apart the records of a station that start together, or that have no time
    label: str = ""
    lon: float = math.nan
    lat: float = math.nan
    #: As the header describes it, or only its name
    earthquake: Earthquake | str | None = None
    #: Sorts the issues of a header from the oldest to the newest
    revision: str = ""
    #: The time of the last sample and the names of the channels, if channels can start apart
    end: datetime | None = None
    channels: frozenset[str] = frozenset()
