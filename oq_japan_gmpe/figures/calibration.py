"""A calibration's site terms, trends and cross-validation."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from oq_japan_gmpe.empirical.calibration.estimation import KNOTS
from oq_japan_gmpe.empirical.calibration.fitting import Calibration
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.figures.coast import draw_coast
from oq_japan_gmpe.files.flatfile.columns import DISTANCES

_LABELS = {"mag": "Magnitude", "hypo_depth": "Depth [km]", "vs30": "Vs30 [m/s]"}
_SCORES = {
    "scatter": "Within-event scatter [ln]",
    "llh": "LLH",
    "spread": "Spread of normalised residuals",
}
_BINS = 10
_DISTANCE_TICKS = (0, 10, 20, 50, 100, 200, 500, 1000)
_BEFORE, _AFTER = "#999999", "#0072B2"


@style.collected
def draw_calibration(result: Calibration) -> Iterator[tuple[str, Figure]]:
    """For each IMT, a map of the site terms and the trends; then any cross-validation."""
    for imt, bias in zip(result.summary["imt"], result.summary["bias"], strict=True):
        tables = result.site_terms, result.trends, result.residuals, result.event_terms
        sites, trends, records, events = (table[table["imt"] == imt] for table in tables)
        records = records.assign(event_term=records["event"].map(events.set_index("event")["term"]))
        yield f"site_terms_{style.file_part(imt)}", _map(sites, imt)
        yield f"trends_{style.file_part(imt)}", _trends(trends, records, imt, bias)
    if len(result.cross_validation):
        yield "cross_validation", _checks(result.cross_validation)


def _map(sites: pd.DataFrame, imt: str) -> Figure:
    figure, [axes] = style.wrapped_grid(
        1, f"{imt}: site terms at {len(sites):,} positions, with any part from Vs30", (6.5, 5.6)
    )
    terms = sites["term"] + sites["vs30_term"]
    top = max(terms.abs().quantile(0.99), 0.05)
    look = {
        "cmap": "RdBu_r",
        "vmin": -top,
        "vmax": top,
        "edgecolors": "0.5",
        "linewidths": 0.2,
        "zorder": 3,
    }
    drawn = axes.scatter(
        sites["lon"], sites["lat"], np.clip(20_000 / len(sites), 5, 70), terms, **look
    )
    places = sites[["lon", "lat"]].to_numpy()
    to_equal_units = np.array([np.cos(np.radians(places[:, 1].mean())), 1])
    half_side = max(0.55 * (np.ptp(places, axis=0) * to_equal_units).max(), 0.3) / to_equal_units
    low, high = (places.min(axis=0) + places.max(axis=0)) / 2 + [-half_side, half_side]
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=1 / to_equal_units[0])
    axes.set(xlabel="Longitude [°]", ylabel="Latitude [°]")
    draw_coast(axes)
    figure.colorbar(drawn, ax=axes, label="Term [ln]; red amplifies", extend="both", shrink=0.8)
    return figure


def _trends(trends: pd.DataFrame, records: pd.DataFrame, imt: str, bias: float) -> Figure:
    """Each trend, with the residuals from which the other trends and the site terms are taken."""
    names = list(
        records.columns.drop(["imt", "event", "station", "total", "remaining", "event_term"])
    )
    title = f"{imt}: trends [ln], about the bias of {bias:+.2f}"
    figure, panels = style.wrapped_grid(len(names), title, (3.4, 2.6), across=2)
    by_event = records.groupby("event")[[*names, "remaining"]].mean()
    by_record = records.assign(remaining=records["remaining"] - records["event_term"])
    for name, axes in zip(names, panels, strict=True):
        rows = by_event if name in ("mag", "hypo_depth") else by_record
        if name in DISTANCES:  # as it is fitted: each earthquake counts once at each distance
            stretch = np.searchsorted(KNOTS, records[name], "right")
            rows = records.groupby(["event", stretch])[[name, "remaining"]].mean()
        curve, partial = trends[trends["input"] == name], rows["remaining"]
        if len(curve):
            axes.plot(curve["value"], curve["term"], color="#D55E00", label="Fitted trend")
            partial = partial + np.interp(rows[name], curve["value"], curve["term"])
        bins = (rows[name].rank(method="first") - 1) * _BINS // len(rows)
        if name in DISTANCES:  # equal counts would hide the few near records
            bins = pd.Series(np.searchsorted(KNOTS, rows[name], "right"), rows.index)
            axes.set_xscale("symlog", linthresh=KNOTS[0], linscale=0.3)
            axes.set_xticks(_DISTANCE_TICKS, map(str, _DISTANCE_TICKS))
        means = rows[name].groupby(bins).mean(), partial.groupby(bins).mean()
        label = "Mean residual less the other terms, ± one standard error"
        axes.errorbar(*means, partial.groupby(bins).sem(), fmt="o", color=_AFTER, ms=4, label=label)
        axes.axhline(0, color="0.4", linewidth=0.8)
        if name in DISTANCES:
            axes.set_xlim(0.9 * rows[name].min(), 1.1 * rows[name].max() + 1)
        axes.set_xlabel(_LABELS.get(name, f"{name} [km]"))
        style.finish(axes)
    style.legend_below(figure)
    return figure


def _checks(checks: pd.DataFrame) -> Figure:
    by_kind = checks.groupby("left_out", sort=False)
    figure, grid = style.grid(by_kind.ngroups, len(_SCORES), "Cross-validation", (3.2, 2.4))
    for (left_out, rows), panels in zip(by_kind, grid, strict=True):
        x = np.arange(len(rows))
        for (score, label), axes in zip(_SCORES.items(), panels, strict=True):
            axes.bar(x - 0.2, rows[f"{score}_before"], 0.4, color=_BEFORE, label="Before")
            axes.bar(x + 0.2, rows[f"{score}_after"], 0.4, color=_AFTER, label="After")
            axes.set_xticks(x, rows["imt"], rotation=90 * (len(rows) > 4))
            axes.set(title=f"Leaving out {left_out}", ylabel=label)
            if score == "spread":
                axes.axhline(1, color="black", linewidth=0.8)
            style.finish(axes)
    style.legend_below(figure)
    return figure
