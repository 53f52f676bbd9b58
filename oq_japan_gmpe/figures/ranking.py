"""The summaries of a ranking: scatter against period, normalised residuals, and weights."""

import textwrap
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import norm

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import DURATIONS, SPECTRA, family_of, parse_quantity
from oq_japan_gmpe.empirical.regression.weights import ALL, RESAMPLES
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.notes import Text

_STATISTICS = {"bias": "Bias ± standard error [ln]", "tau": "tau [ln]", "phi": "phi [ln]"}


def scatter_by_period(ranking: pd.DataFrame, colours: dict[str, str]) -> Figure:
    """A row of bias, tau and phi for each spectrum, and one for all other measures."""
    families = ranking["imt"].map(family_of)
    is_curve = families.isin([*SPECTRA, *DURATIONS])
    is_curve &= ranking.groupby(families)["imt"].transform("nunique") > 1
    bands = ranking.groupby(families.where(is_curve, ""), sort=False)
    title = "Bias, and the scatter between (tau) and within (phi) earthquakes"
    figure, grid = style.grid(bands.ngroups, 3, title, (3.5, 2.6))
    for (family, rows), panels in zip(bands, grid, strict=True):
        imts = list(rows["imt"].unique())
        models = [name for name in colours if name in set(rows["model"])]
        for index, model in enumerate(models):
            own = rows[rows["model"] == model]
            if family:
                own = own.assign(x=[parse_quantity(imt).parameter for imt in own["imt"]])
            else:
                own = own.assign(
                    x=own["imt"].map(imts.index) + 0.5 * ((index + 0.5) / len(models) - 0.5)
                )
            own = own.sort_values("x")
            look = {"fmt": "o-" if family else "o", "color": colours[model], "markersize": 4}
            for name, axes in zip(_STATISTICS, panels, strict=True):
                errors = own["se_bias"].fillna(0) if name == "bias" else None
                axes.errorbar(own["x"], own[name], errors, label=model, **look)
        for (name, label), axes in zip(_STATISTICS.items(), panels, strict=True):
            if INTENSITY in imts:
                label = label.replace(
                    "ln]", "intensity]" if len(imts) == 1 else "ln, or intensity]"
                )
            axes.set_ylabel(f"{family} {label}".strip())
            if family:
                axes.set_xlabel(style.parameter_label(family))
            else:
                axes.set_xticks(range(len(imts)), imts)
                axes.set_xlim(-0.6, len(imts) - 0.4)
            if name == "bias":
                axes.axhline(0, color="0.4", linewidth=0.8)
            elif rows[name].notna().any():
                axes.set_ylim(0, 1.15 * max(rows[name].max(), 0.1))
            else:
                style.say_empty(axes)
            style.finish(axes, "x" if family in SPECTRA else "")
    style.legend_below(figure)
    return figure


def histograms(imt: str, rows: pd.DataFrame, colours: dict[str, str]) -> Figure:
    """Each model's residuals over its own sigma, beside the standard normal that it expects."""
    by_model = (rows["total"] / rows["sigma"]).groupby(rows["model"], sort=False)
    title = f"{imt}: normalised residuals, with the standard normal that each model expects"
    figure, panels = style.wrapped_grid(by_model.ngroups, title, (3.5, 2.4))
    for (model, values), axes in zip(by_model, panels, strict=True):
        axes.set_title(textwrap.fill(str(model), 45))
        values = values[np.isfinite(values)]
        if values.empty:
            style.say_empty(axes, "no sigma")
            continue
        step = 0.25 if len(values) > 400 else 0.5
        low, high = min(-4, np.floor(values.min())), max(4, np.ceil(values.max()))
        density, edges = np.histogram(values, round((high - low) / step), (low, high), density=True)
        axes.stairs(density, edges, fill=True, color=colours[model], alpha=0.6)
        x = np.linspace(low, high, 300)
        axes.plot(x, norm.pdf(x), color="black", linewidth=1)
        summary = f"mean {values.mean():.2f}\nspread {values.std():.2f}"
        axes.text(0.98, 0.96, summary, ha="right", va="top", transform=axes.transAxes)
        axes.set(xlabel="Residual / sigma", ylabel="Density")
        style.finish(axes)
    return figure


def weight_bars(
    weights: pd.DataFrame, colours: dict[str, str], in_sample: Collection[str] = ()
) -> Iterator[Figure]:
    """The logic tree's weights and how firm they are, if there is more than one branch."""
    groups = [rows for _, rows in weights[weights["imt"] == ALL].groupby("motion") if len(rows) > 1]
    if not groups:
        return
    title = f"LLH weights, with their 5-95% range in {RESAMPLES:,} resamplings of the earthquakes"
    height = 0.4 * max(map(len, groups)) + 0.5
    figure, grid = style.grid(len(groups), 1, title, (8.0, height))
    for rows, [axes] in zip(groups, grid, strict=True):
        places = np.arange(len(rows))
        axes.barh(places, rows["weight"], color=rows["model"].map(colours), alpha=0.7)
        axes.hlines(places, rows["weight_05"], rows["weight_95"], color="black")
        ends = rows[["weight", "weight_95"]].max(axis=1)
        for place, end, first in zip(places, ends, rows["first"], strict=True):
            if not np.isnan(first):
                axes.text(end, place, f"  first in {first:.0%}", va="center")
        labels = [f"{one}, in-sample" if one in in_sample else one for one in rows["model"]]
        axes.set_yticks(places, [textwrap.fill(label, 40) for label in labels])
        axes.set(xlabel="Weight", xlim=(0, 1.3 * ends.max()), ylim=(len(rows) - 0.4, -0.6))
        axes.set_title(
            f"{rows['motion'].iloc[0]}, {Text('earthquakes', events=rows['events'].max())}"
        )
        style.finish(axes)
    yield figure
