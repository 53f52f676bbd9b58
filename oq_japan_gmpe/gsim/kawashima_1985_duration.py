"""Module exports :class:`KawashimaEtAl1985Duration`."""

import math
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.gsim.base import CoeffsTable

from oq_japan_gmpe.common.description import Description
from oq_japan_gmpe.common.quantities import ALPHAS, KAWASHIMA_BAND, parse_quantity
from oq_japan_gmpe.engine.new_imts import TA, TA1, TA2, make_imt
from oq_japan_gmpe.engine.options import BLANK, Blank
from oq_japan_gmpe.gsim.common import kawashima_form
from oq_japan_gmpe.gsim.common.coefficients import Row
from oq_japan_gmpe.notes import Text, note

#: Section 4 calls the accuracy poor outside this range of α
RELIABLE_ALPHAS = (0.2, 0.7)

#: The cells of Table 1(b) that the scan damaged, by IMT and ground group
RECONSTRUCTED = {
    ("TA2(0.8)", 1): "b = -0.240 (the scan reads 0.240)",
    ("TA2(0.4)", 2): "a = 0.0118 (the scan reads 0.00118)",
    ("TA2(0.8)", 3): "a = 6.96e-5 (the scan reads 6.96e-3)",
    ("TA2(0.5)", 3): "a = 0.0190 (the scan reads 0.00190)",
}
REPAIRS = {
    (imt, group): Text("repaired_duration", imt=imt, group=group, cell=cell)
    for (imt, group), cell in RECONSTRUCTED.items()
}


def equation(C: Any, M: np.ndarray, delta: np.ndarray) -> Any:
    """Eq. (4), T = a × 10^(b M) × (Δ + 30)^c, as log T. Δ is epicentral, in km."""
    return C["log_a"] + C["b"] * M + C["c"] * np.log10(delta + 30)


def _table(text: str) -> CoeffsTable:
    """Parse without the engine's IMT parser, so that a mismatched engine still imports this."""
    (_, *columns), *rows = (line.split() for line in text.strip().splitlines())
    printed = {
        make_imt(name): dict(zip(columns, map(float, cells), strict=True)) for name, *cells in rows
    }
    return kawashima_form.with_log_a(CoeffsTable.fromdict(printed))


def _duration_row(imt: Any) -> Row:
    """Log duration and sigma are linear in α between the tabulated values."""
    family, alpha, _ = parse_quantity(imt)
    if not ALPHAS[0] <= alpha <= ALPHAS[-1]:
        raise KeyError(imt)
    if not RELIABLE_ALPHAS[0] <= alpha <= RELIABLE_ALPHAS[1]:
        note("poor_alpha")
    position = float(np.interp(alpha, ALPHAS, range(len(ALPHAS))))
    C: dict[str, Any] = {}
    repairs = []
    for index in sorted({math.floor(position), math.ceil(position)}):
        weight = 1 - abs(position - index)
        tabulated = f"{family}({ALPHAS[index]})"
        printed = KawashimaEtAl1985Duration.COEFFS[make_imt(tabulated)]
        for name, values in kawashima_form.by_group(printed).items():
            C[name] = C.get(name, 0.0) + weight * values
        repairs += [
            (group, f"KawashimaEtAl1985Duration: {repair}")
            for (name, group), repair in REPAIRS.items()
            if name == tabulated
        ]
    return Row(C, repairs)


