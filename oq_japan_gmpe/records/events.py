"""Groups records into earthquakes by time and place. All limits are ours."""

import bisect
import collections
import fnmatch
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path, PurePath
from typing import Any

from oq_japan_gmpe.notes import count
from oq_japan_gmpe.records.earthquake import SPHERE, Earthquake
from oq_japan_gmpe.records.formats.entry import Entry

MINUTE = timedelta(minutes=1)
#: How far two accounts of one earthquake may differ. NIED's time may be a minute out.
SAME_SECONDS, SAME_KM, SAME_MAG = 5.0, 50.0, 1.0
#: Two of NIED's headers with different minutes must agree this closely
NEXT_MINUTE_KM, NEXT_MINUTE_MAG = 10.0, 0.25
#: A record that names no earthquake starts between these times from the origin, and this near
EARLIEST_START, LATEST_START, FARTHEST_KM = -2 * MINUTE, 4 * MINUTE, 1000.0
#: Records of no known earthquake are taken for one if they start this near in time and place
TOGETHER, TOGETHER_KM = 2 * MINUTE, 300.0


@dataclass(eq=False)
class Event:
    """An earthquake, and its part of each record's row."""

    columns: dict[str, Any]
    origin: datetime | None = None
    #: The stations that recorded it. None records one earthquake twice.
    stations: set[str] = field(default_factory=set)
    rupture: Path | None = None

    @property
    def epicentre(self) -> tuple[float, float]:
        """Longitude and latitude; NaN if unknown."""
        return self.columns.get("hypo_lon", math.nan), self.columns.get("hypo_lat", math.nan)

    def km_to(self, lon: float, lat: float) -> float:
        """From the epicentre; NaN if either place is unknown."""
        return SPHERE.inv(self.epicentre[0], self.epicentre[1], lon, lat)[2]


def assign_events(records: Sequence[Entry], table: list[dict[str, Any]]) -> list[Event]:
    """The earthquake of each record, from its header, from the event table, or from its time."""
    by_header = _from_headers(records)
    known = list(dict.fromkeys(by_header.values()))
    listed = _merge_table(table, known)
    timed = sorted({one for one in known + listed if one.origin}, key=_origin)
    patterns = [
        (row["files"], one) for row, one in zip(table, listed, strict=True) if "files" in row
    ]
    # A table of one earthquake needs nothing to say which records are its own.
    only = listed[0] if len(listed) == 1 and not patterns else None

    events: list[Event] = []
    strays: list[tuple[Entry, Event]] = []
    for record in records:
        name = PurePath(record.source.name).as_posix()
        event = next((one for text, one in patterns if _matches(name, text)), None)
        own = by_header.get(record.earthquake)
        if event and own:  # the row may give only what the header lacks
            event.columns = own.columns | event.columns
        event = event or own or _by_time(record, timed)
        if not event and only and not (only.origin and record.start):
            event = only
        event = event or _unknown(record, strays)
        event.stations.add(record.station)
        events.append(event)
    for event in listed:
        if not event.stations:
            count("events_unmatched", [event.columns["event"]])
    _name_apart(list(dict.fromkeys(events)))
    return events


def _origin(event: Event) -> datetime:
    return event.origin or datetime.min


def _matches(name: str, pattern: str) -> bool:
    pattern = pattern.replace("\\", "/").strip("/")
    return any(fnmatch.fnmatch(f"/{name}", f"*/{pattern}{end}") for end in ("", "/*"))


def _mismatch(first: Earthquake, second: Earthquake) -> float:
    """How unlike two headers are: infinite if they cannot be of one earthquake."""
    seconds = abs((first.origin - second.origin).total_seconds())
    rounded = [not one.origin.second for one in (first, second)]
    km, mag = (NEXT_MINUTE_KM, NEXT_MINUTE_MAG) if all(rounded) and seconds else (SAME_KM, SAME_MAG)
    shares = (
        seconds / (MINUTE.seconds if any(rounded) else SAME_SECONDS),
        first.km_to(second.lon, second.lat) / km,
        abs(first.mag - second.mag) / mag,
    )
    return sum(shares) if max(shares) <= 1 else math.inf


