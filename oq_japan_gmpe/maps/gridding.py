"""From values at sites to a raster, whether the sites are mesh cells, a grid, or uneven."""

import functools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay, KDTree, QhullError

from oq_japan_gmpe.files.geotiff import Lattice
from oq_japan_gmpe.files.jshis import cells

#: Fewer sites than this say nothing of the ground between them
FEWEST_SITES = 16
#: Ours: a triangle of sites spans a gap if it is this many times longer than they are spaced
GAP_FACTOR = 2.5
#: More uneven sites than this are first thinned to one in each pixel
MOST_TRIANGULATED = 100_000


class Sampler(NamedTuple):
    """The sites that make up each pixel, with their weights; NaN weights where there are none."""

    sites: np.ndarray
    weights: np.ndarray

    def __call__(self, values: np.ndarray) -> np.ndarray:
        return np.sum(values[self.sites] * self.weights, axis=0)

    def geometric(self, values: np.ndarray) -> np.ndarray:
        """The values at the pixels, interpolated in their logarithm, as amplitudes need."""
        chosen = values[self.sites]
        return np.exp(np.sum(np.log(np.where(chosen > 0, chosen, np.nan)) * self.weights, axis=0))


class SiteArrangement:
    """How a table's sites lie."""

    def __init__(self, sites: pd.DataFrame) -> None:
        self.lon, self.lat = sites["lon"].to_numpy(float), sites["lat"].to_numpy(float)
        self.lattice = _mesh_lattice(sites)
        #: Whether each site stands for its whole cell, as in J-SHIS's mesh
        self.has_cells = self.lattice is not None
        self.lattice = self.lattice or _whole_lattice(self.lon, self.lat)
        self._stretch = np.array([np.cos(np.radians(self.lat.mean())), 1])

    @functools.cached_property
    def covers_an_area(self) -> bool:
        """False for a few sites, or a line of them."""
        if self.has_cells or len(self.lon) < FEWEST_SITES:
            return self.has_cells
        narrow, wide = np.linalg.eigvalsh(np.cov(self.lon, self.lat))
        return self.lattice is not None or bool(narrow > 1e-4 * wide)

    def spacing(self) -> np.ndarray:
        """The spacing of the closer sites, in degrees of longitude and of latitude."""
        places = self._places(self.lon, self.lat)
        return np.percentile(KDTree(places).query(places, k=2)[0][:, 1], 25) / self._stretch

    def sampler(self, lons: np.ndarray, lats: np.ndarray) -> Sampler:
        """The sampler for pixels with these centres, by latitude and then longitude."""
        x, y = np.meshgrid(lons, lats)
        if self.lattice is None:
            return self._between_sites(x, y)
        lattice = self.lattice
        x, y = (x - lattice.lon) / lattice.width, (y - lattice.lat) / lattice.height
        return (_in_cells if self.has_cells else _between_nodes)(lattice, x, y)

    def _places(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        return np.stack([lon, lat], axis=-1) * self._stretch

    def _between_sites(self, x: np.ndarray, y: np.ndarray) -> Sampler:
        chosen = np.arange(len(self.lon))
        if len(chosen) > MOST_TRIANGULATED:
            size = 2 * (y[1, 0] - y[0, 0])
            columns, rows = (self._places(self.lon, self.lat) // size).astype(np.int64).T
            chosen = np.unique(columns * 2**31 + rows, return_index=True)[1]
        places, pixels = self._places(self.lon[chosen], self.lat[chosen]), self._places(x, y)
        try:
            triangles = Delaunay(places)
        except QhullError:
            return Sampler(np.zeros((1, *x.shape), int), np.full((1, *x.shape), np.nan))
        corners = places[triangles.simplices]
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        spacing = KDTree(places).query(places, k=min(7, len(places)))[0][:, -1]
        is_gap = longest > GAP_FACTOR * spacing[triangles.simplices].max(axis=1)
        found = triangles.find_simplex(pixels)
        transform = triangles.transform[found]
        first = np.einsum("...ij,...j->i...", transform[..., :2, :], pixels - transform[..., 2, :])
        weights = np.concatenate([first, 1 - first.sum(axis=0, keepdims=True)])
        weights[:, (found < 0) | is_gap[found]] = np.nan
        return Sampler(np.moveaxis(chosen[triangles.simplices[found]], -1, 0), weights)


def _mesh_lattice(sites: pd.DataFrame) -> Lattice | None:
    """The lattice of J-SHIS's cells, or of every n-th one; None if the sites are scattered."""
    if "mesh_code" not in sites or not pd.api.types.is_integer_dtype(sites["mesh_code"]):
        return None
    columns, rows = cells.columns_and_rows(sites["mesh_code"])
    columns -= columns.min()
    rows -= rows.min()
    step = int(np.gcd(np.gcd.reduce(columns), np.gcd.reduce(rows))) or 1
    size = step / cells.COLUMNS_PER_DEGREE, step / cells.ROWS_PER_DEGREE
    # The middles, without the rounding of the sites' own
    lon = (np.floor(sites["lon"].min() * cells.COLUMNS_PER_DEGREE) + 0.5) / cells.COLUMNS_PER_DEGREE
    lat = (np.floor(sites["lat"].min() * cells.ROWS_PER_DEGREE) + 0.5) / cells.ROWS_PER_DEGREE
    lattice = Lattice(lon, lat, *size, columns // step, rows // step)
    gaps = np.diff(np.sort(_keys(lattice.columns, lattice.rows)))
    return lattice if len(gaps) and gaps.min() > 0 and np.mean(gaps == 1) >= 0.5 else None


def _whole_lattice(lon: np.ndarray, lat: np.ndarray) -> Lattice | None:
    (columns, lons), (rows, lats) = (pd.factorize(one, sort=True) for one in (lon, lat))
    if len(lons) * len(lats) != len(lon) or min(len(lons), len(lats)) < 2:
        return None
    width, height = (np.ptp(one) / (len(one) - 1) for one in (lons, lats))
    for axis, step in ((lons, width), (lats, height)):
        if np.abs(axis - axis[0] - step * np.arange(len(axis))).max() > 0.02 * step:
            return None
    return Lattice(lons[0], lats[0], width, height, columns, rows)


def _keys(columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return rows.astype(np.int64) * 2**31 + columns


def _in_cells(lattice: Lattice, x: np.ndarray, y: np.ndarray) -> Sampler:
    known = _keys(lattice.columns, lattice.rows)
    order = np.argsort(known)
    wanted = _keys(np.rint(x).astype(np.int64), np.rint(y))
    sites = order[np.searchsorted(known, wanted, sorter=order).clip(max=len(order) - 1)]
    return Sampler(sites[np.newaxis], np.where(known[sites] == wanted, 1.0, np.nan)[np.newaxis])


def _between_nodes(lattice: Lattice, x: np.ndarray, y: np.ndarray) -> Sampler:
    across, down = lattice.columns.max(), lattice.rows.max()
    numbers = np.empty((down + 1, across + 1), np.int32)
    numbers[lattice.rows, lattice.columns] = np.arange(len(lattice.rows))
    column, row = x.clip(0, across - 1).astype(int), y.clip(0, down - 1).astype(int)
    east, north = x - column, y - row
    east[(x < 0) | (x > across) | (y < 0) | (y > down)] = np.nan
    corners = [(0, 0), (0, 1), (1, 0), (1, 1)]
    return Sampler(
        np.array([numbers[row + up, column + right] for up, right in corners]),
        np.array([np.abs(1 - right - east) * np.abs(1 - up - north) for up, right in corners]),
    )
