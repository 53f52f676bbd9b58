"""The command ``sites``."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.analysis._result import ResultTable, Saved
from oq_japan_gmpe.files.jshis.mesh import is_mesh, not_a_mesh
from oq_japan_gmpe.files.staging import AnyPath, account_beside
from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.notes import Text, recording
from oq_japan_gmpe.sites.columns import SiteColumns
from oq_japan_gmpe.sites.request import SiteRequest
from oq_japan_gmpe.sites.site_model import for_the_engine, named_sites, sites_on_mesh


class SiteModel(ResultTable):
    """Sites with the Vs30 of J-SHIS's mesh."""

    def save(self, folder: AnyPath, formats: Any = None, *, name: str = "sites.csv") -> Saved:
        """
        Write the site model for the engine, or the table of stations, as ``name`` in this folder.
        Any other list is written again beside it, with the site of each row.
        """

        def write(staged: Path) -> None:
            sites, rows = self._for_the_engine()
            write_table(sites, staged / name)
            if rows is not None:
                write_table(rows, staged / f"{Path(name).stem}_places.csv")

        return self._save(folder, write, account_file=account_beside(name).name)

    def _for_the_engine(self) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        places, numbers = self._details["places"], self._details["numbers"]
        if places is None:
            return for_the_engine(self), None
        if "station" in self:
            return self.drop(columns="name", errors="ignore"), None
        sites = for_the_engine(self, needs_ids=True)
        found = places.values[
            ["vs30", "mesh_code", *(("lon", "lat") if places.is_converted else ())]
        ]
        ids = sites["custom_site_id"].reindex(numbers).to_numpy()
        results = found.assign(site_id=ids)[["site_id", *found]]
        return sites, places.before(results, np.arange(len(ids)), as_typed=True)

    def __str__(self) -> str:
        ground = {"sites": len(self), "low": self["vs30"].min(), "high": self["vs30"].max()}
        if "station" in self:
            return Text("stations_found", **ground)
        said, numbers = [Text("sites_found", **ground)], self._details["numbers"]
        if numbers is not None:
            said.append(
                Text("rows_sharing", listed=len(numbers), shared=(numbers >= 0).sum() - len(self))
            )
        return " ".join(said)


def site_model(
    mesh: AnyPath,
    *,
    region: Sequence[float] | None = None,
    spacing: float | None = None,
    points: AnyPath | pd.DataFrame | None = None,
    deep_structure: AnyPath | None = None,
    extras: Mapping[str, Any] | None = None,
    at: Sequence[float] | Sequence[Sequence[float]] | None = None,
    site_columns: SiteColumns | None = None,
    crs: str | None = None,
) -> SiteModel:
    """
    ``lon``, ``lat``, ``vs30`` and ``mesh_code`` from a tile, folder or zip of J-SHIS's mesh.

    The sites are the cells of a ``region`` (west, south, east, north), about ``spacing`` km
    apart; or the distinct places of ``points`` or ``at``, with their ``station``,
    ``custom_site_id`` or ``name``. J-SHIS's ``deep_structure`` adds ``z1pt4``, and ``extras`` other
    site parameters, where the list has none of its own. The keywords are as in :func:`hazard`.
    """
    with recording() as account:
        if not is_mesh(mesh):
            raise not_a_mesh(mesh)
        request = SiteRequest(
            at, points, region, spacing, mesh, None, deep_structure, extras, site_columns, crs
        )
        table = sites_on_mesh(request)
        sites, numbers = named_sites(table)
    if not request.has_places:
        return SiteModel(sites, account, places=None, numbers=None)
    return SiteModel(sites, account, places=table, numbers=numbers)
