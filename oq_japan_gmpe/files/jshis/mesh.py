"""J-SHIS's Vs30 on the 250 m mesh: a tile, a folder of tiles, or the national file."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.common.geography import Box
from oq_japan_gmpe.common.progress import track
from oq_japan_gmpe.common.site_parameters import VS30_RANGE
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.archives import TextFile
from oq_japan_gmpe.files.jshis import cells
from oq_japan_gmpe.files.jshis.text import delimiter_of, is_collection, text_files
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.notes import Text, note

ROWS_PER_READ = 500_000
_HEADER_WITHIN = 100


class Header(NamedTuple):
    """Where a file has its codes and one other column."""

    line: int
    delimiter: str
    code: int
    value: int


def is_mesh(path: AnyPath) -> bool:
    """Whether a site model is to be read as J-SHIS's."""
    return is_collection(path) or header_with(text_files(path, bool)[0]) is not None


def not_a_mesh(path: object) -> InputError:
    """The error for a file that should be the mesh."""
    return InputError(f"{path}: not J-SHIS's mesh, which has the columns CODE and AVS")


def read_mesh(
    path: AnyPath, box: Box | None = None, step: int = 1, near: Sequence[Box] = ()
) -> pd.DataFrame:
    """
    ``mesh_code``, ``lon``, ``lat`` and ``vs30`` of the cells that have a Vs30.

    It keeps those whose middle is in the ``box``, and of these every ``step``-th each way.
    Tiles that meet none of the boxes ``near`` may be left unread.
    """
    areas = near or ([box] if box else [])
    headers = {file: header_with(file) for file in text_files(path, lambda x: _may_meet(x, areas))}
    parts = (part for file, header in headers.items() if header for part in _read(file, header))
    if others := [file for file, header in headers.items() if not header]:
        if len(others) == len(headers):
            raise not_a_mesh(others[0])
        note("not_mesh_files", files=len(others), example=str(others[0]))
    kept, without = [], 0
    for codes, vs30 in track(parts, "Reading parts of the mesh"):
        wanted = box.holds(*cells.centres(codes)) if box else np.ones(len(codes), bool)
        if step > 1:
            wanted &= np.all(np.mod(cells.columns_and_rows(codes), step) == step // 2, axis=0)
        without += int(np.sum(wanted & (vs30 == 0)))
        wanted &= vs30 > 0
        kept.append((codes[wanted], vs30[wanted]))
    where = Text("in_box", box=box) if box else ""
    if not any(len(codes) for codes, _ in kept):
        raise InputError(f"{path}: has no cell of J-SHIS's mesh with a Vs30{where}")
    codes, vs30 = _once_each(path, *map(np.concatenate, zip(*kept, strict=True)))
    if not near:
        note("mesh_cells", cells=len(codes), without=without, where=where)
        if step > 1:
            note("mesh_sampled", step=step)
    lon, lat = cells.centres(codes)
    return pd.DataFrame({"mesh_code": codes, "lon": lon, "lat": lat, "vs30": vs30}, copy=False)


def step_for(spacing: float | None) -> int:
    """Every how many cells lie about this many km apart."""
    return 1 if spacing is None else max(1, round(4 * number("the spacing", spacing, above=True)))


def _may_meet(name: str, areas: Sequence[Box]) -> bool:
    tile = re.search(r"M250-(\d{4})\.CSV$", name)
    return not (areas and tile) or any(map(cells.tile_box(int(tile[1])).meets, areas))


def header_with(file: TextFile, column: str = "AVS") -> Header | None:
    with file.open() as text:
        for count, line in enumerate(itertools.islice(text, _HEADER_WITHIN), 1):
            delimiter = delimiter_of(line)
            names = [cell.strip().strip("#\"'\ufeff ").upper() for cell in line.split(delimiter)]
            if {"CODE", column} <= set(names):
                return Header(count, delimiter, names.index("CODE"), names.index(column))
    return None


def _read(file: TextFile, header: Header) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Codes and Vs30, a part at a time."""
    with file.open() as text:
        for _ in range(header.line):
            text.readline()
        try:
            chunks = pd.read_csv(
                text,
                sep=header.delimiter,
                header=None,
                usecols=[header.code, header.value],
                skipinitialspace=True,
                comment="#",
                keep_default_na=False,
                na_values=[""],
                chunksize=ROWS_PER_READ,
                low_memory=False,
            )
            for chunk in chunks:
                yield _checked(file, header, chunk.dropna(how="all"))
        except pd.errors.EmptyDataError:
            return
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{file}: cannot be read as J-SHIS's mesh: {error}") from None


def _checked(file: TextFile, header: Header, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    written_codes, written_vs30 = rows[header.code], rows[header.value]
    numbers, vs30 = _numbers(written_codes), _numbers(written_vs30)
    codes = np.nan_to_num(numbers, posinf=0, neginf=0).astype(np.int64)
    for cell in written_codes[~cells.is_code(codes) | (codes != numbers)][:1]:
        raise InputError(f"{file}: found {cell} under CODE, but a 250 m cell has ten digits")
    low, high = VS30_RANGE
    for row in np.flatnonzero(~((vs30 == 0) | ((low <= vs30) & (vs30 <= high))))[:1]:
        cell = written_vs30.iloc[row]
        raise InputError(
            f"{file}, cell {codes[row]}: found {'no value' if pd.isna(cell) else cell} under AVS, "
            f"but a Vs30 in m/s lies between {low:g} and {high:g}, or is 0 for none"
        )
    return codes, vs30


def _numbers(column: pd.Series) -> np.ndarray:
    if not pd.api.types.is_numeric_dtype(column):
        text = column.str.strip().replace("-", "0").str.replace(",", ".")
        column = pd.to_numeric(text, errors="coerce")
    return column.to_numpy(float)


def _once_each(path: object, codes: np.ndarray, vs30: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In the order of their codes. A tile may lie unzipped beside its archive."""
    order = np.argsort(codes, kind="stable")
    codes, vs30 = codes[order], vs30[order]
    repeats = np.append(False, codes[1:] == codes[:-1])
    for row in np.flatnonzero(repeats & (vs30 != np.roll(vs30, 1)))[:1]:
        raise InputError(
            f"{path}: gives the cell {codes[row]} a Vs30 of {vs30[row - 1]:g} and of "
            f"{vs30[row]:g}: keep one edition of the mesh"
        )
    return codes[~repeats], vs30[~repeats]
