"""One model's predictions, and the envelope of acceleration."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import DURATIONS, family_of
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.models.geometry import DISTANCE_TYPES


@style.collected
def draw_prediction(table: pd.DataFrame) -> Iterator[tuple[str, Figure]]:
    """The medians of :func:`analysis.predict`: spectra by period or α, and peaks by distance."""
    distance = next(name for name in DISTANCE_TYPES if name in table)
    by_family = table.groupby(table["imt"].map(family_of), sort=False)
    title = f"{table.attrs.get('model', 'Medians')}\nBars: ± one sigma. Open: beyond the data."
    figure, panels = style.wrapped_grid(by_family.ngroups, title)
    for (family, rows), axes in zip(by_family, panels, strict=True):
        is_spectrum = rows["imt"].nunique() > 1
        if is_spectrum:
            x = rows["imt"].map(lambda imt: float(re.split("[(@)]", imt)[1]))
            axes.set_xlabel(style.parameter_label(str(family)))
        else:
            x = rows[distance]
            axes.set_xlabel(f"{distance} [km]")
        labels = rows["mag"].map(f"{table.attrs.get('mag_symbol', 'M')} {{:g}}".format)
        if is_spectrum:
            labels += rows[distance].map(f", {distance} {{:g}} km".format)
        colours = style.colours(labels)
        for label, curve in rows.assign(x=x).sort_values("x").groupby(labels, sort=False):
            _with_scatter(axes, curve, label=label, color=colours[label])
        name = rows["imt"].iloc[0]
        if is_spectrum:
            name = re.sub(r"\([\d.]+", "(α" if family in DURATIONS else "(T", name)
        component = style.component_words(rows["component"].iloc[0])
        axes.set_ylabel(style.with_unit(f"{name}, {component}", rows["unit"].iloc[0]))
        is_linear = (is_spectrum and family in DURATIONS) or x.min() <= 0 or x.nunique() == 1
        style.finish(axes, ("x" if not is_linear else "") + ("y" if family != INTENSITY else ""))
        axes.legend(fontsize=7)
    yield "prediction", figure


def _with_scatter(axes: Any, curve: pd.DataFrame, label: str, color: str) -> None:
    median, factor = curve["median"], np.exp(curve["sigma"])
    bars = [median - median / factor, median * factor - median]
    if curve["imt"].iloc[0] == INTENSITY:
        bars = [curve["sigma"]] * 2
    axes.errorbar(curve["x"], median, bars, color=color, elinewidth=0.6, label=label)
    faces = np.where(curve["outside_data"].to_numpy(bool, na_value=False), "white", color)
    axes.scatter(curve["x"], median, 16, faces, edgecolors=color, zorder=3)


@style.collected
def draw_envelope(envelope: pd.DataFrame) -> Iterator[tuple[str, Figure]]:
    """The result of :func:`analysis.acceleration_envelope`."""
    figure, [axes] = style.wrapped_grid(1, "Median envelope of one horizontal component")
    time, size = envelope["time"], envelope["acceleration"]
    axes.plot(time, size, "k--", linewidth=1, label="Where the authors call durations poor")
    axes.plot(time, size.mask(envelope["poor"]), "ko-", markersize=3, label="Envelope")
    axes.set(xlabel="Time from the peak [s]", ylabel="Acceleration [g]", ylim=(0, None))
    style.finish(axes)
    style.legend_below(figure)
    yield "envelope", figure
