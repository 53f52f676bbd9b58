"""Finds the earthquakes that a model was fitted to, on which its scores flatter it."""

from pathlib import Path

import numpy as np
import pandas as pd
from openquake.hazardlib.geo.geodetic import geodetic_distance

from oq_japan_gmpe.files.calibration import EARTHQUAKE_COLUMNS
from oq_japan_gmpe.files.flatfile import Flatfile
from oq_japan_gmpe.models.model import Model

#: Ours, in magnitude and km: how far one catalogue's rounding, and two catalogues, may differ
ROUNDING = 0.06, 1.0
BETWEEN_CATALOGUES = 0.4, 30.0


def earthquakes_of(table: Flatfile, rows: pd.Index) -> pd.DataFrame:
    """The facts that tell the earthquakes of these rows from any others, by ``event``."""
    columns = {name: table.column(name)[rows] for name in EARTHQUAKE_COLUMNS}
    found = pd.DataFrame(columns).groupby(table.frame["event"][rows].astype(str)).first()
    return found.assign(date=pd.to_datetime(found["date"], errors="coerce").dt.strftime("%Y-%m-%d"))


def fitted_earthquakes(table: Flatfile, model: Model, rows: pd.Index) -> set[str]:
    """The names of those among these rows."""
    ours, fitted = earthquakes_of(table, rows), set()
    for one in model.description.calibrations:
        calibration = one.calibration
        if calibration.earthquakes:
            fitted.update(_among(ours, pd.DataFrame(calibration.earthquakes).set_index("event")))
        elif f"records: {Path(table.path).name}" in calibration.selection:
            fitted.update(ours.index)  # format 1 keeps only the name of the flatfile
    return fitted


def may_be_fitted(model: Model) -> bool:
    """Whether it has terms from a file that does not list their earthquakes."""
    own = model.description
    return bool(own.station_terms) or any(not x.calibration.earthquakes for x in own.calibrations)


def _among(ours: pd.DataFrame, fitted: pd.DataFrame) -> list[str]:
    """
    Names such as 1, 2, 3 recur between files, and one earthquake has many names. So it takes the
    same magnitude and depth with the name or the epicentre, or else a like earthquake on that day.
    """
    mags = fitted[["mag", "mag_jma"]].to_numpy(float)
    lon, lat, depth = fitted[["hypo_lon", "hypo_lat", "hypo_depth"]].to_numpy(float).T
    days, names = _days(fitted), fitted.index.to_numpy()
    found = []
    for one, day in zip(ours.itertuples(), _days(ours), strict=True):
        differences = np.abs(np.hstack([mags - one.mag, mags - one.mag_jma]))
        in_size = np.fmin.reduce(differences, axis=1)
        in_km = geodetic_distance(one.hypo_lon, one.hypo_lat, lon, lat)
        in_days = np.abs(days - day)  # up to 1 between time zones
        conflicts = (
            (np.abs(depth - one.hypo_depth) > ROUNDING[1])
            | (in_km > BETWEEN_CATALOGUES[1])
            | (in_days > 1)
        )
        is_copy = (in_size <= ROUNDING[0]) & ((names == one.Index) | (in_km <= ROUNDING[1]))
        is_alike = (in_size <= BETWEEN_CATALOGUES[0]) & (in_km <= BETWEEN_CATALOGUES[1])
        if ((is_copy & ~conflicts) | (is_alike & (in_days <= 1))).any():
            found.append(one.Index)
    return found


def _days(earthquakes: pd.DataFrame) -> np.ndarray:
    dates = pd.to_datetime(earthquakes["date"], errors="coerce")
    return (dates - pd.Timestamp(0)).dt.days.to_numpy(float)
