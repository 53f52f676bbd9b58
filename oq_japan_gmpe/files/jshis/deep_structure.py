"""J-SHIS's deep structure on the 1 km mesh, for the depth to Vs 1400 m/s."""

import csv
from collections.abc import Collection, Iterator

import pandas as pd

from oq_japan_gmpe.common.geography import shifted_datum
from oq_japan_gmpe.common.progress import report
from oq_japan_gmpe.common.site_parameters import SITE_PARAMETERS
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.archives import TextFile
from oq_japan_gmpe.files.jshis import cells
from oq_japan_gmpe.files.jshis.mesh import Header, header_with
from oq_japan_gmpe.files.jshis.text import text_files
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.files.tables.numbers import NumberReader
from oq_japan_gmpe.notes import Text

#: The bottom of layer 17, by NIED's specification, and so the top of layer 18, whose Vs is 1400
_COLUMN = "D17"
#: In m. A job takes a depth of 0 for a missing one.
_SHALLOWEST = 1.0


def depths_at(path: AnyPath, lon: pd.Series, lat: pd.Series) -> pd.Series:
    """In m, from a depth file, or a folder or zip of them; NaN where it has no cell."""
    headers = {file: header_with(file, _COLUMN) for file in text_files(path, bool)}
    if not any(headers.values()):
        raise InputError(
            f"{path}: not the depths of J-SHIS's deep structure (STRUCT_DEEP-LYRD), which have "
            f"the columns CODE and {_COLUMN}"
        )
    # An N after a code, as in the versions V1 and V2, marks a cell of the old Tokyo datum.
    positions = {"": (lon, lat), "N": shifted_datum(lon, lat, to_tokyo=True)}
    codes = {
        mark: pd.Series(cells.codes_at(*at) // 100, lon.index) for mark, at in positions.items()
    }
    wanted = {f"{code}{mark}": (mark, code) for mark in codes for code in codes[mark].unique()}
    found: dict[str, dict[int, float]] = {mark: {} for mark in codes}
    report(Text("reading_file", path=path))
    for file, header in headers.items():
        for cell, depth in _read(file, header, wanted) if header else ():
            mark, code = wanted[cell]
            if found[mark].setdefault(code, depth) != depth or all(found.values()):
                raise InputError(f"{path}: holds several versions of the deep structure: give one")
    mark = "N" if found["N"] else ""
    if not found[mark]:
        raise InputError(f"{path}: has no cell at any of the places")
    return codes[mark].map(found[mark]).clip(lower=_SHALLOWEST)


def _read(file: TextFile, header: Header, wanted: Collection[str]) -> Iterator[tuple[str, float]]:
    """Only the wanted lines are parsed, since the national file has millions."""
    deepest, numbers = SITE_PARAMETERS["z1pt4"].high, NumberReader(str(file), header.delimiter)
    with file.open() as text:
        for row, line in enumerate(text, 1):
            start = line.split(header.delimiter, header.code + 1)
            cell = "".join(start[header.code : header.code + 1]).strip('" \n').removesuffix(".0")
            if cell in wanted:
                fields = next(csv.reader([line], delimiter=header.delimiter))
                written = "".join(fields[header.value : header.value + 1]).strip()
                [depth] = numbers.read(_COLUMN, [written], [row])
                if not 0 <= depth <= deepest:
                    raise InputError(
                        f"{file}, cell {cell}: found {written or 'no value'} under {_COLUMN}, but "
                        f"a depth in m lies between 0 and {deepest:g}"
                    )
                yield cell, depth
    numbers.check_decimal_mark()
