"""Writes CSV that a spreadsheet opens safely."""

import contextlib
import csv
import os
import re
from typing import Any, TextIO

import numpy as np
import pandas as pd

#: A spreadsheet runs a cell that starts with one of these as a formula
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
#: A dash for "none" and a negative number are no formulas
_HARMLESS = re.compile(r"-|-\d+(\.\d+)?")
_COORDINATES = ("lon", "lat", "hypo_lon", "hypo_lat")
ROWS_PER_WRITE = 20_000


def escape(cell: object) -> object:
    """Text that could run as a formula, behind an apostrophe."""
    if not (isinstance(cell, str) and cell.lstrip("' ").startswith(FORMULA_STARTS)):
        return cell
    return cell if _HARMLESS.fullmatch(cell) else f"'{cell}"


def unescape(cell: str) -> str:
    """Undo :func:`escape`."""
    return cell[1:] if cell.startswith("'") and escape(cell[1:]) == cell else cell


def write_table(
    frame: pd.DataFrame, target: str | os.PathLike[str] | TextIO, header: bool = True
) -> None:
    """Write UTF-8 CSV with six significant digits, and coordinates to about a metre."""
    with contextlib.ExitStack() as opened:
        if isinstance(target, str | os.PathLike):
            target = opened.enter_context(open(target, "w", encoding="utf-8", newline=""))
        writer = csv.writer(target, lineterminator="\n")
        if header:
            writer.writerow(frame.columns)
        for start in range(0, len(frame), ROWS_PER_WRITE):
            rows = frame.iloc[start : start + ROWS_PER_WRITE]
            columns = [_cells(*column) for column in rows.items()]
            if text := _unquoted(columns):
                target.write(text)
            else:
                writer.writerows(zip(*columns, strict=True))


def _unquoted(columns: list[list[Any]]) -> str:
    """The rows, if no cell needs quoting: joining is several times as fast as the csv module."""
    if len(columns) < 2:
        return ""
    try:
        text = "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"
    except TypeError:  # a column of mixed types
        return ""
    separators = text.count(",") + text.count("\n")
    is_plain = separators == len(columns) * len(columns[0]) and '"' not in text and "\r" not in text
    return text if is_plain else ""


def _cells(name: object, values: pd.Series) -> list[object]:
    """A column as text. Most columns repeat their values, so each is formatted once."""
    if values.dtype == object and pd.api.types.infer_dtype(values) != "string":
        return ["" if pd.isna(value) else escape(value) for value in values]  # 1 is not True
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
        texts = [str(escape(value)) for value in distinct.tolist()]
    return np.array([*texts, ""], dtype=object)[codes].tolist()  # a missing value's code is -1
