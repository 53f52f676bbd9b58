"""ShakeMap's ``rupture.json`` as the engine's surfaces, with the same result on every engine."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from pyproj import Proj

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables.encoding import parse_json
from oq_japan_gmpe.notes import Text, note

#: Ours, in km: a quadrilateral is a rectangle if no corner has to move farther to make it one
NEARLY_RECTANGULAR = 1.0
#: The side of the square that stands for a point, in km
POINT_SIDE = 0.1

_EDGE_SPACING = 2.0
_RAKES = {"SS": 0.0, "RS": 90.0, "NM": -90.0}


class _Rectangle(NamedTuple):
    """The engine's planes must be rectangles with level edges, which dip to the right."""

    plane: Any
    #: How far its corners are from those given, in km
    misfit: float
    is_reversed: bool


def read_shakemap_rupture(
    path: str, text: str, origin: Mapping[str, float]
) -> tuple[float, float, list[float], Any]:
    """
    The magnitude, rake, hypocentre and surface, with a warning of whatever had to be assumed.
    The ``origin`` gives whichever of ``mag``, ``lon``, ``lat`` and ``depth`` the file lacks.
    """
    doubts: list[Text] = []
    try:
        document = parse_json(text)
        given = {k: v for k, v in (document.get("metadata") or {}).items() if v is not None}
        for name in sorted(origin.keys() & given.keys()):
            raise ValueError(
                f"it has its own {name}, and `--mag` and `--hypocentre` only complete it"
            )
        given |= origin
        mag = number("mag", given["mag"], high=10, above=True)
        [hypocentre] = _points([[given["lon"], given["lat"], given["depth"]]])
        rake = _rake(given, doubts)
        rings = [ring for one in document["features"] for ring in _rings(one["geometry"])]
        surface = _surface(rings, doubts) if rings else _point(hypocentre, doubts)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        if str(error) in ("'mag'", "'lon'", "'lat'", "'depth'"):
            cause = f"{cause}, which shakemap takes from `--mag` and `--hypocentre`"
        raise InputError(f"{path}: cannot be read as ShakeMap's rupture: {cause}") from None
    for doubt in doubts:
        note("rupture_file_assumed", path=path, doubt=doubt)
    return mag, rake, hypocentre.tolist(), surface


def _rake(given: dict[str, Any], doubts: list[Text]) -> float:
    """Where ShakeMap knows no mechanism it writes ``ALL`` and a rake of 0, even for Tohoku."""
    if rake := float(given.get("rake") or 0):
        return 180 - (180 - number("rake", rake, -360, 360)) % 360
    mechanism = given.get("mech")
    if mechanism not in _RAKES:
        doubts.append(Text("no_mechanism"))
    return _RAKES.get(str(mechanism), 0.0)


def _points(rows: Any) -> np.ndarray:
    points = np.array(rows, dtype=float)
    if points.ndim != 2 or points.shape[1] != 3 or not (abs(points) <= [360, 90, 800]).all():
        raise ValueError("each point must be a longitude, a latitude and a depth in km")
    points[points[:, 0] > 180, 0] -= 360
    points[:, 2] = points[:, 2].clip(min=0)  # the engine has no ground above sea level
    return points


def _rings(geometry: dict[str, Any]) -> list[np.ndarray]:
    """Each part's top and bottom edges. A ring runs along the top, and back along the bottom."""
    if geometry["type"] == "Point":
        return []
    if geometry["type"] not in ("Polygon", "MultiPolygon"):
        raise ValueError(f"its geometry is a {geometry['type']}, not a Point or a MultiPolygon")
    polygons = geometry["coordinates"]
    rings = polygons if geometry["type"] == "Polygon" else [r for one in polygons for r in one]
    parts = []
    for ring in map(_points, rings):
        pairs = len(ring) // 2
        top, bottom = ring[:pairs], ring[pairs : 2 * pairs][::-1]
        is_closed = len(ring) % 2 == 0 or np.allclose(ring[0], ring[-1], rtol=0, atol=1e-3)
        if (top[:, 2] > bottom[:, 2]).all():
            top, bottom = bottom, top
        if pairs < 2 or not is_closed or not (top[:, 2] < bottom[:, 2]).all():
            raise ValueError(
                "each polygon must run along its top edge, and back through as many deeper points"
            )
        parts.append(np.array([top, bottom]))
    return parts


