"""NIED's strong-motion flatfile (doi:10.17598/NIED.0032): three tables, one of up to 5 GB."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import pandas as pd

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.archives import TextFile
from oq_japan_gmpe.files.flatfile.headings import Recogniser
from oq_japan_gmpe.files.flatfile.layouts import NIED_RECORDS, NIED_SITES, NIED_SOURCES, Layout
from oq_japan_gmpe.files.flatfile.request import Request
from oq_japan_gmpe.files.flatfile.table import Flatfile
from oq_japan_gmpe.files.flatfile.translation import Translation
from oq_japan_gmpe.files.flatfile.validation import set_aside_impossible
from oq_japan_gmpe.files.tables.sheets import text_sheet
from oq_japan_gmpe.notes import count, note

RECORDS, SOURCES, SITES = "smrec_schema", "source_schema", "site_schema"
#: The installation of a sensor on the ground
_SURFACE = 1
_TYPES = {1: "crustal", 2: "interplate", 3: "intraplate", 10: "other", 99: "other"}


def read_nied(
    tables: Mapping[str, TextFile], request: Request, new_part: Callable[[], Flatfile], first: int
) -> Iterator[Flatfile]:
    """Some thousands of records at a time, each with its earthquake and its site."""
    # The user's names for columns are those of the table of records.
    lookup = replace(request, reading=replace(request.reading, columns={}, component=None))
    sources, sites = (
        pd.concat(
            part.frame
            for part in _parts(tables[name], layout, lookup, _unlabelled(new_part, tables[name]), 0)
        )
        for name, layout in ((SOURCES, NIED_SOURCES), (SITES, NIED_SITES))
    )
    if "segment" in sources:
        sources = sources.sort_values("segment", kind="stable").drop(columns="segment")
    if "earthquake_type" in sources:
        codes = pd.to_numeric(sources["earthquake_type"].astype(object), errors="coerce")
        sources["earthquake_type"] = codes.map(_TYPES)
    sources = sources.dropna(subset="event").drop_duplicates("event").set_index("event")
    sites = sites.dropna(subset="station").drop_duplicates("station").set_index("station")
    if "installation" not in sites:
        raise InputError(f"{tables[SITES]}: no column installation_situation_id to tell boreholes")
    is_on_ground = sites.pop("installation") == _SURFACE
    names, moved = _station_names(sites[is_on_ground])
    sites = sites.drop(columns="site_code", errors="ignore")
    for part in _parts(tables[RECORDS], NIED_RECORDS, request, new_part, first):
        count("nied_read", len(part.frame), path=tables[RECORDS])
        note("nied_layout_untried")
        part.drop(~part.frame["event"].isin(sources.index), "event_not_listed", file=SOURCES)
        site = part.frame["station"].str[:-1]  # a record's site_id has one more digit
        part.frame = part.frame.assign(station=site)
        part.drop(~site.isin(sites.index), "site_not_listed", file=SITES)
        part.drop(~part.frame["station"].isin(names.index), "sensor_not_on_ground")
        count("station_code_reused", part.frame["station"].isin(moved))
        rows = part.frame
        for key, details in (("event", sources), ("station", sites)):
            rows = rows.join(details[details.columns.difference(rows.columns)], on=key)
        part.frame = rows.assign(station=rows["station"].map(names))
        yield part


def _station_names(sites: pd.DataFrame) -> tuple[pd.Series, pd.Index]:
    """A station keeps its code when it moves, but not its ground. Those come second."""
    numbers = sites.index.to_series()
    codes = sites.get("site_code", numbers).fillna(numbers)
    has_moved = codes.duplicated(keep=False)
    return codes.mask(has_moved, codes + "_" + numbers), sites.index[has_moved]


def _unlabelled(new_part: Callable[[], Flatfile], input_file: TextFile) -> Callable[[], Flatfile]:
    """Parts of a table of events or sites, whose rows are not records."""
    return lambda: replace(new_part(), path=str(input_file), files=[])


def _parts(
    input_file: TextFile,
    layout: Layout,
    request: Request,
    new_part: Callable[[], Flatfile],
    first: int,
) -> Iterator[Flatfile]:
    recogniser = Recogniser(request, layout)
    with input_file.open() as file:
        sheet = text_sheet(str(input_file), file, recogniser.score)
        translation = Translation(sheet, recogniser.headings(sheet.header))
        for name in {"event", "station"} & set(layout.columns):
            translation.require(name)
        for raw, unreadable in translation.chunks():
            part = new_part()
            translation.translate(part, raw, unreadable, first)
            if layout is NIED_SITES:  # while the rows are still those of their own file
                set_aside_impossible(part)
            yield part
