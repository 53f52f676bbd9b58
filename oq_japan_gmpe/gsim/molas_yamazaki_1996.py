"""Module exports :class:`MolasYamazaki1996`."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.gsim.base import CoeffsTable
from openquake.hazardlib.imt import SA

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.common.description import Description, Limit
from oq_japan_gmpe.common.quantities import family_of
from oq_japan_gmpe.engine.new_imts import SV
from oq_japan_gmpe.engine.options import BLANK, Blank
from oq_japan_gmpe.gsim.common.coefficients import LN10, Coefficients, Row, by_name
from oq_japan_gmpe.gsim.common.linear_form import SYMBOLS
from oq_japan_gmpe.gsim.common.relation import (
    Relation,
    checked_inputs,
    declare_component,
    log_scale,
)
from oq_japan_gmpe.gsim.common.source_depth import declare_depth, source_depth
from oq_japan_gmpe.gsim.common.station_terms import REFITTED_RANGES, StationTerms
from oq_japan_gmpe.notes import note

#: Ours, in km. The equation is infinite on the fault; 1 km from an M 7.3, SA(0.3) is 13 g.
MIN_DISTANCE = 5.0


def equation(C: Any, M: Any, r: Any, h: Any) -> Any:
    """Eq. (2), log y, for the mean station. The distance r and the depth h are in km."""
    return C["b0"] + C["b1"] * M + C["b2"] * r + C["b3"] * np.log10(r) + C["b4"] * h


def printed_row(imt: Any) -> Any:
    """The row of Table 2 or 3 for an IMT, interpolated in log period."""
    is_velocity = family_of(imt) == "SV"
    table = MolasYamazaki1996.COEFFS_SV if is_velocity else MolasYamazaki1996.COEFFS
    return table[SA(imt.period)]


def _row(imt: Any, component: str, phi_s2s: float, stations: StationTerms | None) -> Row:
    """The printed sigmas are a station's; any other site adds the scatter between sites."""
    C = by_name(printed_row(imt))
    if stations and stations.refitted is not None:
        C = stations.refitted_row(imt)
        phi_s2s = phi_s2s or C["phi_s2s"]
    C["b0"] += log_scale(imt, "larger", component)
    C["sigma_any_site"] = math.hypot(C["sigma"], phi_s2s)
    C["sigma_r_any_site"] = math.hypot(C["sigma_r"], phi_s2s)
    return Row(C)


def _adopt_refit(model: "MolasYamazaki1996", file: str, refitted: Any) -> None:
    """Say that the paper's numbers are replaced, and take the range that all periods cover."""
    note("refitted_relation", file=file)
    model.DATA_RANGE = {
        name: Limit(refitted[f"{name}_min"].max(), refitted[f"{name}_max"].min(), "the refit's")
        for name in REFITTED_RANGES
    }


