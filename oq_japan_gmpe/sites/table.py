"""The site table, in which every way to give sites ends."""

import functools
import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.files.tables.numbers import FLAG_COLUMNS

#: The columns that identify a site, beside its number
SITE_IDS = ("custom_site_id", "mesh_code")

#: The columns that name a place, in order of preference
NAMES = ("name", "station", "custom_site_id")

#: A number that Python writes again with the same digits, or a blank
_SHORTEST_NUMBER = r"(?:-?[1-9][0-9]{0,3}(?:\.[0-9]{0,11}[1-9])?)?"
#: In degrees. The engine keeps five decimals of a position, and takes only one site at each.
_STEP = 1e-5


@dataclass(frozen=True)
class SiteTable:
    """
    The places that the user gave, one to a row, and the distinct sites that are computed for them.
    A place that lacks its position or a needed site parameter has no site.
    """

    #: The file of the places, or the option that gave them
    path: str
    #: Every column as typed, by the row's number in the file
    cells: pd.DataFrame
    #: ``lon``, ``lat``, ``vs30`` and other columns under our names; NaN where a row has none
    values: pd.DataFrame
    #: The list's own heading for each of these that it has
    headings: Mapping[str, str]
    #: Whether it is a user's list, whose rows and columns the results repeat
    is_list: bool = False
    #: Whether the cells are not yet degrees in today's datum, which are then only in ``values``
    is_converted: bool = False
    #: The columns of a GIS layer, with their own types
    attributes: pd.DataFrame | None = None
    #: The site parameters that the models read
    needed: Collection[str] = ()
    #: Whether each row is known to be a site of its own, as in a grid
    is_distinct: bool = False

    @property
    def sites(self) -> pd.DataFrame:
        """The distinct sites, with ``lon``, ``lat``, ``vs30``, what is ``needed``, and any IDs."""
        return self._grouped[0]

    @property
    def site_numbers(self) -> np.ndarray:
        """The position in ``sites`` of each row's site, or -1."""
        return self._grouped[1]

    @functools.cached_property
    def _grouped(self) -> tuple[pd.DataFrame, np.ndarray]:
        ids = SITE_IDS if self.is_distinct else ["mesh_code"]
        kept = self.values.columns.intersection(["lon", "lat", "vs30", *self.needed, *ids])
        if self.is_distinct:
            sites, numbers = self.values.reset_index(drop=True), np.arange(len(self.values))
        else:
            sites, numbers = self.distinct_rows(self.needed)
        types = dict.fromkeys(kept.intersection(FLAG_COLUMNS), int)
        if "mesh_code" in kept and sites["mesh_code"].hasnans:
            kept = kept.drop("mesh_code")
        elif "mesh_code" in kept:
            types["mesh_code"] = int
        return sites[kept].astype(types, copy=False), numbers

    def distinct_rows(self, parameters: Collection[str]) -> tuple[pd.DataFrame, np.ndarray]:
        """The rows that differ in position or in these parameters, and each row's number there."""
        columns = list(dict.fromkeys(["lon", "lat", *sorted(parameters)]))
        rows = self.values.dropna(subset=columns).round({"lon": 5, "lat": 5})
        numbers = rows.groupby(columns, sort=False).ngroup()
        sites = rows[~numbers.duplicated()].reset_index(drop=True)
        while (is_taken := sites.sort_values(columns).duplicated(["lon", "lat"])).any():
            # They differ in their ground, so each moves by a metre to be a site of its own.
            sites.loc[is_taken, "lon"] = (sites.loc[is_taken, "lon"] + _STEP).round(5)
        return sites, numbers.reindex(self.cells.index, fill_value=-1).to_numpy()

    def with_values(self, **columns: Any) -> "SiteTable":
        """A copy, with these columns of ``values`` added or replaced."""
        return replace(self, values=self.values.assign(**columns))

    @property
    def names(self) -> pd.Series:
        """Each row's name, or else its position."""
        first = [name for name in NAMES if name in self.values][:1]
        texts = self.values[first[0]] if first else pd.Series("", self.values.index)
        lon, lat = (self.values[name].round(4).astype(str) for name in ("lon", "lat"))
        return texts.where(
            texts != "", (lon + "°E " + lat + "°N").mask(lon == "nan", "no position")
        )

    def names_at(self, rows: np.ndarray) -> np.ndarray:
        """The names of the rows at these positions."""
        return replace(self, values=self.values.iloc[rows]).names.to_numpy()

    def before(self, results: pd.DataFrame, rows: np.ndarray, as_typed: bool) -> pd.DataFrame:
        """
        Put the list's own columns before the results, whose rows belong to these positions in the
        list. Unless ``as_typed``, the list's positions and Vs30 become numbers.
        """
        own = self.cells
        if not as_typed:
            read = {**self.values, "vs30": self.values.get("own_vs30")}
            own = own.assign(**{self.headings[name]: read[name] for name in self._numeric})
        # A result's own ``name`` is not that of its place.
        same = [x for x in results if self.headings.get(x) == x and x != "name"]
        changed = {"vs30", "z1pt4", *(("lon", "lat") if self.is_converted else ())}
        used = changed.intersection(same)
        results = results.rename(columns={name: f"{name}_used" for name in used})
        results = results.drop(columns=same, errors="ignore").reset_index(drop=True)
        own = own.rename(
            columns={name: f"{name}_in_list" for name in own.columns.intersection(results.columns)}
        )
        return pd.concat([own.iloc[rows].reset_index(drop=True), results], axis=1)

    def for_json(self) -> "SiteTable":
        """
        A copy whose positions and Vs30 are numbers, where JSON writes those with the same digits.
        """
        if self.attributes is not None:
            return replace(self, cells=self.attributes.astype(object))
        table = self.cells.copy()
        for heading in (self.headings[name] for name in self._numeric):
            is_text = table[heading].dtype == object  # typed positions are numbers already
            if is_text and table[heading].str.fullmatch(_SHORTEST_NUMBER).all():
                table[heading] = np.array([json.loads(x or "null") for x in table[heading]], object)
        return replace(self, cells=table)

    @property
    def _numeric(self) -> list[str]:
        names = ["vs30"] if self.is_converted else ["lon", "lat", "vs30"]
        return [name for name in names if name in self.headings]


def table_of(sites: pd.DataFrame, name: str, is_distinct: bool = False) -> SiteTable:
    """The table of typed positions, a grid or mesh cells. ``name`` says which option gave them."""
    values = sites if "vs30" in sites else sites.assign(vs30=np.nan)
    headings = {"lon": "lon", "lat": "lat"}
    return SiteTable(name, sites[["lon", "lat"]], values, headings, is_distinct=is_distinct)


def by_row(values: np.ndarray, site_numbers: np.ndarray) -> np.ndarray:
    """The values of the sites, for each row of their list; NaN for a row that has no site."""
    found = values[site_numbers].astype(float)
    found[site_numbers < 0] = np.nan
    return found


def ranks_of(values: np.ndarray, site_numbers: np.ndarray) -> pd.Series:
    """Each row's rank, from 1 for the highest. Equal rows share one, and an empty row has none."""
    rows = pd.Series(by_row(values, site_numbers))
    return rows.rank(method="min", ascending=False).astype("Int64")
