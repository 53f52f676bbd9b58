"""The records that lie near the curves of a comparison."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.empirical.flatfiles.opening import open_flatfile
from oq_japan_gmpe.empirical.flatfiles.selection import SCALES, state_sources
from oq_japan_gmpe.empirical.flatfiles.selectors import Selectors
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import Flatfile, Reading, Source, observed
from oq_japan_gmpe.notes import note, recording

#: Ours: how far a record may lie from a panel's magnitude, and by what factor from its distance
MAGNITUDE_WINDOW = 0.25
DISTANCE_WINDOW = 1.25


@recording()
def records_near(
    comparison: pd.DataFrame,
    flatfile: Source | Flatfile,
    *,
    reading: Reading | None = None,
    select: Selectors | None = None,
    extras: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """
    The records to lay over the result of :func:`compare`, in its component and its distance.

    Each has a row for every panel that it is near, which ``sweep``, ``panel_mag`` and
    ``panel_distance`` name. Nothing is adjusted for a record's depth or ground.
    """
    distance = comparison.attrs["distance_type"]
    imts = list(comparison["imt"].unique())
    table = open_flatfile(flatfile, imts, [distance], reading=reading, select=select, extras=extras)

    own, other = reversed(SCALES) if comparison.attrs.get("mag_symbol") == "Mj" else SCALES
    table.require_sound([distance, own])
    stands_in = table.column(own).isna() & table.column(other).notna()
    note("panel_scale_stands_in", stands_in, other=SCALES[other], wanted=SCALES[own])
    described = table.frame[["event", "station"]].assign(
        mag=table.column(own).fillna(table.column(other)),
        distance=table.column(distance),
        vs30=table.column("vs30"),
    )
    frames = []
    for imt, curves in comparison.groupby("imt", sort=False):
        found = observed(table, str(imt), curves["component"].iloc[0]).join(described)
        for sweep, rows in curves.groupby("sweep", sort=False):
            fixed = {"distance": ["mag"], "magnitude": ["distance"]}.get(sweep, ["mag", "distance"])
            for panel in rows[fixed].drop_duplicates().to_dict("records"):
                near = found[_is_near(found, panel)]
                names = {f"panel_{name}": panel.get(name, np.nan) for name in ("mag", "distance")}
                parameter = rows["parameter"].iloc[0]
                if len(near):
                    frames.append(near.assign(sweep=sweep, imt=imt, parameter=parameter, **names))
        if len(found):
            state_sources(table, str(imt), found, None, "")
    if not frames:
        raise InputError(
            f"{table.path}: no record of these IMTs lies near a panel; see `--mag` and `--distance`"
        )
    records = pd.concat(frames)
    note("near_no_panel", len(table.frame) - records.index.nunique())
    first = ["sweep", "imt", "panel_mag", "panel_distance", *described]
    return records[[*first, *records.columns.drop(first)]].reset_index(drop=True)


def _is_near(records: pd.DataFrame, panel: dict[str, float]) -> pd.Series:
    near = records[["mag", "distance"]].notna().all(axis=1)
    if "mag" in panel:
        near &= (records["mag"] - panel["mag"]).abs() <= MAGNITUDE_WINDOW + 1e-9
    if "distance" in panel:
        middle = panel["distance"]
        near &= records["distance"].between(middle / DISTANCE_WINDOW, middle * DISTANCE_WINDOW)
    return near
