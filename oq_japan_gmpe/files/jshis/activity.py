"""How often J-SHIS's earthquakes happen: the ``ACT`` files."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.archives import TextFile
from oq_japan_gmpe.files.jshis.faults import PLACE
from oq_japan_gmpe.files.jshis.rows import rows_of

#: The lengths of time for which J-SHIS prints a probability, with the column of each
YEARS = {30: 5, 50: 6}
_NOT_EVALUATED = "XXX"

_CELL = {
    "longitude": PLACE["longitude"],
    "latitude": PLACE["latitude"],
    "rate": (0, 100),
    "b-value": (0.1, 3),
    "lowest magnitude": (3, 7),
    "zone": (0, 999),
    "depth": PLACE["depth"],
    "strike": (-360, 720),
    "dip": (0, 90),
}
CELL_COLUMNS = ["lon", "lat", "rate", "b", "min_mag", "zone", "depth", "strike", "dip"]


class Activity(NamedTuple):
    """One row of a file of probabilities."""

    file: TextFile
    name: str
    is_poisson: bool
    #: Of at least one earthquake; None if J-SHIS did not evaluate it
    probability: float | None


def checked_years(years: float) -> int:
    """The length of time, if J-SHIS prints probabilities for it."""
    if years not in YEARS:
        raise InputError(
            f"`--years` is 30 or 50, not {years:g}. J-SHIS prints its probabilities for these two, "
            "and they cannot be scaled to another length, since many grow with time"
        )
    return int(years)


def add_probabilities(found: dict[str, Activity], file: TextFile, years: int) -> None:
    """By the code of an earthquake, a group or a zone."""
    for row in (row for row in rows_of(file) if row.cells[0] != "CODE"):
        code, column = row.cells[0], YEARS[years]
        if len(row.cells) <= max(YEARS.values()):
            raise row.fault(f"has {len(row.cells)} cells, but a probability's row has 8")
        if code in found:
            raise row.fault(f"{code} already has a probability in {found[code].file.name}")
        is_evaluated = row.cells[1] != _NOT_EVALUATED and row.cells[column] != "-"
        probability = row.number(column, "a probability", 0, 1) if is_evaluated else None
        found[code] = Activity(
            row.file, ", ".join(row.cells[7:]), row.cells[1] == "POI", probability
        )


def read_epoch(files: Iterable[TextFile]) -> str:
    """The day from which the probabilities count, if the files say it."""
    epochs = {}
    for file in files:
        with file.open() as text:
            epochs.update(dict.fromkeys(re.findall(r"#\s*EPOCH\s*=\s*([\d-]+)", text.read()), file))
    if len(epochs) > 1:
        listed = " and ".join(f"{day} in {file.name}" for day, file in epochs.items())
        raise InputError(f"the files are of different editions: their years count from {listed}")
    return next(iter(epochs), "")


def read_cells(file: TextFile) -> pd.DataFrame:
    """Background cells, each with its yearly ``rate`` of earthquakes from ``min_mag`` upwards."""
    cells = [row.numbers(3, _CELL) for row in rows_of(file) if row.cells[0] != "MNO"]
    if not cells:
        raise InputError(f"{file}: has no cells")
    return pd.DataFrame(cells, columns=CELL_COLUMNS).astype({"zone": int})
