"""Whether records are in the unit and the band that a model takes them to be in."""

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.quantities import KAWASHIMA_BAND, RECORD_UNITS, family_of
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import Flatfile
from oq_japan_gmpe.files.flatfile.table import LABELS_PER_FILE
from oq_japan_gmpe.files.units import convert
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.notes import Text, note

#: Ours: records this many times a prediction, or a part of it, raise a doubt of their unit
DOUBTFUL_FACTOR = 6.0
#: Ours: and this many times, they are refused unless their unit was stated
REFUSED_FACTOR = 30.0

#: What people write in a column of each of our units
_MISTAKES = {"g": ("m/s2", "%g", "gal"), "cm/s": ("m/s",), "cm": ("m",), "m/s": ("cm/s",)}


def check_unit(table: Flatfile, imt: str, log_residuals: pd.Series, label: str) -> None:
    """Weak motion in another unit passes for motion in ours, but not beside a prediction."""
    by_file = log_residuals.groupby(log_residuals.index // LABELS_PER_FILE).median()
    for number, typical in by_file.items():
        _check_file(table, table.files[number], imt, typical, label)


def _check_file(table: Flatfile, path: str, imt: str, typical: float, label: str) -> None:
    family = family_of(imt)
    ours = RECORD_UNITS.get(family, "")
    if ours not in _MISTAKES:
        return
    units = (ours, *_MISTAKES[ours])
    misfits = {unit: abs(typical + np.log(convert(1.0, unit, ours))) for unit in units}
    likely = min(misfits, key=misfits.__getitem__)
    if likely == ours or abs(typical) < np.log(DOUBTFUL_FACTOR):
        return
    factor = np.exp(abs(typical))
    size = Text("times", factor=factor) if typical > 0 else Text("one_part_in", factor=factor)
    finding = Text("far_from_prediction", imt=imt, size=size, model=label)
    is_stated = family in table.stated_units
    if not is_stated and abs(typical) > np.log(REFUSED_FACTOR):
        raise InputError(
            f"{path}: {finding}, so they look like {likely} in a column of {ours}: say "
            f"`--unit {family}={likely}`, or `--unit {family}={ours}` if they are right"
        )
    hint = "" if is_stated else Text("say_unit", family=family, unit=likely)
    note("unit_doubtful", path=path, finding=finding, hint=hint)


def check_band(table: Flatfile, imt: str, rows: pd.Index, model: Model) -> None:
    """Warn where Kawashima's band-passed motion meets any other."""
    if family_of(imt).startswith("LPG"):  # these have a band of their own
        return
    low, high = (table.column(name)[rows] for name in ("band_low", "band_high"))
    # A tenth either way allows for rounding, and for sampling that ends the band early.
    is_his = np.isclose(low, KAWASHIMA_BAND[0], rtol=0.1) & np.isclose(
        high, KAWASHIMA_BAND[1], rtol=0.1
    )
    if model.description.band != KAWASHIMA_BAND:
        note("band_passed_records", is_his, imt=imt)
        return
    note("another_band", low.notna() & ~is_his, imt=imt)
    if family_of(imt) in ("PGV", "PGD"):  # which the band changes most
        note("unstated_band", low.isna(), imt=imt)
