"""The spectra and durations of one record."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from oq_japan_gmpe.common.quantities import SPECTRA, UNITS, parse_quantity
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.files.flatfile import motion_column

_CURVES = {"h1": "North–south", "h2": "East–west", "v": "Vertical", "resultant": "Resultant"}


@style.collected
def draw_measures(row: pd.Series) -> Iterator[tuple[str, Figure]]:
    """The result of :func:`records.measure`, or of :func:`records.resultant_spectrum`."""
    if pd.api.types.is_numeric_dtype(row.index):
        row = row.rename(lambda period: f"SA({period})_resultant")
    columns = [name for name in row.index if motion_column(name, _CURVES)]
    points = pd.DataFrame(
        [(*parse_quantity(name.partition("_")[0]), name.partition("_")[2]) for name in columns],
        columns=["family", "parameter", "damping", "component"],
    ).assign(value=row[columns].to_numpy(float))
    kinds = points[(points["parameter"] > 0) & points["value"].notna()].groupby(
        ["family", "damping"], sort=False
    )
    title = ", ".join(str(row[name]) for name in ("event", "station") if name in row)
    figure, panels = style.wrapped_grid(kinds.ngroups, title or "One record")
    colours = style.colours(_CURVES)
    for ((family, damping), rows), axes in zip(kinds, panels, strict=True):
        for component, curve in rows.sort_values("parameter").groupby("component"):
            look = {"color": colours[component], "label": _CURVES[component]}
            axes.plot(curve["parameter"], curve["value"], ".-", **look)
        name = f"{family}, {damping:g}% damping" if family in SPECTRA else family
        axes.set(xlabel=style.parameter_label(family), ylabel=style.with_unit(name, UNITS[family]))
        style.finish(axes, "xy" if family in SPECTRA else "")
    style.legend_below(figure)
    yield "measures", figure
