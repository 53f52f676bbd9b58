"""Keeps what lies near the sites, with its distant background cells merged."""

from collections.abc import Iterable, Set
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from openquake.hazardlib import geo
from scipy.spatial import KDTree

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.engine.stored_job import Epicentre, epicentre_of
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.hazard.sources.merged_cells import (
    COARSE_FROM,
    COARSE_MAG_STEP,
    MERGED_SIDE,
    merged,
)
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

#: Ours: of more sites than this, a search first tries one in each square of this many degrees,
#: whose diagonal is less than this many km
_MOST_SITES, _SQUARE, _DIAGONAL = 200_000, 0.02, 3.2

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
        self._sites = self._some = geo.Mesh(*sites[["lon", "lat"]].to_numpy(float).T)
        if len(sites) > _MOST_SITES:
            self._some = self._among(~(sites[["lon", "lat"]] // _SQUARE).duplicated().to_numpy())
        self._tree = KDTree(self._sites.xyz, balanced_tree=False)

    def _among(self, rows: np.ndarray) -> Any:
        return geo.Mesh(self._sites.lons[rows], self._sites.lats[rows])

    def to_points(self, lon: np.ndarray, lat: np.ndarray, depth: np.ndarray) -> np.ndarray:
        """The distance in km from each point to the nearest site."""
        return self._tree.query(geo.Mesh(lon, lat, depth).xyz)[0]

    def to_shape(self, shape: Shape) -> float:
        """The distance in km from a rupture's surface to the nearest site."""
        if shape.depth is not None:
            return self.to_points(*shape.parts[:, :3].T).min()
        distances = shape.distances(self._some)
        if self._some is not self._sites:
            closest = self._some.xyz[distances <= distances.min() + _DIAGONAL]
            around = np.unique(np.concatenate(self._tree.query_ball_point(closest, _DIAGONAL)))
            distances = shape.distances(self._among(around))
        return distances.min()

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

    def with_merged_cells(self, source: Source, by_epicentre: bool) -> Source:
        """A background with its distant cells merged, or any other source as it is."""
        if not isinstance(source, Background):
            return source
        distances = hypocentral = self.to_cells(source)
        if by_epicentre:
            distances = self.to_cells(replace(source, cells=source.cells.assign(depth=0.0)))
        return replace(source, cells=merged(source.cells, distances, hypocentral))

    def filtered(self, source: Source) -> Source | None:
        """The source without its parts that are too far away; None if all are."""
        if isinstance(source, Background):
            is_near = self.to_cells(source) <= _reach(source, self.max_distance)
            return replace(source, cells=source.cells[is_near]) if is_near.any() else None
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
    model: NationalModel,
    sites: pd.DataFrame,
    max_distance: MaximumDistance,
    by_epicentre: bool,
    computed: Set[Epicentre] = frozenset(),
) -> SourceFilter:
    """
    Remove from the model the sources that are too far from every site, and merge distant cells.
    ``by_epicentre`` is for a model whose distance has no depth, to which a deep cell can be near.
    A calculation that has ``computed`` the cells as merged by their depth keeps them so.
    """
    near = SourceFilter(sites, max_distance)
    parts = {source: near.filtered(source) for source in model.sources}
    far = Text("skip_far", distance=max_distance.words)
    model.leave_out({source: far for source, part in parts.items() if part is None})
    if not (kept := [part for part in parts.values() if part is not None]):
        raise InputError(f"no source is within {max_distance.words} of any site")
    model.sources = [near.with_merged_cells(one, by_epicentre) for one in kept]
    if computed and computed != _epicentres(model.sources):
        by_depth = [near.with_merged_cells(one, by_epicentre=False) for one in kept]
        if computed == _epicentres(by_depth):
            model.sources = by_depth
            note("deep_cells_merged")
    note("max_distance", distance=max_distance.words)
    note("cells_merged", side=MERGED_SIDE, coarse_from=COARSE_FROM, step=COARSE_MAG_STEP)
    model.note_gaps(lambda shape: near.to_shape(shape) <= NEAR_FAULT)
    return near


def _epicentres(sources: Iterable[Source]) -> set[Epicentre]:
    cells = (one.cells for one in sources if isinstance(one, Background))
    return {epicentre_of(*place) for own in cells for place in own[["lon", "lat"]].to_numpy()}