class MolasYamazaki1996(Relation):
    """
    Acceleration and velocity spectra, from 2,166 records at 76 JMA stations.

    Reference: see :attr:`CITATION`.

    Component: the larger horizontal. ``component`` selects another, by the ratios
    of Ansary et al. (1995).

    Implementation notes: the paper's station coefficients are not printed, so the
    result is for its mean station unless ``station_terms_file`` supplies them. A
    file from ``fit --refit`` replaces the coefficients and sigmas too. The printed
    sigma excludes site-to-site scatter; ``phi_s2s_log10`` adds it wherever no station
    term applies. The distance is held at ``min_distance``.
    """

    CITATION = (
        "Molas, G. L. and Yamazaki, F. (1996). Attenuation of response spectra in Japan using "
        "new JMA records. Eq. (2), Tables 2-3."
    )
    OFFERS = "SA and SV from 0.1 to 4 s"
    PERIODS = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0)
    DATA_RANGE = {
        "mag": Limit(4.0, 7.8, "Table 1"),
        "rrup": Limit(MIN_DISTANCE, 300.0, "our assumption: the paper gives no distances"),
        "hypo_depth": Limit(0.1, 200.0, "Table 1"),
    }
    NOT_PRINTED = (
        f"The distance is held at min_distance; the default of {MIN_DISTANCE:g} km is ours.",
        "The default depth is the hypocentre's; depth=\"closest\" gives the paper's h.",
        "The station coefficients are not printed: results are for the mean station, and the "
        "printed sigma leaves out the scatter between sites.",
    )
    description = Description(component="larger")

    #: The data mix inland, interface and deep earthquakes; the engine allows one label
    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.SUBDUCTION_INTERFACE

    #: Absolute acceleration (Table 2) and relative velocity (Table 3), with 5% damping
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {SA, SV}

    #: Section "Data"
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GREATER_OF_TWO_HORIZONTAL

    #: σ, σe and σr of Tables 2 and 3
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {
        const.StdDev.TOTAL,
        const.StdDev.INTER_EVENT,
        const.StdDev.INTRA_EVENT,
    }

    #: The site enters only through its station coefficient
    REQUIRES_SITES_PARAMETERS: frozenset[str] = frozenset()

    #: JMA magnitude (see ``mag_conversion``) and depth, Eq. (2)
    REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag", "hypo_depth"})

    #: Shortest distance to the rupture, section "Attenuation model"
    REQUIRES_DISTANCES = frozenset({"rrup"})

    def __init__(
        self,
        component: str = "larger",
        mag_conversion: str = "none",
        max_mag: float | Blank = BLANK,
        min_distance: float = MIN_DISTANCE,
        depth: str = "hypocentre",
        phi_s2s_log10: float = 0.0,
        station_terms_file: str = BLANK,
        station_tolerance: float = 0.1,
    ) -> None:
        declare_component(self, component)
        self.min_distance = number("min_distance", min_distance, above=True)
        names = ["rrup", *declare_depth(self, depth)]
        tolerance = number("station_tolerance", station_tolerance, above=True)
        self.stations = None
        if station_terms_file:
            # Read now: the file may be gone, or on another machine, when a worker computes.
            self.stations = StationTerms(station_terms_file, tolerance, self.PERIODS)
            self.REQUIRES_SITES_PARAMETERS = frozenset({"lon", "lat"})
            self.description = self.description._replace(station_terms=(self.stations,))
            names += ["lon", "lat"]
            if self.stations.refitted is not None:
                _adopt_refit(self, self.stations.file, self.stations.refitted)
        self.inputs = checked_inputs(self, names, mag_conversion, max_mag)
        phi_s2s = number("phi_s2s_log10", phi_s2s_log10)
        self.coefficients = Coefficients(
            self, partial(_row, component=component, phi_s2s=phi_s2s, stations=self.stations)
        )

    def compute(
        self,
        ctx: np.recarray,
        imts: Sequence[Any],
        mean: np.ndarray,
        sig: np.ndarray,
        tau: np.ndarray,
        phi: np.ndarray,
    ) -> None:
        """Fill the four arrays, in natural logarithms of the engine's units."""
        C = self.coefficients[tuple(imts)]
        sig[:] = C["sigma_any_site"]
        tau[:] = C["sigma_e"]
        phi[:] = C["sigma_r_any_site"]
        for rows, x in self.inputs.blocks(ctx):
            r = np.maximum(x["rrup"], self.min_distance)
            C.evaluate(
                equation(SYMBOLS, M=x["mag"], r=r, h=source_depth(self, x)), out=mean[:, rows]
            )
            if self.stations:
                c = self.stations.at_sites(imts, x["lon"], x["lat"])
                at_station = ~np.isnan(c)
                np.add(mean[:, rows], LN10 * c, out=mean[:, rows], where=at_station)
                np.copyto(sig[:, rows], C["sigma"], where=at_station)
                np.copyto(phi[:, rows], C["sigma_r"], where=at_station)
        if self.stations:
            self.stations.warn_if_never_matched()

    #: Table 2, in gal; sigmas are in log10
    COEFFS = CoeffsTable(sa_damping=5, table="""\
    IMT   b0      b1     b2        b3     b4       sigma_r  sigma_e  sigma
    0.10   0.702  0.424  -0.00159  -1.00  0.00362  0.250    0.150    0.292
    0.15   0.773  0.434  -0.00158  -1.00  0.00357  0.258    0.149    0.298
    0.20   0.691  0.457  -0.00147  -1.00  0.00319  0.262    0.133    0.294
    0.30   0.349  0.515  -0.00139  -1.00  0.00287  0.254    0.127    0.284
    0.40  -0.004  0.570  -0.00136  -1.00  0.00246  0.244    0.127    0.275
    0.50  -0.296  0.608  -0.00131  -1.00  0.00222  0.238    0.119    0.266
    0.75  -1.028  0.707  -0.00124  -1.00  0.00161  0.232    0.123    0.263
    1.00  -1.593  0.775  -0.00114  -1.00  0.00123  0.223    0.123    0.255
    1.50  -2.240  0.838  -0.00107  -1.00  0.00073  0.216    0.120    0.247
    2.00  -2.608  0.862  -0.00098  -1.00  0.00053  0.215    0.111    0.242
    3.00  -2.929  0.858  -0.00091  -1.00  0.00048  0.214    0.097    0.235
    4.00  -2.912  0.807  -0.00071  -1.00  0.00053  0.216    0.090    0.234
    """)  # fmt: skip

    #: Table 3, in cm/s
    COEFFS_SV = CoeffsTable(sa_damping=5, table="""\
    IMT   b0      b1     b2        b3     b4       sigma_r  sigma_e  sigma
    0.10  -1.073  0.381  -0.00187  -1.00  0.00435  0.270    0.185    0.327
    0.15  -0.794  0.404  -0.00175  -1.00  0.00396  0.273    0.169    0.321
    0.20  -0.764  0.438  -0.00156  -1.00  0.00342  0.271    0.144    0.307
    0.30  -0.883  0.495  -0.00144  -1.00  0.00301  0.258    0.131    0.290
    0.40  -1.057  0.544  -0.00142  -1.00  0.00266  0.247    0.128    0.279
    0.50  -1.182  0.572  -0.00135  -1.00  0.00243  0.242    0.114    0.268
    0.75  -1.553  0.643  -0.00127  -1.00  0.00201  0.237    0.113    0.262
    1.00  -1.812  0.685  -0.00122  -1.00  0.00182  0.231    0.110    0.256
    1.50  -2.002  0.707  -0.00121  -1.00  0.00175  0.228    0.102    0.250
    2.00  -2.068  0.711  -0.00123  -1.00  0.00176  0.228    0.101    0.249
    3.00  -2.076  0.703  -0.00130  -1.00  0.00196  0.230    0.101    0.251
    4.00  -2.018  0.686  -0.00128  -1.00  0.00205  0.230    0.098    0.250
    """)  # fmt: skip
