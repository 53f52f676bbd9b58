"""The ``depth`` option: the hypocentre's depth, or that of the rupture's nearest point."""

from typing import Any

import numpy as np
from openquake.hazardlib.geo.geodetic import EARTH_RADIUS

from oq_japan_gmpe.common.checks import choice
from oq_japan_gmpe.engine.contexts import CLOSEST_DEPTH
from oq_japan_gmpe.notes import Text

#: The inputs from which each option takes the depth
DEPTH_INPUTS = {"hypocentre": ("hypo_depth",), "closest": ("rx", "ztor", "dip", "width")}


def declare_depth(model: Any, depth: str) -> tuple[str, ...]:
    """Tell the engine what the option needs, and return the names of those inputs."""
    model.depth = choice("depth", depth, DEPTH_INPUTS)
    model.description = model.description._replace(depth=depth)
    if depth == "closest":
        model.REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag", "ztor", "dip", "width"})
        model.REQUIRES_DISTANCES = frozenset({"rrup", "rx"})
    return DEPTH_INPUTS[depth]


def source_depth(model: Any, inputs: dict[str, np.ndarray]) -> np.ndarray:
    """The depth in km that the model's option asks for."""
    if model.description.depth == "hypocentre":
        return inputs["hypo_depth"]
    depths = _closest_on_a_plane(inputs)
    if CLOSEST_DEPTH in inputs:
        depths = np.where(inputs[CLOSEST_DEPTH] > 0, inputs[CLOSEST_DEPTH], depths)
    model.inputs.check_depth(depths, Text("closest_depth"))
    return depths


def _closest_on_a_plane(inputs: dict[str, np.ndarray]) -> np.ndarray:
    """
    The site's projection on the dip line, kept within the width. This serves the planes of point
    and area sources, whose nearest point the engine cannot supply.
    """
    dip, ztor = np.radians(inputs["dip"]), inputs["ztor"]
    site_below_horizon = inputs["rrup"] ** 2 / (2 * EARTH_RADIUS)
    down_dip = inputs["rx"] * np.cos(dip) + (site_below_horizon - ztor) * np.sin(dip)
    return ztor + np.clip(down_dip, 0.0, inputs["width"]) * np.sin(dip)
