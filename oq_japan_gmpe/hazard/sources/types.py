"""The four kinds of source in the national model. Every magnitude here is Mw, but a cell's."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from openquake.hazardlib import geo
from scipy.spatial import KDTree

from oq_japan_gmpe.common.magnitude_scales import CONVERSIONS
from oq_japan_gmpe.files.archives import TextFile
from oq_japan_gmpe.files.jshis.faults import Fault
from oq_japan_gmpe.files.jshis.groups import Group
from oq_japan_gmpe.ruptures.faults import surface_of


@dataclass(frozen=True, eq=False)
class Shape:
    """The surface that one earthquake breaks."""

    #: Rows of rectangles or of points, as in a ``Fault``
    parts: np.ndarray
    #: For points, J-SHIS's representative depth in km; None for rectangles
    depth: float | None = None
    #: J-SHIS's named fault, if it is one
    fault: Fault | None = None

    @functools.cached_property
    def surface(self) -> Any:
        """The engine's surface."""
        return surface_of(self.parts, self.depth)

    def distances(self, sites: Any) -> np.ndarray:
        """The engine's distance in km from the surface to each site of a ``geo.Mesh``."""
        if self.depth is not None:  # the engine would try every point for every site
            return KDTree(geo.Mesh(*self.parts[:, :3].T).xyz).query(sites.xyz)[0]
        planes = getattr(self.surface, "surfaces", [self.surface])
        return np.min([plane.get_min_distance(sites) for plane in planes], axis=0)


class Rupture(NamedTuple):
    """One earthquake: its surface and its Mw."""

    shape: Shape
    mag: float


class Rates(NamedTuple):
    """The yearly rate of each magnitude on one shape."""

    shape: Shape
    mags: np.ndarray
    rates: np.ndarray


class Pattern(NamedTuple):
    """Ruptures that happen together, with the weight of that pattern in its source."""

    weight: float
    ruptures: list[Rupture]


@dataclass(frozen=True, eq=False)
class Source:
    """One earthquake or zone of the national model, under J-SHIS's code and name."""

    code: str
    name: str
    file: TextFile
    group: Group


@dataclass(frozen=True, eq=False)
class Characteristic(Source):
    """A source with one rupture, which happens at most once in the investigation time."""

    probability: float
    rupture: Rupture

    @property
    def ruptures(self) -> list[Rupture]:
        """Its one rupture, as a list."""
        return [self.rupture]


@dataclass(frozen=True, eq=False)
class MutexSource(Source):
    """A source of mutually exclusive patterns, of which at most one happens."""

    probability: float
    patterns: list[Pattern]

    @property
    def ruptures(self) -> list[Rupture]:
        """The distinct ruptures of all its patterns."""
        return list(
            {id(one): one for pattern in self.patterns for one in pattern.ruptures}.values()
        )

    def share_of(self, rupture: Rupture) -> float:
        """The weight of the patterns that have this rupture."""
        return sum(x.weight for x in self.patterns if any(y is rupture for y in x.ruptures))


@dataclass(frozen=True, eq=False)
class Recurring(Source):
    """A source that is a Poisson process on each of several surfaces."""

    on_shapes: list[Rates]


@dataclass(frozen=True, eq=False)
class Background(Source):
    """Background seismicity: a Poisson process in each cell of a zone, with JMA magnitudes."""

    #: The cells as J-SHIS gives them, each with the ``mag_step`` of its integration
    cells: pd.DataFrame
    max_mag: float

    def magnitudes(
        self, b: float, min_mag: float, mag_step: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The Mw at the middle of each step of a cell, and each step's share of its rate."""
        intercept, slope = CONVERSIONS[self.group.mag_conversion]
        steps = max(round((self.max_mag - min_mag) / mag_step), 1)
        edges = np.linspace(min_mag, self.max_mag, steps + 1)
        shares = -np.diff(10 ** (-b * edges))
        return intercept + slope * (edges[:-1] + edges[1:]) / 2, shares / shares.sum()


def ruptures_of(source: Source, years: float = 1) -> Iterator[tuple[Shape, Any, float]]:
    """
    Each surface of a source that is no background, with its magnitudes and its probability. That of
    a Poisson source is its expected number in these years.
    """
    if isinstance(source, Recurring):
        yield from ((shape, mags, years * rates.sum()) for shape, mags, rates in source.on_shapes)
    elif isinstance(source, Characteristic):
        yield source.rupture.shape, [source.rupture.mag], source.probability
    elif isinstance(source, MutexSource):
        for one in source.ruptures:
            yield one.shape, [one.mag], source.probability * source.share_of(one)
