"""Hazard curves and uniform hazard spectra, from long tables by ``site``, ``model`` and ``imt``."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from oq_japan_gmpe.common.intensity import CLASS_LIMITS, CLASS_NAMES, INTENSITY
from oq_japan_gmpe.common.quantities import DURATIONS, SPECTRA, family_of, parse_quantity
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.notes import Text

CURVES_ACROSS = 4
#: With more branches they are drawn in grey
NAMED_BRANCHES = 8
LOWEST_POE = 1e-5
#: The levels at which every curve is above this probability are not shown
_CERTAIN = 0.999

STATISTICS = ("mean", "quantile", "std", "max")


def _place(rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    if "place" in first:
        return first["place"]
    name = f", {first['custom_site_id']}" if "custom_site_id" in first else ""
    return f"Site {first['site']}{name} ({first['lon']:.2f}°, {first['lat']:.2f}°)"


def _draw(
    axes: Any, rows: pd.DataFrame, models: Sequence[str], x: str, y: str, marker: str = ""
) -> None:
    branches = [name for name in models if not name.startswith(STATISTICS)]
    colours = style.model_colours(branches)
    # A fractile often lies on a branch, which must then show beside it.
    width = 4.0 if any(name.startswith("quantile-") for name in models) else 1.4
    for model, curve in rows.groupby("model", sort=False):
        look = {"color": "black", "linestyle": ":", "label": model}
        if model == "mean":
            look.update(linestyle="-", linewidth=2.2)
        elif model.startswith("quantile-"):  # its dashes shorten away from the median
            gap = abs(float(model.partition("-")[2]) - 0.5)
            look.update(linestyle=(0, (0.5 + 10 * (0.5 - gap), 1.5)), linewidth=1.2)
        elif model in colours and len(branches) > NAMED_BRANCHES:
            look = {"color": "0.7", "linewidth": 0.7, "label": Text("branches_label")}
        elif model in colours:
            look = {"color": colours[model], "linewidth": width, "label": model, "marker": marker}
            look["zorder"] = 1.9  # below the statistics
        axes.plot(curve[x], curve[y].where(curve[y] > 0), markersize=3, **look)


def curves_figure(curves: pd.DataFrame, title: str, years: str, poes: Sequence[float]) -> Figure:
    imts, sites = curves["imt"].unique(), curves["site"].unique()
    rows_per_site = -(-len(imts) // CURVES_ACROSS)
    columns = -(-len(imts) // rows_per_site)
    if len(sites) == 1:
        title = f"{title}\n{_place(curves)}".strip()
    size = (3.0, 2.5) if len(imts) * len(sites) > 3 else (3.4, 3.2)
    figure, grid = style.grid(len(sites) * rows_per_site, columns, title, size, sharey=True)
    for site, panels in zip(sites, grid.reshape(len(sites), -1), strict=True):
        for imt, axes in zip(imts, panels, strict=False):
            rows = curves[(curves["site"] == site) & (curves["imt"] == imt)]
            _draw(axes, rows, curves["model"].unique(), "level", "poe")
            axes.set_xlabel(style.with_unit(imt, rows["unit"].iloc[0]))
            if len(sites) > 1 and imt == imts[0]:
                axes.set_title(_place(rows), loc="left")
            for poe in poes:
                axes.axhline(poe, color="0.35", linewidth=0.7, linestyle="--")
                if imt == imts[0]:
                    place = {"xycoords": axes.get_yaxis_transform(), "va": "bottom"}
                    label = Text("chance_line", percent=100 * poe, years=years)
                    axes.annotate(label, (0.02, poe), fontsize=7, **place)
            _frame(axes, rows, min(LOWEST_POE, curves["poe"].max() / 1000) or LOWEST_POE)
        for axes in panels[len(imts) :]:
            axes.remove()
    for axes in grid[:, 0]:
        axes.set_ylabel(f"{Text('exceedance_axis')}\n{years}")
    style.legend_below(figure)
    return figure


def _frame(axes: Any, rows: pd.DataFrame, lowest_poe: float) -> None:
    """Show the levels over which the curves fall, with one more at each end."""
    by_level = rows.groupby("level")["poe"]
    falls = (by_level.min() < _CERTAIN) & (by_level.max() > lowest_poe)
    shown = falls.rolling(3, center=True, min_periods=1).max() > 0
    low, high = (shown[shown] if shown.any() else shown).index[[0, -1]]
    axes.set_ylim(lowest_poe, 1.3)
    if rows["imt"].iloc[0] != INTENSITY:
        axes.set_xlim(low / 1.1, high * 1.1)
        style.finish(axes, "xy")
        return
    axes.set_xlim(low, high)
    style.finish(axes, "y")
    classes = axes.secondary_xaxis("top")
    classes.set_ticks(CLASS_LIMITS, CLASS_NAMES[1:], fontsize=7)
    classes.set_xlabel(Text("class_limits_axis"), fontsize=7)


def spectra_figures(maps: pd.DataFrame, title: str, years: str) -> Iterator[tuple[str, Figure]]:
    """One for each family that has several periods."""
    for family, rows in maps.groupby(maps["imt"].map(family_of), sort=False):
        if family in (*SPECTRA, *DURATIONS) and rows["imt"].nunique() > 1:
            yield f"uniform_hazard_{family}", _spectrum_figure(rows, str(family), title, years)


def _spectrum_figure(maps: pd.DataFrame, family: str, title: str, years: str) -> Figure:
    maps = maps.assign(parameter=[parse_quantity(imt).parameter for imt in maps["imt"]])
    figure, grid = style.grid(
        maps["site"].nunique(), maps["poe"].nunique(), title, (4.2, 3.2), sharey=True
    )
    for ((_, poe), rows), axes in zip(maps.groupby(["site", "poe"]), grid.flat, strict=True):
        by_period = rows.sort_values("parameter", kind="stable")
        _draw(axes, by_period, maps["model"].unique(), "parameter", "level", "o")
        axes.set(
            title=f"{_place(rows)}, {100 * poe:g}% {years}", xlabel=style.parameter_label(family)
        )
        style.finish(axes, "" if family in DURATIONS else "x")
    grid[0, 0].set_ylim(bottom=0)
    for axes in grid[:, 0]:
        axes.set_ylabel(style.with_unit(f"Uniform hazard {family}", maps["unit"].iloc[0]))
    style.legend_below(figure)
    return figure
