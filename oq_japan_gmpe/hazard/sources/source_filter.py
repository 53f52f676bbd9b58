"""Keeps what lies near the sites, and merges distant background cells to save the engine's time."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from openquake.hazardlib import geo
from scipy.spatial import KDTree

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.hazard.sources.national_model import NationalModel
from oq_japan_gmpe.hazard.sources.types import (
    Background,
    Characteristic,
    MutexSource,
    Recurring,
    Shape,
    Source,
    ruptures_of,
)
from oq_japan_gmpe.notes import Text, note

#: The side of a background cell, in degrees and at most in km
CELL, CELL_KM = 0.1, 11.1
#: Ours: cells merge into a square whose side is at most this share of its distance from any site
MERGED_SIDE = 0.3
#: Ours: the step of magnitude in a cell that is more than this many km from every site
COARSE_MAG_STEP, COARSE_FROM = 0.2, 30.0
_MOST_CELLS_ACROSS = 8
#: Ours: of more sites than this, the filter takes one in each square of this many degrees
_MOST_SITES, _THINNED_TO = 200_000, 0.02

#: Ours, in km: a fault that the files give no probability could change the hazard within this
NEAR_FAULT = 50.0


#: Ours, as (Mw, km): great earthquakes still rule the long periods from far away
_BY_MAGNITUDE = ((2.5, 300), (7.5, 300), (8.5, 1000), (10.2, 1000))


class MaximumDistance:
    """The distance in km up to which earthquakes count: fixed, or by default by magnitude."""

    def __init__(self, km: float | None = None) -> None:
        self.km = km if km is None else number("the maximum distance", km, 50, 2000)
        self.farthest = self.at(np.inf)

    def at(self, mag: Any) -> Any:
        """The distance in km for this Mw."""
        return self.km or np.interp(mag, *np.transpose(_BY_MAGNITUDE))

    @property
    def words(self) -> str:
        """The distance in words, for a note."""
        _, (_, near), (high, far), _ = _BY_MAGNITUDE
        return f"{self.km:g} km" if self.km else Text("by_magnitude", near=near, far=far, mag=high)

    def __str__(self) -> str:
        """The value of ``maximum_distance`` in a job."""
        return f"{self.km:g}" if self.km else str(list(_BY_MAGNITUDE))


class SourceFilter:
    """Finds the sources within the maximum distance of some sites, by the engine's distances."""

    def __init__(self, sites: pd.DataFrame, max_distance: MaximumDistance) -> None:
        self.max_distance = max_distance
        if len(sites) > _MOST_SITES:
            sites = sites[~(sites[["lon", "lat"]] // _THINNED_TO).duplicated()]
        self._sites = geo.Mesh(sites["lon"].to_numpy(float), sites["lat"].to_numpy(float))
        self._tree = KDTree(self._sites.xyz)

    def to_points(self, lon: np.ndarray, lat: np.ndarray, depth: np.ndarray) -> np.ndarray:
        """The distance in km from each point to the nearest site."""
        return self._tree.query(geo.Mesh(lon, lat, depth).xyz)[0]

    def to_shape(self, shape: Shape) -> float:
        """The distance in km from a rupture's surface to the nearest site."""
        if shape.depth is not None:
            return self.to_points(*shape.parts[:, :3].T).min()
        return shape.distances(self._sites).min()

    def reaches(self, shape: Shape, mag: float) -> bool:
        """Whether a rupture of this Mw is within the maximum distance of any site."""
        corner, limit = self.to_points(*shape.parts[:, :3].T).min(), self.max_distance.at(mag)
        if corner <= limit or shape.depth is not None:
            return corner <= limit
        diagonal = np.hypot(*shape.parts[:, 3:5].T).max()
        return corner - diagonal <= limit and self.to_shape(shape) <= limit

    def to_cells(self, source: Background) -> np.ndarray:
        """The distance in km from the middle of each background cell to the nearest site."""
        return self.to_points(*source.cells[["lon", "lat", "depth"]].to_numpy().T)

    def filtered(self, source: Source) -> Source | None:
        """The source without its parts that are too far away; None if all are."""
        if isinstance(source, Background):
            distances = self.to_cells(source)
            is_near = distances <= _reach(source, self.max_distance)
            if not is_near.any():
                return None
            return replace(source, cells=_merged(source.cells[is_near], distances[is_near]))
        if isinstance(source, Recurring):
            near = [one for one in source.on_shapes if self.reaches(one.shape, one.mags.max())]
            return replace(source, on_shapes=near) if near else None
        assert isinstance(source, Characteristic | MutexSource)
        return source if any(self.reaches(*one) for one in source.ruptures) else None


def _reach(source: Background, max_distance: MaximumDistance) -> float:
    """In km from a cell's middle. A square of the circle's area reaches beyond that."""
    radius = 0 if source.group.has_points else np.sqrt(10 ** (source.max_mag - 4) / 2)
    return radius + max_distance.at(source.max_mag)


def out_of_reach(
    sites: pd.DataFrame, sources: Iterable[Source], max_distance: MaximumDistance
) -> pd.Index:
    """The sites that have no source within the maximum distance."""
    for source in sources:
        reaches = [(shape, max_distance.at(max(mags))) for shape, mags, _ in ruptures_of(source)]
        if isinstance(source, Background):
            middles = Shape(source.cells[["lon", "lat", "depth"]].to_numpy(), depth=0.0)
            reaches.append((middles, _reach(source, max_distance)))
        for shape, km in reaches:
            if sites.empty:
                return sites.index
            sites = sites[shape.distances(geo.Mesh(*sites[["lon", "lat"]].to_numpy(float).T)) > km]
    return sites.index


def filter_sources(
    model: NationalModel, sites: pd.DataFrame, max_distance: MaximumDistance
) -> SourceFilter:
    """Remove from the model the sources that are too far from every site."""
    near = SourceFilter(sites, max_distance)
    parts = {source: near.filtered(source) for source in model.sources}
    far = Text("skip_far", distance=max_distance.words)
    model.leave_out({source: far for source, part in parts.items() if part is None})
    model.sources = [part for part in parts.values() if part is not None]
    if not model.sources:
        raise InputError(f"no source is within {max_distance.words} of any site")
    note("max_distance", distance=max_distance.words)
    note("cells_merged", side=MERGED_SIDE, coarse_from=COARSE_FROM, step=COARSE_MAG_STEP)
    model.note_gaps(lambda shape: near.to_shape(shape) <= NEAR_FAULT)
    return near


def _merged(cells: pd.DataFrame, distances: np.ndarray) -> pd.DataFrame:
    """The cells merged into squares, each with their total rate and rate-weighted position."""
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
    is_far = pd.Series(distances > COARSE_FROM, cells.index).groupby(numbers).all()
    step = np.where(is_far, COARSE_MAG_STEP, busiest["mag_step"])
    return busiest.assign(**sums.div(rates, axis=0).round(4), rate=rates, mag_step=step)
