"""Measures many records on all cores, writing each row as it comes."""

import collections
import contextlib
import itertools
import multiprocessing
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any, NamedTuple

import pandas as pd

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.common.cores import usable_cores
from oq_japan_gmpe.common.progress import track
from oq_japan_gmpe.files.record_flags import parse_flags
from oq_japan_gmpe.files.staging import AnyPath, staged_file
from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.notes import count, note, recording
from oq_japan_gmpe.notes.options import worker_spelling
from oq_japan_gmpe.records.collection import Collection, Pending, Supplements, collect
from oq_japan_gmpe.records.copies import UNREADABLE
from oq_japan_gmpe.records.measures import columns
from oq_japan_gmpe.records.processing import Processed
from oq_japan_gmpe.records.settings import Settings
from oq_japan_gmpe.sites.columns import SiteColumns

#: Every flatfile starts with these
DESCRIBING_COLUMNS = (
    *("event", "station", "mag", "mag_jma", "hypo_lon", "hypo_lat", "hypo_depth"),
    *("lon", "lat", "vs30", "site_class"),
)
#: Starting the workers takes about as long as measuring this many records
FEW_RECORDS = 8
ROWS_PER_WRITE = 50


class Measured(NamedTuple):
    """The outcome of :func:`measure_files`."""

    #: How many rows were written
    records: int
    #: One message for each file or record that could not be used
    problems: list[str]


class _Result(NamedTuple):
    row: dict[str, Any] | None
    problems: list[str]
    remarks: list[str]


def measure_files(
    paths: Iterable[AnyPath],
    flatfile: AnyPath,
    settings: Settings | None = None,
    *,
    stations: AnyPath | None = None,
    events: AnyPath | None = None,
    windows: AnyPath | None = None,
    rupture: AnyPath | None = None,
    sensor: str = "surface",
    unit: str | float | None = None,
    dt: float | None = None,
    workers: int | None = None,
    site_columns: SiteColumns | None = None,
    crs: str | None = None,
) -> Measured:
    """
    Write a flatfile from accelerograms in files, folders and archives.

    ``stations``, ``events`` and ``windows`` are CSV files that supply what the headers lack, and
    ``rupture`` is an NRML file for the distances. ``unit`` and ``dt`` (s) serve for files that
    state none. ``site_columns`` and ``crs`` say how to read ``stations``, as for any list of
    places. What was assumed, flagged or passed over is counted in warnings.

    Workers are spawned, so a script needs ``if __name__ == "__main__":``.
    If no record can be measured, an existing flatfile is left as it is.
    """
    given = Supplements(stations, events, windows, rupture, sensor, unit, dt, site_columns, crs)
    workers = usable_cores() if workers is None else int(number("workers", workers, 1))
    written = 0
    with recording(), collect(paths, given, flatfile) as found:
        if total := len(found.records):
            tasks = ((pending, settings or Settings()) for pending in found.records)
            results = _in_order(tasks, workers if total > FEW_RECORDS else 1)
            rows = _rows(track(results, "Measuring records", total), found)
            written = _write(rows, flatfile, found.inputs)
        if written:
            _note_stand_ins([pending.header for pending in found.records])
    return Measured(written, found.problems)


def _note_stand_ins(headers: list[dict[str, Any]]) -> None:
    note("measured_as_points", sum("rrup" not in header for header in headers))
    note("mag_repeats_jma", sum(one.get("mag", 0) == one.get("mag_jma") for one in headers))


def _measure_one(task: tuple[Pending, Settings]) -> _Result:
    pending, settings = task
    record, problems, remarks = pending.load()
    if not record:
        return _Result(None, problems, remarks)
    try:
        processed = Processed(record, settings)
        row = columns(record, processed)
    except UNREADABLE as error:
        return _Result(None, [*problems, f"{pending.name}: {error}"], [])
    if processed.misses_peak():
        remarks.append("peak_outside_window")
    return _Result(row, problems, remarks)


def _in_order(tasks: Iterable[tuple[Pending, Settings]], workers: int) -> Iterator[_Result]:
    """Results in the order of the tasks, with only a few in memory at once."""
    if workers == 1:
        yield from map(_measure_one, tasks)
        return
    with ProcessPoolExecutor(
        workers, multiprocessing.get_context("spawn"), *worker_spelling()
    ) as pool:
        waiting: collections.deque[Future[Any]] = collections.deque()
        for task in tasks:
            waiting.append(pool.submit(_measure_one, task))
            if len(waiting) > 4 * workers:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _rows(results: Iterable[_Result], found: Collection) -> Iterator[dict[str, Any]]:
    """The rows, all with the same columns. The rest of each result is collected on the way."""
    described = (name for pending in found.records for name in pending.header)
    blank = dict.fromkeys(itertools.chain(DESCRIBING_COLUMNS, described), float("nan"))
    for row, problems, remarks in results:
        found.problems.extend(problems)
        if row is None:
            continue
        if pd.isna(row["rrup"]) and pd.isna(row["repi"]):
            remarks.append("no_distances")
        if pd.isna(row["shortest_usable_period"]):
            remarks.append("no_usable_band")
        record = [f"{row['station']} ({row['event']})"]
        for code in remarks:
            count(code, record)
        for name in dict.fromkeys(flag.name for flag in parse_flags(row["flags"])):
            count("records_flagged", record, flag=name)
        yield blank | row


class _NothingMeasured(Exception):
    """Leaves the staging of the flatfile without replacing it."""


def _write(rows: Iterator[dict[str, Any]], flatfile: AnyPath, inputs: list[AnyPath]) -> int:
    written, headings = 0, None
    with (
        contextlib.suppress(_NothingMeasured),
        staged_file(flatfile, inputs) as staged,
        open(staged, "w", encoding="utf-8", newline="") as file,
    ):
        while chunk := list(itertools.islice(rows, ROWS_PER_WRITE)):
            headings = headings or list(chunk[0])  # a row's header can change their order
            write_table(pd.DataFrame(chunk, columns=headings), file, header=not written)
            written += len(chunk)
        if not written:
            raise _NothingMeasured
    return written
