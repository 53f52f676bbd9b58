"""A site's term and its uncertainty, from the mean residuals at the nearest stations."""

import numpy as np
import pandas as pd
from openquake.hazardlib.geo.utils import spherical_to_cartesian
from scipy.spatial import KDTree

from oq_japan_gmpe.files.calibration import SiteField

#: Ours: these screen a site from the stations beyond them
NEIGHBOURS = 16
_CHUNK = 4096
#: Beyond this many sites, a cache starts afresh
_MOST_CACHED = 500_000


def cartesian(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Rows of x, y and z in km."""
    return spherical_to_cartesian(np.asarray(lon, float), np.asarray(lat, float)).reshape(-1, 3)


class Kriging:
    """
    Simple kriging of one IMT's field.

    Only a site within ``tolerance`` km of a station has that station's own part. Without a shared
    part, this is the station's mean shrunk towards zero, and nothing elsewhere.
    """

    def __init__(
        self, field: SiteField, lon: list[float], lat: list[float], tolerance: float
    ) -> None:
        means, errors = np.array([field.means, field.errors], float)
        known = np.isfinite(means)
        self.field, self.tolerance = field, tolerance
        self.means, self.noise = means[known], field.own**2 + errors[known] ** 2
        self.points = cartesian(np.array(lon)[known], np.array(lat)[known])
        self.tree = KDTree(self.points)
        self.stations = np.flatnonzero(known) if known.any() else np.arange(len(lon))
        self.station_tree = self.tree if known.any() else KDTree(cartesian(*np.array([lon, lat])))
        #: The variance of the term of a site that is far from all stations
        self.prior = field.lasting * (field.own**2 + field.shared**2)

    def at(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Two rows: each site's term, and its variance."""
        sites = cartesian(lon, lat)
        found = np.zeros((2, len(sites)))
        lasting = self.field.lasting
        found[1] = self.prior
        for start in range(0, len(sites) if len(self.means) else 0, _CHUNK):
            term, explained = self._solve(sites[start : start + _CHUNK])
            found[:, start : start + _CHUNK] += lasting * term, -(lasting**2) * explained
        found[1] = found[1].clip(min=0)
        return found

    def nearest(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """
        Each site's nearest position with a term, and whether the site is at it. Where none has a
        term, the bias stands for them all.
        """
        distances, nearest = self.station_tree.query(cartesian(lon, lat))
        return self.stations[nearest], distances <= self.tolerance

    def _solve(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        field = self.field
        count = min(NEIGHBOURS if field.shared else 1, len(self.means))
        distances, nearest = self.tree.query(sites, k=list(range(1, count + 1)))
        with_site = field.shared**2 * np.exp(-distances / field.range_km)
        with_site[:, 0] += field.own**2 * (distances[:, 0] <= self.tolerance)
        around = self.points[nearest] - sites[:, np.newaxis]
        squares = distances**2
        apart = squares[:, :, None] + squares[:, None, :] - 2 * around @ around.transpose(0, 2, 1)
        among = field.shared**2 * np.exp(-np.sqrt(np.maximum(apart, 0)) / field.range_km)
        among[:, range(count), range(count)] = field.shared**2 + self.noise[nearest]
        weights = np.linalg.solve(among, with_site[..., np.newaxis])[..., 0]
        return (weights * self.means[nearest]).sum(axis=1), (weights * with_site).sum(axis=1)


class SiteCache:
    """The terms of several IMTs, found once for each site however many ruptures reach it."""

    def __init__(self, fields: list[Kriging]) -> None:
        self.fields = fields
        self._forget()

    def _forget(self) -> None:
        self.places = pd.Index(np.empty(0, complex))
        self.found = np.empty((4, len(self.fields), 0))

    def at(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """By IMT and site: the term, its variance, and the two of :meth:`Kriging.nearest`."""
        if len(self.places) > _MOST_CACHED:
            self._forget()
        places = lon + 1j * lat
        columns = self.places.get_indexer(places)
        if (is_new := columns < 0).any():
            new, order = np.unique(places[is_new], return_inverse=True)
            where = new.real, new.imag
            found = np.stack([[*one.at(*where), *one.nearest(*where)] for one in self.fields], 1)
            columns[is_new] = len(self.places) + order
            self.places = pd.Index(np.concatenate([self.places, new]))
            self.found = np.concatenate([self.found, found], axis=2)
        return self.found.take(columns, axis=2)
