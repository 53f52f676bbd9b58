"""Which files hold the same record, and which of them is measured."""

import collections
import hashlib
import math
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.records import formats
from oq_japan_gmpe.records.channels import Channel, Direction, arrange, common_span, direction_name
from oq_japan_gmpe.records.formats import columns, seed_and_sac
from oq_japan_gmpe.records.formats.entry import Entry, Stated

#: Ours: a sensor's files that start this near one another are of one record
SAME_START = timedelta(seconds=10)
#: Copies may differ by the rounding of NIED's CSV, in gal, and by this share of the peak
ROUNDING, TOLERANCE = 0.011, 0.001

#: Formats in which a station's code may be cut short, or is only the file's name
_UNSURE_NAMES = (seed_and_sac.NAME, columns.NAME)

UNREADABLE = (ValueError, OverflowError, OSError)


def group(by_sensor: Iterable[list[Entry]], stated: Stated) -> list[list[Entry]]:
    """The entries of each record, with the most trusted format and the newest header first."""
    records: list[list[Entry]] = []
    for entries in by_sensor:
        for index, entry in enumerate(sorted(entries, key=lambda one: one.start or datetime.min)):
            if not (index and _belongs(entry, records[-1])):
                records.append([])
            records[-1].append(entry)
    for entries in records:
        entries.sort(key=lambda one: one.revision, reverse=True)
        entries.sort(key=lambda one: list(formats.FORMATS).index(one.format))

    named = collections.defaultdict(list)
    for entries in records:
        if entries[0].format not in _UNSURE_NAMES:
            named[entries[0].station[:3]].append(entries)
    return [
        entries
        for entries in records
        if entries[0].format not in _UNSURE_NAMES
        or not any(_absorbs(one, entries, stated) for one in named[entries[0].station[:3]])
    ]


def start_together(first: Entry, second: Entry) -> bool:
    """Whether their first samples are near enough in time for one trigger."""
    return abs((first.start or datetime.min) - (second.start or datetime.min)) <= SAME_START


def overlap(first: Entry, second: Entry) -> bool:
    """Whether they are known to share some time."""
    if not (first.start and first.end and second.start and second.end):
        return False
    return max(first.start, second.start) < min(first.end, second.end)


def _belongs(entry: Entry, record: list[Entry]) -> bool:
    """A late start is of the same record if it brings only channels that the record lacks."""
    return start_together(entry, record[0]) or all(
        overlap(entry, one) and entry.channels.isdisjoint(one.channels) for one in record
    )


def _absorbs(original: list[Entry], converted: list[Entry], stated: Stated) -> bool:
    """Add a converted record to the original, if the names allow it and the samples agree."""
    ours, theirs = original[0], converted[0]
    if not (ours.station.startswith(theirs.station) or theirs.station.startswith(ours.station)):
        return False
    if ours.start and theirs.start and abs(ours.start - theirs.start) > SAME_START:
        return False
    first, second = (read_best(entries, stated).channels for entries in (original, converted))
    if not (first and second and all(map(_same_motion, first, second))):
        return False
    original.extend(converted)
    return True


def _same_motion(first: Channel, second: Channel) -> bool:
    one, other = common_span([first, second])
    if not (len(one) and math.isclose(first.dt, second.dt, rel_tol=1e-6)):
        return False
    return bool(np.ptp(one - other) / 2 <= ROUNDING + TOLERANCE * np.ptp(one) / 2)


class BestCopy(NamedTuple):
    """The outcome of :func:`read_best`."""

    #: As :func:`arrange` orders them; empty if no copy is whole
    channels: list[Channel]
    azimuth: float
    #: Whether copies disagree, with nothing to say which is right
    is_disputed: bool
    problems: list[str]


def read_best(entries: list[Entry], stated: Stated) -> BestCopy:
    """The first format that has three sound channels or, failing that, both horizontals."""
    best = BestCopy([], math.nan, False, [])
    for name in dict.fromkeys(entry.format for entry in entries):
        reading = _read_format([entry for entry in entries if entry.format == name], stated)
        problems = best.problems + reading.problems
        best = max(best, reading, key=lambda one: len(one.channels))._replace(problems=problems)
        if len(best.channels) == 3:
            break
    return best


def _read_format(entries: list[Entry], stated: Stated) -> BestCopy:
    kept: dict[Direction, tuple[Entry, Channel]] = {}
    problems, is_disputed, seen = [], False, set()
    for entry in entries:
        try:
            digest = hashlib.sha256(entry.source.path.read_bytes()).digest()
            channels = [] if digest in seen else _sound(formats.read(entry, stated))
            seen.add(digest)
        except UNREADABLE as error:
            problems.append(f"{entry.source.name}: {error}")
            continue
        disputes = set()
        for channel in channels:
            earlier, other = kept.setdefault(channel.direction, (entry, channel))
            if other is channel or _same_motion(other, channel):
                kept[channel.direction] = earlier, max(other, channel, key=lambda c: len(c.gal))
            elif earlier.revision == entry.revision:  # otherwise the newer issue stands
                disputes.add(earlier.source.name)
        for name in sorted(disputes):
            is_disputed = True
            problems.append(
                f"{entry.source.name}: its samples differ from those of {name}, which has the same "
                "station and time; that one is measured, and flagged"
            )
    try:
        return BestCopy(*arrange(channel for _, channel in kept.values()), is_disputed, problems)
    except InputError as error:
        names = ", ".join(dict.fromkeys(entry.source.name for entry, _ in kept.values()))
        return BestCopy([], math.nan, False, problems or [f"{names}: {error}"])


def _sound(channels: list[Channel]) -> list[Channel]:
    directions = [channel.direction for channel in channels]
    for channel in channels:
        name = direction_name(channel.direction)
        if directions.count(channel.direction) > 1:
            raise InputError(f"it has two {name} components")
        if not np.isfinite(channel.gal).all():
            raise InputError(f"its {name} component has gaps or values that are not numbers")
    return channels
