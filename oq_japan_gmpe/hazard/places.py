"""The sites of a hazard run, which must be in Japan."""

from collections.abc import Sequence
from dataclasses import replace

from oq_japan_gmpe.common.geography import JAPAN
from oq_japan_gmpe.engine.countries import is_abroad
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.jobs.site_model import require_nonzero
from oq_japan_gmpe.models.evaluation import check_extras, site_parameters_of
from oq_japan_gmpe.models.model import Model
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.sites.building import positions_of
from oq_japan_gmpe.sites.grid import extent_of
from oq_japan_gmpe.sites.parameters import with_parameters
from oq_japan_gmpe.sites.request import SiteRequest
from oq_japan_gmpe.sites.table import SiteTable

#: Ours: without a spacing, a map has about this many steps along its longer side
_MAP_STEPS = 30


def settled(request: SiteRequest) -> SiteRequest:
    """The request, once it gives its places in just one way, and a map has its spacing in km."""
    if request.has_own_site_model and request.region is None:
        request = replace(request, site_model=None, points=request.site_model)
    if request.has_places == (request.region is not None):
        raise InputError("say where with one of `--at LON LAT`, `--points FILE` and `--region`")
    if request.region is None and request.spacing is not None:
        raise InputError("`--spacing` goes with `--region`")
    if request.region is None or request.spacing is not None:
        return request
    return replace(request, spacing=max(extent_of(request.region).max() / _MAP_STEPS, 0.25))


def hazard_sites(request: SiteRequest, models: Sequence[Model]) -> SiteTable:
    """The site table for these models. A place far from Japan has no site."""
    needed = site_parameters_of(models)
    check_extras(request.extras, models)
    table = positions_of(request, {"vs30", *needed})
    if table.is_distinct and not request.has_own_site_model:
        note("map_sites", sites=len(table.cells), spacing=request.spacing)
    table = with_parameters(
        _in_japan(table, request.has_mesh and table.is_distinct), request, needed
    )
    require_nonzero(models, table.sites, "give a tiny value instead, such as 0.001")
    return table


def _in_japan(table: SiteTable, is_mesh: bool) -> SiteTable:
    lon, lat = table.values["lon"], table.values["lat"]
    is_near = lon.notna() & JAPAN.holds(lon, lat)
    if not is_near.any():
        raise InputError(f"{table.path}: no place is in Japan, which is within {JAPAN}")
    note("places_far_from_japan", lon.notna() & ~is_near, path=table.path)
    if is_mesh and is_near.all():
        return table  # whose millions of cells need no closer look
    note("places_abroad", is_near & is_abroad(lon.fillna(0), lat.fillna(0), JAPAN), path=table.path)
    # A map keeps a row for every position too, with empty results where it has no site.
    return replace(
        table.with_values(lon=lon.where(is_near), lat=lat.where(is_near)), is_distinct=False
    )
