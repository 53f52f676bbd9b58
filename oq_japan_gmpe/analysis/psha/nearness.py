"""Keeps what lies near the sites, and merges distant background cells to save the engine's time."""

from dataclasses import replace

import numpy as np
import pandas as pd
from openquake.hazardlib import geo
from scipy.spatial import KDTree

from oq_japan_gmpe.analysis.psha.sources import (
    Background,
    Characteristic,
    Exclusive,
    Recurring,
    Shape,
    Source,
)
from oq_japan_gmpe.analysis.scenario.faults import planes_of

#: The side of a background cell, in degrees and at most in km
CELL, CELL_KM = 0.1, 11.1
#: Ours: cells merge into a square whose side is at most this share of its distance from any site
MERGED_SIDE = 0.3
#: Ours: the step of magnitude in such a square
MERGED_MAG_STEP = 0.2
_MOST_CELLS_ACROSS = 8


class Neighbourhood:
    """All within a distance of some sites. It measures as the engine does."""

    def __init__(self, sites: pd.DataFrame, reach: float) -> None:
        self.reach = reach
        self._sites = geo.Mesh(sites["lon"].to_numpy(float), sites["lat"].to_numpy(float))
        self._tree = KDTree(self._sites.xyz)

    def to_points(self, lon: np.ndarray, lat: np.ndarray, depth: np.ndarray) -> np.ndarray:
        """The distance in km from each point to the nearest site."""
        return self._tree.query(geo.Mesh(lon, lat, depth).xyz)[0]

    def to_shape(self, shape: Shape) -> float:
        """The same from a shape; infinite if it is plainly out of reach."""
        nearest = self.to_points(*shape.parts[:, :3].T).min()
        if shape.depth is not None:
            return nearest
        if nearest - np.hypot(*shape.parts[:, 3:5].T).max() > self.reach:
            return np.inf
        return min(plane.get_min_distance(self._sites).min() for plane in planes_of(shape.parts))

    def to_cells(self, source: Background) -> np.ndarray:
        """The same from the middle of each cell."""
        return self.to_points(*source.cells[["lon", "lat", "depth"]].to_numpy().T)

    def near_part(self, source: Source) -> Source | None:
        """The source less what cannot count; None if nothing of it can."""
        if isinstance(source, Background):
            distances = self.to_cells(source)
            # A square of the circle's area reaches this far from its middle.
            radius = 0 if source.group.has_points else np.sqrt(10 ** (source.max_mag - 4) / 2)
            is_near = distances - radius <= self.reach
            if not is_near.any():
                return None
            return replace(source, cells=_merged(source.cells[is_near], distances[is_near]))
        if isinstance(source, Recurring):
            near = [one for one in source.on_shapes if self.to_shape(one.shape) <= self.reach]
            return replace(source, on_shapes=near) if near else None
        assert isinstance(source, Characteristic | Exclusive)
        is_near = any(self.to_shape(one.shape) <= self.reach for one in source.ruptures)
        return source if is_near else None


def _merged(cells: pd.DataFrame, distances: np.ndarray) -> pd.DataFrame:
    """Each square keeps its cells' rate, at their middle and depth weighted by rate."""
    places = np.rint(cells[["lon", "lat"]].to_numpy() / CELL).astype(int)
    across = np.ones(len(cells), int)
    for size in 2 ** np.arange(1, int(np.log2(_MOST_CELLS_ACROSS)) + 1):
        nearest = pd.Series(distances).groupby(list((places // size).T)).transform("min")
        across[size * CELL_KM <= MERGED_SIDE * nearest] = size
    squares = [across, *(places // across[:, np.newaxis]).T, cells["b"], cells["min_mag"]]
    numbers = cells.groupby(squares, sort=False).ngroup()
    weighted = ["lon", "lat", "depth"]
    rates = cells["rate"].groupby(numbers).sum()
    sums = cells[weighted].mul(cells["rate"], axis=0).groupby(numbers).sum()
    busiest = cells.loc[cells["rate"].groupby(numbers).idxmax()].set_axis(rates.index)
    is_merged = pd.Series(across > 1, cells.index).groupby(numbers).any()
    step = np.where(is_merged, MERGED_MAG_STEP, busiest["mag_step"])
    return busiest.assign(**sums.div(rates, axis=0).round(4), rate=rates, mag_step=step)
