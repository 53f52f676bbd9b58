"""The one way in to any flatfile: read it, fill its gaps and select its rows."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.site_parameters import check_site_parameters
from oq_japan_gmpe.empirical.flatfiles import filling, selectors
from oq_japan_gmpe.empirical.flatfiles.selectors import Selectors
from oq_japan_gmpe.engine.rupture_files import read_rupture
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.files.flatfile import Flatfile, Reading, Request, Source, read_parts
from oq_japan_gmpe.files.flatfile.columns import DESCRIBING, DISTANCES, MODEL_INPUTS
from oq_japan_gmpe.files.flatfile.inputs import warn_of_repeats
from oq_japan_gmpe.files.flatfile.motion import require_credible, screen
from oq_japan_gmpe.files.flatfile.table import joined
from oq_japan_gmpe.files.staging import AnyPath, scratch_folder, staged_file
from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.models.evaluation import normalise_imts, required_inputs
from oq_japan_gmpe.models.model import load_model
from oq_japan_gmpe.notes import note, recording
from oq_japan_gmpe.sites.stations import read_stations

#: All that a model may read
EVERY_INPUT = ("mag", "rake", "vs30", *DISTANCES, *MODEL_INPUTS)
WITHOUT_FLATFILE = "the options that read and select records go with `--flatfile`"


@recording()
def open_flatfile(
    source: Source | Flatfile,
    imts: Sequence[str] | str | None = None,
    inputs: Collection[str] = EVERY_INPUT,
    *,
    reading: Reading | None = None,
    select: Selectors | None = None,
    extras: Mapping[str, Any] | None = None,
) -> Flatfile:
    """
    Records of any layout in ours: ``frame`` has the rows, and ``account`` says how they came.

    It keeps the motion of ``imts``, by default all, and the models' ``inputs``. ``extras`` fills
    the gaps that are left in those. Every analysis takes the result in place of a file, and
    its own account begins with this one.
    """
    reading, select = reading or Reading(), select or Selectors()
    if isinstance(source, Flatfile):
        if (reading, select) != (Reading(), Selectors()) or extras:
            raise InputError(f"{source.path} is already open: give open_flatfile the options")
        with recording() as account:
            account.extend(source.account)
        return replace(source, account=account)
    parts = list(_open(source, imts, inputs, reading, select, extras or {}))
    table = joined(parts)
    table.as_set = {
        name: (value, pd.Index(np.concatenate([part.as_set[name][1] for part in parts])))
        for name, value in (extras or {}).items()
    }
    warn_of_repeats(table)
    return table


def write_records(
    source: Source,
    path: AnyPath,
    imts: Sequence[str] | str | None,
    reading: Reading,
    select: Selectors,
    extras: Mapping[str, Any],
) -> None:
    """Write records of any layout in ours, a part at a time."""
    parts = _open(source, imts, EVERY_INPUT, reading, select, extras, screens=False)
    columns: dict[str, None] = {}
    with scratch_folder() as scratch:
        # The header needs every part's columns, so the parts wait on disk.
        waiting: list[Path] = []
        count = 0
        for part in parts:
            require_credible(part, part.frame)
            warn_of_repeats(part)
            columns.update(dict.fromkeys(part.frame.columns[part.frame.notna().any()]))
            waiting.append(Path(scratch, str(len(waiting))))
            part.frame.to_pickle(waiting[-1])
            count += len(part.frame)
        motion = [name for name in columns if name not in (*DESCRIBING, *MODEL_INPUTS)]
        if not motion:
            raise InputError(
                f"{part.path}: found no motion; name its columns, as in `--column PGA_h1=HEADING`"
            )
        order = [*(name for name in (*DESCRIBING, *MODEL_INPUTS) if name in columns), *motion]
        protected = [*part.paths, reading.rupture, reading.stations]
        with (
            staged_file(path, protected) as staged,
            open(staged, "w", encoding="utf-8", newline="") as file,
        ):
            for stored in waiting:
                rows = pd.read_pickle(stored).reindex(columns=order)
                write_table(rows, file, header=stored == waiting[0])
    note("flatfile_written", count, path=path)


def with_released_keywords(
    select: Selectors | None, max_distance: float | None, events: Sequence[str] | None = None
) -> Selectors:
    """The selectors, with the two that the analyses also take as keywords of their own."""
    given: dict[str, Any] = {"max_distance": max_distance, "events": events}
    return replace(select or Selectors(), **{k: v for k, v in given.items() if v is not None})


def _open(
    source: Source,
    imts: Sequence[str] | str | None,
    inputs: Collection[str],
    reading: Reading,
    select: Selectors,
    extras: Mapping[str, Any],
    screens: bool = True,
) -> Iterator[Flatfile]:
    """
    The parts of a flatfile, each filled and selected alone, so that unwanted rows never pile up.
    """
    names = normalise_imts(imts)
    gauge = load_model(select.min_predicted[0]) if select.min_predicted else None
    inputs = {*inputs, *(required_inputs(gauge) if gauge else ())}
    for name in extras.keys() - {*inputs, "hypo_depth"}:
        raise InputError(f"no model here reads {name}{did_you_mean(name, inputs)}")
    check_site_parameters(extras)
    add_own_files = _own_files(reading, inputs)
    events: set[str] = set()
    count, distance, has_stations = 0, select.distance_type, False
    for table in read_parts(source, Request(names or None, sorted(inputs), reading)):
        has_stations |= add_own_files(table)
        if select.events:
            events.update(table.frame["event"].unique())
        present = (name for name in DISTANCES if table.column(name).notna().any())
        table.distance = distance = distance or next(present, "rrup")
        _select_rows(table, select, extras)
        _fill_inputs(table, inputs, extras)
        if not reading.rupture:
            filling.count_large_points(table, inputs)
        if gauge and select.min_predicted and len(table.frame):
            _, imt, level = select.min_predicted
            selectors.select_level(table, gauge, normalise_imts(imt)[0], level)
        if screens:
            screen(table, select.include_flagged)
        count += len(table.frame)
        yield table
    if reading.stations and not has_stations:
        note("no_station_listed", file=reading.stations)
    for event in select.events or ():
        if event not in events:
            raise InputError(f"{table.path}: no event {event}{did_you_mean(event, events)}")
    if not count:
        causes = "; ".join(table.account.lines("dropped"))
        raise InputError(f"{table.path}: no row is left: {causes}")


def _own_files(reading: Reading, inputs: Collection[str]) -> Callable[[Flatfile], bool]:
    """
    First stage: the user's table of stations and rupture, each read once for all the parts. The
    function says whether a part has any of those stations.
    """
    stations = None
    if reading.stations:
        stations = read_stations(reading.stations, reading.site_columns, reading.crs)
    rupture = read_rupture(reading.rupture) if reading.rupture else None

    def add(table: Flatfile) -> bool:
        origin = Path(reading.stations or "").name
        has_stations = stations is not None and filling.add_stations(table, stations, origin)
        if rupture is not None:
            filling.add_rupture(table, rupture, Path(reading.rupture or "").stem, inputs)
        return has_stations

    return add


def _select_rows(table: Flatfile, select: Selectors, extras: Mapping[str, Any]) -> None:
    """Second stage: by earthquake and by distance, with only what those need filled in."""
    if "hypo_depth" in extras:
        filling.add_set_value(table, "hypo_depth", extras["hypo_depth"])
    selectors.select_earthquakes(table, select)
    filling.add_point_source_distances(table, [table.distance])
    selectors.select_distances(table, select)


def _fill_inputs(table: Flatfile, inputs: Collection[str], extras: Mapping[str, Any]) -> None:
    """Third stage: the models' other inputs, in the rows that are left."""
    filling.add_point_source_distances(table, inputs)
    for name, value in extras.items():
        if name != "hypo_depth":
            filling.add_set_value(table, name, value)
    filling.complete_site_parameters(table, inputs)
