"""Trellis plots of a model comparison."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from oq_japan_gmpe.common.intensity import INTENSITY, is_from_pgv
from oq_japan_gmpe.common.quantities import DURATIONS, family_of
from oq_japan_gmpe.empirical.flatfiles.near_records import DISTANCE_WINDOW, MAGNITUDE_WINDOW
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.models.logic_tree import WEIGHTED_MEDIAN

_AGAINST_REFERENCE = {"ratio": "Ratio to", "difference": "Difference from"}


@style.collected
def draw_comparison(
    table: pd.DataFrame, records: pd.DataFrame | None = None
) -> Iterator[tuple[str, Figure]]:
    """
    The distance, magnitude, spectrum, ratio and sigma figures of :func:`analysis.compare`,
    under the result of :func:`analysis.records_near` if it is given.
    """
    trellis = _Trellis(table, records)
    for sweep, x, down, across in (
        ("distance", "distance", ["imt"], "mag"),
        ("magnitude", "mag", ["imt"], "distance"),
        ("spectrum", "parameter", ["family", "distance"], "mag"),
    ):
        rows = trellis.table[trellis.table["sweep"] == sweep]
        if len(rows):
            yield sweep, trellis.panels(rows, x, "median", down, across)
        for y in rows.columns.intersection(list(_AGAINST_REFERENCE)):
            compared = rows[rows[y].notna()]
            if compared["model"].nunique() > 1:
                yield f"{y}_{sweep}", trellis.panels(compared, x, y, down, across)
    yield "sigma", trellis.sigmas()


class _Trellis:
    def __init__(self, table: pd.DataFrame, records: pd.DataFrame | None) -> None:
        self.records = records
        self.reference = table.attrs["reference"]
        self.distance_type = table.attrs["distance_type"]
        self.mag_symbol = table.attrs.get("mag_symbol", "M")
        amplitudes = table["imt"] != INTENSITY
        components = list(table["component"][amplitudes | ~amplitudes.any()].unique())
        label = table["model"]
        if len(components) > 1:
            label = label + ", " + table["component"].map(style.component_words)
        self.table = table.assign(family=table["imt"].map(family_of), label=label)
        self.colours = {**style.model_colours(table["model"]), WEIGHTED_MEDIAN: "black"}
        shared = style.component_words(components[0]) if len(components) == 1 else "see the legend"
        notes = ["dashed beyond a model's data, where it declares a range", *table.attrs["missing"]]
        origins = table[~amplitudes].drop_duplicates("model")
        if len(origins):
            for origin, models in origins.groupby("intensity_from", sort=False)["model"]:
                if is_from_pgv(origin):
                    notes.append(f"the intensity of {', '.join(models)} is from {origin}")
        self.title = f"Component: {shared}. {table.attrs['setting']}\n({'; '.join(notes)})"

    def _describe(self, column: str, value: float) -> str:
        return (
            f"{self.mag_symbol} {value:g}"
            if column == "mag"
            else f"{self.distance_type} {value:g} km"
        )

    def _draw(self, axes: Any, rows: pd.DataFrame, x: str, y: str) -> None:
        for (model, label), curve in rows.groupby(["model", "label"], sort=False):
            outside = curve["outside_data"].to_numpy(bool, na_value=False)
            colour, inside = self.colours[model], curve[y].mask(outside)
            width = 2.6 if model == WEIGHTED_MEDIAN else 1.8
            axes.plot(curve[x], curve[y], "--", color=colour, linewidth=1.1)
            axes.plot(curve[x], inside, color=colour, linewidth=width, label=label)
        family = rows["family"].iloc[0]
        names = {
            "mag": "Magnitude" if self.mag_symbol == "M" else self.mag_symbol,
            "distance": f"{self.distance_type} [km]",
        }
        axes.set_xlabel(names.get(x) or style.parameter_label(family))

    @staticmethod
    def _log_axes(rows: pd.DataFrame, x: str) -> str:
        is_alpha = x == "parameter" and rows["family"].iloc[0] in DURATIONS
        return "" if x == "mag" or is_alpha else "x"

    def _draw_records(self, axes: Any, cell: pd.DataFrame, x: str, fixed: list[str]) -> None:
        if self.records is None:
            return
        first, records = cell.iloc[0], self.records
        near = (records["sweep"] == first["sweep"]) & records["imt"].isin(cell["imt"].unique())
        for name in fixed:
            near &= records[f"panel_{name}"] == first[name]
        windows = {
            "mag": f"{MAGNITUDE_WINDOW:g} of M",
            "distance": f"a factor {DISTANCE_WINDOW:g} of the distance",
        }
        if near.any():
            within = " and ".join(windows[name] for name in fixed)
            held = style.component_words(records.loc[near, "component"].iloc[0])
            label = f"Records ({held}, any ground), within {within}"
            look = {
                "s": 9,
                "color": "0.45",
                "linewidths": 0,
                "alpha": np.clip(30 / near.sum() ** 0.7, 0.15, 0.8),
            }
            axes.scatter(records.loc[near, x], records.loc[near, "observed"], label=label, **look)

    def panels(self, rows: pd.DataFrame, x: str, y: str, down: list[str], across: str) -> Figure:
        bands = [band for _, band in rows.groupby(down, sort=False)]
        values = rows[across].unique()
        title = self.title
        if y in _AGAINST_REFERENCE:
            title = f"{_AGAINST_REFERENCE[y]} {self.reference}. {title}"
        figure, panels = style.grid(len(bands), len(values), title, sharey="row")
        for (band, line), column in itertools.product(
            zip(bands, panels, strict=True), range(len(values))
        ):
            cell, axes = band[band[across] == values[column]], line[column]
            if cell.empty:
                axes.set_axis_off()
                continue
            first = cell.iloc[0]
            self._draw(axes, cell, x, y)
            fixed = [name for name in ("mag", "distance") if name != x]
            if y == "median":
                self._draw_records(axes, cell, x, fixed)
            axes.set_title(", ".join(self._describe(name, first[name]) for name in fixed))
            line[0].set_ylabel(
                style.with_unit(first[down[0]], first["unit"] if y == "median" else y)
            )
            style.finish(axes, self._log_axes(cell, x) + ("y" if first["imt"] != INTENSITY else ""))
        style.legend_below(figure)
        return figure

    def sigmas(self) -> Figure:
        """Against period or α for spectra, and against magnitude for peaks."""
        spectra = self.table[self.table["sweep"] == "spectrum"]
        peaks = self.table[self.table["sweep"] == "magnitude"]
        cells = [(rows, "parameter") for _, rows in spectra.groupby("family", sort=False)]
        peaks = peaks[~peaks["family"].isin(spectra["family"])]
        cells += [(rows, "mag") for _, rows in peaks.groupby("imt", sort=False)]
        figure, panels = style.grid(1, len(cells), self.title, size=(3.6, 3.2))
        for (rows, x), axes in zip(cells, panels[0], strict=True):
            fixed = {
                name: np.sort(rows[name].unique()) for name in ("mag", "distance") if name != x
            }
            middle = {name: values[len(values) // 2] for name, values in fixed.items()}
            cell = rows[(rows[list(middle)] == pd.Series(middle)).all(axis=1)]
            self._draw(axes, cell, x, "sigma")
            case = ", ".join(self._describe(name, value) for name, value in middle.items())
            family = cell["family"].iloc[0]
            unit = "intensity" if family == INTENSITY else "ln"
            axes.set(title=f"{family}, {case}", ylabel=f"Total sigma [{unit}]")
            axes.set_ylim(0, 1.1 * cell["sigma"].max())
            style.finish(axes, self._log_axes(cell, x))
        style.legend_below(figure)
        return figure
