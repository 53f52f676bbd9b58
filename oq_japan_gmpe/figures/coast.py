"""Land and coasts on a map."""

import contextlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.collections import LineCollection

from oq_japan_gmpe.common.geography import Box
from oq_japan_gmpe.engine.countries import countries
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.jshis import cells
from oq_japan_gmpe.files.jshis.mesh import read_mesh
from oq_japan_gmpe.notes import Text, isolated

#: In degrees: the longer side of a cell
_CELL = 1 / cells.COLUMNS_PER_DEGREE


def is_land(lons: np.ndarray, lats: np.ndarray) -> np.ndarray:
    """For a raster with these pixels, by latitude and then longitude."""
    x, y = np.meshgrid(lons, lats)
    found = np.zeros(x.shape, bool)
    for part in _visible(lons[0], lats[0], lons[-1], lats[-1]):
        west, south, east, north = part.bounds
        window = (
            slice(*np.searchsorted(lats, [south, north])),
            slice(*np.searchsorted(lons, [west, east])),
        )
        shapely.prepare(part)
        found[window] |= shapely.contains_xy(part, x[window], y[window])
    return found


def by_mesh(land: np.ndarray, lons: np.ndarray, lats: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """The same raster by the cells of J-SHIS's mesh, which knows the shore better, in its tiles."""
    pixels = cells.codes_at(*np.meshgrid(lons, lats))
    is_cell = pd.Index(pixels.ravel()).isin(codes).reshape(pixels.shape)
    return np.where(cells.in_tiles_of(pixels, codes), is_cell, land)


def cells_around(mesh: Path | None, view: Box) -> np.ndarray | None:
    """The codes of the mesh's cells that a view shows; None if there are none, or no mesh now."""
    with contextlib.suppress(InputError, OSError), isolated():
        if mesh is not None:
            around = Box(*np.add(view, _CELL * np.array([-1, -1, 1, 1])))
            return read_mesh(mesh, around)["mesh_code"].to_numpy()
    return None


def _visible(*bounds: float) -> np.ndarray:
    around = tuple(round(side) + out for side, out in zip(bounds, (-1, -1, 1, 1), strict=True))
    parts = shapely.get_parts(np.array([shape for _, shape in countries(around)], dtype=object))
    return parts[shapely.intersects(shapely.envelope(parts), shapely.box(*bounds))]


def coastlines(*bounds: float) -> LineCollection:
    """Those that meet the bounds: west, south, east and north."""
    lines = shapely.get_parts(shapely.boundary(_visible(*bounds)))
    return LineCollection(list(map(shapely.get_coordinates, lines)), color="0.2", linewidth=0.7)


def draw_coast(axes: Any) -> None:
    """Draw them, with their credit, within the limits that the axes have and keep."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    axes.add_collection(coastlines(west, south, east, north), autolim=False)
    axes.set(xlim=(west, east), ylim=(south, north))
    credit = {
        "xycoords": "axes fraction",
        "ha": "right",
        "fontsize": 6,
        "backgroundcolor": "#ffffffa0",
    }
    axes.annotate(Text("outlines_credit"), (0.98, 0.02), **credit)