def _from_headers(records: Sequence[Entry]) -> dict[Any, Event]:
    """The event of each distinct header."""
    stations = collections.defaultdict(set)
    revisions: dict[Any, str] = {}
    for record in records:
        if header := record.earthquake:
            stations[header].add(record.station)
            revisions[header] = max(revisions.get(header, ""), record.revision)
    headers = sorted(one for one in stations if isinstance(one, Earthquake))
    pairs = []
    for index, first in enumerate(headers):
        end = bisect.bisect_right(headers, first.origin + MINUTE, key=lambda one: one.origin)
        pairs += [(_mismatch(first, other), first, other) for other in headers[index + 1 : end]]
    groups = {header: (header,) for header in headers}
    for _, first, second in sorted(pairs):  # the best matches are made first
        if groups[first] != groups[second] and all(
            _mismatch(one, other) < math.inf and stations[one].isdisjoint(stations[other])
            for one, other in itertools.product(groups[first], groups[second])
        ):
            joined: Any = groups[first] + groups[second]
            groups.update(dict.fromkeys(joined, joined))

    events: dict[Any, Event] = {one: Event({"event": one}) for one in stations if one not in groups}
    for group in dict.fromkeys(groups.values()):
        # JMA's own header has the seconds; NIED's newest has its latest hypocentre.
        best = max(group, key=lambda h: (h.origin.second > 0, revisions[h], len(stations[h])))
        event = Event(best.columns(), best.origin, set().union(*(stations[one] for one in group)))
        events.update(dict.fromkeys(group, event))
        if len({one[1:] for one in group}) > 1:
            taken = f"{event.columns['event']} ({best})"
            count("event_headers_differ", [taken])
    return events


def _merge_table(table: list[dict[str, Any]], known: list[Event]) -> list[Event]:
    """The event of each row: a known one, with the row's values over its own, or a new one."""
    listed = [
        Event(
            {name: row[name] for name in row if name not in ("origin_time", "files", "rupture")},
            row.get("origin_time"),
            rupture=row.get("rupture"),
        )
        for row in table
    ]
    is_alone = len(listed) == len(known) == 1 and "files" not in table[0]
    pairs = sorted(
        (unlikeness, index, position)
        for (index, row), (position, event) in itertools.product(
            enumerate(listed), enumerate(known)
        )
        if (unlikeness := _row_mismatch(row, event, is_alone)) < math.inf
    )
    merged: set[Event] = set()
    for _, index, position in pairs:
        row, event = listed[index], known[position]
        if merged.isdisjoint((row, event)):
            merged.add(event)
            count("event_table_rules", [row.columns["event"]])
            event.columns |= row.columns
            event.origin, event.rupture = row.origin or event.origin, row.rupture
            listed[index] = event
    for cells, event in zip(table, listed, strict=True):
        if "mag_jma" in cells and "mag" not in cells:
            event.columns["mag"] = cells["mag_jma"]
    return listed


def _row_mismatch(row: Event, event: Event, is_alone: bool) -> float:
    if row.columns["event"] == event.columns["event"]:
        return -1
    has_times = row.origin and event.origin
    minutes = abs(_origin(row) - _origin(event)) / MINUTE if has_times else 0
    if minutes > 1 or not (has_times or is_alone):
        return math.inf
    km = event.km_to(*row.epicentre)
    mag = abs(row.columns.get("mag", math.nan) - event.columns.get("mag", math.nan))
    # Another agency's epicentre may lie farther off than a revised one.
    shares = [share for share in (km / (2 * SAME_KM), mag / SAME_MAG) if not math.isnan(share)]
    return minutes + sum(shares) if max(shares, default=0) <= 1 else math.inf


def _by_time(record: Entry, timed: list[Event]) -> Event | None:
    if not record.start:
        return None
    first = bisect.bisect_left(timed, record.start - LATEST_START, key=_origin)
    last = bisect.bisect_right(timed, record.start - EARLIEST_START, key=_origin)
    near = [one for one in timed[first:last] if not one.km_to(record.lon, record.lat) > FARTHEST_KM]
    if len(near) == 1:
        count("event_by_time", [record.source.name])
        return near[0]
    if near:
        count("several_events_fit", [record.source.name])
    return None


def _unknown(record: Entry, strays: list[tuple[Entry, Event]]) -> Event:
    """An event without values, shared with the records that start with it or lie beside it."""
    count("unknown_event", [record.source.name])
    folder = Path(record.source.name).absolute().parent
    for first, event in reversed(strays):
        if record.start and first.start:
            km = SPHERE.inv(first.lon, first.lat, record.lon, record.lat)[2]
            together = abs(record.start - first.start) <= TOGETHER and not km > TOGETHER_KM
        else:
            is_beside = Path(first.source.name).absolute().parent == folder
            together = is_beside and record.start == first.start
        if together and record.station not in event.stations:
            return event
    name = f"recorded_{record.start:%Y%m%d%H%M}" if record.start else f"in_{folder.name}"
    strays.append((record, Event({"event": name})))
    return strays[-1][1]


def _name_apart(events: list[Event]) -> None:
    """Earthquakes of one minute and magnitude must not share a name."""
    counts: collections.Counter[str] = collections.Counter()
    for event in sorted(events, key=lambda one: (_origin(one), one.columns.get("hypo_lat", 0))):
        counts[name := event.columns["event"]] += 1
        if counts[name] > 1:
            event.columns["event"] = f"{name}_{counts[name]}"
