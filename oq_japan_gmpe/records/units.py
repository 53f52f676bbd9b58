"""Units of acceleration."""

import numpy as np

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.common.quantities import GAL_PER_G
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile.motion import LARGEST_G
from oq_japan_gmpe.files.units import SIZES, known_unit, parse_unit

#: By our spelling of each unit. Rounding takes out the error of the division.
GAL_PER_UNIT = {
    unit: round(size / SIZES["acceleration"]["gal"], 12)
    for unit, size in SIZES["acceleration"].items()
}

ASK_FOR_UNIT = f"give its unit (`--unit|unit`): {', '.join(GAL_PER_UNIT)}, or the gal in one count"


def is_acceleration(text: str) -> bool:
    """Whether the text names a unit of acceleration."""
    return known_unit(text) in GAL_PER_UNIT


def gal_per(unit: str | float) -> float:
    """The size of a named unit, or of one that is given as a number of gal."""
    if isinstance(unit, str):
        if is_acceleration(unit):
            return GAL_PER_UNIT[parse_unit(unit)]
        try:
            unit = float(unit)
        except ValueError:
            raise InputError(
                f"{unit!r} is not a unit of acceleration: choose from {', '.join(GAL_PER_UNIT)}"
            ) from None
    return number("the unit (gal)", unit, above=True)


def require_credible(gal: np.ndarray) -> np.ndarray:
    """The samples, unless they are too large to be in the unit that was assumed."""
    peak = np.ptp(gal) / 2 / GAL_PER_G if len(gal) else 0
    if peak > LARGEST_G["PGA"]:
        raise InputError(f"it would reach {peak:,.0f} g, so its unit is another; {ASK_FOR_UNIT}")
    return gal
