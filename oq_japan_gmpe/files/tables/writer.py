"""Writes CSV that a spreadsheet opens safely."""

import contextlib
import os
import re
from typing import TextIO

import numpy as np
import pandas as pd

from oq_japan_gmpe.files.staging import AnyPath

#: A spreadsheet runs a cell that starts with one of these as a formula
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
#: Dashes for "none" and a negative number are no formulas
_HARMLESS = re.compile(r"-+|-\d+(\.\d+)?")
_NEEDS_QUOTES = re.compile(r'^ |[,"\r\n]')
_COORDINATES = ("lon", "lat", "lon_used", "lat_used", "hypo_lon", "hypo_lat")
ROWS_PER_WRITE = 20_000


def escape(cell: object) -> object:
    """Text that could run as a formula, behind an apostrophe."""
    if not (isinstance(cell, str) and cell.lstrip("' ").startswith(FORMULA_STARTS)):
        return cell
    return cell if _HARMLESS.fullmatch(cell) else f"'{cell}"


def unescape(cell: str) -> str:
    """Undo :func:`escape`."""
    return cell[1:] if cell.startswith("'") and escape(cell[1:]) == cell else cell


def write_table(frame: pd.DataFrame, target: AnyPath | TextIO, header: bool = True) -> None:
    """Write UTF-8 CSV with six significant digits, and coordinates to about a metre."""
    with contextlib.ExitStack() as opened:
        if isinstance(target, str | os.PathLike):
            target = opened.enter_context(
                open(target, "w", encoding="utf-8", errors="backslashreplace", newline="")
            )
        if header:
            target.write(",".join(_quoted(str(escape(name))) for name in frame.columns) + "\n")
        for start in range(0, len(frame), ROWS_PER_WRITE):
            columns = [_cells(*one) for one in frame.iloc[start : start + ROWS_PER_WRITE].items()]
            lines = map(",".join, zip(*columns, strict=True))
            target.write("".join([(line or '""') + "\n" for line in lines]))


def _quoted(cell: str) -> str:
    """The csv module is several times slower, and leaves a carriage return bare."""
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _cells(name: object, values: pd.Series) -> list[str]:
    """A column as text. Most columns repeat their values, so each is formatted once."""
    if values.dtype == object and pd.api.types.infer_dtype(values) != "string":
        return ["" if pd.isna(x) else _quoted(str(escape(x))) for x in values]  # 1 is not True
    codes, distinct = pd.factorize(values)
    if name in _COORDINATES and pd.api.types.is_numeric_dtype(values):
        texts = [str(value) for value in np.round(distinct.to_numpy(float), 5).tolist()]
    elif pd.api.types.is_datetime64_any_dtype(values):
        texts = [str(value).removesuffix(" 00:00:00") for value in distinct]
    elif pd.api.types.is_float_dtype(values):
        texts = [f"{value:.6g}" for value in distinct.tolist()]
    elif pd.api.types.is_integer_dtype(values):
        texts = list(map(str, distinct.tolist()))
    else:
        texts = [_quoted(str(escape(value))) for value in distinct.tolist()]
    return np.array([*texts, ""], dtype=object)[codes].tolist()  # a missing value's code is -1
