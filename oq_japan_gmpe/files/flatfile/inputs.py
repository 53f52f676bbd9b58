"""Tells what each input is, and reads it."""

import functools
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.archives import TextFile
from oq_japan_gmpe.files.flatfile import bulletin, nied
from oq_japan_gmpe.files.flatfile.headings import Recogniser
from oq_japan_gmpe.files.flatfile.input_files import beside, files_in
from oq_japan_gmpe.files.flatfile.name_clashes import DISAGREEMENT, ROUNDING, NameClashes
from oq_japan_gmpe.files.flatfile.request import Request
from oq_japan_gmpe.files.flatfile.table import LABELS_PER_FILE, Flatfile
from oq_japan_gmpe.files.flatfile.translation import Translation
from oq_japan_gmpe.files.flatfile.validation import validate
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.files.tables.sheets import open_sheet
from oq_japan_gmpe.notes import Text, count, current_account, note
from oq_japan_gmpe.notes.account import Account
from oq_japan_gmpe.notes.text import abridged

#: A file, a folder or a DataFrame, or several
Source: TypeAlias = AnyPath | pd.DataFrame | Sequence[AnyPath | pd.DataFrame]

#: Tables that hold no records themselves
_LOOKUP_TABLES = (bulletin.STATION_LIST, nied.SOURCES, nied.SITES)


def read_parts(source: Source, request: Request) -> Iterator[Flatfile]:
    """Each input in our layout, a very large one in several parts."""
    account = current_account() or Account()
    inputs, lookup_tables = _sorted_out(source)
    files = [str(one) if isinstance(one, TextFile) else "the DataFrame" for one in inputs]
    paths = [one.path for one in (*inputs, *lookup_tables.values()) if isinstance(one, TextFile)]
    stations, clashes = None, NameClashes()
    for number, one in enumerate(inputs):
        new_part = functools.partial(Flatfile, files[number], pd.DataFrame(), account, files, paths)
        first, part = number * LABELS_PER_FILE, new_part()
        parts: Iterator[Flatfile] = iter([part])
        if isinstance(one, TextFile) and one.stem == nied.RECORDS:
            tables = {name: _lookup_table(one, name, lookup_tables) for name in _LOOKUP_TABLES[1:]}
            paths += [table.path for table in tables.values()]
            parts = nied.read_nied({nied.RECORDS: one, **tables}, request, new_part, first)
        elif isinstance(one, TextFile) and bulletin.is_bulletin(one):
            if stations is None:
                listed = _lookup_table(one, bulletin.STATION_LIST, lookup_tables)
                paths.append(listed.path)
                stations = bulletin.read_station_list(listed)
            bulletin.read_year(part, one, stations, request, first)
        else:
            _read_sheet(part, one.path if isinstance(one, TextFile) else one, request, first)
        for part in parts:
            validate(part)
            clashes.unify_spellings(part)
            if len(inputs) > 1 and not request.reading.rupture:
                clashes.part_earthquakes(part)
            yield part


def warn_of_repeats(table: Flatfile) -> None:
    """Warn of a record that comes twice, and of one name for two earthquakes."""
    rows = table.frame
    if (repeated := rows.duplicated(["event", "station"])).any():
        note("repeated_records", repeated, where=table.locate(repeated.idxmax()))
    if "mag" in rows:
        mags = rows.groupby("event")["mag"].agg(["min", "max"])
        limit = ROUNDING["mag"] if len(table.files) > 1 else DISAGREEMENT["mag"]
        for event in mags.index[mags["max"] - mags["min"] > limit][:1]:
            note("event_has_several_magnitudes", path=table.path, event=event)


def _read_sheet(table: Flatfile, source: Path | pd.DataFrame, request: Request, first: int) -> None:
    recogniser = Recogniser(request)
    with open_sheet(source, recogniser.score) as sheet:
        translation = Translation(sheet, recogniser.headings(sheet.header))
        translation.require("station")
        if request.reading.rupture is None:
            translation.require("event", ", or give the earthquake with `--rupture FILE`")
        chunks = []
        unreadable: dict[str, dict[int, str]] = {}
        for chunk, cells in translation.chunks():
            chunks.append(chunk)
            for heading, by_line in cells.items():
                unreadable.setdefault(heading, {}).update(by_line)
    raw = pd.concat(chunks)
    chunks.clear()
    layout = sheet.kind or Text("layout", name=translation.layout.name)
    count("flatfile_read", len(raw) + sheet.rows_left_out, path=sheet.name, layout=layout)

    translation.translate(table, raw, unreadable, first)


def _sorted_out(source: Source) -> tuple[list[TextFile | pd.DataFrame], dict[str, TextFile]]:
    """The inputs that hold records, once each, and the tables that go with them."""
    inputs: list[TextFile | pd.DataFrame] = []
    lookup_tables: dict[str, TextFile] = {}
    seen = set()
    for given in [source] if isinstance(source, str | os.PathLike | pd.DataFrame) else source:
        if isinstance(given, pd.DataFrame):
            inputs.append(given)
            continue
        path = Path(given)
        paths = sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]
        found = [input_file for one in paths for input_file in files_in(one)]
        if found != [TextFile(path)]:
            found = _national_files(path, found)
        for input_file in found:
            is_year = input_file.stem not in _LOOKUP_TABLES and bulletin.is_bulletin(input_file)
            # A year that has been unzipped beside its archive is the same year.
            identity = input_file.stem if is_year else (input_file.path.resolve(), input_file.inner)
            if input_file.stem in _LOOKUP_TABLES:
                lookup_tables.setdefault(input_file.stem, input_file)
            elif identity in seen:
                note("second_copy", file=input_file)
            else:
                seen.add(identity)
                inputs.append(input_file)
    if not inputs:
        raise InputError("no input holds records: name a flatfile, or a year of JMA's bulletin")
    return inputs, lookup_tables


def _national_files(path: Path, found: list[TextFile]) -> list[TextFile]:
    """Those of JMA and NIED in a folder or an archive. Other tables must be named one by one."""
    known = [
        input_file
        for input_file in found
        if input_file.stem in (*_LOOKUP_TABLES, nied.RECORDS) or bulletin.is_bulletin(input_file)
    ]
    if not known:
        raise InputError(
            f"{path}: holds neither JMA's bulletin nor NIED's flatfile; "
            "name any other flatfile itself, unzipped"
        )
    if others := [Path(str(input_file)).name for input_file in found if input_file not in known]:
        note("other_files", path=path, files=abridged(others, 5))
    return sorted(known, key=lambda one: str(one).lower().endswith(".csv"))


def _lookup_table(input_file: TextFile, stem: str, given: dict[str, TextFile]) -> TextFile:
    if found := given.get(stem) or beside(input_file, stem):
        return found
    name = f"{stem}.dat, JMA's station list" if stem == bulletin.STATION_LIST else f"{stem}.tsv"
    raise InputError(f"{input_file} needs {name}: name it among the inputs, or put it beside them")
