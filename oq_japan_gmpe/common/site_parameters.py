"""The site parameters, with their units and the values that they can have."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import note

#: Ours, in m/s: the middle of Kawashima's ground group 2
DEFAULT_VS30 = 400.0
#: The depth to Vs 1400 in m at which Morikawa and Fujiwara's basin term is 0
REFERENCE_DEPTH = 300.0

VS30_RANGE = (10.0, 6000.0)


class SiteParameter(NamedTuple):
    """A site parameter's meaning, its unit in the engine, and the values that it can have."""

    meaning: str
    unit: str
    low: float
    high: float

    @property
    def quantity(self) -> str:
        return f"{self.meaning} in {self.unit}" if self.unit else self.meaning


#: The bounds are ours
SITE_PARAMETERS = {
    "vs30": SiteParameter("a Vs30", "m/s", *VS30_RANGE),
    "z1pt0": SiteParameter("a depth to Vs 1000", "m", 0, 10_000),
    "z1pt4": SiteParameter("a depth to Vs 1400", "m", 0, 10_000),
    "z2pt5": SiteParameter("a depth to Vs 2500", "km", 0, 15),
    "h800": SiteParameter("a depth to Vs 800", "m", 0, 10_000),
    "xvf": SiteParameter("a distance from the volcanic front", "km", -3000, 3000),
    "rvolc": SiteParameter("a path through volcanic zones", "km", 0, 1000),
    "f0": SiteParameter("a site's frequency", "Hz", 0, 100),
    "THV": SiteParameter("the period of the H/V peak", "s", 0, 20),
    "PHV": SiteParameter("the height of the H/V peak", "", 0, 100),
    "kappa0": SiteParameter("a site's kappa", "s", 0, 0.5),
    "slope": SiteParameter("a slope", "m/m", 0, 5),
    "backarc": SiteParameter("a flag for the back arc", "", 0, 2),
    "vs30measured": SiteParameter("a flag for a measured Vs30", "", 0, 1),
}
#: For z1pt0 and z2pt5, this tells one of the engine's models to estimate the depth from Vs30
_ESTIMATED = -999


def checked_vs30(vs30: float) -> float:
    """The value, if it can be a Vs30 in m/s."""
    low, high = VS30_RANGE
    if low <= vs30 <= high:
        return float(vs30)
    if 0 < vs30 < low:
        raise InputError(f"vs30 is in m/s: for {vs30:g} km/s, give {1000 * vs30:g}")
    raise InputError(f"vs30 must be a number from {low:g} to {high:g} m/s, not {vs30!r}")


def with_unit(name: str, value: Any) -> str:
    """A site parameter's value, for a message."""
    known = SITE_PARAMETERS.get(name)
    return f"{value:g} {known.unit}".strip() if known else f"{value}"


def check_site_parameters(values: Mapping[str, Any]) -> None:
    """Stop at a typed value that cannot be in its parameter's unit."""
    for name, value in values.items():
        if name == "vs30":
            checked_vs30(value)
        elif name in SITE_PARAMETERS and not (name in ("z1pt0", "z2pt5") and value == _ESTIMATED):
            known = SITE_PARAMETERS[name]
            if not known.low <= value <= known.high:
                raise InputError(
                    f"{name} cannot be {value:g}: {known.quantity} lies between {known.low:g} and "
                    f"{known.high:g}"
                )
            warn_of_kilometres(name, [value])


def warn_of_kilometres(name: str, values: ArrayLike, path: str = "") -> None:
    """Warn of a basin depth that looks like km: a fraction of a few m, or the deepest of a list."""
    if name in ("z1pt0", "z1pt4"):
        depths = np.asarray(values, float)
        small = depths[(depths > 0) & (depths < 10)]
        for depth in (small[small % 1 > 0] if (depths >= 10).any() else small)[:1]:
            where = f"{path}: " if path else ""
            note("depth_looks_like_km", where=where, name=name, depth=depth, metres=1000 * depth)
