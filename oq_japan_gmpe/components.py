"""
Conversions between definitions of the horizontal component.

Ansary, M. A., Yamazaki, F. and Katayama, T. (1995). Statistical analysis of
peaks and directivity of earthquake ground motion. Earthquake Engineering and
Structural Dynamics 24, 1527-1539.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oq_japan_gmpe.common.checks import choice
from oq_japan_gmpe.common.quantities import SPECTRA, STANDARD_DAMPING, parse_quantity
from oq_japan_gmpe.errors import InputError

COMPONENTS = ("resultant", "larger", "average", "geometric_mean")

#: Table I: mean and standard deviation of larger/resultant, then of average/resultant
PEAK_RATIOS = {
    "PGA": (0.934, 0.063, 0.833, 0.075),
    "PGV": (0.926, 0.065, 0.819, 0.078),
    "PGD": (0.913, 0.075, 0.782, 0.082),
}

#: Tables V and VI: the same for SA with 5% damping, by period in s
SPECTRAL_RATIOS = {
    0.05: (0.936, 0.062, 0.838, 0.074),
    0.10: (0.937, 0.061, 0.833, 0.075),
    0.15: (0.931, 0.066, 0.830, 0.077),
    0.20: (0.929, 0.064, 0.819, 0.077),
    0.30: (0.932, 0.063, 0.810, 0.076),
    0.50: (0.924, 0.067, 0.809, 0.077),
    0.70: (0.929, 0.064, 0.811, 0.077),
    1.0: (0.928, 0.065, 0.810, 0.077),
    1.5: (0.925, 0.065, 0.810, 0.079),
    2.0: (0.926, 0.068, 0.807, 0.078),
    3.0: (0.926, 0.067, 0.805, 0.078),
    4.0: (0.924, 0.069, 0.808, 0.080),
    5.0: (0.927, 0.068, 0.810, 0.079),
    7.0: (0.927, 0.068, 0.803, 0.078),
    10.0: (0.926, 0.069, 0.793, 0.081),
}

#: Tables III and IV: the same for the mean, then the minimum, over all directions
DIRECTIONAL_RATIOS = {
    "PGA": (0.830, 0.062, 0.622, 0.132),
    "PGV": (0.819, 0.065, 0.600, 0.140),
    "PGD": (0.787, 0.071, 0.513, 0.166),
}


class Factor(NamedTuple):
    """The ratio of one component to another, with its scatter between records."""

    mean: float
    #: Printed for larger and average over resultant. Otherwise propagated to first order
    #: as if those two ratios were independent: the paper omits their correlation.
    std: float


def _printed_ratios(imt: object) -> tuple[float, ...]:
    quantity = parse_quantity(imt)
    if quantity.family in PEAK_RATIOS:
        return PEAK_RATIOS[quantity.family]
    periods = list(SPECTRAL_RATIOS)
    if (
        quantity.family not in SPECTRA
        or quantity.damping != STANDARD_DAMPING
        or not periods[0] <= quantity.parameter <= periods[-1]
    ):
        raise InputError(
            f"Ansary et al. give no component ratio for {quantity}: they cover PGA, PGV, PGD "
            "and 5%-damped spectra from 0.05 to 10 s"
        )
    return tuple(
        math.exp(np.interp(math.log(quantity.parameter), np.log(periods), column))
        for column in np.log(list(SPECTRAL_RATIOS.values())).T
    )


def _over_resultant(component: str, larger: float, average: float) -> tuple[float, np.ndarray]:
    """A component's ratio to the resultant, and the gradient of its logarithm."""
    smaller = 2 * average - larger
    ratio, by_larger, by_average = {
        "resultant": (1.0, 0.0, 0.0),
        "larger": (larger, 1 / larger, 0.0),
        "average": (average, 0.0, 1 / average),
        # Not in the paper: our derivation from the two ratios that are.
        "geometric_mean": (
            math.sqrt(larger * smaller),
            (1 / larger - 1 / smaller) / 2,
            1 / smaller,
        ),
    }[choice("component", component, COMPONENTS)]
    return ratio, np.array([by_larger, by_average])


def component_factor(imt: object, source: str, target: str) -> Factor:
    """
    The factor that turns the ``source`` component of an IMT into the ``target``.

    The components are ``"resultant"``, ``"larger"``, ``"average"`` and
    ``"geometric_mean"``. The paper has no geometric mean, which we derive as
    √(L(2A − L)). SV takes the factors of SA, as in Molas and Yamazaki (1996).

    >>> "%.3f ± %.3f" % component_factor("PGA", "resultant", "larger")
    '0.934 ± 0.063'
    """
    larger, larger_std, average, average_std = _printed_ratios(imt)
    source_ratio, source_gradient = _over_resultant(source, larger, average)
    target_ratio, target_gradient = _over_resultant(target, larger, average)
    mean = target_ratio / source_ratio
    relative_std = math.hypot(*(target_gradient - source_gradient) * (larger_std, average_std))
    return Factor(mean, mean * relative_std)


def convert_component(values: ArrayLike, imt: object, source: str, target: str) -> np.ndarray:
    """Convert amplitudes (not logarithms) from any model or record by the mean factor."""
    return np.multiply(values, component_factor(imt, source, target).mean)
