"""Module exports :class:`JSHIS2017`."""

import math
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.gsim import si_midorikawa_1999 as si_midorikawa
from openquake.hazardlib.imt import JMA, PGV

from oq_japan_gmpe.checks import choice
from oq_japan_gmpe.engine.intensity_levels import turn_into_intensity
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.gsim.common.context_reader import ContextReader
from oq_japan_gmpe.gsim.common.relation import PluginGMPE
from oq_japan_gmpe.intensity import INTENSITY, LINEAR_RELATION, PGV_RELATIONS

#: The engine's relation for each type of earthquake
BEDROCK_RELATIONS = {
    "crustal": si_midorikawa.SiMidorikawa1999Asc,
    "interplate": si_midorikawa.SiMidorikawa1999SInter,
    "intraplate": si_midorikawa.SiMidorikawa1999SSlab,
}
#: The region type under which the engine has each category's sigma
CATEGORIES = {
    "shallow": const.TRT.ACTIVE_SHALLOW_CRUST,
    "subduction": const.TRT.SUBDUCTION_INTERFACE,
}
CORRECTIONS = ("none", "northeast", "southwest")

#: In m/s: Si and Midorikawa's ground, and the engineering bedrock from which the mesh amplifies
STIFF_GROUND, ENGINEERING_BEDROCK = 600.0, 400.0
#: Reproduces the amplification ARV of all 5,988,522 cells of J-SHIS's V3 mesh within 0.04%
AMPLIFICATION_EXPONENT = 0.852

_PGV = PGV()


def log_amplification(vs30: np.ndarray) -> np.ndarray:
    """From PGV on stiff ground to PGV at the surface, as a natural logarithm."""
    to_bedrock = math.log(si_midorikawa.SiMidorikawa1999Asc.AMP_F)
    return to_bedrock + AMPLIFICATION_EXPONENT * np.log(ENGINEERING_BEDROCK / vs30)


