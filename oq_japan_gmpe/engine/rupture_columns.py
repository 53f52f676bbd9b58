"""What a rupture gives the rows of a table: its own values, and the engine's distances from it."""

import contextlib
from collections.abc import Iterable
from typing import Any

import numpy as np

_OF_SURFACE = {
    "strike": "get_strike",
    "dip": "get_dip",
    "ztor": "get_top_edge_depth",
    "width": "get_width",
}


def source_columns(rupture: Any, wanted: Iterable[str]) -> dict[str, float]:
    """The magnitude, rake and hypocentre, and those of the wanted values that its surface has."""
    hypocentre = rupture.hypocenter
    columns = {"mag": rupture.mag, "rake": rupture.rake}
    columns |= {"hypo_lon": hypocentre.x, "hypo_lat": hypocentre.y, "hypo_depth": hypocentre.z}
    for name in filter(_OF_SURFACE.__contains__, wanted):
        with contextlib.suppress(NotImplementedError):  # a surface of points has no width
            columns[name] = getattr(rupture.surface, _OF_SURFACE[name])()
    return columns


def distance_columns(
    rupture: Any, lons: Any, lats: Any, names: Iterable[str]
) -> dict[str, np.ndarray]:
    """In km, those of the named distances that its surface has. Sites may share a place."""
    from openquake.hazardlib.calc.filters import get_distances
    from openquake.hazardlib.geo import Mesh

    sites, columns = Mesh(np.array(lons, float), np.array(lats, float)), {}
    for name in names:
        with contextlib.suppress(NotImplementedError):  # a surface of points has no rx or ry0
            columns[name] = get_distances(rupture, sites, name)
    return columns
