"""A list of stations, which gives records their positions and ground."""

import collections
from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.files.tables import Table
from oq_japan_gmpe.files.tables.names import by_distinct, is_total
from oq_japan_gmpe.files.tables.numbers import clean
from oq_japan_gmpe.notes import count
from oq_japan_gmpe.sites.columns import SiteColumns
from oq_japan_gmpe.sites.lists import read_list

#: Ours, in km: two positions of one station differ by less, even if one is rounded to minutes
SAME_STATION = 2.0


def read_stations(
    path: AnyPath, columns: SiteColumns | None = None, crs: str | None = None
) -> pd.DataFrame:
    """
    The ``vs30`` in m/s, ``site_class``, ``lon`` and ``lat`` by station, as far as a list has them.

    :func:`as_listed` finds the names of records in it.
    """
    listed = read_list(path, ["vs30", "site_class", "station_code"], columns, crs, "none")
    if "station" not in listed.headings:
        raise InputError(
            f"{path}: no column station{did_you_mean('station', listed.cells)}: name it with "
            "`--site-columns station=HEADING`"
        )
    given = [name for name in ("vs30", "site_class", "lon", "lat") if name in listed.headings]
    if not given:
        raise InputError(
            f"{path}: no column vs30, site_class, lon or lat: name them with `--site-columns`, "
            "and give any plane coordinate system with `--crs`"
        )
    names = listed.values["station"].map(clean)
    table = Table(listed.path, listed.values[given].assign(station=names)[~is_total(names)])
    table.require_filled("station")
    table.require_between("site_class", 1, 3, "a site class")
    rows = table.frame = table.frame.drop_duplicates()
    table.require("station", ~rows.duplicated("station"), "an earlier row gives it other values")
    # ShakeMap puts the network before the code, and NIED's headers do not.
    codes = listed.values.get("station_code", pd.Series()).reindex(rows.index).dropna()
    codes = codes.map(clean).drop_duplicates(keep=False)
    codes = codes[(codes != "") & ~codes.isin(rows["station"])]
    return pd.concat([rows, rows.loc[codes.index].assign(station=codes)]).set_index("station")


def as_listed(names: pd.Series, stations: pd.DataFrame) -> pd.Series:
    """
    The records' names of stations as the list spells them, whatever the width of their letters.
    Case counts only where the list or the records have names that differ in nothing else.
    """
    plain = by_distinct(names, clean, np.nan)
    ours, theirs = _by_lower_case(plain.dropna().unique()), _by_lower_case(stations.index)
    respelt = {name: theirs[key] for key, name in ours.items() if theirs.get(key, name) != name}
    count("station_case_differs", list(respelt))
    return plain.map(respelt).fillna(plain) if respelt else plain


def _by_lower_case(names: Collection[str]) -> dict[str, str]:
    """The names that differ from all the others in more than their case."""
    counts = collections.Counter(name.lower() for name in names)
    return {name.lower(): name for name in names if counts[name.lower()] == 1}


def is_moved(own: ArrayLike, listed: ArrayLike) -> np.ndarray:
    """Whether each pair of a longitude and a latitude is far from the list's; False for NaN."""
    import pyproj

    ends = np.hstack([own, listed]).astype(float).T
    return pyproj.Geod(ellps="WGS84").inv(*ends)[2] > 1000 * SAME_STATION
