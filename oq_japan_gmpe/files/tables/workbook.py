"""Writes tables as one Excel workbook, in which no text becomes a number or a formula."""

import importlib.util
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.progress import track
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.notes import note

#: Excel's limits: the rows of a sheet below its headings, and the letters of its name and of a cell
MOST_ROWS, _LONGEST_NAME, _LONGEST_TEXT = 1_048_575, 31, 32_767
#: What XML cannot hold, and what Excel would take for its own escape of that
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def require_openpyxl() -> None:
    """Stop before the work is done, if its workbook could not be written."""
    if importlib.util.find_spec("openpyxl") is None:
        raise InputError("writing a workbook needs openpyxl: pip install openpyxl")


def write_workbook(tables: Mapping[str, pd.DataFrame], path: AnyPath) -> None:
    """Write a sheet for each table. A table that is too long goes on in further sheets."""
    require_openpyxl()
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for name, table in tables.items():
        for number, start in enumerate(range(0, len(table) or 1, MOST_ROWS), 1):
            ending = f" {number}" if start else ""
            sheet = book.create_sheet(name[: _LONGEST_NAME - len(ending)] + ending)
            _fill(sheet, table.iloc[start : start + MOST_ROWS])
    book.save(path)


def _fill(sheet: Any, table: pd.DataFrame) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if pd.isna(value) or value == "":
            return None
        if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
            return value
        found = WriteOnlyCell(sheet, _storable(str(value)))
        found.data_type, found.number_format = "s", "@"
        return found

    sheet.freeze_panes = "A2"
    for number, (heading, values) in enumerate(table.head(100).items(), 1):
        texts = [heading, *values] if values.dtype == object else [heading]
        # A Japanese letter has three bytes, and the width of about two Latin ones.
        width = max(len(str(one).encode(errors="replace")) for one in texts)
        sheet.column_dimensions[get_column_letter(number)].width = np.clip(width + 2, 10, 60)
    sheet.append([cell(str(heading)) for heading in table.columns])
    rows = table.itertuples(index=False, name=None)
    for row in track(rows, f"Writing the sheet {sheet.title}", len(table)):
        sheet.append(list(map(cell, row)))


def _storable(text: str) -> str:
    text = text.encode(errors="backslashreplace").decode()
    text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if len(text) > _LONGEST_TEXT:
        note("cell_cut_short", letters=_LONGEST_TEXT)
    return text[:_LONGEST_TEXT]
