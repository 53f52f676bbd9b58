"""Distances from Japan's volcanic fronts and from its Pacific trench."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from oq_japan_gmpe.common.geography import JAPAN

#: NIED's traces as (lon, lat), from south to north, as engine 3.26 gives them
PACIFIC_FRONT = (
    *((141.6, 24.0), (140.2, 31.0), (139.7, 34.1), (138.7, 36.1), (140.1, 37.2)),
    *((141.0, 39.3), (141.2, 42.6), (145.0, 43.6), (146.9, 44.3), (150.0, 45.9)),
)
PHILIPPINE_FRONT = (
    *((122.0, 24.5), (124.0, 24.5), (128.3, 27.9), (129.7, 29.5), (130.8, 31.5), (131.6, 33.4)),
    *((132.0, 34.9), (133.7, 35.3), (134.9, 35.3), (136.9, 36.2), (138.7, 36.2)),
)
#: The longitude west of which NIED corrects for the Philippine Sea plate
SOUTHWEST_ENDS = 136.9

Trace = tuple[tuple[float, float], ...]


def distance_from(trace: Trace, lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    """The distance in km from a trace, positive on its right: for a front, towards the trench."""
    from openquake.hazardlib import geo

    lons, lats = (np.tile(one, (2, 1)) for one in np.transpose(trace))
    wall = geo.SimpleFaultSurface(geo.RectangularMesh(lons, lats, np.indices(lons.shape)[0] * 1.0))
    return wall.get_rx_distance(geo.Mesh(np.asarray(lon, float), np.asarray(lat, float)))


def volcanic_front_distance(lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    """
    The engine's ``xvf``: km from the volcanic front, positive in the forearc. A site has only one,
    so we take the Philippine Sea plate's front in south-west Japan, and the Pacific one elsewhere.
    """
    pacific, philippine = (distance_from(x, lon, lat) for x in (PACIFIC_FRONT, PHILIPPINE_FRONT))
    return np.where(np.asarray(lon) < SOUTHWEST_ENDS, philippine, pacific)


def front_distances(sites: pd.DataFrame) -> pd.Series:
    """The ``xvf`` in km at each row's ``lon`` and ``lat``, or NaN outside Japan."""
    at = sites.loc[JAPAN.holds(sites["lon"], sites["lat"]), ["lon", "lat"]].round(5)
    found = volcanic_front_distance(*at.to_numpy().T).round(3) if len(at) else np.empty(0)
    return pd.Series(found, at.index, float).reindex(sites.index)


class SiteDistances:
    """:func:`distance_from`, kept for each site: a job would ask anew for every rupture."""

    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.sites, self.km = np.array([complex(np.inf)]), np.array([np.nan])

    def __call__(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        sites = lon + 1j * lat  # one sortable number
        rows = np.searchsorted(self.sites, sites)
        if len(new := np.unique(sites[self.sites[rows] != sites])):
            places = np.searchsorted(self.sites, new)
            self.km = np.insert(self.km, places, distance_from(self.trace, new.real, new.imag))
            self.sites = np.insert(self.sites, places, new)
            rows = np.searchsorted(self.sites, sites)
        return self.km[rows]