class _SiteDistances:
    """
    The engine's distances to the trench or the volcanic front. It would find them anew for every
    rupture, which takes longer than all the rest of a job, so each site's is kept.
    """

    def __init__(self, measure: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> None:
        self.measure = measure
        self.sites, self.km = np.array([complex(np.inf)]), np.array([np.nan])

    def __call__(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        sites = lon + 1j * lat  # one sortable number
        rows = np.searchsorted(self.sites, sites)
        if len(new := np.unique(sites[self.sites[rows] != sites])):
            places = np.searchsorted(self.sites, new)
            self.km = np.insert(self.km, places, self.measure(new.real, new.imag))
            self.sites = np.insert(self.sites, places, new)
            rows = np.searchsorted(self.sites, sites)
        return self.km[rows]


def _corrected(model: "JSHIS2017", mean: np.ndarray, x: dict[str, np.ndarray]) -> np.ndarray:
    if model.correction == "none":
        return mean
    distance, depth = model.distances(x["lon"], x["lat"]), x["hypo_depth"]
    if model.correction == "southwest":
        return si_midorikawa._apply_volcanic_front_correction(mean, distance, depth, _PGV)
    return si_midorikawa._apply_subduction_trench_correction(mean, distance, depth, x["rrup"], _PGV)


class _OfferedIMTs(dict[tuple[Any, ...], None]):
    """Looking up a tuple of IMTs refuses those that the method lacks."""

    def __missing__(self, imts: tuple[Any, ...]) -> None:
        for imt in imts:
            if imt.string not in ("PGV", INTENSITY):
                raise InputError(f"JSHIS2017 cannot predict {imt}: it offers {JSHIS2017.OFFERS}")
        self[imts] = None


class JSHIS2017(PluginGMPE):
    """
    PGV and JMA intensity at the surface, by the method of Japan's national hazard maps.

    Reference: see :attr:`CITATION`.

    Component: the larger horizontal PGV.

    Implementation notes: the engine's Si and Midorikawa (1999) gives PGV on stiff ground from
    the moment magnitude, capped at 8.3, and has the two corrections and the two sigmas. This
    class combines them as J-SHIS does for each group of earthquakes, and amplifies to any Vs30.
    ``category`` chooses the sigma. It is by default ``"shallow"`` for a crustal earthquake,
    and otherwise ``"subduction"``. See :attr:`NOT_PRINTED`.
    """

    CITATION = (
        "National Research Institute for Earth Science and Disaster Resilience (2017). J-SHIS File "
        "format specification, on the attenuation relation; with Si and Midorikawa (1999) as "
        "the engine implements it."
    )
    OFFERS = "PGV and JMA intensity"
    NOT_PRINTED = (
        "The amplification (400 / Vs30)^0.852 is our fit to J-SHIS's mesh, of 131 to 776 m/s.",
        "The relation from PGV to intensity is second-hand. The linear one is our choice for all "
        "earthquakes, because it comes closest to the official probabilities.",
        "Intensity has the scatter of PGV alone, and the ground responds linearly.",
    )

    #: An instance has that of its type of earthquake
    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.ACTIVE_SHALLOW_CRUST

    #: The two quantities of the national maps
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGV, JMA}

    #: That of Si and Midorikawa
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GREATER_OF_TWO_HORIZONTAL

    #: It depends on distance for shallow earthquakes, and on amplitude for the others
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}

    #: With a correction, also the site's position
    REQUIRES_SITES_PARAMETERS = frozenset({"vs30"})

    #: Moment magnitude, and the depth of the fault's middle
    REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag", "hypo_depth"})

    #: Shortest distance to the fault
    REQUIRES_DISTANCES = frozenset({"rrup"})

    def __init__(
        self,
        earthquake_type: str = "crustal",
        category: str = "",
        correction: str = "none",
        intensity_relation: str = LINEAR_RELATION,
    ) -> None:
        bedrock = BEDROCK_RELATIONS[choice("earthquake_type", earthquake_type, BEDROCK_RELATIONS)]
        category = category or ("shallow" if earthquake_type == "crustal" else "subduction")
        self.DEFINED_FOR_TECTONIC_REGION_TYPE = bedrock.DEFINED_FOR_TECTONIC_REGION_TYPE
        # Only its method is kept: a model held as an attribute would make this one a wrapper.
        self.on_stiff_ground = bedrock().compute
        self.scatter = CATEGORIES[choice("category", category, CATEGORIES)]
        self.intensity_relation = choice("intensity_relation", intensity_relation, PGV_RELATIONS)
        self.correction = choice("correction", correction, CORRECTIONS)
        if correction != "none":
            self.REQUIRES_SITES_PARAMETERS = frozenset({"vs30", "lon", "lat"})
            self.distances = _SiteDistances(
                si_midorikawa._get_min_distance_to_sub_trench
                if correction == "northeast"
                else si_midorikawa._get_min_distance_to_volcanic_front
            )
        self.inputs = ContextReader("JSHIS2017", self.requires(), data_range={})
        self.coefficients = _OfferedIMTs()

    def compute(
        self,
        ctx: np.recarray,
        imts: Sequence[Any],
        mean: np.ndarray,
        sig: np.ndarray,
        tau: np.ndarray,
        phi: np.ndarray,
    ) -> None:
        """Fill ``mean`` and ``sig``, in natural logarithms of cm/s or of the intensity."""
        self.coefficients[tuple(imts)]
        for rows, x in self.inputs.blocks(ctx):
            stiff = SimpleNamespace(**{**x, "vs30": np.array([STIFF_GROUND])})
            log_pgv, sigma = pgv = np.zeros((2, len(x["mag"])))
            self.on_stiff_ground(stiff, [_PGV], pgv[:1], pgv[1:], None, None)
            if self.scatter != self.DEFINED_FOR_TECTONIC_REGION_TYPE:
                by_distance = self.scatter == const.TRT.ACTIVE_SHALLOW_CRUST
                si_midorikawa.set_sig(
                    self.scatter, x["rrup"] if by_distance else np.exp(log_pgv), sigma
                )
            mean[:, rows] = _corrected(self, log_pgv, x) + log_amplification(x["vs30"])
            sig[:, rows] = sigma
        for m, imt in enumerate(imts):
            if imt.string == INTENSITY:
                turn_into_intensity(self.intensity_relation, mean[m], sig[m])
