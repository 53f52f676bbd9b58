"""One site's design spectra and envelopes, and what a report shows of its earthquakes."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from oq_japan_gmpe.common.quantities import nearest_imt, period_of
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.hazard.design.tables import ALL_SOURCES, IN_THE_BAND

_HOLLOW = "A hollow point has a mark in the table"
#: In s: the periods whose hazard curves and controlling earthquakes a report shows
_SHOWN_PERIODS = (0, 1, IN_THE_BAND)
#: Ours: the share from which a report names a source
NAMED_SHARE = 0.05


def leading(rows: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The rows of the models that have a spectrum, if any of them are."""
    spectral = tables["design_spectra"]["model"] if "design_spectra" in tables else []
    return rows[rows["model"].isin(spectral)] if rows["model"].isin(spectral).any() else rows


def shown_imts(imts: Iterable[str]) -> list[str]:
    """A short, a middle and a long period, after any quantities that are on no spectrum."""
    distinct = list(dict.fromkeys(imts))
    others = [imt for imt in distinct if np.isnan(period_of(imt))]
    return list(dict.fromkeys([*others, *(nearest_imt(distinct, x) for x in _SHOWN_PERIODS)]))


def named_earthquakes(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The largest contributors to the shown IMTs of the leading models."""
    rows = leading(tables["controlling_earthquakes"], tables)
    cases = [
        (x, imt) for x, own in rows.groupby("model", sort=False) for imt in shown_imts(own["imt"])
    ]
    rows = pd.DataFrame(cases, columns=["model", "imt"]).merge(rows[rows["code"] != ""])
    return rows[(rows["share"] >= NAMED_SHARE) | ~rows.duplicated(["model", "imt", "poe"])]


def chance(poe: Any, years: int) -> str:
    return f"{100 * poe:g}% in {years} years"


def spectra_figure(spectra: pd.DataFrame, years: int) -> Figure:
    """Of one site and model."""
    title = "Uniform hazard spectra with 5% damping: horizontal (solid) and vertical (dashed)"
    figure, [panels] = style.grid(1, 3, title, (2.9, 2.2))
    colours, unit = style.colours(spectra["poe"]), spectra["unit"].iloc[0]
    for poe, own in spectra[spectra["period"] > 0].groupby("poe", sort=False):
        beyond, low = own["horizontal_extrapolated"], own["vertical_near_field"]
        lines = [
            (0, "bedrock_horizontal", "-", beyond),
            (0, "bedrock_vertical", "--", own["vertical_extrapolated"] | low),
            (1, "horizontal", "-", beyond | own["nonlinear"]),
            (1, "vertical", "--", own["vertical_extrapolated"] | low),
            (2, "bedrock_pseudo_velocity", "-", beyond),
            (2, "pseudo_velocity", ":", beyond | own["nonlinear"]),
        ]
        for panel, column, dashes, is_marked in lines:
            look = {"color": colours[poe], "markersize": 4, "marker": "o"}
            panels[panel].plot(own["period"], own[column], linestyle=dashes, **look)
            hollow = own[is_marked.to_numpy(bool, na_value=False)]
            panels[panel].plot(hollow["period"], hollow[column], linestyle="", mfc="w", **look)
        panels[0].plot([], [], color=colours[poe], label=chance(poe, years))
    panels[0].plot([], [], "o", color="0.3", mfc="w", markersize=4, label=_HOLLOW)
    titles = "Bedrock, Vs 400 m/s", "Surface", "Bedrock, and surface (dotted)"
    labels = f"SA [{unit}]", f"SA [{unit}]", "Horizontal pseudo-velocity [cm/s]"
    periods = spectra["period"][spectra["period"] > 0]
    highest = spectra.filter(regex="(horizontal|vertical)$").max(axis=None)
    for axes, title, label in zip(panels, titles, labels, strict=True):
        axes.set(
            xlabel="Period [s]", ylabel=label, xlim=(periods.min() / 1.15, periods.max() * 1.15)
        )
        axes.set_ylim(0, None if axes is panels[2] else 1.08 * highest)
        axes.set_title(title, loc="left")
        style.finish(axes, "x")
    if spectra["bedrock_horizontal"].isna().all():
        style.say_empty(panels[0], "This model cannot give it")
    style.legend_below(figure)
    return figure


def envelopes_figure(envelopes: pd.DataFrame, years: int) -> Figure:
    rows = envelopes[envelopes["source"] != ALL_SOURCES]
    title = "Envelopes of acceleration, with the 84th percentile of time dotted"
    shape = rows["model"].nunique(), rows["poe"].nunique()
    figure, grid = style.grid(*shape, title, (8.7 / shape[1], 1.7), sharey=True)
    colours = style.colours(rows["source"])
    cases = rows.groupby(["model", "given", "poe"], sort=False)
    for ((model, given, poe), case), axes in zip(cases, grid.flat, strict=False):
        for source, own in case.groupby("source", sort=False):
            label = f"{source} (extrapolated)" if own["extrapolated"].any() else source
            axes.plot(own["time"], own["alpha"], color=colours[str(source)], label=label)
            axes.plot(own["time_p84"], own["alpha"], ":", color=colours[str(source)])
        axes.set(xlabel="Time from the peak [s]", ylim=(0, 1.05))
        axes.set_title(textwrap.fill(f"{given} by {model}, {chance(poe, years)}", 50), loc="left")
        style.finish(axes)
    for axes in grid[:, 0]:
        axes.set_ylabel("Share of the peak, α")
    style.legend_below(figure)
    return figure
