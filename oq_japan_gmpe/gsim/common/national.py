"""What J-SHIS's two methods share: the options that each group of earthquakes sets, and sigma."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.gsim import si_midorikawa_1999 as si_midorikawa
from openquake.hazardlib.imt import PGV

from oq_japan_gmpe.common.checks import choice
from oq_japan_gmpe.engine.descriptions import description_of
from oq_japan_gmpe.gsim.common.relation import PluginGMPE
from oq_japan_gmpe.notes import Text

#: The engine's relation for PGV, for each type of earthquake
_RELATIONS = {
    "crustal": si_midorikawa.SiMidorikawa1999Asc,
    "interplate": si_midorikawa.SiMidorikawa1999SInter,
    "intraplate": si_midorikawa.SiMidorikawa1999SSlab,
}
#: The region type under which the engine has each category's sigma
CATEGORIES = {
    "shallow": const.TRT.ACTIVE_SHALLOW_CRUST,
    "subduction": const.TRT.SUBDUCTION_INTERFACE,
}
#: In km: the regional corrections grow with the depth below this
CORRECTED_BELOW = 30.0

#: In m/s: Si and Midorikawa's ground, and the engineering bedrock of the national maps
STIFF_GROUND, ENGINEERING_BEDROCK = 600.0, 400.0
LINEAR_GROUND = Text("linear_ground")

_PGV = [PGV()]


class NationalMethod(PluginGMPE):
    """Base of the national methods."""

    #: An instance has that of its type of earthquake
    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.ACTIVE_SHALLOW_CRUST

    #: Moment magnitude, and the depth of the fault's middle
    REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag", "hypo_depth"})

    #: Shortest distance to the fault
    REQUIRES_DISTANCES = frozenset({"rrup"})

    CORRECTIONS: tuple[str, ...] = ("none", "northeast", "southwest")
    #: The zones of the Philippine Sea plate that get the south-west correction, by Table 3-5 of
    #: J-SHIS's specification. Zone 4 lies under Kyushu and the Ryukyus.
    SOUTHWEST_ZONES: tuple[int, ...] = (4,)
    #: The correction within that plate in its other zones
    IN_OTHER_ZONES = "none"

    category: str
    correction: str
    on_stiff_ground: Any


def configure(
    model: NationalMethod, median: type, earthquake_type: str, category: str, correction: str
) -> None:
    """Apply a group's options. ``median`` is the engine's relation whose data it rests on."""
    relation = _RELATIONS[choice("earthquake_type", earthquake_type, _RELATIONS)]
    usual = "shallow" if earthquake_type == "crustal" else "subduction"
    model.category = choice("category", category or usual, CATEGORIES)
    model.correction = choice("correction", correction, model.CORRECTIONS)
    model.DEFINED_FOR_TECTONIC_REGION_TYPE = relation.DEFINED_FOR_TECTONIC_REGION_TYPE
    # Only its method is kept: a model held as an attribute would make this one a wrapper.
    model.on_stiff_ground = relation().compute
    if correction in ("northeast", "southwest"):
        model.REQUIRES_SITES_PARAMETERS = model.REQUIRES_SITES_PARAMETERS | {"lon", "lat"}
    model.description = model.description._replace(
        data=tuple(one._replace(model=type(model).__name__) for one in description_of(median).data),
        earthquake_types=frozenset({earthquake_type}),
    )


def stiff_ground_pgv(model: NationalMethod, inputs: dict[str, np.ndarray]) -> np.ndarray:
    """Si and Midorikawa's PGV and the sigma of the model's category, as natural logarithms."""
    stiff = SimpleNamespace(**{**inputs, "vs30": np.array([STIFF_GROUND])})
    log_pgv, sigma = found = np.zeros((2, len(inputs["mag"])))
    model.on_stiff_ground(stiff, _PGV, found[:1], found[1:], None, None)
    depends_on = inputs["rrup"] if model.category == "shallow" else np.exp(log_pgv)
    si_midorikawa.set_sig(CATEGORIES[model.category], depends_on, sigma)
    return found
