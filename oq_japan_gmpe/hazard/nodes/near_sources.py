"""The sources whose hazard is steep at the sites, and the spacing of nodes that they need."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd
from openquake.hazardlib import geo
from scipy.spatial import KDTree

from oq_japan_gmpe.common.geography import DEGREES_PER_KM
from oq_japan_gmpe.hazard.job.classical import ClassicalJob
from oq_japan_gmpe.hazard.nodes.lattice import COARSE, FINE, PER_DEGREE, squares_of
from oq_japan_gmpe.hazard.sources.types import Background, Recurring, Shape, Source, ruptures_of
from oq_japan_gmpe.ruptures.faults import middle_of

#: Ours, in km: a source is near within this distance of a site; and a rupture of this probability
#: or more within that distance
NEAR, _LIKELY, _LIKELY_NEAR = 30.0, 0.05, 100.0
#: Ours, as (Mw, km): how far a near background cell counts in the fine job, where other sources
#: count as far as usual. With one distance for all magnitudes, each cell would drop out in a step.
BACKGROUND_NEAR = ((2.5, 30), (5.0, 30), (6.0, 55), (10.2, 55))
#: Ours: a square is halved while it is rougher than this
_ROUGHEST = 0.25
#: Ours: the probability of a rupture whose weight is 1, unless the job has a lower one; and the
#: largest weight
_POE, _HEAVIEST = 0.012, 4.0
#: Ours, in km: an epicentral distance has a cusp, which gets the nodes of a point at this depth
_EPICENTRE_DEPTH = 2.0


class NearSources:
    """The part of a job's sources that is computed on the fine nodes."""

    def __init__(self, job: ClassicalJob, places: pd.DataFrame, by_epicentre: bool) -> None:
        """The ``places`` are the job's sites. ``by_epicentre`` says that a model reads repi."""
        self._job, self._places, self._by_epicentre = job, places, by_epicentre
        self._middles = _Middles(squares_of(places, FINE[0])[1])
        parts = ((self._near_part(source), trt) for source, trt in job.trts.items())
        #: The side of a square in the main job. An epicentral distance has a cusp above every
        #: background cell, however deep, so it needs small squares for all the sources.
        self.coarse_side = FINE[0] if by_epicentre else COARSE
        #: With their region types
        self.trts: Mapping[Source, str] = {part: trt for part, trt in parts if part}

    def spacing(self) -> tuple[np.ndarray, np.ndarray]:
        """The side of each place's fine square, or 0 to be a node itself; and its roughness."""
        sides, roughness = np.zeros(len(self._places), int), np.zeros(len(self._places), np.float32)
        left = np.arange(len(self._places))
        for side in FINE:
            if len(left):
                numbers, middles = squares_of(self._places.iloc[left], side)
                own = self._roughness(_Middles(middles), _in_km(side))[numbers]
                is_done = own <= _ROUGHEST
                sides[left[is_done]], roughness[left[is_done]] = side, own[is_done]
                left = left[~is_done]
        return sides, roughness

    def _roughness(self, middles: "_Middles", km: float) -> np.ndarray:
        """
        The largest (side / distance)² of any rupture, times its weight. The error of bilinear
        interpolation grows as that square, and a rupture counts by the root of its probability.
        """
        found, poe = np.zeros(len(middles.lons)), min(_POE, *self._job.poes)
        for source in self.trts:
            for shape, _, probability in ruptures_of(source, self._job.years):
                weight = min(np.sqrt(probability / poe), _HEAVIEST)
                for rows, distances in self._within(shape, middles, NEAR):
                    own = weight * (km / np.maximum(distances, km / 100)) ** 2
                    found[rows] = np.maximum(found[rows], own)
        return found

    def _near_part(self, source: Source) -> Source | None:
        if isinstance(source, Background):
            points = geo.Mesh(*source.cells[["lon", "lat", "depth"]].to_numpy().T)
            cells = source.cells[self._middles.tree.query(points.xyz)[0] <= NEAR]
            return replace(source, cells=cells) if len(cells) else None
        is_near = []
        for shape, _, probability in ruptures_of(source, self._job.years):
            km = _LIKELY_NEAR if probability >= _LIKELY else NEAR
            is_near.append(any(x.min() <= km for _, x in self._within(shape, self._middles, km)))
        if isinstance(source, Recurring):
            source = replace(source, on_shapes=list(compress(source.on_shapes, is_near)))
        return source if any(is_near) else None

    def _within(
        self, shape: Shape, middles: "_Middles", km: float
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The middles that may be this near to the shape, and their distances from it."""
        corners = geo.Mesh(*shape.parts[:, :3].T).xyz
        centre = corners.mean(axis=0)
        radius = np.linalg.norm(corners - centre, axis=1).max()
        if shape.depth is None:
            radius += np.hypot(*shape.parts[:, 3:5].T).max()
        if len(rows := middles.around(centre, radius + km)):
            yield rows, shape.distances(geo.Mesh(middles.lons[rows], middles.lats[rows]))
        if self._by_epicentre:
            middle = middle_of(shape.surface, shape.depth)
            [point] = geo.Mesh(*np.array([[middle.x], [middle.y], [_EPICENTRE_DEPTH]])).xyz
            if len(rows := middles.around(point, km)):
                yield rows, np.linalg.norm(middles.tree.data[rows] - point, axis=1)


def _in_km(side: int) -> float:
    return side / PER_DEGREE / DEGREES_PER_KM


class _Middles:
    """The middles of some squares."""

    def __init__(self, positions: np.ndarray) -> None:
        self.lons, self.lats = positions
        self.tree = KDTree(geo.Mesh(self.lons, self.lats).xyz)

    def around(self, point: np.ndarray, km: float) -> np.ndarray:
        return np.array(self.tree.query_ball_point(point, km, return_sorted=False), int)