def _surface(parts: list[np.ndarray], doubts: list[Text]) -> Any:
    from openquake.hazardlib import geo

    planes = [
        _rectangle(part[:, index : index + 2])
        for part in parts
        for index in range(part.shape[1] - 1)
        if not np.allclose(part[0, index], part[0, index + 1], rtol=0, atol=1e-5)
    ]
    misfit = max(plane.misfit for plane in planes)
    if misfit > NEARLY_RECTANGULAR:
        if len(parts) == 1 and len({plane.is_reversed for plane in planes}) == 1:
            edges = parts[0][:, ::-1] if planes[0].is_reversed else parts[0]
            return _between(edges)
        doubts.append(Text("planes_made_rectangles", planes=len(planes), km=misfit))
    return geo.MultiSurface([one.plane for one in planes]) if planes[1:] else planes[0].plane


def _between(edges: np.ndarray) -> Any:
    """The engine's surface from a top and a bottom edge. Its mesh is not written, only they."""
    from openquake.hazardlib import geo

    lines = [geo.Line([geo.Point(*point) for point in edge]) for edge in edges.tolist()]
    return geo.ComplexFaultSurface.from_fault_data(lines, _EDGE_SPACING)


def _plane(corners: Any) -> Any:
    """From the two top corners and then the two bottom ones, each pair along the strike."""
    from openquake.hazardlib import geo

    top_left, top_right, bottom_left, bottom_right = (
        geo.Point(round(lon, 8), round(lat, 8), max(depth, 0)) for lon, lat, depth in corners
    )
    return geo.PlanarSurface.from_corner_points(top_left, top_right, bottom_right, bottom_left)


def _point(hypocentre: np.ndarray, doubts: list[Text]) -> Any:
    doubts.append(Text("no_fault"))
    lon, lat, depth = hypocentre
    half = POINT_SIDE / 2
    ends = np.transpose(_projection(lon, lat)([0, 0], [-half, half], inverse=True))
    corners = [(*end, depth + down) for down in (-half, half) for end in ends]
    return _plane(corners)


def _projection(lon: float, lat: float) -> Proj:
    """To km east and north of a place, on the engine's sphere."""
    return Proj(proj="aeqd", lon_0=lon, lat_0=lat, R=6371e3, units="km")


def _rectangle(corners: np.ndarray) -> _Rectangle:
    """With the middle, mean length and mean dip of these corners, by edge and by end."""
    project = _projection(*corners[0, 0, :2])
    flat = np.stack(project(corners[..., 0], corners[..., 1]), axis=-1)
    along = (flat[:, 1] - flat[:, 0]).mean(axis=0)
    right = np.array([along[1], -along[0]]) / np.hypot(*along)
    across = (flat[1] - flat[0]).mean(axis=0) @ right
    sides = np.array([-0.5, 0.5])
    fitted = flat.mean(axis=(0, 1)) + sides[:, None] * along + sides[:, None, None] * across * right
    depths = corners[..., 2].mean(axis=1, keepdims=True).repeat(2, axis=1)
    misfit = np.hypot(np.linalg.norm(fitted - flat, axis=-1), depths - corners[..., 2]).max()
    is_reversed = bool(across < -1e-6)
    if is_reversed:
        fitted = fitted[:, ::-1]
    lons, lats = project(fitted[..., 0], fitted[..., 1], inverse=True)
    places = np.stack([lons, lats, depths], axis=-1).reshape(4, 3)
    return _Rectangle(_plane(places.tolist()), misfit, is_reversed)
