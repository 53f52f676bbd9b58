"""A user's table of stations."""

import os
import warnings

import pandas as pd

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import check_describing_columns
from oq_japan_gmpe.files.tables import read_table
from oq_japan_gmpe.files.tables.names import is_total
from oq_japan_gmpe.files.tables.numbers import clean


def read_stations(path: str | os.PathLike[str]) -> pd.DataFrame:
    """
    Any of ``vs30``, ``site_class``, ``lon`` and ``lat``, by station.

    Names are made plain, so that :func:`clean` of a name finds it however wide its letters are.
    """
    names = ["station", "station_code"]
    optional = ["station_code", "vs30", "site_class", "lon", "lat"]
    table = read_table(path, ["station"], optional, text=names)
    codes = table.frame.pop("station_code") if "station_code" in table.frame else pd.Series()
    if len(table.frame.columns) == 1:
        raise InputError(f"{path}: no column vs30, site_class, lon or lat")
    if (totals := is_total(table.frame["station"])).any():
        warnings.warn(f"{table.locate(totals.idxmax())} is a total, not a station", stacklevel=2)
    table.frame = table.frame[~totals].assign(station=lambda rows: rows["station"].map(clean))
    table.require_filled("station")
    check_describing_columns(table)
    table.require_between("site_class", 1, 3, "a site class")
    rows = table.frame = table.frame.drop_duplicates()
    table.require("station", ~rows.duplicated("station"), "an earlier row gives it other values")
    # ShakeMap puts the network before the code, and NIED's headers do not.
    codes = codes.reindex(rows.index).dropna().map(clean).drop_duplicates(keep=False)
    codes = codes[(codes != "") & ~codes.isin(rows["station"])]
    return pd.concat([rows, rows.loc[codes.index].assign(station=codes)]).set_index("station")
