"""The intensity measures of one record."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.intensity import intensity_class, long_period_class
from oq_japan_gmpe.common.quantities import ALPHAS, GAL_PER_G, STANDARD_DAMPING, Quantity
from oq_japan_gmpe.records import envelope, jma
from oq_japan_gmpe.records.earthquake import SPHERE
from oq_japan_gmpe.records.orbit import Orbit, by_component, row_peaks
from oq_japan_gmpe.records.processing import Processed
from oq_japan_gmpe.records.record import Record, as_record
from oq_japan_gmpe.records.settings import PERIODS, UNDAMPED_PERIODS, Settings
from oq_japan_gmpe.records.signals import Oscillators, crossing_times, energy_times, tapered

_ANGLES = ("azimuth", "from_radial")
#: From gal, cm/s and cm to the flatfile's units
_UNITS = (GAL_PER_G, 1.0, 1.0)

_Columns = Iterator[tuple[str, Any]]


def measure(record: Record | Any, settings: Settings | None = None) -> pd.Series:
    """One flatfile row, in g, cm/s, cm and s, from a :class:`Record` or an ObsPy stream."""
    record = as_record(record)
    return pd.Series(columns(record, Processed(record, settings or Settings())), dtype=object)


def columns(record: Record, processed: Processed) -> dict[str, Any]:
    """The row of :func:`measure`, for a record that is already processed."""
    distances, radial = _path(record.header)
    low, high = processed.settings.corners
    shortest, longest = processed.usable_periods()
    start, end = processed.main_shock_seconds()
    return {
        **record.header,
        **distances,
        "band_low": low,
        "band_high": min(high, 0.5 / record.dt),
        "flags": " ".join(map(str, processed.flags)),
        "shortest_usable_period": shortest,
        "longest_usable_period": np.fmin(
            longest, record.header.get("longest_usable_period", math.nan)
        ),
        "window_start": start,
        "window_end": end,
        "h1_azimuth": record.azimuth,
        **dict(_peaks(processed, record.azimuth, radial)),
        **dict(_spectra(processed, record.azimuth, radial)),
        **dict(_durations(processed)),
        **dict(_long_period(processed)),
        **dict(_jma_scales(processed)),
    }


def _named(quantity: object, measures: dict[str, float], unit: float = 1.0) -> _Columns:
    name = str(quantity)
    for suffix, value in measures.items():
        yield f"{name}_{suffix}", value if suffix in _ANGLES else value / unit


def _peaks(processed: Processed, azimuth: float, radial: float) -> _Columns:
    for family, motion, unit in zip(("PGA", "PGV", "PGD"), processed.motions, _UNITS, strict=True):
        orbit = Orbit(motion[:2])
        found = by_component(row_peaks(motion)) | orbit.peaks(azimuth, radial)
        yield from _named(family, found | {"rotd50": orbit.rotd50()}, unit)


def _spectra(processed: Processed, azimuth: float, radial: float) -> _Columns:
    settings = processed.settings
    acceleration = processed.acceleration
    if settings.band == "kawashima":
        ringing = math.ceil(10 / settings.corners[0] / processed.dt)
        record = processed.fourier.record
        acceleration = processed.motions[0][:, record.start - ringing : record.stop + ringing]
    oscillators = Oscillators(acceleration, processed.dt, max(settings.periods, default=0))
    found: dict[str, list[tuple[str, float]]] = {"SA": [], "SV": [], "PSA": []}
    for damping in settings.dampings:
        for period in settings.periods:
            responses, peaks = oscillators.responses(period, damping)
            for family, motion, sizes, unit in zip(
                ("SA", "SV"), responses, peaks, _UNITS, strict=False
            ):
                measures = by_component(sizes) | Orbit(motion[:2]).peaks(azimuth, radial)
                found[family] += _named(Quantity(family, period, damping), measures, unit)
            # By the equation of motion, the spring's force is the whole less the damper's.
            absolute, pseudo = responses[:, :2]
            pseudo *= 4 * np.pi / period * damping / 100
            pseudo += absolute
            name = f"P{Quantity('SA', period, damping)}"
            found["PSA"] += _named(name, {"rotd50": Orbit(pseudo).rotd50()}, GAL_PER_G)
    for named in found.values():
        yield from named


def _durations(processed: Processed) -> _Columns:
    dt = processed.dt
    shock = processed.motions[0][:2, processed.fourier.record][:, processed.main_shock.samples]
    horizontals = dict(zip(("h1", "h2"), shock, strict=True))
    crossings = {suffix: crossing_times(row, dt, ALPHAS) for suffix, row in horizontals.items()}
    for index, alpha in enumerate(ALPHAS):
        for suffix, times in crossings.items():
            build_up, decay = times[index]
            for family, seconds in (("TA", build_up + decay), ("TA1", build_up), ("TA2", decay)):
                yield f"{Quantity(family, alpha)}_{suffix}", seconds
    for suffix, row in horizontals.items():
        yield f"IA_{suffix}", np.pi / (2 * GAL_PER_G) * np.square(row).sum() * dt / 100
        start, most, end = energy_times(row, dt, [0.05, 0.75, 0.95]) if row.any() else [np.nan] * 3
        yield f"RSD595_{suffix}", end - start
        yield f"RSD575_{suffix}", most - start


def _long_period(processed: Processed) -> _Columns:
    motions = processed.long_period
    for family, motion, unit in zip(("LPGA", "LPGV", "LPGD"), motions, _UNITS, strict=True):
        yield from _named(family, by_component(row_peaks(motion)), unit)
    if processed.settings.undamped_sv:
        dt = processed.dt * processed.fourier.stride
        oscillators = Oscillators(motions[0], dt, UNDAMPED_PERIODS[-1])
        for period in UNDAMPED_PERIODS:
            _, (_, velocities) = oscillators.responses(period, 0)
            yield from _named(Quantity("SV", period, 0), by_component(velocities))


def _jma_scales(processed: Processed) -> _Columns:
    intensity = jma.instrumental_intensity(processed.fourier)
    yield "JMA", intensity
    yield "JMA_class", str(intensity_class(intensity))
    sva = jma.absolute_velocity_spectrum(processed.fourier)
    yield "Sva", sva.max()
    yield "Sva_period", jma.SVA_PERIODS[sva.argmax()]
    yield "long_period_class", long_period_class(sva.max())


def resultant_spectrum(
    record: Record | Any, periods: Sequence[float] = PERIODS, damping: float = STANDARD_DAMPING
) -> pd.Series:
    """
    Only the resultant SA, in g by period, and without flags: far quicker than all that
    :func:`measure` gives, once the first call in a process has compiled its loop.
    """
    Settings(periods=periods, dampings=[damping])  # checks them
    record = as_record(record)
    horizontals = record.components()[:2, record.samples()]
    shares = envelope.shares_of_peak(horizontals)
    acceleration = tapered(horizontals, envelope.taper(shares, record.dt))
    oscillators = Oscillators(acceleration, record.dt, max(periods, default=0))
    return pd.Series(oscillators.resultant_peaks(periods, damping) / GAL_PER_G, periods)


def _path(header: dict[str, Any]) -> tuple[dict[str, float], float]:
    """The distances, to a point source unless the header has the fault's, and the radial."""
    ends = [header.get(name, np.nan) for name in ("lon", "lat", "hypo_lon", "hypo_lat")]
    azimuth, _, repi = SPHERE.inv(*ends)
    rhypo = math.hypot(repi, header.get("hypo_depth", np.nan))
    distances = {"repi": repi, "rhypo": rhypo, "rrup": rhypo, "rjb": repi}
    given = {name: header[name] for name in ("rrup", "rjb") if pd.notna(header.get(name))}
    return distances | given, azimuth
