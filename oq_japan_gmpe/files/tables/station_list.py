"""ShakeMap's ``stationlist.json`` as a table in our layout."""

import collections
import math
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.tables.encoding import parse_json
from oq_japan_gmpe.notes import count

#: ShakeMap's manual gives these networks to reports of intensity
_FELT_REPORTS = ("MMI", "CIIM", "DYFI", "INTENSITY")
_SUFFIXES = {"N": "h1", "1": "h1", "E": "h2", "2": "h2", "Z": "v"}
#: A location and SEED's three letters, or only the last one or two
_CHANNEL = re.compile(r"(?:(?P<sensor>(?:.*\.)?\w\w)|H?)(?P<direction>[NEZ12])")
_DISTANCES = ("repi", "rhypo", "rrup", "rjb")

_Channel = dict[str, Any]


def read_station_list(path: str, text: str) -> tuple[pd.DataFrame, int]:
    """One row for each instrument, and the number of reports of intensity that were left out."""
    try:
        document = parse_json(text)
        features = document["features"]
        if not any({"channels", "station_type"} & set(one["properties"]) for one in features):
            raise ValueError("it lists no stations")
        frame = pd.DataFrame([row for one in features if (row := _station(one))])
        if event := document.get("metadata", {}).get("eventid"):
            frame.insert(0, "event", event)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: cannot be read as ShakeMap's station list: {cause}") from None
    if frame.empty:
        raise InputError(f"{path}: has only reports of intensity, and no recording")
    return frame.dropna(axis=1, how="all"), len(features) - len(frame)


def _station(feature: dict[str, Any]) -> dict[str, Any] | None:
    given = feature["properties"]
    is_felt = str(given.get("network")).upper() in _FELT_REPORTS
    if is_felt or given.get("station_type") == "macroseismic":
        count("macroseismic", 1)
        return None
    lon, lat, *_ = feature["geometry"]["coordinates"]
    row = {"station": feature.get("id") or given["code"], "station_code": given.get("code")}
    row |= {"lon": lon, "lat": lat, "vs30": _number(given.get("vs30"))}
    row |= {name: _number((given.get("distances") or {}).get(name)) for name in _DISTANCES}
    channels = _best_sensor(given.get("channels") or [])
    values = [
        (suffix, *one) for suffix, channel in channels.items() for one in _amplitudes(channel)
    ]
    # As in ShakeMap, one flag rejects the measure in all the channels.
    flagged = dict.fromkeys(imt for _, imt, _, is_flagged in values if is_flagged)
    for imt in flagged:
        count("shakemap_flagged", 1, imt=imt)
    for suffix, imt, value, _ in values:
        unit = "cm/s" if imt == "PGV" else "g"
        row[f"{imt}_{suffix} ({unit})"] = math.nan if imt in flagged else value
    return row


def _best_sensor(channels: list[_Channel]) -> dict[str, _Channel]:
    """By our suffix, the channels of the most complete sensor, an accelerometer if there is one."""
    sensors: dict[str, dict[str, _Channel]] = collections.defaultdict(dict)
    for channel in channels:
        if parts := _CHANNEL.fullmatch(channel["name"].upper()):
            sensors[parts["sensor"] or ""].setdefault(_SUFFIXES[parts["direction"]], channel)
        elif channel["name"].upper().startswith(("UNK", "GREATER_OF_TWO")):
            sensors[channel["name"]]["larger"] = channel

    def merit(name: str) -> tuple[int, bool, int]:
        held = sensors[name].keys()
        horizontals = 2 * len(held & {"h1", "h2"}) + 3 * ("larger" in held)
        return horizontals, name.endswith("N"), len(held)

    best = sensors[max(sensors, key=merit)] if sensors else {}
    if len(best) < len(channels):
        count("other_channels", 1)
    horizontals = best.keys() - {"v"}
    if len(horizontals) == 1:
        count("only_horizontal", 1)
        best["larger"] = best.pop(horizontals.pop())
    return best


def _amplitudes(channel: _Channel) -> Iterator[tuple[str, float, bool]]:
    """Each measure, its value in g or cm/s, and whether it is flagged."""
    for amplitude in channel["amplitudes"]:
        name = amplitude["name"].lower()
        if period := re.fullmatch(r"sa\(([\d.]+)\)|psa(\d\d)", name):
            imt = f"PSA({float(period[1]) if period[1] else int(period[2]) / 10})"
        elif name in ("pga", "pgv"):
            imt = name.upper()
        else:
            continue
        sizes = {"cm/s": 1.0} if imt == "PGV" else {"%g": 0.01, "g": 1.0}
        value, unit = _number(amplitude["value"]), amplitude.get("units") or next(iter(sizes))
        if logarithm := re.fullmatch(r"ln\((.*)\)", unit):
            value, unit = math.exp(min(value, 700)), logarithm[1]
        if unit not in sizes:
            raise ValueError(f"{unit} is not one of its units for {name}")
        yield imt, value * sizes[unit], str(amplitude.get("flag") or 0) != "0"


def _number(value: Any) -> float:
    return math.nan if value in (None, "null", "") else float(value)
