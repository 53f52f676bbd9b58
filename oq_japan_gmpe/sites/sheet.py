"""A list's cells as typed, under one row of distinct headings."""

import itertools
import re
from collections.abc import Mapping, Sequence

import pandas as pd

from oq_japan_gmpe.common.site_parameters import SITE_PARAMETERS
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables.numbers import clean
from oq_japan_gmpe.files.tables.sheets import Sheet
from oq_japan_gmpe.files.tables.writer import unescape
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.sites.columns import PLANE_AXES, looks_like, name_of, unit_in
from oq_japan_gmpe.sites.positions import axis_of, names_a_form, part_of
from oq_japan_gmpe.sites.table import NAMES

_BARE_UNIT = r"[(\[]?\s*(?:k?m(?:/s(?:ec)?)?|度|°|deg(?:rees?)?)\s*[)\]]?"


def cells_of(sheet: Sheet) -> pd.DataFrame:
    """Every cell as typed, by its row in the file. A header of several rows becomes one."""
    header = [unescape(cell.strip().lstrip("\ufeff")) for cell in sheet.header]
    if not header:
        return pd.DataFrame()
    rows = list(sheet.rows(list(range(len(header)))))
    header = _with_upper_row(header, _upper_cells(header, sheet.above))
    if rows and _is_lower_row(header, lower := [cell.strip() for cell in rows[0][1:]]):
        header = list(map(_with_lower_cell, header, lower))
        del rows[0]
    if not rows:
        raise InputError(f"{sheet.name}: no rows below the header")
    lines, *columns = zip(*rows, strict=True)
    while not (header[-1] or "".join(columns[-1]).strip()):
        del header[-1], columns[-1]
    cells = (list(map(unescape, column)) for column in columns)
    return pd.DataFrame(dict(zip(_distinct(header), cells, strict=True)), list(lines))


def _is_unit(cell: str) -> bool:
    return bool(re.fullmatch(_BARE_UNIT, clean(cell).lower()))


def _is_ground(heading: str) -> bool:
    return looks_like(heading) in ("vs30", "z1pt4") or name_of(heading) in SITE_PARAMETERS


def _upper_cells(header: list[str], above: Sequence[Sequence[str]]) -> list[str]:
    """
    The cell above each heading, unless that row is only a title. A site parameter's heading may
    stand higher still, in a cell that is merged downwards.
    """
    rows = itertools.takewhile(lambda row: "".join(row[1:]).strip(), reversed(above))
    nearest, *higher = [[cell.strip() for cell in row] for row in rows] or [[]]
    cells = (nearest + [""] * len(header))[: len(header)]
    for index, cell in (pair for row in higher for pair in enumerate(row[: len(header)])):
        if _is_ground(cell) and not cells[index] and (not header[index] or _is_unit(header[index])):
            cells[index] = cell
    return cells


def _with_upper_row(header: list[str], upper: list[str]) -> list[str]:
    """The headings, each with what the cell above it says of its meaning, notation or unit."""
    repeated = {one for one in header if axis_of(one) and header.count(one) > 1}
    joined, wide, is_title = [], "", True
    for index, (own, cell) in enumerate(zip(header, upper, strict=True)):
        if cell:  # a merged cell has its text at the top left
            wide, is_title = cell, index == 0 and name_of(cell) not in SITE_PARAMETERS
        is_only_unit = _is_unit(own) or re.fullmatch(r"\([^()]*\)", clean(own))
        is_known = axis_of(own) or name_of(own) or _is_ground(own)
        unit = unit_in(wide if name_of(own) in PLANE_AXES else cell if _is_ground(own) else "")
        if wide and (own in repeated or (axis_of(own) and names_a_form(wide))):
            joined.append(f"{own}_{wide}")
        elif (cell and is_only_unit) or (own and not (is_known or is_title) and _is_ground(wide)):
            joined.append(f"{wide}_{own}")
        else:
            joined.append(f"{own} ({unit})" if unit and not unit_in(own) else own or cell)
    return joined


def _is_lower_row(header: list[str], cells: list[str]) -> bool:
    """Whether the first row gives parts of degrees, notations or units, and so is no place."""
    return sum(part_of(cell) is not None and cell.isalpha() for cell in cells) >= 4 or any(
        (axis_of(own) and names_a_form(cell))
        or (_is_unit(cell) and (axis_of(own) or _is_ground(own) or name_of(own) in PLANE_AXES))
        for own, cell in zip(header, cells, strict=True)
    )


def _with_lower_cell(heading: str, cell: str) -> str:
    is_label = name_of(heading) in NAMES  # the row's own, such as "unit"
    return f"{heading}_{cell}".lstrip("_") if cell and not is_label else heading


def overfull_rows(
    path: str, rows: pd.Index, extra: Mapping[int, int], is_strict: bool
) -> pd.Series:
    """
    Which rows have too many cells. A spreadsheet may leave out blank ones at the end of a row.
    """
    counts = pd.Series(extra, rows, dtype=float)
    if is_strict and counts.notna().any():
        raise InputError(
            f"{path}, row {counts.first_valid_index()}: does not fit the header; look for a stray "
            "or a missing separator"
        )
    note("too_few_cells", counts < 0, path=path)
    note("too_many_cells", counts > 0, path=path)
    return counts > 0


def _distinct(header: list[str]) -> list[str]:
    """The headings, in which a blank or repeated one gets its column's number."""
    return [
        heading
        if heading and heading not in header[:index]
        else f"{heading or 'column'}_{index + 1}"
        for index, heading in enumerate(header)
    ]
