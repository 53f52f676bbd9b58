"""Where a list's rows are: by degrees, plane coordinates, mesh codes or a layer's points."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.jshis import cells as mesh_cells
from oq_japan_gmpe.files.layers import Layer
from oq_japan_gmpe.files.tables.numbers import NumberReader, clean
from oq_japan_gmpe.files.tables.sheets import Sheet
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.sites.columns import name_of, unit_in
from oq_japan_gmpe.sites.coordinates import (
    check_area,
    coordinate_system,
    to_degrees,
    x_is_northing,
    zone_of,
    zones_in,
)
from oq_japan_gmpe.sites.positions import Positions, has_degrees, in_todays_datum, read_positions


def table_positions(
    path: str,
    cells: pd.DataFrame,
    sheet: Sheet,
    named: Mapping[str, str],
    system: Any,
    is_required: bool,
) -> Positions:
    """
    The positions from plane coordinates, if the ``system`` is one; or from degrees or mesh codes.
    """
    headed = {name_of(heading): heading for heading in cells.columns[::-1]}
    x, y = ("lat", "lon") if system is not None and x_is_northing(system) else ("lon", "lat")
    aliases = {"easting": "lon", "northing": "lat", "lon": "lon", "lat": "lat"}
    axes = {aliases[name]: heading for name, heading in named.items() if name in aliases}
    is_plane = system is not None and system.is_projected
    if system is None and named.keys() & {"easting", "northing"}:
        raise InputError("an easting and a northing need their coordinate system: give `--crs`")
    in_degrees = set() if is_plane else has_degrees(cells)
    if system is not None and not in_degrees:
        usual = {"x": x, "y": y, "easting": "lon", "northing": "lat"}
        axes = {axis: headed[name] for name, axis in usual.items() if name in headed} | axes
    has_axes = len({*axes, *in_degrees}) == 2
    title = " ".join(cell for row in sheet.above for cell in row)
    if "mesh_code" in named or ("mesh_code" in headed and not (has_axes or is_plane)):
        heading = named.get("mesh_code") or headed["mesh_code"]
        centres = _cell_centres(cells[heading])
        if "mesh_code" in named or centres["lon"].notna().mean() >= 0.5:
            note("mesh_centres", path=path, heading=heading)
            datum = system and system.geodetic_crs
            values = in_todays_datum(path, cells, centres, [heading], title, datum)
            return Positions(values, {"lon": [heading], "lat": [heading]}, True)
    if not has_axes:
        if not is_required:
            return Positions(pd.DataFrame(np.nan, cells.index, ["lon", "lat"]), {}, False)
        raise _no_positions(path, is_plane)
    if is_plane:
        plane = _plane_coordinates(path, cells, axes, system, sheet.delimiter)
        _check_zones(path, cells[plane["lon"].notna()], title, system)
        values = in_todays_datum(path, cells, plane, axes.values(), title, system)
        return Positions(values, {axis: [axes[axis]] for axis in ("lon", "lat")}, True)
    found = read_positions(path, cells, title, axes, system)
    for axis, headings in found.columns.items():
        note("column_used", path=path, name=axis, headings=headings)
    return found


def _no_positions(path: str, is_plane: bool) -> InputError:
    if is_plane:
        return InputError(
            f"{path}: found no header row with X and Y. Name the columns, by heading or by number, "
            "with `--site-columns easting=HEADING northing=HEADING`"
        )
    return InputError(
        f"{path}: found no header row with a longitude and a latitude, or with mesh codes. Head "
        "them lon and lat, or 経度 and 緯度; or name them, by heading or by number, with "
        "`--site-columns lon=HEADING lat=HEADING`. For plane coordinates, give their system, such "
        "as EPSG:6674, with `--crs`"
    )


def _plane_coordinates(
    path: str, cells: pd.DataFrame, axes: Mapping[str, str], system: Any, delimiter: str
) -> pd.DataFrame:
    """The eastings as ``lon`` and the northings as ``lat``, in the unit of their system."""
    reader = NumberReader(path, delimiter, is_lenient=True)

    stated = {heading: unit_in(heading) for heading in axes.values()}
    # One heading of the two may state the unit of both.
    shared = next(filter(None, stated.values()), "")

    def read(heading: str) -> pd.Series:
        values = reader.read(heading, [*cells[heading].str.strip()], cells.index)
        if (stated[heading] or shared) == "km" and system.axis_info[0].unit_name == "metre":
            note("unit_converted", path=path, heading=heading, stated="km", unit="m")
            values = values * 1000
        return pd.Series(values, cells.index, name=heading)

    east, north = read(axes["lon"]), read(axes["lat"])
    reader.check_decimal_mark()
    east = east.mask((east == 0) & (north == 0))  # as lists write a position that they lack
    note("plane_converted", path=path, east=east.name, north=north.name, system=system.name)
    check_area(path, system, east, north)
    return pd.DataFrame({"lon": east, "lat": north})


def _check_zones(path: str, cells: pd.DataFrame, title: str, system: Any) -> None:
    """Warn if a column, a heading or the title names other zones than that of the system."""
    said = [title, *cells]
    for heading, column in cells.items():
        if name_of(heading) == "zone":
            zones = set(column.map(clean)) - {""}
            said += [zone if "系" in zone else f"第{zone}系" for zone in zones]
            if len(zones) > 1:
                note("several_zones", path=path, heading=heading, system=system.name)
                return
    if (own := zone_of(system)) and (named := zones_in(" ".join(said))) and own not in named:
        note("other_zone", path=path, zone=min(named), system=system.name)


def _cell_centres(codes: pd.Series) -> pd.DataFrame:
    """The ``lon`` and ``lat`` of the centres of the cells with these mesh codes."""
    texts = codes.map(clean).str.replace(r"-|\.0$", "", regex=True)
    lon, lat = mesh_cells.centres_at_any_level(texts)
    return pd.DataFrame({"lon": np.asarray(lon), "lat": np.asarray(lat)}, codes.index)


def layer_positions(path: str, layer: Layer, system: Any) -> Positions:
    """The positions of a layer's points, in the user's system or else in the layer's own."""
    if system is None and not layer.crs:
        note("no_coordinate_system", path=path)
    system = system or coordinate_system(layer.crs or "EPSG:4326", path)
    values = to_degrees(path, system, layer.x, layer.y)
    if values["lon"].isna().all():
        raise InputError(f"{path}: its points are not in degrees: give their system with `--crs`")
    note("points_used", path=path, system=system.name)
    return Positions(values, {"lon": ["lon"], "lat": ["lat"]}, False)
