"""Which earthquakes make the hazard."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from oq_japan_gmpe.figures import style
from oq_japan_gmpe.jobs.disaggregation import AXES

_LABELS = {
    "mag": "Magnitude",
    "rrup": "rrup [km]",
    "epsilon": "Epsilon",
    "source_lon": "Longitude [°]",
    "source_lat": "Latitude [°]",
    "region": "Tectonic region",
}
_SHARE = "Share of the rate [%]"
#: More panels than this are too small to read
MAX_PANELS = 24


def disaggregation_figures(
    table: pd.DataFrame, title: str, years: str
) -> Iterator[tuple[str, Figure]]:
    """For each kind and IMT, the mean if there is one, and otherwise each branch."""
    if (table["model"] == "mean").any():
        table = table[table["model"] == "mean"]
    drawn = set()
    by_kind = table.groupby(["kind", "imt"], sort=False)
    for (kind, imt), rows in sorted(by_kind, key=lambda group: group[0][0].count("_")):
        columns = [AXES[axis] for axis in kind.split("_")]
        shown = [name for name in columns if name != "region"][:2] or columns
        if (*shown, imt) in drawn:  # a simpler kind has the same picture
            continue
        drawn.add((*shown, imt))
        for name in set(shown) - {"region"}:
            rows = _without_empty_ends(rows, name)
        summed = ", ".join(
            _LABELS[name].partition(" [")[0].lower() for name in columns if name not in shown
        )
        cases = list(rows.groupby(["site", "poe", "model"], dropna=False))
        for sheet, start in enumerate(range(0, len(cases), MAX_PANELS)):
            heading = f"{title}\nDisaggregation of {imt}" + (
                f", summed over {summed}" if summed else ""
            )
            figure, panels = style.wrapped_grid(
                len(cases[start:][:MAX_PANELS]), heading, (4.0, 3.2)
            )
            for ((site, poe, model), case), axes in zip(cases[start:], panels, strict=False):
                _draw(figure, axes, case, shown)
                level = f"{style.three_digits(case['level'].iloc[0])} {case['unit'].iloc[0]}"
                chance = "" if np.isnan(poe) else f", {100 * poe:g}% {years}"
                axes.set_title(f"Site {site}: {level}{chance}\n{model}")
            number = f"_{sheet + 1}" if sheet else ""
            yield f"disaggregation_{kind}_{style.file_part(imt)}{number}", figure


def _without_empty_ends(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    """One empty bin stays at each end, which keeps the width of a lone bin known."""
    centres, used = np.unique(rows[name]), rows[name][rows["probability"] > 0]
    if used.empty:
        return rows
    first, last = np.searchsorted(centres, [used.min(), used.max()])
    return rows[rows[name].isin(centres[max(first - 1, 0) : last + 2])]


def _draw(figure: Figure, axes: Any, case: pd.DataFrame, shown: list[str]) -> None:
    rates = -np.log1p(-case["probability"].astype(float).clip(upper=1 - 1e-12))  # only rates add up
    axes.set_xlabel(_LABELS[shown[0]])
    if not rates.sum() > 0:
        style.say_empty(axes, "no rupture passes this level")
        return
    shares = (100 * rates / rates.sum()).groupby([case[name] for name in shown]).sum()
    if len(shown) == 1:
        steps = [1.0] if shown == ["region"] or len(shares) == 1 else np.diff(shares.index)
        axes.bar(shares.index, shares, 0.9 * min(steps))
        axes.set_ylabel(_SHARE)
        style.finish(axes)
        return
    cells = shares.unstack(0)
    edges = [_edges(centres.to_numpy()) for centres in (cells.columns, cells.index)]
    drawn = axes.pcolormesh(*edges, cells.where(cells > 0), cmap="YlOrRd", vmin=0)
    axes.set_ylabel(_LABELS[shown[1]])
    figure.colorbar(drawn, ax=axes, label=_SHARE)


def _edges(centres: np.ndarray) -> np.ndarray:
    halves = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.5])
    return np.append(
        centres[0] - halves[0], centres + np.append(halves, halves[-1])[: len(centres)]
    )
