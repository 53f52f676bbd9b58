"""The four kinds of source in the national model. Every magnitude here is Mw, but a cell's."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from oq_japan_gmpe.files.jshis.groups import Group
from oq_japan_gmpe.files.jshis.text import TextFile


class Shape(NamedTuple):
    """The surface that one earthquake breaks."""

    #: As a fault's: rectangles, or points
    parts: np.ndarray
    #: The representative depth of points; None for rectangles
    depth: float | None = None


class Rupture(NamedTuple):
    shape: Shape
    mag: float


class Rates(NamedTuple):
    """The yearly rate of each magnitude on one shape."""

    shape: Shape
    mags: np.ndarray
    rates: np.ndarray


class Pattern(NamedTuple):
    """Ruptures that all happen if one does."""

    weight: float
    ruptures: list[Rupture]


@dataclass(frozen=True, eq=False)
class Source:
    """What J-SHIS names as one earthquake or zone."""

    code: str
    name: str
    file: TextFile
    group: Group


@dataclass(frozen=True, eq=False)
class Characteristic(Source):
    """One rupture, which happens at most once."""

    probability: float
    rupture: Rupture

    @property
    def ruptures(self) -> list[Rupture]:
        return [self.rupture]


@dataclass(frozen=True, eq=False)
class Exclusive(Source):
    """At most one of several patterns happens."""

    probability: float
    patterns: list[Pattern]

    @property
    def ruptures(self) -> list[Rupture]:
        """Each once, though several patterns may have it."""
        return list(
            {id(one): one for pattern in self.patterns for one in pattern.ruptures}.values()
        )


@dataclass(frozen=True, eq=False)
class Recurring(Source):
    """A Poisson process on each of several shapes."""

    on_shapes: list[Rates]


@dataclass(frozen=True, eq=False)
class Background(Source):
    """A Poisson process in each cell of a zone, with JMA magnitudes."""

    #: As read, with the ``mag_step`` in which each is to be integrated
    cells: pd.DataFrame
    max_mag: float
