"""From any coordinate system, and from the old Tokyo datum, to degrees in today's datum."""

import re
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.geography import JAPAN, Box, shifted_datum
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables.numbers import clean
from oq_japan_gmpe.notes import Text, note

#: Ours: the remote islands, where one shift for all Japan is far from the old datum's true one
_REMOTE_ISLANDS = (Box(122.0, 20.0, 156.0, 26.0), Box(140.0, 26.0, 156.0, 28.0))

#: Ours, in degrees: how far beyond its stated area a plane system is still in ordinary use
_AREA_MARGIN = 0.25
#: Ours: plane coordinates that are all smaller than this look like km
_LARGEST_KM = 1000
_ONES = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_ROMAN = {f"{ten}{one}": 10 * len(ten) + n for ten in ("", "X") for n, one in enumerate(_ONES)}


def coordinate_system(crs: str, origin: str = "`--crs`") -> Any:
    """The ``pyproj.CRS`` of a code such as ``EPSG:6674``, or of any text that PROJ reads."""
    import pyproj

    try:
        system = pyproj.CRS.from_user_input(int(crs) if str(crs).isdecimal() else crs)
    except pyproj.ProjError as error:
        raise InputError(f"{origin}: its coordinate system cannot be used: {error}") from None
    if not (system.is_projected or system.is_geographic):
        raise InputError(f"{origin}: {system.name} gives no positions on a map")
    return system


def x_is_northing(system: Any) -> bool:
    """Whether a system's X runs northwards, as in Japan's plane systems."""
    return system.is_projected and system.axis_info[0].direction == "north"


def is_tokyo_datum(system: Any) -> bool:
    """Whether a system is on the old Tokyo datum."""
    return "tokyo" in system.geodetic_crs.datum.name.lower()


def zone_of(system: Any) -> int | None:
    """The number of one of Japan's plane systems, or of a UTM zone."""
    named = re.search(r"(?:Plane Rectangular CS|UTM zone) ([IVX]+|\d+)", system.name)
    return _zone_number(named[1]) if named else None


def zones_in(text: str) -> set[int]:
    """The numbers of the zones that a text names, as in 第9系 or IX系."""
    named = re.findall(r"(?<![A-Z\d])([IVX]+|\d\d?)[NS]? ?系(?![統列])", clean(text).upper())
    return {number for number in map(_zone_number, named) if number}


def _zone_number(text: str) -> int | None:
    return int(text) if text.isdecimal() else _ROMAN.get(text)


def to_degrees(path: str, system: Any, east: pd.Series, north: pd.Series) -> pd.DataFrame:
    """``lon`` and ``lat`` in today's datum, from coordinates in this system; NaN if impossible."""
    found = _transformed(system, east, north)
    return from_tokyo_datum(path, found, found["lon"].notna()) if is_tokyo_datum(system) else found


def _transformed(system: Any, east: pd.Series, north: pd.Series) -> pd.DataFrame:
    import pyproj

    target = system.geodetic_crs if is_tokyo_datum(system) else "EPSG:4326"
    lon, lat = pyproj.Transformer.from_crs(system, target, always_xy=True).transform(
        [*east], [*north]
    )
    found = pd.DataFrame({"lon": lon, "lat": lat}, east.index, dtype=float)
    return found.where((found.abs() <= [180, 90]).all(axis=1), axis=0)


def from_tokyo_datum(path: str, positions: pd.DataFrame, is_old: pd.Series) -> pd.DataFrame:
    """The positions, with those that ``is_old`` marks shifted to today's datum."""
    if not is_old.any():
        return positions
    shifted = positions.copy()
    shifted.loc[is_old] = np.transpose(shifted_datum(*positions[is_old].to_numpy().T))
    note("tokyo_datum_converted", is_old, path=path)
    is_remote = np.any([box.holds(*positions.to_numpy().T) for box in _REMOTE_ISLANDS], axis=0)
    note("tokyo_datum_on_islands", is_old & is_remote, path=path)
    return shifted


def check_area(path: str, system: Any, east: pd.Series, north: pd.Series) -> None:
    """Warn of plane coordinates that look like degrees or km, or lie outside their area."""
    if JAPAN.holds(east, north).any() or JAPAN.holds(north, east).any():
        note("plane_looks_like_degrees", path=path, system=system.name)
    elif np.hypot(east, north).max() < _LARGEST_KM:
        note("plane_looks_like_km", path=path, system=system.name)
    if not system.area_of_use:
        return
    area = Box(*np.add(system.area_of_use.bounds, _AREA_MARGIN * np.array([-1, -1, 1, 1])))
    as_read, swapped = (
        area.holds(*_transformed(system, *pair).to_numpy().T)
        for pair in ((east, north), (north, east))
    )
    is_outside = east.notna() & north.notna() & ~as_read
    hint = ""
    if swapped[is_outside].all() and east.name:
        hint = Text("axes_look_swapped", east=north.name, north=east.name)
    note("outside_system_area", is_outside, path=path, system=system.name, hint=hint)
