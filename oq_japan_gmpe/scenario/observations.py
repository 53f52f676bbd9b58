"""The recorded motions to lay over a shake map."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from oq_japan_gmpe.common.description import central
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.files.flatfile import Flatfile, Reading, Request, Source, observed, read_parts
from oq_japan_gmpe.files.flatfile.motion import require_credible, screen
from oq_japan_gmpe.files.flatfile.table import joined
from oq_japan_gmpe.notes import note, recording

_LISTED = 5


@recording()
def records_on_map(
    medians: pd.DataFrame,
    flatfile: Source,
    event: str | None = None,
    *,
    reading: Reading | None = None,
) -> pd.DataFrame:
    """
    One earthquake's ``observed`` motion by ``station``, for each ``imt`` and ``component`` in the
    medians of :func:`shakemap`. ``event`` is its name, or the start of it, if there are several.
    """
    table = read_records(flatfile, list(medians["imt"].unique()), event, reading)
    return observations(table, medians[["imt", "component"]].drop_duplicates().to_numpy().tolist())


def read_records(
    flatfile: Source, imts: list[str], event: str | None, reading: Reading | None
) -> Flatfile:
    """The records of one earthquake whose stations have a position."""
    reading = replace(reading or Reading(), rupture="")  # the map is the earthquake: none is needed
    table = joined(list(read_parts(flatfile, Request(imts, reading=reading))))
    names = table.column("event").fillna("").astype(str)
    known = list(names.unique())
    chosen = (
        [event]
        if event and event in known
        else [one for one in known if one.startswith(event or "")]
    )
    if not chosen:
        raise InputError(f"{table.path}: no event {event}{did_you_mean(event or '', known)}")
    if len(chosen) > 1:
        mags = table.magnitudes().groupby(names).max()
        largest = mags[chosen].sort_values(ascending=False, kind="stable")[:_LISTED].items()
        listed = ", ".join(
            f"{name} (M {mag:g})" if pd.notna(mag) else name for name, mag in largest
        )
        if len(chosen) > _LISTED:
            listed += ", ..."
        raise InputError(f"{table.path}: choose among {len(chosen)} with `--event`: {listed}")
    table.drop(names != chosen[0], "of_other_earthquakes")
    table.require_columns(["lon", "lat"], "a map")
    table.require_sound(["lon", "lat"])
    table.drop(table.frame[["lon", "lat"]].isna().any(axis=1), "no_position")
    screen(table, include_flagged=False)
    require_credible(table, table.frame)
    return table


def observations(table: Flatfile, wanted: Collection[Sequence[str]]) -> pd.DataFrame:
    """The ``observed`` motion by station, for each wanted pair of an IMT and a component."""
    frames = []
    for imt, component in wanted:
        found = observed(table, imt, central(component))
        if found.empty:
            note("records_lack_imt", component=component, imt=imt)
            continue
        converted = found["converted"].sum()
        note("records_taken", len(found) - converted, component=component, imt=imt)
        note("records_converted", converted, component=component, imt=imt)
        places = table.frame.loc[found.index, ["station", "lon", "lat"]]
        frames.append(places.assign(imt=imt, component=component, observed=found["observed"]))
    if not frames:
        imts = dict.fromkeys(imt for imt, _ in wanted)
        raise InputError(f"{table.path}: has no record of {', '.join(imts)}")
    return pd.concat(frames, ignore_index=True)
