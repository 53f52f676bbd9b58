"""Module exports :class:`KawashimaEtAl1984`."""

from functools import partial
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.gsim.base import CoeffsTable
from openquake.hazardlib.imt import PGA, PGD, PGV, SA

from oq_japan_gmpe.common.description import Description
from oq_japan_gmpe.common.quantities import KAWASHIMA_BAND
from oq_japan_gmpe.engine.options import BLANK, Blank
from oq_japan_gmpe.gsim.common import kawashima_form
from oq_japan_gmpe.gsim.common.coefficients import Row
from oq_japan_gmpe.gsim.common.ground_groups import GROUPS
from oq_japan_gmpe.gsim.common.relation import chosen_sigma, declare_component, log_scale
from oq_japan_gmpe.gsim.kawashima_1985_vertical import vertical_row
from oq_japan_gmpe.notes import Text

STAND_IN = Text("sigma_of_vertical")


def equation(C: Any, M: np.ndarray, delta: np.ndarray) -> Any:
    """Eqs. (7) and (8), X = a × 10^(b M) × (Δ + 30)^c, as log X. Δ is epicentral, in km."""
    return C["log_a"] + C["b"] * M + C["c"] * np.log10(delta + 30)


def horizontal_row(imt: Any, component: str = "resultant", sigma: float | None = None) -> Row:
    """Table 5 for the peaks and Table 6 for spectra."""
    C = kawashima_form.by_group(KawashimaEtAl1984.COEFFS[imt])
    C["log_a"] += log_scale(imt, "resultant", component)
    C["sd"] = vertical_row(imt).values["sd"] if sigma is None else np.full(len(GROUPS), sigma)
    return Row(C)


class KawashimaEtAl1984(kawashima_form.KawashimaRelation):
    """
    Horizontal peak motions and acceleration spectra, from 197 Japanese records.

    Reference: see :attr:`CITATION`.

    Component: the peak of the two horizontal components' resultant in the time
    domain. ``component`` selects another, by the ratios of Ansary et al. (1995).

    Implementation notes: the source prints no sigma (see :data:`STAND_IN`).
    Velocity and displacement are of records band-passed to 1/3–12 Hz, so this PGD
    is far below a broadband one.
    """

    CITATION = (
        f"{kawashima_form.AUTHORS} (1984). Attenuation of peak ground motions and absolute "
        "acceleration response spectra. Proc. 8th World Conference on Earthquake Engineering. "
        "As reprinted in the authors' 1985 paper on vertical motion: Eqs. (7)-(8), Tables 5-6."
    )
    OFFERS = "PGA, PGV, PGD and SA from 0.1 to 3 s"
    NOT_PRINTED = (STAND_IN, kawashima_form.GROUPS_FROM_VS30)
    description = Description(component="resultant", band=KAWASHIMA_BAND)

    #: Eq. (7), and Eq. (8) for absolute acceleration with 5% damping
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, PGV, PGD, SA}

    #: According to Ansary et al. (1995), Table II, and Molas and Yamazaki (1996)
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.PEAK_SRSS_HORIZONTAL

    #: A stand-in, unless ``sigma_log10`` is given
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}

    def __init__(
        self,
        component: str = "resultant",
        sigma_log10: float | Blank = BLANK,
        mag_conversion: str = "none",
        max_mag: float | Blank = BLANK,
        site_param: str = BLANK,
        ground_group: int | Blank = BLANK,
        distance: str = "repi",
    ) -> None:
        declare_component(self, component)
        sigma = chosen_sigma(self, sigma_log10, STAND_IN)
        get_row = partial(horizontal_row, component=component, sigma=sigma)
        kawashima_form.configure(
            self, equation, get_row, mag_conversion, max_mag, site_param, ground_group, distance
        )

    #: Tables 5 and 6, in gal, cm/s and cm. The scan labels the 0.2 s row 0.1.
    COEFFS = kawashima_form.with_log_a(CoeffsTable(sa_damping=5, table="""\
    IMT   a1     b1     a2     b2     a3     b3     c
    pga   987.4  0.216  232.5  0.313  403.8  0.265  -1.218
    pgv   20.8   0.263  2.81   0.430  5.11   0.404  -1.222
    pgd   0.626  0.372  0.062  0.567  0.070  0.584  -1.254
    0.1   2420   0.211  848.0  0.262  1307   0.208  -1.178
    0.15  2407   0.216  629.1  0.288  948.2  0.238  -1.178
    0.2   1269   0.247  466.0  0.315  1128   0.228  -1.178
    0.3   574.8  0.273  266.8  0.345  1263   0.224  -1.178
    0.5   211.8  0.299  102.2  0.388  580.6  0.281  -1.178
    0.7   102.5  0.317  34.34  0.440  65.67  0.421  -1.178
    1.0   40.10  0.344  5.04   0.548  7.41   0.541  -1.178
    1.5   7.12   0.432  0.719  0.630  0.803  0.646  -1.178
    2.0   5.78   0.417  0.347  0.644  0.351  0.666  -1.178
    3.0   1.67   0.462  0.361  0.586  0.262  0.635  -1.178
    """))  # fmt: skip
