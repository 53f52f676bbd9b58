"""A rupture's file with another magnitude, and its outline on a map."""

import re
from typing import Any

import numpy as np
import shapely
from openquake.hazardlib import geo
from scipy.spatial import KDTree


def with_magnitude(text: bytes, mag: float) -> bytes:
    """A rupture's file with another magnitude."""
    for encoding in ("latin-1", "utf-16"):  # the first keeps every byte of UTF-8 or Shift-JIS
        pattern = r"(<(?:\w+:)?magnitude\s*>)[^<]*"
        changed, count = re.subn(pattern, rf"\g<1>{mag}", text.decode(encoding))
        if count:
            break
    return changed.encode(encoding)


def outlines(surface: Any) -> list[np.ndarray]:
    """The surface projection of each part of a rupture, as rows of longitude and latitude."""
    if isinstance(surface, geo.GriddedSurface):  # the engine gives only its bounding box
        points = np.unique(np.reshape(surface.mesh.array, (3, -1))[:2].T.astype(float), axis=0)
        if len(points) > 5:
            gap = np.percentile(KDTree(points).query(points, k=5)[0][:, -1], 90)
            area = shapely.union_all(shapely.buffer(shapely.points(points), gap, quad_segs=2))
            parts = shapely.get_parts(area.buffer(-0.7 * gap))
            return [shapely.get_coordinates(part.exterior) for part in parts]
    parts = getattr(surface, "surfaces", [surface])
    return [np.transpose(part.get_surface_boundaries()) for part in parts]
