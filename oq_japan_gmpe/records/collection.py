"""From the user's paths and tables to records, each with its station and earthquake."""

import collections
import contextlib
import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.checks import choice, listed, number
from oq_japan_gmpe.files.flatfile.request import check_station_options
from oq_japan_gmpe.files.staging import AnyPath, account_beside, scratch_folder
from oq_japan_gmpe.files.tables.numbers import clean
from oq_japan_gmpe.notes import count, current_account, isolated, note
from oq_japan_gmpe.notes.account import Account
from oq_japan_gmpe.records import copies, tables
from oq_japan_gmpe.records.channels import common_span
from oq_japan_gmpe.records.discovery import Finder
from oq_japan_gmpe.records.events import assign_events
from oq_japan_gmpe.records.formats import nied_ascii, seed_and_sac
from oq_japan_gmpe.records.formats.entry import Entry, Stated
from oq_japan_gmpe.records.record import Record
from oq_japan_gmpe.records.ruptures import add_fault_distances
from oq_japan_gmpe.records.streams import require_obspy
from oq_japan_gmpe.records.units import gal_per
from oq_japan_gmpe.sites.columns import SiteColumns
from oq_japan_gmpe.sites.stations import SAME_STATION, as_listed, is_moved, read_stations

SENSORS = ("surface", "borehole")


@dataclass(frozen=True)
class Supplements:
    """What the user adds to the headers. :func:`measure_files` describes each."""

    stations: AnyPath | None = None
    events: AnyPath | None = None
    windows: AnyPath | None = None
    rupture: AnyPath | None = None
    sensor: str = "surface"
    unit: str | float | None = None
    dt: float | None = None
    site_columns: SiteColumns | None = None
    crs: str | None = None

    def __post_init__(self) -> None:
        choice("sensor", self.sensor, SENSORS)
        check_station_options(self.stations, self.site_columns, self.crs)
        if self.unit is not None:
            gal_per(self.unit)
        if self.dt is not None:
            number("the time step (s)", self.dt, high=1, above=True)

    def files(self) -> list[AnyPath]:
        """Those that were given."""
        return [one for one in (self.stations, self.events, self.windows, self.rupture) if one]


class Loaded(NamedTuple):
    """A record if any copy is whole, and what there is to say of its files."""

    record: Record | None
    problems: list[str]
    #: The codes of the notes that count it
    remarks: list[str]


class Pending(NamedTuple):
    """A record that is found and described, but not yet read."""

    entries: list[Entry]
    header: dict[str, Any]
    window: tuple[float, float] | None
    stated: Stated

    @property
    def name(self) -> str:
        """For a message."""
        return self.entries[0].source.name

    def load(self) -> Loaded:
        """Read the best copy."""
        channels, azimuth, is_disputed, problems = copies.read_best(self.entries, self.stated)
        if not channels:
            return Loaded(None, problems, [])
        north, east, *up = common_span(channels)
        header = self.header | ({"flags": "conflicting_copies"} if is_disputed else {})
        remarks = {
            "no_vertical": not up,
            "records_cut": any(len(one.gal) > len(north) for one in channels),
            "direction_unknown": math.isnan(azimuth),
            "turned_from_north": azimuth > 0 and self.entries[0].format == seed_and_sac.NAME,
        }
        vertical = up[0] if up else None
        record = Record(north, east, vertical, channels[0].dt, header, azimuth, self.window)
        return Loaded(record, problems, [code for code, applies in remarks.items() if applies])


class Collection(NamedTuple):
    """The records that were found, in order of time."""

    records: list[Pending]
    problems: list[str]
    #: Every file that was read
    inputs: list[AnyPath]


