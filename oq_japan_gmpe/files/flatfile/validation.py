"""What every layout goes through once it has our names: conventions, and impossible values."""

import numpy as np
import pandas as pd

from oq_japan_gmpe.files.flatfile.columns import RANGES, motion_column
from oq_japan_gmpe.files.flatfile.table import Flatfile
from oq_japan_gmpe.files.tables.names import is_total
from oq_japan_gmpe.notes import count

#: The rake for each style of faulting, as in GEM's Strong Motion Toolkit
RAKES = {"NF": -90, "N": -90, "NS": -45, "SS": 0, "S": 0, "TS": 45, "TF": 90, "R": 90}
#: Lowest usable frequency over high-pass corner: the "Factor" of NGA-West2's flatfile
USABLE_OVER_CORNER = 1.25
#: Ours: a deeper sensor, in m, is in a borehole
DEEPEST_SURFACE_SENSOR = 10
#: Ours: how far above sea level a hypocentre can be, in km
HIGHEST_HYPOCENTRE = 5

_BOREHOLE = r"^(?:bore ?hole|down ?hole|地中)"

#: Columns of the public layouts that serve only here and in translation
_USED_UP = (
    *("network", "year", "month_day", "style", "station_type", "sensor_depth", "rotd", "damping"),
    *("high_pass_h1", "high_pass_h2", "lowest_usable_frequency", "sensor"),
)


def validate(table: Flatfile) -> None:
    """Bring the rows to our conventions, and count whatever that changes."""
    _drop_unusable(table)
    _wrap_angles(table)
    set_aside_impossible(table)
    _name_stations(table)
    _read_dates(table)
    _fill_from_other_columns(table)
    for name in table.frame.columns.intersection(_USED_UP):
        del table.frame[name]


def _drop_unusable(table: Flatfile) -> None:
    if "station_type" in table.frame:
        table.drop(
            table.frame["station_type"].astype(str).str.lower() == "macroseismic", "macroseismic"
        )
    table.drop(
        table.column("sensor_depth").abs() > DEEPEST_SURFACE_SENSOR,
        "sensor_too_deep",
        depth=DEEPEST_SURFACE_SENSOR,
    )
    if "sensor" in table.frame:
        is_buried = table.frame["sensor"].astype(str).str.contains(_BOREHOLE, case=False)
        table.drop(is_buried, "sensor_in_borehole")
    table.drop(_totals(table), "total_row")
    if "event" in table.frame:
        table.drop(table.frame["event"].isna(), "event_missing")


def _totals(table: Flatfile) -> pd.Series:
    """The rows that are labelled so, or that have no station and add up all the others."""
    stations = table.frame["station"]
    found = is_total(stations)
    if stations.isna().any():
        found |= stations.isna() & is_total(table.column("event"), or_short=True)
        motion = table.frame[list(filter(motion_column, table.frame))].dropna(axis=1, how="all")
        if len(motion) > 2 and len(motion.columns):
            is_sum = np.isclose(2 * motion, motion.sum(), rtol=1e-4, atol=0).all(axis=1)
            found |= stations.isna() & is_sum & (stations.notna().sum() == len(stations) - 1)
    return found


def _wrap_angles(table: Flatfile) -> None:
    rows = table.frame
    for name in rows.columns.intersection(["rake", "lon", "hypo_lon"]):
        if (beyond := rows[name].between(180, 360, inclusive="right")).any():
            rows[name] = rows[name].mask(beyond, rows[name] - 360)
            count("angle_wrapped", beyond, name=name)
    above = table.column("hypo_depth").between(-HIGHEST_HYPOCENTRE, 0, inclusive="left")
    if above.any():
        rows["hypo_depth"] = rows["hypo_depth"].mask(above, 0.0)
        count("hypocentre_above_sea", above)


def set_aside_impossible(table: Flatfile) -> None:
    """They count as missing from here on."""
    for name in list(table.frame):
        values = table.frame[name]
        if name in RANGES:
            low, high, meaning = RANGES[name]
            rule = f"{meaning} lies between {low:g} and {high:g}"
            table.set_aside(name, (values < low) | (values > high), rule)
        elif motion_column(name):
            table.set_aside(name, values < 0, "an amplitude is not negative (-999 is missing)")
    # The margins, which are ours, allow for rounding and for another shape of the Earth.
    for slant, level in (("rhypo", "repi"), ("rrup", "rjb")):
        is_nearer = table.column(slant) < 0.95 * table.column(level) - 1
        if is_nearer.any():
            table.frame[slant] = table.frame[slant].mask(is_nearer)
            count("distance_inconsistent", is_nearer, slant=slant, level=level)


def _name_stations(table: Flatfile) -> None:
    rows = table.frame
    if "network" in rows:
        rows["station"] = (rows["network"] + "." + rows["station"]).fillna(rows["station"])
    nameless = rows.index[rows["station"].isna()]
    if len(nameless):
        places = zip(
            nameless, table.column("lon")[nameless], table.column("lat")[nameless], strict=True
        )
        names = {row: f"row {row}" if np.isnan(x + y) else f"at {x} {y}" for row, x, y in places}
        table.fill("station", pd.Series(names), "filled_station_name")


def _read_dates(table: Flatfile) -> None:
    """Days are in the file's own time zone."""
    rows = table.frame
    if "date" in rows:
        dates = parse_dates(rows["date"])
        rule = "a date that starts with its year, as in 2024-01-31, is unambiguous"
        table.set_aside("date", dates.isna() & rows["date"].notna(), rule)
        rows["date"] = dates
    elif "year" in rows and "month_day" in rows:
        digits = (rows["year"] * 10_000 + rows["month_day"]).map("{:.0f}".format)
        rows["date"] = parse_dates(digits)


def parse_dates(texts: pd.Series) -> pd.Series:
    """The day with which each text starts. With the year last, some day must be above 12."""
    codes, distinct = pd.factorize(texts)
    cells = pd.Series([*distinct, ""], dtype=str).str
    parts = cells.extract(r"^(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)(?!\d)").astype(float)
    parts = parts.fillna(cells.extract(r"^(\d{4})(\d\d)(\d\d)").astype(float))
    year_last = cells.extract(r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4})").astype(float)
    could_be_month = [index for index in (0, 1) if not (year_last[index] > 12).any()]
    if len(could_be_month) == 1:
        [month] = could_be_month
        parts = parts.fillna(year_last[[2, month, 1 - month]].set_axis([0, 1, 2], axis=1))
    days = pd.to_datetime(parts.set_axis(["year", "month", "day"], axis=1), errors="coerce")
    return pd.Series(days.to_numpy()[codes], texts.index)  # a missing text's code is -1


def _fill_from_other_columns(table: Flatfile) -> None:
    rows = table.frame
    if "style" in rows:
        rakes = rows["style"].map(RAKES).astype(float)
        table.fill("rake", rakes, "filled_from_style")
    if "lowest_usable_frequency" in rows:
        frequency = rows["lowest_usable_frequency"]
        rows["longest_usable_period"] = 1 / frequency.where(frequency > 0)
    if "high_pass_h1" in rows:
        corner = np.fmax(rows["high_pass_h1"], table.column("high_pass_h2"))
        rows["band_low"] = corner = corner.where(corner > 0)
        longest = 1 / (USABLE_OVER_CORNER * corner)
        table.fill(
            "longest_usable_period", longest, "filled_from_corner", factor=USABLE_OVER_CORNER
        )
