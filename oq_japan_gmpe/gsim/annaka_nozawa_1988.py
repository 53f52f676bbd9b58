"""Module exports :class:`AnnakaNozawa1988`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.gsim.base import CoeffsTable
from openquake.hazardlib.imt import PGA

from oq_japan_gmpe.common.description import Description, Limit
from oq_japan_gmpe.engine.options import BLANK, Blank
from oq_japan_gmpe.gsim.common.coefficients import Coefficients, Row, by_name
from oq_japan_gmpe.gsim.common.linear_form import SYMBOLS
from oq_japan_gmpe.gsim.common.relation import (
    Relation,
    checked_inputs,
    declare_component,
    log_scale,
)
from oq_japan_gmpe.gsim.common.source_depth import declare_depth, source_depth


def equation(C: Any, M: np.ndarray, R: np.ndarray, H: np.ndarray) -> Any:
    """log A, at the distance R from the fault's nearest point, which is at the depth H; in km."""
    D = R + 0.35 * np.exp(0.65 * M)
    return C["c_m"] * M + C["c_h"] * H - C["c_d"] * np.log10(D) + C["c_0"]


def _row(imt: Any, component: str) -> Row:
    C = by_name(AnnakaNozawa1988.COEFFS[imt])
    C["c_0"] += log_scale(imt, "average", component)
    return Row(C)


class AnnakaNozawa1988(Relation):
    """
    Horizontal peak acceleration on stiff ground in Kanto, which saturates near the fault.

    Reference: see :attr:`CITATION`.

    Component: the average of the two horizontal peaks. ``component`` selects another, by
    the ratios of Ansary et al. (1995).

    Implementation notes: the paper was not available; see :attr:`NOT_PRINTED`. There is no
    site term: the relation is for a shear-wave velocity of 300–600 m/s.
    """

    CITATION = (
        "Annaka, T. and Nozawa, Y. (1988). A probabilistic model for seismic hazard estimation in "
        "the Kanto district. Proc. 9th World Conference on Earthquake Engineering 2, 107-112. "
        "Not seen: taken from Douglas's compendium of GMPEs (2014) and a 1996 report in the "
        "Nippon Foundation's library."
    )
    OFFERS = "PGA"
    DATA_RANGE = {
        "mag": Limit(4.0, 7.8, "our assumption: that of Molas and Yamazaki"),
        "rrup": Limit(0.0, 300.0, "our assumption: as for Molas and Yamazaki"),
        "hypo_depth": Limit(0.0, 100.0, "Douglas's compendium"),
    }
    NOT_PRINTED = (
        "The paper was not available, so the coefficients and sigma are second-hand.",
        "The JMA magnitude scale and the ranges of magnitude and distance are our assumptions.",
        "The component is the one that Molas and Yamazaki report for the paper's spectra.",
        "The default depth is the hypocentre's; depth=\"closest\" gives the paper's H.",
        "There is no site term: results are for a shear-wave velocity of 300-600 m/s.",
    )
    SATURATES = True
    description = Description(component="average")

    #: Molas and Yamazaki (1996) count it among the relations for subduction zones
    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.SUBDUCTION_INTERFACE

    #: The sources give no other of its quantities
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA}

    #: The arithmetic mean, according to Molas and Yamazaki (1996)
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.HORIZONTAL

    #: From Douglas's compendium
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}

    #: The equation has no site term
    REQUIRES_SITES_PARAMETERS: frozenset[str] = frozenset()

    #: JMA magnitude (see ``mag_conversion``) and depth (see ``depth``)
    REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag", "hypo_depth"})

    #: Shortest distance to the fault
    REQUIRES_DISTANCES = frozenset({"rrup"})

    def __init__(
        self,
        component: str = "average",
        mag_conversion: str = "none",
        max_mag: float | Blank = BLANK,
        depth: str = "hypocentre",
    ) -> None:
        declare_component(self, component)
        names = ["rrup", *declare_depth(self, depth)]
        self.inputs = checked_inputs(self, names, mag_conversion, max_mag)
        self.coefficients = Coefficients(self, partial(_row, component=component))

    def compute(
        self,
        ctx: np.recarray,
        imts: Sequence[Any],
        mean: np.ndarray,
        sig: np.ndarray,
        tau: np.ndarray,
        phi: np.ndarray,
    ) -> None:
        """Fill ``mean`` and ``sig``, in natural logarithms of g."""
        C = self.coefficients[tuple(imts)]
        sig[:] = C["sigma"]
        for rows, x in self.inputs.blocks(ctx):
            terms = equation(SYMBOLS, M=x["mag"], R=x["rrup"], H=source_depth(self, x))
            C.evaluate(terms, out=mean[:, rows])

    #: In gal; sigma is in log10. The names are ours.
    COEFFS = CoeffsTable(sa_damping=5, table="""\
    IMT  c_m    c_h      c_d    c_0    sigma
    pga  0.627  0.00671  2.212  1.711  0.211
    """)  # fmt: skip