@contextlib.contextmanager
def collect(
    paths: AnyPath | Iterable[AnyPath], given: Supplements, output: AnyPath = ""
) -> Iterator[Collection]:
    """Find the records. Those from archives can be loaded only within the block."""
    stations = pd.DataFrame()
    if given.stations:
        stations = read_stations(given.stations, given.site_columns, given.crs)
    event_rows = tables.read_events(given.events) if given.events else []
    windows = tables.read_windows(given.windows) if given.windows else {}
    stated = Stated(given.unit, given.dt)
    with scratch_folder() as scratch:
        finder = Finder(scratch, stated)
        finder.search(listed(paths))
        expected = {
            os.path.abspath(path) for path in (*given.files(), output, account_beside(output))
        }
        for name in finder.passed_over:
            if os.path.abspath(name) not in expected:
                _note_passed_over(name)
        chosen = _of_sensor(copies.group(finder.records.values(), stated), given.sensor, finder)
        if any(entries[0].format == nied_ascii.NAME for entries in chosen):
            require_obspy()

        sites = _listed_sites([entries[0].station for entries in chosen], stations, given.stations)
        firsts = list(map(_describe, chosen, sites))
        events = assign_events(firsts, event_rows)
        headers: list[dict[str, Any]] = []
        for first, known, event in zip(firsts, sites, events, strict=True):
            site = {"station": first.station, **known}
            if first.sensor == "borehole":  # another place, which must not share a station term
                site = {"station": f"{first.station}_borehole"}
            metadata = finder.metadata.get(first.label, {})
            headers.append(metadata | event.columns | site | {"lon": first.lon, "lat": first.lat})
        add_fault_distances(headers, events, given.rupture)

        records, unused = [], set(windows)
        for entries, header in zip(chosen, headers, strict=True):
            station = clean(header["station"])
            keys = (station, clean(header["event"])), (station, "")
            window = next((windows[key] for key in keys if key in windows), None)
            unused -= set(keys)
            records.append(Pending(entries, header, window, stated))
        for key in sorted(unused):
            count("windows_unmatched", [" ".join(key).strip()], file=given.windows)
        if not records and not finder.problems:
            finder.problems.append(f"found no record from a {given.sensor} sensor")
        read = [entry.source.path for entries in finder.records.values() for entry in entries]
        ruptures = {event.rupture for event in events if event.rupture}
        yield Collection(records, finder.problems, [*read, *ruptures, *given.files()])


def _note_passed_over(name: str) -> None:
    """One note for each suffix, so that a thousand plots cannot hide the one file that matters."""
    suffix = PurePath(name).suffix.lower()
    kind = f"{suffix} " if suffix[1:].isalnum() and not suffix[1:].isdigit() else ""
    is_table = suffix in (".csv", ".txt", ".dat")
    count("tables_passed_over" if is_table else "files_passed_over", [name], suffix=kind)


def _of_sensor(records: list[list[Entry]], sensor: str, finder: Finder) -> list[list[Entry]]:
    chosen = [entries for entries in records if entries[0].sensor == sensor]
    by_station = collections.defaultdict(list)
    for first, *_ in chosen:
        by_station[first.station].append(first)
    for first, *_ in records:
        others = by_station[first.station]
        if any(copies.start_together(first, one) or copies.overlap(first, one) for one in others):
            continue
        if first.sensor == "borehole":
            finder.problems.append(f"{first.source.name}: this record has no surface components")
        else:
            count("no_borehole", [first.source.name])
    return sorted(chosen, key=lambda one: (one[0].start or datetime.max, one[0].station))


def _listed_sites(
    names: list[str], stations: pd.DataFrame, file: AnyPath | None
) -> list[dict[str, float]]:
    """For each record, the flatfile's columns that the list of stations fills."""
    keys = as_listed(pd.Series(names, dtype=object), stations)
    if file:
        count("unlisted_stations", np.array(names)[~keys.isin(stations.index)], file=file)
    found = stations.reindex(keys)
    for name, values in found.items():
        count("filled_from_file", values.count(), name=name, file=file)
    return [row.dropna().to_dict() for _, row in found.iterrows()]


def _describe(entries: list[Entry], known: dict[str, float]) -> Entry:
    """The entry whose header stands, with the station file's position over its own."""
    first = entries[0]
    if len({entry.earthquake for entry in entries if entry.earthquake}) > 1:
        taken = f"{first.source.name} ({first.earthquake})"
        count("copy_headers_differ", [taken])
    if "lon" in known and is_moved([[first.lon, first.lat]], [[known["lon"], known["lat"]]])[0]:
        count("header_position_replaced", [first.station], km=SAME_STATION)
    return first._replace(lon=known.get("lon", first.lon), lat=known.get("lat", first.lat))


def read_records(paths: AnyPath | Iterable[AnyPath], **supplements: Any) -> Iterator[Record]:
    """
    The records in files, folders and archives of any known format, one at a time.

    The keywords are those of :func:`measure_files`. What cannot be read is named in a warning.
    """
    # The caller's own code runs between the records, and must not record in this account.
    account = current_account() or Account()
    with contextlib.ExitStack() as stack:
        if account is not current_account():
            stack.callback(account.warn)
        with isolated(account):
            found = stack.enter_context(collect(paths, Supplements(**supplements)))
            note_problems(found.problems)
        for pending in found.records:
            with isolated(account):
                record, problems, remarks = pending.load()
                note_problems(problems)
                for code in remarks:
                    count(code, [pending.name])
            if record:
                yield record


def note_problems(problems: Iterable[str]) -> None:
    """Record each file or record that could not be used."""
    for problem in problems:
        note("record_unusable", problem=problem)
