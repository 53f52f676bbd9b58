"""
The one rule of precedence for site parameters.

A place keeps its own value. A blank takes that of J-SHIS's mesh or deep structure; or else the
value that the user typed; or else one that follows from the position, or our default. A place that
still lacks a needed value has no result.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.fronts import front_distances
from oq_japan_gmpe.common.site_parameters import (
    REFERENCE_DEPTH,
    check_site_parameters,
    checked_vs30,
    with_unit,
)
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.jshis.deep_structure import depths_at
from oq_japan_gmpe.files.tables import Table
from oq_japan_gmpe.notes import Account, Text, count, note
from oq_japan_gmpe.sites.mesh import NEAREST_CELL, with_mesh_vs30
from oq_japan_gmpe.sites.request import SiteRequest
from oq_japan_gmpe.sites.table import SiteTable

#: The text for each note that fills a blank. A later one overrules an earlier one.
_ORIGINS = {
    "vs30_from_mesh": "origin_mesh",
    "nearest_cell_taken": "origin_nearest_cell",
    "depth_from_deep_structure": "origin_deep_structure",
    "vs30_as_given": "origin_given",
    "filled_as_set": "origin_given",
    "reference_depth": "origin_assumed",
}


def with_parameters(
    table: SiteTable,
    request: SiteRequest,
    needed: Collection[str],
    default_vs30: float | None = None,
) -> SiteTable:
    """
    The table with its blanks filled. The ``default_vs30``, in m/s, serves only if nothing else
    gives any Vs30. With ``z1pt4`` comes ``z1pt4_assumed``, which marks the reference depth.
    """
    for name in request.extras:
        if name not in needed or name in ("lon", "lat"):
            raise InputError(
                f"{name} comes from the rupture or the sites; only site parameters can be set"
            )
    check_site_parameters(request.extras)
    if request.site_model is not None and request.has_places:
        table = with_mesh_vs30(table, request.site_model)
    blanks = _Blanks(table, needed)
    if request.deep_structure is not None and "z1pt4" not in needed:
        note("deep_structure_unused")
    elif request.deep_structure is not None and len(at := blanks.positions("z1pt4")):
        depths = depths_at(request.deep_structure, at["lon"], at["lat"])
        blanks.fill("z1pt4", depths, "depth_from_deep_structure")
    if request.vs30 is not None:
        blanks.fill("vs30", checked_vs30(request.vs30), "vs30_as_given", vs30=request.vs30)
    for name, value in request.extras.items():
        if not blanks.fill(name, value, "filled_as_set", value=with_unit(name, value)):
            note("set_value_unused", name=name, value=with_unit(name, value))
    if default_vs30 and not (request.site_model or "vs30" in table.headings):
        is_doubtful = request.has_places and "vs30" in needed
        code = "places_at_default_vs30" if is_doubtful else "grid_at_default_vs30"
        blanks.fill("vs30", default_vs30, code, vs30=default_vs30)
    if "xvf" in needed:
        blanks.fill("xvf", front_distances(blanks.positions("xvf")), "xvf_from_front")
    if "z1pt4" in needed:
        blanks.values["z1pt4_assumed"] = blanks.of("z1pt4")
        blanks.fill("z1pt4", REFERENCE_DEPTH, "reference_depth", depth=REFERENCE_DEPTH)
    table = replace(table, values=blanks.values, needed=needed)
    _account_for_blanks(table, request)
    return table


def origins_of(table: SiteTable, account: Account) -> pd.DataFrame:
    """By row, ``vs30_origin`` and ``z1pt4_origin``: the code of a text on where each came from."""
    is_mesh = "mesh_code" in table.values and "vs30" not in table.headings
    own = {"vs30": "origin_mesh" if is_mesh else "origin_list", "z1pt4": "origin_list"}
    found = pd.DataFrame(own, table.values.index)
    for code, origin in _ORIGINS.items():
        for one in account.having(code):
            if (name := one.values.get("name", "vs30")) in own:
                found.loc[found.index.intersection(one.labels), name] = origin
    return found.add_suffix("_origin")


class _Blanks:
    """The site parameters that the places still lack."""

    def __init__(self, table: SiteTable, needed: Collection[str]) -> None:
        lacking = sorted(set(needed).difference(table.values))
        self.values = table.values.assign(**dict.fromkeys(lacking, np.nan))

    def of(self, name: str) -> pd.Series:
        return self.values[name].isna() & self.values["lon"].notna()

    def positions(self, name: str) -> pd.DataFrame:
        return self.values.loc[self.of(name), ["lon", "lat"]]

    def fill(self, name: str, values: Any, code: str, /, **details: Any) -> bool:
        """Fill one parameter, count that in the note with this code, and say if any was blank."""
        lacking = self.of(name)
        if lacking.any():
            self.values[name] = self.values[name].mask(lacking, values)
            count(code, lacking & ~self.of(name), name=name, **details)
        return bool(lacking.any())


def _account_for_blanks(table: SiteTable, request: SiteRequest) -> None:
    """Stop at a parameter that no place has, and count the places that lack one."""
    values, needed = table.values, sorted(set(table.needed) - {"lon", "lat"})
    if missing := [name for name in needed if values[name].isna().all()]:
        options = [
            "`--vs30` or `--site-model`"
            if name == "vs30" and request.site_model is None
            else f"`--set {name}=VALUE`"
            for name in missing
        ]
        remedy = "a list with such a column, which `--site-columns` can name"
        if blank := [table.headings[name] for name in missing if name in table.headings]:
            remedy = f"values under {' and '.join(blank)} in {table.path}, where no place has one"
        raise InputError(
            f"the models need {' and '.join(missing)}: give {', and '.join(options)}, or {remedy}"
        )
    if table.is_distinct:  # its results have no row for a site that was left out
        Table(table.path, values).require_filled(*needed)
    for name in needed:
        lacking = values[name].isna() & values["lon"].notna()
        if name == "vs30":
            cause = Text("off_the_mesh", km=NEAREST_CELL) if request.site_model else ""
            note("vs30_missing", lacking, path=table.path, cause=cause)
        else:
            note("parameter_missing", lacking, path=table.path, name=name)
