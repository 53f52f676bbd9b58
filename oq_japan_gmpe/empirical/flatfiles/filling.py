"""Fills a flatfile's gaps from a table of stations, a rupture or a point source."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from openquake.hazardlib.geo.geodetic import geodetic_distance

from oq_japan_gmpe.common.fronts import front_distances
from oq_japan_gmpe.common.site_parameters import warn_of_kilometres
from oq_japan_gmpe.engine.rupture_columns import distance_columns, source_columns
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import Flatfile
from oq_japan_gmpe.files.flatfile.columns import DISTANCES
from oq_japan_gmpe.notes import Text, count, note
from oq_japan_gmpe.sites.stations import SAME_STATION, as_listed, is_moved

#: Ours: from this magnitude, a rupture is too long to be taken for a point unremarked
LARGE_MAGNITUDE = 7.0
#: Ours: how far two reports of one earthquake may differ, in km and in magnitude
SAME_EPICENTRE, SAME_MAGNITUDE = 20.0, 1.0


def add_stations(table: Flatfile, stations: pd.DataFrame, origin: str) -> bool:
    """Give each row the values of its station, in place of its own, and say if any has one."""
    names = as_listed(table.frame["station"], stations)
    is_listed = names.isin(stations.index)
    count("stations_not_listed", ~is_listed, file=origin)
    if "lon" in stations:
        own = np.column_stack([table.column("lon"), table.column("lat")])
        moved = is_moved(own, stations[["lon", "lat"]].reindex(names))
        count("listed_station_moved", names[moved].unique(), file=origin, km=SAME_STATION)
    for name, by_station in stations.items():
        _overrule(table, str(name), names.map(by_station), origin)
    return bool(is_listed.any())


def add_rupture(table: Flatfile, rupture: Any, origin: str, wanted: Collection[str]) -> None:
    """Give every row this earthquake, and the engine's distances from it."""
    table.require_columns(["lon", "lat"], "`--rupture`")
    table.require_sound(["lon", "lat"])
    if (events := table.column("event").nunique()) > 1:
        raise InputError(f"{table.path}: has {events} earthquakes, but `--rupture` describes one")
    table.drop(table.frame[["lon", "lat"]].isna().any(axis=1), "no_position")
    warn_of_another_earthquake(table, rupture)
    if "event" not in table.frame:
        table.frame["event"] = origin
    values: dict[str, Any] = source_columns(rupture, sorted(wanted))
    if len(table.frame):
        names = [*DISTANCES, *(name for name in ("rx", "ry0") if name in wanted)]
        values |= distance_columns(rupture, table.frame["lon"], table.frame["lat"], names)
    own = [name for name in values if table.column(name).notna().any()]
    table.frame = table.frame.assign(**values)
    table.bad_cells = [bad for bad in table.bad_cells if bad.column not in values]
    replaced = Text("in_place_of_columns", names=own) if own else ""
    count("rupture_taken", len(table.frame), mag=rupture.mag, file=origin, replaced=replaced)


def warn_of_another_earthquake(table: Flatfile, rupture: Any) -> None:
    """Warn if the records' own epicentre or magnitude is not that of the rupture."""
    place = rupture.hypocenter
    repi = geodetic_distance(*table.frame[["lon", "lat"]].to_numpy().T, place.x, place.y)
    moved = (_as_points(table)["repi"] - repi).abs().dropna()
    mags = table.magnitudes().dropna()
    doubts = []
    if len(moved) and moved.median() > SAME_EPICENTRE:
        doubts.append(Text("epicentres_differ", km=moved.median()))
    if len(mags) and abs(mags.median() - rupture.mag) > SAME_MAGNITUDE:
        doubts.append(Text("magnitudes_differ", theirs=mags.median(), its=rupture.mag))
    if doubts:
        note("another_earthquake", path=table.path, doubts=doubts)


def _overrule(table: Flatfile, name: str, values: pd.Series, origin: str) -> None:
    given = values.notna()
    differs = given & table.column(name).notna() & (table.column(name) != values)
    count("replaced_from_file", differs, name=name, file=origin)
    table.fill(name, values, "filled_from_file", file=origin)
    if differs.any():
        table.frame[name] = table.frame[name].mask(differs, values)
    table.bad_cells = [
        bad._replace(cells=bad.cells.drop(values.index[given], errors="ignore"))
        if bad.column == name
        else bad
        for bad in table.bad_cells
    ]


def add_set_value(table: Flatfile, name: str, value: Any) -> None:
    """Fill an input's gaps with the user's value, and remember where."""
    filled = table.fill(name, value, "filled_as_set", value=value)
    table.as_set = {**table.as_set, name: (value, filled.index[filled])}


def complete_site_parameters(table: Flatfile, wanted: Collection[str]) -> None:
    """Give stations in Japan their ``xvf``, and warn of a depth in the wrong unit."""
    if "xvf" in wanted and {"lon", "lat"} <= set(table.frame):
        table.fill("xvf", front_distances(table.frame), "xvf_from_front")
    for name in table.frame.columns.intersection(list(wanted)).difference(list(table.as_set)):
        warn_of_kilometres(name, table.frame[name], table.path)


def add_point_source_distances(table: Flatfile, wanted: Collection[str]) -> None:
    """Fill the gaps in these distances, taking the earthquake for a point at its hypocentre."""
    if gappy := [name for name in DISTANCES if name in wanted and table.column(name).isna().any()]:
        as_points = _as_points(table)
        for name in gappy:
            table.fill(name, as_points[name], "filled_as_point_source")


def count_large_points(table: Flatfile, wanted: Collection[str]) -> None:
    """Great earthquakes taken for points, by us or by the file, as ``measure`` does."""
    is_large = table.magnitudes() >= LARGE_MAGNITUDE
    for name in ("rrup", "rjb"):
        if name in wanted and is_large.any():
            count(
                "large_point_source",
                (is_point(table, name) & is_large),
                name=name,
                mag=LARGE_MAGNITUDE,
            )


def is_point(table: Flatfile, name: str) -> pd.Series:
    """A mask of the rows in which this distance is that of a point source."""
    alike = np.isclose(table.column(name), _as_points(table)[name], rtol=1e-4)
    return pd.Series(alike, table.frame.index)


def _as_points(table: Flatfile) -> dict[str, pd.Series]:
    """The distances in km by name, if the earthquake is a point at its hypocentre."""
    places = (table.column(name).to_numpy() for name in ("lon", "lat", "hypo_lon", "hypo_lat"))
    depth, rhypo = table.column("hypo_depth"), table.column("rhypo")
    repi = table.column("repi").fillna(pd.Series(geodetic_distance(*places), table.frame.index))
    repi = repi.fillna(np.sqrt((rhypo**2 - depth**2).where(rhypo >= depth)))
    rhypo = np.hypot(repi, depth).fillna(rhypo)
    return {"rrup": rhypo, "rhypo": rhypo, "rjb": repi, "repi": repi}
