"""One record as it is measured: its traces, window, spectra and flags."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from oq_japan_gmpe.common.intensity import reported_intensity
from oq_japan_gmpe.common.quantities import GAL_PER_G, Quantity
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.files.record_flags import CHANNELS
from oq_japan_gmpe.records import Record, Settings
from oq_japan_gmpe.records.measures import columns
from oq_japan_gmpe.records.processing import Processed
from oq_japan_gmpe.records.record import as_record

_LEFT_OUT = {"color": "0.88", "linewidth": 0, "zorder": 0}


@style.collected
def draw_record(
    record: Record | Any, settings: Settings | None = None, *, gal: bool = False
) -> Iterator[tuple[str, Figure]]:
    """
    A :class:`records.Record` or an ObsPy stream, as :func:`records.measure` processes it.

    Its spectra are in g, or in ``gal`` as its traces are.
    """
    record = as_record(record)
    processed = Processed(record, settings or Settings())
    row = columns(record, processed)
    figure, panels = style.grid(3, 3, _title(row), (4.0, 2.0))
    names = ["North–south", "East–west", "Vertical"]
    if record.azimuth:
        names[:2] = "h1", "h2"
    colours = style.colours(names[: len(processed.raw)])
    _draw_traces(panels[:, :2], processed, colours)

    layout = panels[0, 2].get_gridspec()
    for axes in panels[:, 2]:
        axes.remove()
    halves = layout[:, 2].subgridspec(2, 1)
    _draw_response(figure.add_subplot(halves[0]), row, processed.settings, colours, gal)
    _draw_power(figure.add_subplot(halves[1]), processed, colours)
    style.legend_below(figure)
    yield "record", figure


def _title(row: dict[str, Any]) -> str:
    parts = [str(row[name]) for name in ("event", "station") if name in row]
    if row["JMA_class"]:
        parts.append(f"JMA intensity {reported_intensity(row['JMA']):.1f} ({row['JMA_class']})")
    parts.append(f"long-period class {row['long_period_class']}")
    return f"{', '.join(parts)}\nFlags: {row['flags'].replace(' ', ', ') or 'none'}"


def _draw_traces(panels: np.ndarray, processed: Processed, colours: dict[str, str]) -> None:
    dt, fourier = processed.dt, processed.fourier
    time = np.arange(processed.raw.shape[1]) * dt
    displacement = processed.long_period[2]
    padded_time = np.arange(displacement.shape[1]) * fourier.stride - fourier.record.start
    padded_time = (padded_time + processed.window.start) * dt
    start, end = processed.main_shock_seconds()
    for row, (name, colour) in enumerate(colours.items()):
        left, right = panels[row]
        left.plot(time, processed.raw[row], color=colour, linewidth=0.5)
        left.set_ylabel(f"{name} [gal]")
        right.plot(padded_time, displacement[row], color=colour, linewidth=0.8)
        right.set_ylabel("[cm]")
        for span in ((0, start), (end, time[-1])):
            if span[1] > span[0]:
                left.axvspan(*span, label="Outside the window or usable band", **_LEFT_OUT)
        if processed.noise:
            quiet = time[processed.pre_event][[0, -1]]
            left.plot(quiet, [0.6 * left.get_ylim()[0]] * 2, "k:|", label="Pre-event noise")
    for axes in panels.flat:
        axes.set_xlim(0, time[-1])
        style.finish(axes)
    for axes in panels[len(colours) :].flat:
        axes.set_yticks([])
        style.say_empty(axes, "No vertical")
    for column, title in zip(panels.T, ("Acceleration", "Displacement, 2–20 s"), strict=True):
        column[0].set_title(title)
        column[-1].set_xlabel("Time [s]")


def _draw_response(
    axes: Any, row: dict[str, Any], settings: Settings, colours: dict[str, str], gal: bool
) -> None:
    periods = sorted(settings.periods)
    if not (periods and len(settings.dampings)):
        axes.set_axis_off()
        return
    damping = settings.dampings[0]
    unit, per_g = ("gal", GAL_PER_G) if gal else ("g", 1.0)
    for suffix, (name, colour) in zip(CHANNELS, colours.items(), strict=False):
        values = [row[f"{Quantity('SA', period, damping)}_{suffix}"] for period in periods]
        axes.plot(periods, per_g * np.ma.masked_equal(values, 0), ".-", color=colour, label=name)
    shortest, longest = row["shortest_usable_period"], row["longest_usable_period"]
    for span in ((periods[0], shortest), (longest, periods[-1])):
        if span[1] > span[0]:
            axes.axvspan(*span, label="Outside the window or usable band", **_LEFT_OUT)
    axes.set(title=f"SA, {damping:g}% damping", xlabel="Period [s]", ylabel=f"[{unit}]")
    style.finish(axes, "xy")


def _draw_power(axes: Any, processed: Processed, colours: dict[str, str]) -> None:
    for power, line in ((processed.shaking(), "-"), (processed.noise, ":")):
        if power is not None:
            periods, rms = power.third_octaves()
            for values, colour in zip(rms, colours.values(), strict=True):
                axes.plot(periods, np.ma.masked_less(values, 1e-9), line, color=colour)
    axes.set(title="Shaking and noise by third of an octave", xlabel="Period [s]")
    axes.set_ylabel("Root mean square [gal]")
    style.finish(axes, "xy")
