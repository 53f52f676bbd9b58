"""Names and units of intensity measures. Works without the engine."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.constants import g

from oq_japan_gmpe.errors import InputError

GAL_PER_G = 100 * g

#: The unit of each family in the engine, in flatfiles and in our output
UNITS = {
    "PGA": "g",
    "PGV": "cm/s",
    "PGD": "cm",
    "SA": "g",
    "SV": "cm/s",
    "TA": "s",
    "TA1": "s",
    "TA2": "s",
    "LPGA": "g",
    "LPGV": "cm/s",
    "LPGD": "cm",
}
#: With what only flatfiles and the engine's own models have. PSA is pseudo-acceleration.
RECORD_UNITS = {**UNITS, "PSA": "g", "IA": "m/s", "CAV": "g s", "RSD595": "s", "RSD575": "s"}
SPECTRA = ("SA", "SV")
RECORD_SPECTRA = (*SPECTRA, "PSA")
DURATIONS = ("TA", "TA1", "TA2")
#: The values of α that the duration paper tabulates
ALPHAS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
STANDARD_DAMPING = 5.0
#: In Hz, from section 2 of the vertical paper
KAWASHIMA_BAND = (1 / 3, 12.0)

_NUMBER = r"(?:\d+[.,]?\d*|[.,]\d+)"
_NAME = re.compile(rf"([A-Z]+\d*)(?:\(({_NUMBER})(?:@({_NUMBER})%)?\))?")


class Quantity(NamedTuple):
    """
    An intensity measure. Its text is the engine's, and shows any other damping than 5%.

    >>> print(parse_quantity("sa(1)"), Quantity("SV", 10.0, damping=0))
    SA(1.0) SV(10.0@0%)
    """

    family: str
    #: The period in s of a spectrum, or the α of a duration
    parameter: float = 0.0
    #: Per cent of critical
    damping: float = STANDARD_DAMPING

    def __str__(self) -> str:
        if not self.parameter:
            return self.family
        damping = "" if self.damping == STANDARD_DAMPING else f"@{self.damping:g}%"
        return f"{self.family}({float(self.parameter)}{damping})"


def parse_quantity(text: object) -> Quantity:
    """Read a name such as ``PGA`` or ``TA1(0.5)``, whatever its case and spacing."""
    match = _NAME.fullmatch("".join(str(text).upper().split()))
    if not match or match[1] not in RECORD_UNITS:
        raise InputError(f"{str(text)!r} is not one of the intensity measures {', '.join(UNITS)}")
    family = match[1]
    parameter, damping = (part and float(part.replace(",", ".")) for part in match.groups()[1:])
    if family in RECORD_SPECTRA:
        if not parameter:
            raise InputError(f"{text}: {family} needs a period above 0 s, as in {family}(1.0)")
        return Quantity(family, parameter, STANDARD_DAMPING if damping is None else float(damping))
    if family in DURATIONS:
        if not parameter or parameter >= 1 or damping is not None:
            raise InputError(f"{text}: {family} needs an alpha between 0 and 1: {family}(0.5)")
        return Quantity(family, parameter)
    if parameter is not None:
        raise InputError(f"{text}: {family} takes no parameter")
    return Quantity(family)


def family_of(imt: object) -> str:
    """The name of an IMT without its period or other parameter: ``SA`` for ``SA(1.0)``."""
    return str(imt).partition("(")[0].strip()


def declared_families(gsim: Any) -> list[str]:
    """The families that a GSIM or its class declares, in alphabetical order."""
    return sorted(family.__name__ for family in gsim.DEFINED_FOR_INTENSITY_MEASURE_TYPES)


def paper_units_per_engine_unit(imt: object) -> float:
    """The papers give accelerations in gal, and all else in the engine's units."""
    return GAL_PER_G if RECORD_UNITS[family_of(imt)] == "g" else 1.0


def period_of(imt: str) -> float:
    """The period in s of a spectral IMT; 0 for PGA, and NaN for any other quantity."""
    if family_of(imt) in SPECTRA:
        return float(parse_quantity(imt).parameter)
    return 0.0 if imt == "PGA" else np.nan


def nearest_imt(imts: Sequence[str], period: float) -> str:
    """The IMT whose period is nearest to this one in s, or the first if none has a period."""
    return min(imts, key=lambda imt: np.nan_to_num(abs(period_of(imt) - period), nan=np.inf))
