"""A list's cells as typed, under one row of distinct headings."""

from collections.abc import Mapping

import pandas as pd

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables.sheets import Sheet
from oq_japan_gmpe.files.tables.writer import unescape
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.sites.positions import axis_of, names_a_form, part_of


def cells_of(sheet: Sheet) -> pd.DataFrame:
    """Every cell as typed, by its row in the file. A header of two rows is joined into one."""
    header = [unescape(cell.strip().lstrip("\ufeff")) for cell in sheet.header]
    if not header:
        return pd.DataFrame()
    rows = list(sheet.rows(list(range(len(header)))))
    if sheet.above and any((top := sheet.above[-1])[1:]):
        repeated, wide = {x for x in header if axis_of(x) and header.count(x) > 1}, ""
        for index, (own, cell) in enumerate(zip(header, top, strict=False)):
            wide = cell.strip() or wide  # a merged cell has its text at the top left
            is_qualified = own in repeated or (axis_of(own) and names_a_form(wide))
            header[index] = f"{own}_{wide}" if is_qualified else own or cell.strip()
    units = [cell.strip() for cell in rows[0][1:]] if rows else []
    has_parts = sum(part_of(cell) is not None and cell.isalpha() for cell in units) >= 4
    if has_parts or any(
        axis_of(x) and names_a_form(y) for x, y in zip(header, units, strict=False)
    ):
        for index in (index for index, unit in enumerate(units) if unit):  # cells merged sideways
            header[index] = f"{header[index]}_{units[index]}".lstrip("_")
        del rows[0]
    if not rows:
        raise InputError(f"{sheet.name}: no rows below the header")
    lines, *columns = zip(*rows, strict=True)
    while not (header[-1] or "".join(columns[-1]).strip()):
        del header[-1], columns[-1]
    cells = (list(map(unescape, column)) for column in columns)
    return pd.DataFrame(dict(zip(_distinct(header), cells, strict=True)), list(lines))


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
