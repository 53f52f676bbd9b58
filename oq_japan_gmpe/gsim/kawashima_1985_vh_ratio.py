"""Module exports :class:`KawashimaEtAl1985VHRatio`."""

from functools import partial
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import PGA, PGD, PGV, SA

from oq_japan_gmpe.common.description import Description
from oq_japan_gmpe.common.quantities import KAWASHIMA_BAND
from oq_japan_gmpe.engine.options import BLANK, Blank
from oq_japan_gmpe.gsim.common import kawashima_form
from oq_japan_gmpe.gsim.common.coefficients import Row
from oq_japan_gmpe.gsim.common.ground_groups import GROUPS
from oq_japan_gmpe.gsim.common.relation import chosen_sigma
from oq_japan_gmpe.gsim.kawashima_1984 import KawashimaEtAl1984, horizontal_row
from oq_japan_gmpe.gsim.kawashima_1985_vertical import KawashimaEtAl1985Vertical, vertical_row
from oq_japan_gmpe.notes import Text

#: Ours, in km: nearer than the constant of its equation, the ratio hardly depends on distance
NEAR_FIELD = 30.0
#: Scatter of log10(V/H) about this relation in three recent earthquakes; the manual has the method
STAND_IN_SIGMA = 0.19
STAND_IN = Text("sigma_of_recent_records", sigma=STAND_IN_SIGMA)


def equation(C: Any, M: np.ndarray, delta: np.ndarray) -> Any:
    """Eqs. (9) and (10), V/H = a × 10^(b M) × (Δ + 30)^c, as its logarithm."""
    return C["log_a"] + C["b"] * M + C["c"] * np.log10(delta + 30)


def _ratio_row(imt: Any, sigma: float) -> Row:
    """Each of log a, b and c is the vertical relation's less the horizontal one's."""
    vertical, horizontal = vertical_row(imt), horizontal_row(imt)
    C = {name: vertical.values[name] - horizontal.values[name] for name in ("log_a", "b", "c")}
    return Row({**C, "sd": np.full(len(GROUPS), sigma)}, vertical.repairs)


class KawashimaEtAl1985VHRatio(kawashima_form.KawashimaRelation):
    """
    The ratio of vertical to horizontal peak motions and acceleration spectra.

    Reference: see :attr:`CITATION`.

    Component: vertical over the horizontal *resultant*, without unit.

    Implementation notes: the source prints no sigma (see :data:`STAND_IN`). The
    authors doubt the ratios of PGV and PGD, which also inherit the vertical
    relation's reconstructed multipliers.
    """

    CITATION = KawashimaEtAl1985Vertical.CITATION.partition("Eqs.")[0] + "Eqs. (9)-(10)."
    OFFERS = "V/H for PGA, PGV, PGD and SA from 0.1 to 3 s"
    NOT_PRINTED = (STAND_IN, *KawashimaEtAl1985Vertical.NOT_PRINTED)
    SATURATES = True
    description = Description(
        component="vertical/resultant",
        band=KAWASHIMA_BAND,
        near_field=NEAR_FIELD,
        cautions=(Text("ratio_has_no_near_field"),),
    )

    #: Eq. (9) for the peaks and Eq. (10) for spectra
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, PGV, PGD, SA}

    #: Section 5
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.VERTICAL_TO_HORIZONTAL_RATIO

    #: A stand-in, unless ``sigma_log10`` is given
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}

    #: Numerator and denominator, from which other tools read the period range
    COEFFS_VERTICAL = KawashimaEtAl1985Vertical.COEFFS
    COEFFS_HORIZONTAL = KawashimaEtAl1984.COEFFS

    def __init__(
        self,
        sigma_log10: float | Blank = BLANK,
        mag_conversion: str = "none",
        max_mag: float | Blank = BLANK,
        site_param: str = BLANK,
        ground_group: int | Blank = BLANK,
        distance: str = "repi",
    ) -> None:
        sigma = chosen_sigma(self, sigma_log10, STAND_IN) or STAND_IN_SIGMA
        get_row = partial(_ratio_row, sigma=sigma)
        kawashima_form.configure(
            self, equation, get_row, mag_conversion, max_mag, site_param, ground_group, distance
        )
