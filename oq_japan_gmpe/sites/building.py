"""Builds the site table: first the positions, and then the site parameters."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.geography import Box, require_longitude_first
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.jshis import cells, mesh
from oq_japan_gmpe.files.tables import Table
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.sites.coordinates import check_area, coordinate_system, to_degrees, x_is_northing
from oq_japan_gmpe.sites.grid import grid_sites
from oq_japan_gmpe.sites.lists import read_list
from oq_japan_gmpe.sites.parameters import with_parameters
from oq_japan_gmpe.sites.positions import degrees, read_positions
from oq_japan_gmpe.sites.request import SiteRequest
from oq_japan_gmpe.sites.table import SiteTable, table_of


def site_table(
    request: SiteRequest,
    needed: Collection[str],
    area: Box | None = None,
    default_vs30: float | None = None,
) -> SiteTable:
    """
    The sites of a request, with the site parameters that are ``needed``. A grid or the mesh covers
    the request's region, or else the ``area``.
    """
    table = positions_of(request, {"vs30", *needed}, area)
    return with_parameters(table, request, needed, default_vs30)


def positions_of(
    request: SiteRequest, parameters: Collection[str], area: Box | None = None
) -> SiteTable:
    """The places of a request, with those of the site ``parameters`` that they have themselves."""
    box = request.region or area
    if request.at is not None:
        return table_of(_typed(request.at, request.crs), "`--at`")
    if request.points is not None:
        return read_list(request.points, parameters, request.site_columns, request.crs)
    if request.has_own_site_model:
        return table_of(_site_model(request, parameters), str(request.site_model), is_distinct=True)
    if request.site_model is not None:
        sites = mesh.read_mesh(request.site_model, box, mesh.step_for(request.spacing))
    else:
        assert box is not None
        sites = grid_sites(box, request.spacing)
    return table_of(sites, "`--region`", is_distinct=True)


def _typed(at: Any, crs: str | None) -> pd.DataFrame:
    """Pairs of a longitude and a latitude in any spelling, or of a plane system's X and Y."""
    if np.size(at) % 2 or not np.size(at):
        raise InputError("each place of `--at` is a longitude and a latitude")
    texts = np.char.rstrip(np.reshape(at, (-1, 2)).astype(str), ",")
    typed = pd.DataFrame(texts, range(1, len(texts) + 1), ["lon", "lat"], dtype=object)
    system = None if crs is None else coordinate_system(crs)
    if system is not None and system.is_projected:
        x, y = (pd.to_numeric(typed[one], errors="coerce").rename(None) for one in typed)
        east, north = (y, x) if x_is_northing(system) else (x, y)
        check_area("`--at`", system, east, north)
    else:
        east, north = np.transpose([_in_degrees(*pair) for pair in texts])
        east, north = pd.Series(east, typed.index), pd.Series(north, typed.index)
    found = pd.DataFrame({"lon": east, "lat": north})
    if system is not None:
        found = to_degrees("`--at`", system, east, north)
        note("typed_converted", len(found), system=system.name)
    for first, second in texts[found.isna().any(axis=1)]:
        raise InputError(f"`--at` {first} {second} cannot be read as a longitude and a latitude")
    return found


def _in_degrees(lon: str, lat: str) -> tuple[float, float]:
    require_longitude_first(*(np.fmax(degrees(x, "lon"), degrees(x, "lat")) for x in (lon, lat)))
    found = degrees(lon, "lon"), degrees(lat, "lat")
    if np.isnan(found).any():  # as 1394124, which only a list's reader takes apart
        row = pd.DataFrame({"lon": [lon], "lat": [lat]}, dtype=object)
        return tuple(read_positions("`--at`", row, "", {}).values.iloc[0])
    return found


def _site_model(request: SiteRequest, parameters: Collection[str]) -> pd.DataFrame:
    """The rows of the user's site model that are in the region. Each must be a site of its own."""
    path = str(request.site_model)
    values = read_list(path, parameters, request.site_columns, request.crs, "all").values
    kept = values.columns.intersection(["lon", "lat", "vs30", *parameters, "custom_site_id"])
    sites = values[kept].round({"lon": 5, "lat": 5})  # as a job does
    repeated = sites.duplicated(["lon", "lat"])
    Table(path, sites).require("lon", ~repeated, "an earlier row has the same position")
    # The engine's site models cannot hold a mesh code, but the middle of a cell tells it.
    codes = cells.codes_at(sites["lon"], sites["lat"])
    if np.abs(np.transpose(cells.centres(codes)) - sites[["lon", "lat"]].to_numpy()).max() < 2e-5:
        sites["mesh_code"] = codes
    if request.region is None:
        return sites
    inside = request.region.holds(sites["lon"], sites["lat"])
    if not inside.any():
        raise InputError(f"{path}: has no site in {request.region}")
    note("outside_region", sites.index[~inside], path=path, region=request.region)
    return sites[inside]
