"""The user's tables of earthquakes and windows."""

import re
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from oq_japan_gmpe.files.flatfile import check_describing_columns
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.files.tables import Table, read_table
from oq_japan_gmpe.files.tables.numbers import clean
from oq_japan_gmpe.records.earthquake import JST

EVENT_NUMBERS = ("mag", "mag_jma", "hypo_lon", "hypo_lat", "hypo_depth", "rake", "dip", "ztor")
_EVENT_TEXTS = ("event", "origin_time", "files", "rupture")


def _rows(table: Table, *keys: str) -> list[dict[str, Any]]:
    """Each distinct row's filled cells. No two may share their keys."""
    rows = table.frame = table.frame.drop_duplicates()
    table.require(keys[0], ~rows.duplicated(list(keys)), "an earlier row gives it other values")
    return [
        {name: cell for name, cell in row.items() if pd.notna(cell) and cell != ""}
        for row in rows.to_dict("records")
    ]


def read_events(path: AnyPath) -> list[dict[str, Any]]:
    """The rows, with ``origin_time`` in JST and ``rupture`` as a path."""
    table = read_table(path, ["event"], [*_EVENT_TEXTS, *EVENT_NUMBERS], text=_EVENT_TEXTS)
    table.require_filled("event")
    check_describing_columns(table)
    if "origin_time" in table.frame:
        cells = table.frame["origin_time"]
        is_time = [not cell or _time(cell) is not None for cell in cells]
        rule = "a time starts with the year, as in 2024-01-01 16:10:22 (JST, or add Z for UTC)"
        table.require("origin_time", is_time, rule)
    rows = _rows(table, "event")
    for row in rows:
        if "origin_time" in row:
            row["origin_time"] = _time(row["origin_time"])
        if "rupture" in row:
            row["rupture"] = Path(path).parent / row["rupture"]
    return rows


def _time(cell: str) -> datetime | None:
    if not re.match(r"\d{4}\D\d\d?\D\d\d?[T\s]+\d\d?:\d\d", cell):
        return None
    try:
        time = pd.Timestamp(cell.removesuffix("JST").replace(",", "."))
    except ValueError:
        return None
    return (time.tz_convert(None) + JST if time.tzinfo else time).to_pydatetime(warn=False)


def read_windows(path: AnyPath) -> dict[tuple[str, str], tuple[float, float]]:
    """Each window by station and event. An empty event stands for all of the station's."""
    ends = ["window_start", "window_end"]
    table = read_table(path, ["station", *ends], ["event"], text=["station", "event"])
    table.require_filled("station", *ends)
    rows = table.frame = table.frame.assign(event=table.frame.get("event", ""))
    table.require("window_start", rows["window_start"] >= 0, "seconds count from the first sample")
    table.require("window_end", rows["window_end"] > rows["window_start"], "it follows the start")
    return {
        (clean(row["station"]), clean(row.get("event", ""))): (row[ends[0]], row[ends[1]])
        for row in _rows(table, "station", "event")
    }
