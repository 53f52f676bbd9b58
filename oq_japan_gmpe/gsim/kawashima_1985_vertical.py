"""Module exports :class:`KawashimaEtAl1985Vertical`."""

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
from oq_japan_gmpe.gsim.common.relation import log_scale
from oq_japan_gmpe.notes import Text

#: The multipliers ``a`` of Table 2 that the scan lost, by IMT and ground group
RECONSTRUCTED = {
    ("PGV", 2): "0.56 ± 4%, from where Eqs. (1) and (2) meet",
    ("PGV", 3): "0.0865 ± 4%, from where Eqs. (1) and (2) meet",
    ("PGD", 1): "0.0100 ± 3%, from the 1.7 cm that section 3 quotes",
    ("PGD", 2): "0.0287 ± 3%, from the 1.7 cm that section 3 quotes",
}
REPAIRS = {
    (imt, group): Text("repaired_vertical", imt=imt, group=group, value=how)
    for (imt, group), how in RECONSTRUCTED.items()
}


def equation(C: Any, M: np.ndarray, delta: np.ndarray) -> Any:
    """Eqs. (2) and (5), X = a × 10^(b M) × (Δ + 30)^c, as log X. Δ is epicentral, in km."""
    return C["log_a"] + C["b"] * M + C["c"] * np.log10(delta + 30)


def vertical_row(imt: Any) -> Row:
    """Table 2 for the peaks, and Tables 3 and 4 for spectra."""
    C = kawashima_form.by_group(KawashimaEtAl1985Vertical.COEFFS[imt])
    C["log_a"] += log_scale(imt)
    repairs = [
        (group, f"Kawashima et al. (1985): {repair}")
        for (name, group), repair in REPAIRS.items()
        if name == imt.string
    ]
    return Row(C, repairs)


class KawashimaEtAl1985Vertical(kawashima_form.KawashimaRelation):
    """
    Vertical peak motions and acceleration spectra, from 119 Japanese records.

    Reference: see :attr:`CITATION`.

    Component: vertical.

    Implementation notes: velocity and displacement are of records band-passed to
    1/3–12 Hz, so this PGD is far below a broadband one. Four multipliers are
    reconstructed (:data:`RECONSTRUCTED`) and warn when used.
    """

    CITATION = (
        f"{kawashima_form.AUTHORS} (1985). Attenuation of peak ground motions and absolute "
        "acceleration response spectra of vertical earthquake ground motion. "
        "Eqs. (2) and (5), Tables 2-4."
    )
    OFFERS = "PGA, PGV, PGD and SA from 0.1 to 3 s"
    NOT_PRINTED = (*REPAIRS.values(), kawashima_form.GROUPS_FROM_VS30)
    description = Description(component="vertical", band=KAWASHIMA_BAND)

    #: Peaks in section 3; absolute acceleration with 5% damping in section 4
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, PGV, PGD, SA}

    #: Section 2
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.VERTICAL

    #: Below Eq. (3) for the peaks; Table 4, by ground group, for spectra
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}

    def __init__(
        self,
        mag_conversion: str = "none",
        max_mag: float | Blank = BLANK,
        site_param: str = BLANK,
        ground_group: int | Blank = BLANK,
        distance: str = "repi",
    ) -> None:
        kawashima_form.configure(
            self,
            equation,
            vertical_row,
            mag_conversion,
            max_mag,
            site_param,
            ground_group,
            distance,
        )

    #: Table 2 (Eq. 2), Table 3 and Table 4, in gal, cm/s and cm; sd is in log10.
    #: Reconstructed: pgv a2 and a3, pgd a1 and a2.
    COEFFS = kawashima_form.with_log_a(CoeffsTable(sa_damping=5, table="""\
    IMT   a1      b1     a2      b2     a3       b3     c       sd1    sd2    sd3
    pga   117.0   0.268  88.19   0.297  13.49    0.402  -1.190  0.253  0.253  0.253
    pgv   1.024   0.311  0.56    0.374  0.0865   0.511  -0.968  0.223  0.223  0.223
    pgd   0.0100  0.474  0.0287  0.417  0.00363  0.579  -0.879  0.224  0.224  0.224
    0.1   246.4   0.230  224.8   0.232  114.5    0.251  -1.015  0.341  0.323  0.249
    0.15  207.2   0.235  168.4   0.255  107.8    0.258  -1.015  0.265  0.329  0.229
    0.2   124.1   0.263  105.5   0.288  155.7    0.232  -1.015  0.202  0.289  0.199
    0.3   95.72   0.267  31.92   0.351  171.1    0.228  -1.015  0.207  0.275  0.161
    0.5   31.86   0.304  10.44   0.410  13.82    0.388  -1.015  0.249  0.257  0.189
    0.7   5.869   0.388  4.039   0.451  1.939    0.509  -1.015  0.259  0.252  0.235
    1.0   2.185   0.428  1.386   0.495  0.352    0.596  -1.015  0.247  0.277  0.258
    1.5   0.441   0.506  0.758   0.486  0.0343   0.711  -1.015  0.258  0.242  0.243
    2.0   0.203   0.541  0.670   0.468  0.105    0.619  -1.015  0.236  0.260  0.224
    3.0   0.196   0.497  0.389   0.462  0.0886   0.584  -1.015  0.200  0.243  0.239
    """))  # fmt: skip
