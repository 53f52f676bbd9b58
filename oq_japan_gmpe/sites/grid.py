"""Regular grids of sites, and the areas that they cover."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.common.geography import DEGREES_PER_KM, Box
from oq_japan_gmpe.errors import InputError

MAX_GRID_SITES = 1_000_000


def _degrees_per_km(lat: float) -> np.ndarray:
    return DEGREES_PER_KM / np.array([np.cos(np.radians(lat)), 1])


def extent_of(box: Box) -> np.ndarray:
    """The sides of a box in km, eastwards and northwards."""
    low, high = np.reshape(box, (2, 2))
    return (high - low) / _degrees_per_km((box.south + box.north) / 2)


def grid_sites(box: Box, spacing: float | None) -> pd.DataFrame:
    """``lon`` and ``lat`` of a grid with this spacing in km, or by default with 100 steps."""
    low, high = np.reshape(box, (2, 2))
    if low[0] < -180 or high[0] > 180 or low[1] < -90 or high[1] > 90:
        raise InputError("the grid would cross the date line or a pole: give a site model")
    extent = extent_of(box)
    step = extent.max() / 100 if spacing is None else number("the spacing", spacing, above=True)
    counts = np.ceil(extent / step) + 1
    if counts.prod() > MAX_GRID_SITES:
        raise InputError(f"a spacing of {step:g} km gives more than {MAX_GRID_SITES:,} sites")
    lons, lats = np.meshgrid(*map(np.linspace, low, high, counts.astype(int)))
    return pd.DataFrame({"lon": lons.ravel().round(5), "lat": lats.ravel().round(5)})


def box_around(outlines: Sequence[np.ndarray], radius: float) -> Box:
    """The area within ``radius`` km of these outlines, which are rows of longitude and latitude."""
    corners = np.concatenate(outlines)
    km = number("the radius", radius, high=1500, above=True)
    margin = km * _degrees_per_km(corners[:, 1].mean())
    return Box(*corners.min(axis=0) - margin, *corners.max(axis=0) + margin)
