"""The columns of our layout, and what each can hold."""

import re
from collections.abc import Collection

from oq_japan_gmpe.common.quantities import parse_quantity
from oq_japan_gmpe.common.site_parameters import SITE_PARAMETERS
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables import Table

MOTION_SUFFIXES = (
    *("h1", "h2", "v", "resultant", "rotd100", "rotd50", "geometric_mean", "larger", "average"),
)
#: From the best to the crudest
DISTANCES = ("rrup", "rhypo", "rjb", "repi")
USABLE_PERIODS = ("shortest_usable_period", "longest_usable_period")

#: Read in every run, and written in this order
DESCRIBING = (
    *("event", "station", "date", "mag", "mag_jma", "rake", "hypo_lon", "hypo_lat", "hypo_depth"),
    "earthquake_type",
    *("lon", "lat", "vs30", "repi", "rhypo", "rrup", "rjb"),
    *USABLE_PERIODS,
    *("band_low", "band_high", "flags"),
)
#: The further inputs of models that ``oq-japan flatfile`` carries over
MODEL_INPUTS = (
    *("strike", "dip", "ztor", "width", "rx", "ry0", "rvolc", "xvf", "backarc", "vs30measured"),
    *("z1pt0", "z1pt4", "z2pt5", "f0", "soiltype", "site_class", "region", "slope", "geology"),
)
TEXT = (
    "event",
    "station",
    "date",
    "earthquake_type",
    "flags",
    "geology",
    "siteclass",
    "ec8",
    "ec8_p18",
)

#: The unit of each describing column that has one to convert to
DESCRIBING_UNITS = {
    **dict.fromkeys((*DISTANCES, "hypo_depth", "ztor", "width", "rx", "ry0", "z2pt5"), "km"),
    **dict.fromkeys(("z1pt0", "z1pt4", "sensor_depth"), "m"),
    **dict.fromkeys(USABLE_PERIODS, "s"),
    "vs30": "m/s",
}

#: What each column can possibly hold; the bounds are ours
RANGES = {
    "mag": (0, 10, "a magnitude"),
    "mag_jma": (0, 10, "a magnitude"),
    "rake": (-180, 180, "a rake in degrees"),
    "dip": (0, 90, "a dip in degrees"),
    "hypo_depth": (0, 800, "a depth in km"),
    **{name: (one.low, one.high, one.quantity) for name, one in SITE_PARAMETERS.items()},
    **dict.fromkeys(DISTANCES, (0, 20_100, "a distance in km")),
    **dict.fromkeys(("lat", "hypo_lat"), (-90, 90, "a latitude")),
    **dict.fromkeys(("lon", "hypo_lon"), (-180, 180, "a longitude")),
    "JMA": (-10, 8, "an instrumental intensity"),
}


def motion_column(heading: str, suffixes: Collection[str] = MOTION_SUFFIXES) -> str | None:
    """The standard spelling of a heading such as ``sa(1)_H1``, or None for any other."""
    parts = re.fullmatch(r"(.*\)|[a-z]+\d*)[\s_-]+(\w[\w ]*)", heading.lower())
    if not parts or (suffix := parts[2].replace(" ", "_")) not in suffixes:
        return None
    try:
        return f"{parse_quantity(parts[1])}_{suffix}"
    except InputError:
        return None


def check_describing_columns(table: Table) -> None:
    """Stop at an impossible magnitude, distance, position or Vs30."""
    for column, (low, high, meaning) in RANGES.items():
        table.require_between(column, low, high, meaning)
