"""Residuals against distance, magnitude and Vs30."""

import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.empirical.regression.ranking import WeightedResiduals
from oq_japan_gmpe.figures import ranking, style
from oq_japan_gmpe.files.flatfile.columns import DISTANCES

BINS = 8


@style.collected
def draw_residuals(result: WeightedResiduals) -> Iterator[tuple[str, Figure]]:
    """For each IMT, trends and histograms by model; then the scatter by period, and the weights."""
    residuals = result.residuals
    distance = next((name for name in DISTANCES if name in residuals), "Distance")
    magnitude = max(
        residuals.columns.intersection(["mag", "mag_jma"]), key=lambda name: residuals[name].count()
    )
    colours = style.model_colours(residuals["model"].unique())
    for imt, rows in residuals.groupby("imt", sort=False):
        measure = (
            "observed less predicted intensity" if imt == INTENSITY else "ln(observed / predicted)"
        )
        title = f"{imt}: {measure}, with binned means ± one standard deviation"
        figure, grid = style.grid(rows["model"].nunique(), 3, title, (3.5, 2.3), sharey=True)
        for (model, part), panels in zip(rows.groupby("model", sort=False), grid, strict=True):
            events = part.drop_duplicates("event")
            events = events.assign(event_term=events["bias"] + events["between_event"])
            _panel(panels[0], part, distance, "within_event", colours[model])
            _panel(panels[1], events, magnitude, "event_term", colours[model])
            _panel(panels[2], part, "vs30", "within_event", colours[model])
            panels[0].set(xlabel=f"{distance} [km]", ylabel="Within-event")
            panels[1].set(xlabel=f"Magnitude ({magnitude})", ylabel="Bias + between-event")
            panels[2].set(xlabel="Vs30 [m/s]", ylabel="Within-event")
            panels[1].set_title(textwrap.fill(str(model), 70))
        yield f"residuals_{style.file_part(imt)}", figure
        yield f"histogram_{style.file_part(imt)}", ranking.histograms(str(imt), rows, colours)
    yield "scatter", ranking.scatter_by_period(result.ranking, colours)
    in_sample = set(result.ranking.query("in_sample > 0")["model"])
    for figure in ranking.weight_bars(result.weights, colours, in_sample):
        yield "weights", figure


def _panel(axes: Any, rows: pd.DataFrame, x: str, y: str, colour: str) -> None:
    is_log = y == "within_event"
    points = rows[[x, y]].dropna() if x in rows else pd.DataFrame()
    if len(points) and is_log:
        points = points[points[x] > 0]
    if points.empty:
        style.say_empty(axes)
        return
    shown = style.thinned(points)  # the binned means still use all
    is_crowded = len(points) > 5 * BINS
    look = {"s": 7, "alpha": 0.35} if is_crowded else {"s": 30}
    axes.scatter(shown[x], shown[y], color=colour, linewidths=0, **look)
    if is_crowded:
        bins = pd.cut(np.log(points[x]) if is_log else points[x], BINS)
        groups = points.groupby(bins, observed=True)
        enough = groups.size() >= 3
        means, spread = groups.mean()[enough], groups[y].std()[enough]
        axes.errorbar(
            means[x], means[y], spread, fmt="o", color="black", markersize=3.5, linewidth=1
        )
    axes.axhline(0, color="0.4", linewidth=0.8)
    style.finish(axes, "x" if is_log else "")
