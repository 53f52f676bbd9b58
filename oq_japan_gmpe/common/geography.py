"""Areas, positions and datums, with checks that answer a slip with the right form."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import Text, note


class Box(NamedTuple):
    """An area, in degrees."""

    west: float
    south: float
    east: float
    north: float

    def holds(self, lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
        x, y = np.asarray(lon), np.asarray(lat)
        return (self.west <= x) & (x <= self.east) & (self.south <= y) & (y <= self.north)

    def meets(self, other: "Box") -> bool:
        across = self.west <= other.east and other.west <= self.east
        return across and self.south <= other.north and other.south <= self.north

    def __str__(self) -> str:
        return "lon {0:.2f} to {2:.2f}, lat {1:.2f} to {3:.2f}".format(*self)


#: On a sphere of 6371 km, as in the engine
DEGREES_PER_KM = 0.0089932
#: Ours: Japan's islands and the trenches beside them
JAPAN = Box(120.0, 20.0, 156.0, 49.0)


def require_longitude_first(lon: float, lat: float) -> None:
    """Stop if the two are swapped."""
    if abs(lat) > 90 >= abs(lon):
        raise InputError(f"{lat:g} is no latitude: give the longitude first, as in {lat:g} {lon:g}")


def check_epicentre(lon: float, lat: float) -> None:
    """Refuse an impossible epicentre, and warn of one that is far from Japan."""
    require_longitude_first(lon, lat)
    if not JAPAN.holds(lon, lat):
        hint = Text("is_longitude", lon=-lon) if JAPAN.holds(-lon, lat) else Text("japan_is_about")
        note("far_from_japan", lon=lon, lat=lat, hint=hint)


def shifted_datum(lon: ArrayLike, lat: ArrayLike, to_tokyo: bool = False) -> tuple[Any, Any]:
    """Longitudes and latitudes moved from the old Tokyo datum to today's, or back."""
    from pyproj import Transformer

    # Named, since for want of a grid file PROJ's own choice for JGD2011 is not to shift at all.
    shift = Transformer.from_pipeline("Tokyo to WGS 84 (108)")
    direction = "INVERSE" if to_tokyo else "FORWARD"
    y, x = shift.transform(np.ravel(lat).tolist(), np.ravel(lon).tolist(), direction=direction)
    return np.array(x), np.array(y)


def checked_region(region: Sequence[float]) -> Box:
    """The box of four numbers: west, south, east and north."""
    if len(region) == 4:
        box = Box(*map(float, region))
        if -180 <= box.west < box.east <= 180 and -90 <= box.south < box.north <= 90:
            return box
    lons, lats = (sorted(x for x in region if (x > 90) == is_lon) for is_lon in (True, False))
    example = (lons[0], lats[0], lons[1], lats[1]) if len(lons) == len(lats) == 2 else JAPAN
    raise InputError(
        "a region is WEST SOUTH EAST NORTH, as in {:g} {:g} {:g} {:g}".format(*example)
    )
