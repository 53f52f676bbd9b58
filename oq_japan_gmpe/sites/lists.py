"""The one reader of a user's list of places, stations or sites. It keeps every row and column."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.site_parameters import SITE_PARAMETERS, warn_of_kilometres
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.layers import read_layer
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.files.tables import Table
from oq_japan_gmpe.files.tables.names import is_total
from oq_japan_gmpe.files.tables.numbers import FLAG_COLUMNS, NumberReader, clean
from oq_japan_gmpe.files.tables.sheets import open_sheet
from oq_japan_gmpe.notes import muted, note
from oq_japan_gmpe.sites.columns import (
    POSITIONS,
    UNKNOWN,
    Header,
    SiteColumns,
    name_of,
    note_unused,
    unit_in,
)
from oq_japan_gmpe.sites.coordinates import coordinate_system
from oq_japan_gmpe.sites.locating import layer_positions, table_positions
from oq_japan_gmpe.sites.positions import warn_of_old_datum
from oq_japan_gmpe.sites.sheet import cells_of, overfull_rows
from oq_japan_gmpe.sites.table import NAMES, SiteTable

#: The rows that must have a position: ``"some"`` in a list, ``"all"`` in a site model, and
#: ``"none"`` in a table of stations
Required = Literal["some", "all", "none"]

_TEXT = (*NAMES, "station_code")


def read_list(
    source: AnyPath | pd.DataFrame,
    parameters: Collection[str] = ("vs30",),
    columns: SiteColumns | None = None,
    crs: str | None = None,
    required: Required = "some",
) -> SiteTable:
    """
    Read a table or a layer of points, with the names and the site ``parameters`` that it has.
    ``columns`` and ``crs`` say what its headings do not.
    """
    header = Header(columns or {}, parameters)
    layer = None if isinstance(source, pd.DataFrame) else read_layer(source)
    opened = source if layer is None else layer.table()
    with (
        muted("shakemap_flagged", "other_channels", "only_horizontal"),  # a list has no motion
        open_sheet(opened, header.score, as_typed=True, is_data=header.is_data) as sheet,
    ):
        cells = cells_of(sheet)
    path = sheet.name if layer is None else str(source)
    named = header.columns(path, list(cells))
    system = None if crs is None else coordinate_system(crs)
    if layer is not None:
        cells = cells.set_axis(layer.attributes.index)
    if layer is None or named.keys() & POSITIONS:
        found = table_positions(path, cells, sheet, named, system, required != "none")
    else:
        found = layer_positions(path, layer, system)
        warn_of_old_datum(path, cells)
        cells = cells.assign(**found.values.astype(str).replace("nan", ""))
    taken = list(dict.fromkeys(one for parts in found.columns.values() for one in parts))
    headings = _headings(path, cells.columns.drop(taken), named, [*NAMES, *parameters])
    totals = _totals(cells.drop(columns=taken), headings)
    is_overfull = overfull_rows(path, cells.index, sheet.misfits, required != "some")
    values = found.values.mask(is_overfull | totals, axis=0)
    if required == "none":
        is_place = ~totals
        _check_station_positions(path, cells.loc[is_place, taken], values[is_place])
    else:
        is_place = values["lon"].notna()
        rows = ~totals | (required == "all")
        _check_positions(path, cells.loc[rows, taken], values[rows], required == "all")
    note("total_is_no_place", totals, path=path)
    if required != "all" and values["lon"].notna().any() and not (values % 1).any(axis=None):
        note("whole_degrees", path=path)
    reader = NumberReader(path, sheet.delimiter)
    for name, heading in headings.items():
        values[name] = _values(name, cells[heading], is_place, reader)
        if name not in _TEXT:
            note("column_used", path=path, name=name, headings=[heading])
    reader.check_decimal_mark()
    note_unused(path, cells.drop(columns=[*taken, *headings.values()]), values[["lon", "lat"]])
    headings |= {axis: parts[0] for axis, parts in found.columns.items()}
    attributes = None if layer is None else layer.attributes.assign(**found.values)
    values = _checked(path, values, is_place)
    return SiteTable(path, cells, values, headings, True, found.is_converted, attributes)


def _totals(cells: pd.DataFrame, headings: Mapping[str, str]) -> pd.Series:
    """A mask of the rows of totals and averages, whose plane coordinates could pass for a place."""
    label = headings.get("station") or headings.get("name") or next(iter(cells), None)
    return pd.Series(False, cells.index) if label is None else is_total(cells[label].map(clean))


def _check_positions(path: str, cells: pd.DataFrame, values: pd.DataFrame, is_strict: bool) -> None:
    """Count the rows that have no position in these cells, or stop at one that must have it."""
    lacking = values["lon"].isna()
    if lacking.any() and (is_strict or lacking.all()):
        rule = ", and every site needs one" if is_strict else ", and no other row has one"
        raise _no_position(path, cells[lacking], rule)
    is_typed = _have_digits(cells[lacking]).any(axis=1).reindex(cells.index, fill_value=False)
    note("position_missing", lacking & ~is_typed, path=path)
    note("position_unreadable", is_typed, path=path)


def _check_station_positions(path: str, cells: pd.DataFrame, values: pd.DataFrame) -> None:
    """A station may lack its position, or a half of it, but may not have a mistyped one."""
    typed = _have_digits(cells[values["lon"].isna()])
    if len(mistyped := typed.index[typed.sum(axis=1) > 1]):
        raise _no_position(path, cells.loc[mistyped], "")
    note("station_half_position", typed.index[typed.any(axis=1)], path=path)


def _have_digits(cells: pd.DataFrame) -> pd.DataFrame:
    found = [[bool(re.search("[1-9１-９]", cell)) for cell in row] for row in cells.to_numpy()]
    return pd.DataFrame(found, cells.index, cells.columns, dtype=bool)


def _no_position(path: str, cells: pd.DataFrame, rule: str) -> InputError:
    found = " and ".join(map(repr, cells.iloc[0]))
    return InputError(
        f"{path}, row {cells.index[0]}: {found} are no position{rule}. "
        "`--site-columns` names other columns, and `--crs` another coordinate system"
    )


def _headings(
    path: str, headings: Iterable[str], named: Mapping[str, str], wanted: Collection[str]
) -> dict[str, str]:
    """By our name, the heading of each ``wanted`` column that the list has."""
    found = {name: heading for name, heading in named.items() if name in wanted}
    for heading in (one for one in headings if one not in named.values()):
        name = name_of(heading, wanted)
        if name in SITE_PARAMETERS and name in found and name not in named:
            raise InputError(
                f"{path}: {found[name]} and {heading} could both be {name}: choose with "
                f"`--site-columns {name}=HEADING`"
            )
        if name is not None and name in wanted:
            found.setdefault(name, heading)
    for name in named.keys() - {*wanted, *POSITIONS}:
        note("parameter_unused", path=path, heading=named[name], name=name)
    return found


def _values(name: str, cells: pd.Series, is_place: pd.Series, reader: NumberReader) -> Any:
    """A column's names, or its numbers in the engine's unit."""
    cells = cells.str.strip()
    if name in _TEXT:
        return cells
    is_remark = pd.to_numeric(cells[~is_place], errors="coerce").isna()  # such as a unit
    known = cells.mask(
        cells.str.lower().isin(UNKNOWN) | cells.index.isin(is_remark.index[is_remark]), ""
    )
    values = reader.read(cells.name, [*known], cells.index, name in FLAG_COLUMNS)
    unit = SITE_PARAMETERS[name].unit if name in SITE_PARAMETERS else ""
    stated = unit_in(cells.name)
    if factor := stated and {f"k{unit}": 1e3, unit[1:]: 1e-3}.get(stated):
        note("unit_converted", path=reader.path, heading=cells.name, stated=stated, unit=unit)
    return values * (factor or 1)


def _checked(path: str, values: pd.DataFrame, is_place: pd.Series) -> pd.DataFrame:
    """Stop at an impossible site parameter, but not in a row such as a total, which is no place."""
    values["own_vs30"] = values.get("vs30", np.nan)
    values["vs30"] = values["own_vs30"].mask(values["own_vs30"] == 0)  # as J-SHIS writes none
    table = Table(path, values[is_place])
    for name, column in table.frame.items():
        if name in FLAG_COLUMNS:
            table.require(name, column.isin([0, 1, 2, np.nan]), "a flag is 0 or 1")
        elif known := SITE_PARAMETERS.get(name):
            table.require_between(name, known.low, known.high, known.quantity)
            warn_of_kilometres(name, column, path)
    return values
