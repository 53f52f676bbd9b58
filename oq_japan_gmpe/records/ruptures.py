"""Distances to a fault, from the engine. It is never imported by a worker."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from oq_japan_gmpe.engine.rupture_columns import distance_columns, source_columns
from oq_japan_gmpe.engine.rupture_files import read_rupture
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.notes import count
from oq_japan_gmpe.records.events import SAME_KM, SAME_MAG, Event


def add_fault_distances(
    headers: Sequence[dict[str, Any]],
    events: Sequence[Event],
    rupture_file: AnyPath | None,
) -> None:
    """Complete each header from its event's rupture, or from ``rupture_file`` if that fits it."""
    distinct = list(dict.fromkeys(events))
    ruptures = {event: read_rupture(event.rupture) for event in distinct if event.rupture}
    if rupture_file and distinct:
        rupture = read_rupture(rupture_file)
        owner = _owner(rupture, distinct, rupture_file)
        ruptures[owner] = rupture
        count("rupture_assigned", [owner.columns["event"]], mag=rupture.mag, file=rupture_file)
    for event, rupture in ruptures.items():
        own = [header for header, one in zip(headers, events, strict=True) if one is event]
        # The dip and top of a cloud of points are only the engine's estimates.
        is_cloud = type(rupture.surface).__name__ == "GriddedSurface"
        source = source_columns(rupture, () if is_cloud else ("dip", "ztor", "width"))
        for header in own:
            header |= source | header
        placed = [header for header in own if np.isfinite(header["lon"] + header["lat"])]
        if placed:
            lons, lats = ([header[name] for header in placed] for name in ("lon", "lat"))
            distances = distance_columns(rupture, lons, lats, ("rrup", "rjb", "rx", "ry0"))
            for name, values in distances.items():
                for header, value in zip(placed, values.tolist(), strict=True):
                    header[name] = value


def _owner(rupture: Any, events: list[Event], path: object) -> Event:
    """The one earthquake whose epicentre is near the fault, and whose size is like its."""
    near = [
        event
        for event in events
        if not _km_from_fault(rupture, event) > SAME_KM
        and not abs(event.columns.get("mag", np.nan) - rupture.mag) >= SAME_MAG
    ]
    if len(near) != 1:
        names = ", ".join(event.columns["event"] for event in (near or events)[:5])
        raise InputError(
            f"{path} fits {len(near) or 'none'} of the earthquakes ({names}) in place and "
            "magnitude; give it to one in the event table's column rupture"
        )
    return near[0]


def _km_from_fault(rupture: Any, event: Event) -> float:
    lon, lat = event.epicentre
    if not np.isfinite(lon + lat):
        return np.nan
    return distance_columns(rupture, [lon], [lat], ["rjb"])["rjb"][0]
