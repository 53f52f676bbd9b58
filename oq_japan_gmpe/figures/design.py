"""One site's design spectra, controlling earthquakes and envelopes."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from oq_japan_gmpe.analysis.psha.design import ALL_SOURCES
from oq_japan_gmpe.figures import style

_MOST_BARS = 6
_HOLLOW = "A hollow point rests mostly on extrapolation"


def site_figures(
    tables: Mapping[str, pd.DataFrame], place: str, years: int
) -> Iterator[tuple[str, Figure]]:
    """``tables`` are the design tables, with the rows of one site."""
    if "design_spectra" in tables:
        spectra = tables["design_spectra"].dropna(subset="horizontal").query("period > 0")
        if len(spectra):
            yield "design_spectra", _spectra_figure(spectra, place, years)
    if len(tables.get("conditional_values", ())):
        yield "controlling_earthquakes", _shares_figure(shown_earthquakes(tables), place, years)
        yield "envelopes", _envelopes_figure(leading(tables["envelopes"], tables), place, years)


def leading(rows: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The rows of the models that have a spectrum, if any of them are."""
    spectral = tables["design_spectra"]["model"] if "design_spectra" in tables else []
    return rows[rows["model"].isin(spectral)] if rows["model"].isin(spectral).any() else rows


def shown_earthquakes(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The controlling earthquakes of the levels that the leading conditional values are given."""
    levels = leading(tables["conditional_values"], tables)[["model", "given"]].drop_duplicates()
    return tables["controlling_earthquakes"].merge(levels.rename(columns={"given": "imt"}))


def chance(poe: Any, years: int) -> str:
    return f"{100 * poe:g}% in {years} years"


def _spectra_figure(spectra: pd.DataFrame, place: str, years: int) -> Figure:
    title = f"Uniform hazard spectra, 5% damping: {place}"
    figure, grid = style.grid(spectra["model"].nunique(), 3, title, (2.9, 2.3))
    colours = style.colours(spectra["poe"])
    for (model, rows), panels in zip(spectra.groupby("model", sort=False), grid, strict=True):
        for poe, own in rows.groupby("poe", sort=False):
            marks = [
                own[f"{x}_extrapolated"].to_numpy(bool, na_value=False)
                for x in ("horizontal", "vertical")
            ]
            columns = zip(
                ("horizontal", "vertical", "ratio"), (*marks, np.any(marks, 0)), strict=True
            )
            for axes, (column, is_marked) in zip(panels, columns, strict=True):
                look = {"color": colours[poe], "markersize": 4.5}
                axes.plot(own["period"], own[column], "o-", label=chance(poe, years), **look)
                axes.plot(
                    *own.loc[is_marked, ["period", column]].to_numpy().T, "o", mfc="w", **look
                )
        unit, component = rows["unit"].iloc[0], style.component_words(rows["component"].iloc[0])
        labels = f"SA [{unit}], {component}", f"SA [{unit}], vertical", "Vertical / horizontal"
        panels[1].sharey(panels[0])
        panels[0].set_title(textwrap.fill(str(model), 40), loc="left")
        for axes, label in zip(panels, labels, strict=True):
            periods = rows["period"].min() / 1.15, rows["period"].max() * 1.15
            axes.set(xlabel="Period [s]", ylabel=label, xlim=periods)
            style.finish(axes, "x")
        panels[0].set_ylim(0, 1.08 * rows[["horizontal", "vertical"]].max(axis=None))
        panels[2].set_ylim(0, 1.15 * np.fmax(rows["ratio"].max(), 0.5))
    grid[0, 0].plot([], [], "o", color="0.3", mfc="w", markersize=4.5, label=_HOLLOW)
    style.legend_below(figure)
    return figure


def _shares_figure(rows: pd.DataFrame, place: str, years: int) -> Figure:
    cases = rows.groupby(["model", "imt"], sort=False)
    title = f"Controlling earthquakes: {place}"
    figure, grid = style.grid(len(cases), 1, title, (8.7, 1.75), sharex=True)
    colours = style.colours(rows["poe"])
    for ((model, imt), own), axes in zip(cases, grid.flat, strict=True):
        named = own[own["code"] != ""]
        shares = named.pivot_table("share", ["code", "source"], "poe", sort=False)
        shares = shares.loc[shares.max(axis=1).nlargest(_MOST_BARS).index]
        height = 0.8 / len(shares.columns)
        for number, (poe, values) in enumerate(shares.items()):
            places = np.arange(len(shares)) - 0.4 + height * (number + 0.5)
            axes.barh(places, 100 * values, height, color=colours[poe], label=chance(poe, years))
        names = [textwrap.shorten(name, 72, placeholder="…") for _, name in shares.index]
        axes.set_yticks(range(len(shares)), names, fontsize=8)
        axes.set_ylim(max(len(shares), 3) - 0.5, -0.5)
        axes.set_title(textwrap.fill(f"{imt} by {model}", 60), loc="left")
        style.finish(axes)
    grid[-1, 0].set_xlabel("Share of the hazard [%]")
    style.legend_below(figure)
    return figure


def _envelopes_figure(envelopes: pd.DataFrame, place: str, years: int) -> Figure:
    rows = envelopes[envelopes["source"] != ALL_SOURCES]
    title = f"Envelopes of acceleration, with the 84th percentile of time dotted: {place}"
    shape = rows["model"].nunique(), rows["poe"].nunique()
    figure, grid = style.grid(*shape, title, (8.7 / shape[1], 2.3), sharey=True)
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