class KawashimaEtAl1985Duration(kawashima_form.KawashimaRelation):
    """
    How long acceleration stays above α times its peak, from 394 Japanese components.

    Reference: see :attr:`CITATION`.

    Component: either horizontal component; each was one data point.

    Implementation notes: the three durations are separate regressions, so TA1 + TA2
    need not equal TA. Four cells are reconstructed (:data:`RECONSTRUCTED`) and warn
    when used, as does an α that the authors call poor.
    """

    CITATION = (
        f"{kawashima_form.AUTHORS} (1985). Duration of strong motion acceleration records. "
        "Eq. (4), Tables 1-2."
    )
    OFFERS = "TA, TA1 and TA2 for alpha from 0.1 to 0.9"
    PERIODS = ()
    NOT_PRINTED = (*REPAIRS.values(), kawashima_form.GROUPS_FROM_VS30)
    SATURATES = True
    description = Description(
        component="random",
        band=KAWASHIMA_BAND,
        cautions=(Text("durations_decay_too_fast"),),
    )

    #: Total, build-up and decay time: Eqs. (3), (1) and (2)
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {TA, TA1, TA2}

    #: Section 4
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.RANDOM_HORIZONTAL

    #: Table 2, by ground group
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
            _duration_row,
            mag_conversion,
            max_mag,
            site_param,
            ground_group,
            distance,
        )

    #: Table 1(a)-(c) and Table 2, in s; sd is in log10. The scan labels the TA2(0.4) row 0.5.
    #: Reconstructed: TA2(0.8) b1 and a3, TA2(0.5) a3, TA2(0.4) a2.
    COEFFS = _table("""
    IMT      a1      b1      c1     a2      b2    c2     a3      b3     c3      sd1   sd2   sd3
    TA1(0.9) 0.00215 0.188   0.0445 3.50e-4 0.325 0.0991 7.05e-5 0.225  0.825   0.833 0.942 0.962
    TA1(0.8) 2.15e-4 0.233   0.619  1.07e-4 0.418 0.305  2.45e-4 0.213  0.802   0.973 0.940 0.979
    TA1(0.7) 1.81e-5 0.264   1.254  8.32e-5 0.519 0.203  5.06e-4 0.395  0.236   0.879 0.864 0.896
    TA1(0.6) 6.88e-6 0.397   1.202  2.71e-4 0.447 0.321  0.00108 0.417  0.179   0.703 0.750 0.690
    TA1(0.5) 2.10e-5 0.360   1.167  4.41e-4 0.479 0.214  0.00214 0.480  -0.0666 0.604 0.624 0.551
    TA1(0.4) 5.21e-5 0.378   1.013  0.00131 0.432 0.196  0.00448 0.418  0.0170  0.476 0.554 0.503
    TA1(0.3) 1.19e-4 0.338   1.009  0.00205 0.443 0.114  0.00513 0.418  0.0262  0.468 0.536 0.476
    TA1(0.2) 2.74e-4 0.365   0.819  0.00419 0.407 0.142  0.0193  0.264  0.309   0.423 0.527 0.464
    TA1(0.1) 0.00312 0.313   0.548  0.0104  0.378 0.119  0.113   0.177  0.300   0.378 0.519 0.367
    TA2(0.9) 2.76e-4 -0.255  1.928  0.00198 0.169 0.167  0.00199 -0.293 1.667   0.846 0.946 0.961
    TA2(0.8) 8.34e-4 -0.240  1.779  7.46e-5 0.294 0.777  6.96e-5 0.326  0.801   0.961 0.970 0.974
    TA2(0.7) 6.81e-5 0.0283  1.758  1.39e-4 0.334 0.741  0.00129 0.258  0.604   0.875 0.890 0.873
    TA2(0.6) 3.74e-4 -0.055  1.846  0.00123 0.184 0.936  0.00293 0.183  0.832   0.664 0.707 0.763
    TA2(0.5) 3.92e-4 0.194   1.229  0.00284 0.227 0.785  0.0190  0.102  0.841   0.575 0.531 0.588
    TA2(0.4) 0.00282 0.169   1.038  0.0118  0.191 0.694  0.0793  0.108  0.642   0.367 0.479 0.409
    TA2(0.3) 0.00553 0.176   0.947  0.0609  0.131 0.635  0.511   0.129  0.277   0.361 0.348 0.268
    TA2(0.2) 0.0707  0.138   0.606  0.3213  0.142 0.341  1.488   0.132  0.111   0.281 0.283 0.221
    TA2(0.1) 0.570   0.119   0.290  2.355   0.138 0.0201 2.328   0.179  -0.0881 0.237 0.209 0.232
    TA(0.9)  0.00224 -0.0106 0.800  3.57e-4 0.317 0.337  8.34e-5 0.155  1.210   0.888 0.935 0.957
    TA(0.8)  3.80e-5 0.167   1.502  4.44e-4 0.374 0.430  1.00e-4 0.440  0.619   0.792 0.800 0.801
    TA(0.7)  5.00e-5 0.207   1.546  4.54e-4 0.453 0.353  0.00307 0.288  0.539   0.573 0.669 0.619
    TA(0.6)  2.15e-4 0.229   1.293  0.00226 0.304 0.624  0.00244 0.270  0.779   0.414 0.468 0.466
    TA(0.5)  4.43e-4 0.292   1.041  0.00691 0.301 0.498  0.0149  0.207  0.691   0.380 0.390 0.368
    TA(0.4)  0.00234 0.251   0.919  0.0223  0.256 0.471  0.0617  0.172  0.583   0.293 0.343 0.302
    TA(0.3)  0.00468 0.241   0.863  0.0642  0.212 0.453  0.254   0.157  0.406   0.301 0.310 0.217
    TA(0.2)  0.0421  0.204   0.586  0.259   0.184 0.325  0.764   0.126  0.338   0.255 0.273 0.168
    TA(0.1)  0.341   0.176   0.298  1.446   0.169 0.090  1.539   0.148  0.167   0.208 0.212 0.171
    """)
