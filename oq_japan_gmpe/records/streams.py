"""ObsPy traces as channels: which way each points, and in what unit it is."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.records.channels import NAMED, UP, Channel, Direction
from oq_japan_gmpe.records.earthquake import JST, Earthquake
from oq_japan_gmpe.records.units import ASK_FOR_UNIT, GAL_PER_UNIT, gal_per, require_credible

_NIED_CHANNEL = re.compile("(NS|EW|UD)([12]?)")
_ORIENTATIONS: dict[str, Direction] = {"N": 0.0, "E": 90.0, "Z": UP, "1": "1", "2": "2"}


def require_obspy() -> Any:
    """ObsPy's ``read``, or an error that says how to install it."""
    try:
        from obspy import read
    except ImportError:
        raise InputError(
            "reading K-NET, KiK-net, miniSEED and SAC files needs ObsPy: install the extra with "
            'pip install ".[records]" in the checkout, or pip install obspy'
        ) from None
    return read


def instrument(stats: Any) -> str:
    """What a sensor's channels share: KiK-net's digit, or SEED's location and two letters."""
    nied = _NIED_CHANNEL.fullmatch(stats.channel)
    return nied[2] if nied else f"{stats.location}.{stats.channel[:-1]}"


def nied_header(stats: Any) -> tuple[Earthquake, dict[str, float]]:
    """The earthquake and the station's position, of a trace from NIED's ASCII."""
    nied = stats.knet
    earthquake = Earthquake(nied.evot.datetime + JST, nied.mag, nied.evlo, nied.evla, nied.evdp)
    return earthquake, {"lon": nied.stlo, "lat": nied.stla}


def to_channels(traces: Sequence[Any], unit: str | float | None = None) -> list[Channel]:
    """One sensor's traces in gal. ``unit`` serves where they do not show their own."""
    if len({(one.stats.network, one.stats.station) for one in traces}) > 1:
        raise InputError("the components are from different stations")
    for trace in traces:
        _require_acceleration(trace.stats, unit)
    if len({instrument(one.stats) for one in traces}) > 1:
        names = ", ".join(one.id for one in traces)
        raise InputError(f"the components are from different sensors ({names}): select one")
    return [
        Channel(
            _direction(trace.stats),
            require_credible(_samples(trace) * _gal_per_sample(trace, unit)),
            trace.stats.delta,
            trace.stats.starttime.datetime + JST,
        )
        for trace in traces
    ]


def _samples(trace: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(trace.data, dtype=float), np.nan)


def _direction(stats: Any) -> Direction:
    """SAC's azimuth overrules a channel's name, which is often only the nearest direction."""
    nied = _NIED_CHANNEL.fullmatch(stats.channel)
    direction = NAMED[nied[1]] if nied else _ORIENTATIONS.get(stats.channel[-1:])
    sac = stats.get("sac", {})
    is_named = direction in NAMED.values()
    if direction == UP or (not is_named and sac.get("cmpinc") in (0, 180)):
        return UP
    # Some programs write 0 for an azimuth that is not set, and ObsPy's rotation leaves the old one.
    is_void = is_named and (not sac.get("cmpaz") or "rotate(" in _history(stats))
    if "cmpaz" in sac and not is_void:
        return float(sac["cmpaz"]) % 360
    if direction is None:
        raise InputError(f"channel {stats.channel} is not north, east or up: rotate it first")
    return direction


def _history(stats: Any) -> str:
    return " ".join(stats.get("processing", []))


def _require_acceleration(stats: Any, unit: str | float | None) -> None:
    history, channel = _history(stats), stats.channel
    output = re.search(r"remove_response\(.*?output='(\w+)'", history)
    # How many times displacement has been differentiated, as recorded or restored
    order = 2
    if output:
        order = {"DISP": 0, "VEL": 1, "ACC": 2}.get(output[1].upper(), 2)
    elif "sac" in stats and (kind := _sac_order(stats.sac)) is not None:
        order = kind
    elif len(channel) == 3 and not _NIED_CHANNEL.fullmatch(channel):
        # SEED's L, a low-gain seismometer, has also been used for accelerometers.
        order = 1 if channel[1] in "HP" or (channel[1] == "L" and unit is None) else 2
    order += history.count("differentiate(") - history.count(" integrate(")
    if order != 2:
        held = {0: "displacement", 1: "velocity"}.get(order, "another quantity")
        raise InputError(f"channel {channel} holds {held}, not acceleration")


def _sac_order(header: Any) -> int | None:
    from obspy.io.sac.header import ENUM_VALS

    orders = {ENUM_VALS[name]: order for order, name in enumerate(("idisp", "ivel", "iacc"))}
    return orders.get(header.get("idep"))


def _gal_per_sample(trace: Any, unit: str | float | None) -> float:
    stats, samples = trace.stats, _samples(trace)
    calibrated = GAL_PER_UNIT["m/s2"] * stats.calib
    if "knet" in stats and (scale := _scale_by_header_peak(samples, stats.knet.accmax, calibrated)):
        return scale
    are_counts = stats.calib != 1 and not np.any(samples % 1 > 0)
    if are_counts and _NIED_CHANNEL.fullmatch(stats.channel):
        return calibrated
    if re.search(r"remove_(response|sensitivity)\(", _history(stats)):
        return GAL_PER_UNIT["m/s2"]
    if unit is not None:
        is_named = isinstance(unit, str) and not re.match(r"[\d.]", unit)
        return gal_per(unit) * (stats.calib if are_counts and is_named else 1)
    if "_format" in stats:
        raise InputError(f"channel {stats.channel} does not show its unit; {ASK_FOR_UNIT}")
    return calibrated  # a trace that the caller has built


def _scale_by_header_peak(samples: np.ndarray, header_gal: float, calibrated: float) -> float:
    """
    The scale that gives NIED's own peak, or 0. ``calib`` cannot tell: ObsPy leaves it as it is
    when it applies it.
    """
    peak = np.nanmax(np.abs(samples - np.nanmean(samples)))
    for scale in (calibrated, *(GAL_PER_UNIT[name] for name in ("m/s2", "gal", "g"))):
        if abs(scale * peak - header_gal) <= 0.02 * header_gal + 0.001:
            return scale
    # Trimming and filtering move the peak, though never as far as counts lie from any unit.
    if 0.01 * header_gal < calibrated * peak < 2 * header_gal and calibrated < 0.002:
        return calibrated
    return GAL_PER_UNIT["m/s2"] if 0.5 < GAL_PER_UNIT["m/s2"] * peak / (header_gal or 1) < 2 else 0
