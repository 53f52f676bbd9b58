"""Site models for the engine, and Vs30 for stations, from J-SHIS's mesh."""

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.fronts import front_distances
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables import Table
from oq_japan_gmpe.notes import muted, note
from oq_japan_gmpe.sites.building import positions_of
from oq_japan_gmpe.sites.columns import looks_like
from oq_japan_gmpe.sites.parameters import with_parameters
from oq_japan_gmpe.sites.request import SiteRequest
from oq_japan_gmpe.sites.table import NAMES, SiteTable

#: The engine's limit on the length of a ``custom_site_id``
LONGEST_ID = 8


def sites_on_mesh(request: SiteRequest) -> SiteTable:
    """The cells of an area, or a list's places. The mesh's Vs30 is what is asked for in both."""
    for name in request.extras.keys() & {"lon", "lat", "vs30"}:
        raise InputError(f"{name} comes from the mesh, and cannot be set")
    if request.has_places and (request.region or request.spacing):
        raise InputError("give either `--points`, or a `--region` and a `--spacing`")
    with muted("vs30_unused"):  # whose advice to name the column would change nothing here
        table = positions_of(request, {"vs30", "xvf", "z1pt4", *request.extras})
    headings = [
        heading
        for heading, cells in table.cells.items()
        if (heading == table.headings.get("vs30") or looks_like(heading) == "vs30")
        and "".join(cells).strip()
    ]
    if headings:
        note("mesh_replaces_vs30", path=table.path, headings=headings)
    if "vs30" in table.headings:
        table = table.with_values(vs30=np.nan)
    needed = {"vs30", *request.extras, *table.values.columns.intersection(["xvf", "z1pt4"])}
    return with_parameters(
        table, request, needed | ({"z1pt4"} if request.deep_structure else set())
    )


def named_sites(table: SiteTable) -> tuple[pd.DataFrame, np.ndarray]:
    """A list's stations, or else its distinct sites; and each row's position among those."""
    values, parameters = table.values, sorted(set(table.needed) - {"vs30"})
    columns = [*values.columns.intersection(NAMES), "lon", "lat", "vs30", "mesh_code", *parameters]
    if table.is_distinct:
        sites, numbers = table.sites, table.site_numbers
    elif "station" in values:  # a flatfile repeats its stations, and two may share a position
        rows = values.dropna(subset=["vs30"]).drop_duplicates(["station", "lon", "lat"])
        is_first = ~rows.duplicated("station")
        Table(table.path, rows).require("station", is_first, "an earlier row puts it elsewhere")
        sites = rows.reset_index(drop=True)
        numbers = pd.Index(sites["station"]).get_indexer(values["station"])
    else:
        sites, numbers = table.distinct_rows(table.needed)
    return sites[columns].astype({"mesh_code": np.int64}), numbers


def has_engine_ids(sites: pd.DataFrame) -> bool:
    """Whether the sites have a ``custom_site_id`` that the engine takes."""
    pattern = f"[A-Za-z0-9_][A-Za-z0-9_-]{{0,{LONGEST_ID - 1}}}"
    ids = sites.get("custom_site_id")
    return ids is not None and ids.is_unique and bool(ids.str.fullmatch(pattern).all())


def for_the_engine(sites: pd.DataFrame, needs_ids: bool = False) -> pd.DataFrame:
    """
    The sites with only the columns that the engine takes, and with the two that its models often
    need. With ``needs_ids``, sites whose own IDs do not suit the engine are numbered.
    """
    if needs_ids and not has_engine_ids(sites):
        sites = sites.drop(columns="custom_site_id", errors="ignore")
        sites.insert(0, "custom_site_id", [f"s{number}" for number in range(len(sites))])
    sites = sites.drop(columns=["mesh_code", "name"], errors="ignore")
    sites["vs30measured"] = sites.get("vs30measured", 0)
    return sites if "xvf" in sites else sites.assign(xvf=front_distances(sites))
