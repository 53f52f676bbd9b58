"""Module exports :class:`ShinoKatayama1988` and :class:`ShinoKatayama1988Vertical`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.gsim.base import CoeffsTable

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.common.description import Description, Limit
from oq_japan_gmpe.engine.new_imts import LPGA, LPGD, LPGV, SV
from oq_japan_gmpe.engine.options import BLANK, Blank
from oq_japan_gmpe.gsim.common.coefficients import Coefficients, Row, by_name
from oq_japan_gmpe.gsim.common.linear_form import SYMBOLS
from oq_japan_gmpe.gsim.common.relation import (
    Relation,
    checked_inputs,
    chosen_sigma,
    declare_distance,
    log_scale,
)
from oq_japan_gmpe.gsim.molas_yamazaki_1996 import printed_row
from oq_japan_gmpe.notes import Text

#: The nearest record, in km. The equation is infinite at the epicentre.
MIN_DISTANCE = 46.0

STAND_IN_SIGMA = float(printed_row(SV(4.0))["sigma"])
STAND_IN = Text("sigma_of_molas", sigma=STAND_IN_SIGMA)


def equation(C: Any, M: np.ndarray, delta: np.ndarray) -> Any:
    """Eq. (1), log P. Δ is epicentral, in km."""
    return C["alpha"] - C["beta"] * np.log10(delta) + C["gamma"] * M


def _row(imt: Any, table: CoeffsTable, sigma: float) -> Row:
    C = by_name(table[imt])
    C["alpha"] += log_scale(imt)
    return Row({**C, "sigma": sigma})


class ShinoKatayama1988(Relation):
    """
    Horizontal peak motions in the 2–20 s band, from six large Japanese earthquakes.

    Reference: see :attr:`CITATION`.

    Component: either horizontal component; each was one data point.

    Implementation notes: these are not ordinary PGA, PGV and PGD. There is no site
    term and no printed sigma (see :data:`STAND_IN`). The distance is held at
    ``min_distance``.
    """

    CITATION = (
        "Shino, I. and Katayama, T. (1988). Engineering properties of long-period strong motion "
        "evaluated from displacement seismograph records. Eq. (1), Table 3."
    )
    OFFERS = "LPGA, LPGV and LPGD (peaks in the 2-20 s band)"
    DATA_RANGE = {
        "mag": Limit(7.0, 7.9, "Table 1"),
        "repi": Limit(MIN_DISTANCE, 691.0, 'section "Records for analyses"'),
    }
    NOT_PRINTED = (
        STAND_IN,
        f"The distance is held at min_distance; our default is the nearest record, "
        f"{MIN_DISTANCE:g} km.",
    )
    description = Description(
        component="random",
        cautions=(Text("knows_no_ground"),),
    )

    #: The earthquakes of Table 1 are inland and offshore; the engine allows one label
    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.SUBDUCTION_INTERFACE

    #: Peaks of records band-passed to 2–20 s, section "Records for analyses"
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {LPGA, LPGV, LPGD}

    #: Table 2 counts each horizontal component
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.RANDOM_HORIZONTAL

    #: A stand-in, unless ``sigma_log10`` is given
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}

    #: Eq. (1) has no site term
    REQUIRES_SITES_PARAMETERS: frozenset[str] = frozenset()

    #: JMA magnitude; see ``mag_conversion``
    REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag"})

    #: Epicentral distance, Eq. (1); see ``distance``
    REQUIRES_DISTANCES = frozenset({"repi"})

    def __init__(
        self,
        sigma_log10: float | Blank = BLANK,
        mag_conversion: str = "none",
        max_mag: float | Blank = BLANK,
        min_distance: float = MIN_DISTANCE,
        distance: str = "repi",
    ) -> None:
        self.distance = declare_distance(self, distance)
        self.min_distance = number("min_distance", min_distance, above=True)
        self.inputs = checked_inputs(self, [distance], mag_conversion, max_mag)
        sigma = chosen_sigma(self, sigma_log10, STAND_IN) or STAND_IN_SIGMA
        self.coefficients = Coefficients(self, partial(_row, table=self.COEFFS, sigma=sigma))

    def compute(
        self,
        ctx: np.recarray,
        imts: Sequence[Any],
        mean: np.ndarray,
        sig: np.ndarray,
        tau: np.ndarray,
        phi: np.ndarray,
    ) -> None:
        """Fill ``mean`` and ``sig``, in natural logarithms of the engine's units."""
        C = self.coefficients[tuple(imts)]
        sig[:] = C["sigma"]
        for rows, x in self.inputs.blocks(ctx):
            delta = np.maximum(x[self.distance], self.min_distance)
            C.evaluate(equation(SYMBOLS, M=x["mag"], delta=delta), out=mean[:, rows])

    #: Table 3, horizontal, in cm, cm/s and gal
    COEFFS = CoeffsTable.fromdict(
        {
            LPGD(): {"alpha": -2.63, "beta": 0.28, "gamma": 0.51},
            LPGV(): {"alpha": -0.77, "beta": 0.50, "gamma": 0.33},
            LPGA(): {"alpha": 0.31, "beta": 0.84, "gamma": 0.31},
        }
    )


class ShinoKatayama1988Vertical(ShinoKatayama1988):
    """Vertical peak motions in the 2–20 s band; otherwise as :class:`ShinoKatayama1988`."""

    description = ShinoKatayama1988.description._replace(component="vertical")

    #: Table 3
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.VERTICAL

    #: Table 3, vertical, in cm, cm/s and gal
    COEFFS = CoeffsTable.fromdict(
        {
            LPGD(): {"alpha": -5.45, "beta": 0.98, "gamma": 1.08},
            LPGV(): {"alpha": -3.27, "beta": 1.01, "gamma": 0.78},
            LPGA(): {"alpha": -1.78, "beta": 1.26, "gamma": 0.68},
        }
    )
