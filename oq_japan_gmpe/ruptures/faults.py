"""A J-SHIS fault as the engine's rupture, with the rake and hypocentre that its file lacks."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from openquake.baselib.node import Node
from openquake.hazardlib import geo

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.common.geography import check_epicentre
from oq_japan_gmpe.engine.rupture_files import hypocentre_in_jobs, parse_rupture, rupture_xml
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.jshis.faults import Fault
from oq_japan_gmpe.files.staging import AnyPath

#: Ours: a crustal fault this steep is taken for strike-slip, and every other for reverse
STRIKE_SLIP_DIP = 70.0
#: Ours: a hypocentre within this many km of the fault is taken to be meant for it
HYPOCENTRE_REACH = 10.0


@dataclass(frozen=True)
class NamedFault:
    """One of J-SHIS's faults, for :func:`shakemap`."""

    #: A ``SHP_TYPE1`` or ``SHP_TYPE2`` file, or a folder or zip of them
    file: AnyPath
    #: A code, or a part of a name that only one fault has
    name: str | None = None
    #: The rake in degrees; by default 0 on a steep crustal fault, and otherwise 90
    rake: float | None = None
    #: Longitude, latitude and depth; by default the fault's middle
    hypocentre: tuple[float, float, float] | None = None
    #: Groups of the folder or zip that are not to be read
    without: Sequence[str] | str = ()


class _Points(geo.GriddedSurface):
    """The engine's writer asks three times for every pattern, and would build each point anew."""

    @functools.cached_property
    def surface_nodes(self) -> list[Node]:
        numbers = self.mesh.array.T.ravel().tolist()
        return [Node("griddedSurface", nodes=[Node("gml:posList", {}, numbers)])]


def rake_for(dip: float, kind: str) -> float:
    """Strike-slip or reverse."""
    return 0.0 if kind in ("crustal", "") and dip >= STRIKE_SLIP_DIP else 90.0


def assumed_rake(parts: np.ndarray, depth: float | None, kind: str) -> float:
    """The rake in degrees that we assume for a fault, from its dip averaged over its area."""
    if depth is not None:
        return 90.0
    _, _, _, length, width, _, dip = parts.T
    return rake_for(np.average(np.minimum(dip, 180 - dip), weights=length * width), kind)


def planes_of(parts: np.ndarray, tilt: float = 0.0) -> list[Any]:
    """The engine's surface for each rectangle, which dips at most ``tilt`` short of vertical."""
    return [_plane(part, tilt) for part in parts.tolist()]


def surface_of(parts: np.ndarray, depth: float | None, tilt: float = 0.0) -> Any:
    """The engine's surface for a fault's rectangles or, if it has a ``depth``, its points."""
    if depth is not None:
        return _Points(geo.Mesh(*parts.T))
    planes = planes_of(parts, tilt)
    return geo.MultiSurface(planes) if len(planes) > 1 else planes[0]


def middle_of(surface: Any, depth: float | None) -> Any:
    """The hypocentre that we assume. For a surface of points, J-SHIS gives its depth."""
    middle = surface.get_middle_point()
    return geo.Point(*np.round([middle.x, middle.y, middle.z if depth is None else depth], 5))


def fault_xml(
    fault: Fault, mag: float, rake: float, hypocentre: tuple[float, float, float] | None
) -> bytes:
    """The rupture's file. A hypocentre that is given is moved on to the nearest plane."""

    def build(place: Any, tilt: float = 0.0) -> bytes:
        return rupture_xml(mag, rake, np.round(place, 5).tolist(), surface(tilt))

    def surface(tilt: float = 0.0) -> Any:
        return surface_of(fault.parts, fault.depth, tilt)

    if hypocentre is None:
        middle = middle_of(surface(), fault.depth)
        return build((middle.x, middle.y, middle.z))
    check_epicentre(*hypocentre[:2])
    lon, lat = number("the longitude", hypocentre[0], -180, 180), hypocentre[1]
    wanted = geo.Mesh(*np.array([[lon], [lat], [number("the depth", hypocentre[2], high=800)]]))
    if (gap := surface().get_min_distance(wanted).item()) > HYPOCENTRE_REACH:
        middle = surface().get_middle_point()
        raise InputError(
            f"the hypocentre is {gap:.0f} km from {fault.name}, whose middle is at "
            f"{middle.x:.3f} {middle.y:.3f} {middle.z:.1f}"
        )
    if fault.depth is not None:
        return build(hypocentre)
    # A job keeps a hypocentre only inside the outline, which for a vertical plane is a line.
    for inwards, tilt in itertools.product((0.0, 0.02), (0.0, 0.2, 1.0)):
        text = build(_on_nearest_plane(surface(tilt), wanted, inwards), tilt)
        rupture = parse_rupture(text)
        if hypocentre_in_jobs(rupture).distance(rupture.hypocenter) < 0.1:
            return text
    return build(_on_nearest_plane(surface(), wanted, 0.0))


def _plane(part: list[float], tilt: float) -> Any:
    """J-SHIS's position is the top corner from which the strike runs."""
    lon, lat, top, length, width, strike, dip = part
    start, end = (lon, lat), geo.geodetic.point_at(lon, lat, strike, length)
    if dip > 90:  # it dips to the left, and the engine's planes dip to the right
        start, end, strike, dip = end, start, strike + 180, 180 - dip
    dip = min(dip, 90 - tilt)
    across, bottom = width * np.cos(np.radians(dip)), top + width * np.sin(np.radians(dip))
    corners = [(*one, top) for one in (start, end)]
    for x, y in (end, start):
        corners.append((*geo.geodetic.point_at(x, y, strike + 90, across), bottom))
    return geo.PlanarSurface.from_corner_points(*(geo.Point(*one) for one in np.round(corners, 8)))


def _on_nearest_plane(surface: Any, wanted: Any, inwards: float) -> np.ndarray:
    planes = getattr(surface, "surfaces", [surface])
    plane = min(planes, key=lambda one: one.get_min_distance(wanted).item())
    middle = plane.get_middle_point()
    nearest = np.ravel(plane.get_closest_points(wanted).array)
    place = (1 - inwards) * nearest + inwards * np.array([middle.x, middle.y, middle.z])
    return np.maximum(place, [-180, -90, 0])
