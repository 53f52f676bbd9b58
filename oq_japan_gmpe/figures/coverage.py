"""What a flatfile covers."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from oq_japan_gmpe.figures import style
from oq_japan_gmpe.files.flatfile import Flatfile


@style.collected
def draw_flatfile(table: Flatfile) -> Iterator[tuple[str, Figure]]:
    """Magnitude against distance, depth and Vs30, for the result of ``open_flatfile``."""
    rows = table.frame
    counts = len(rows), rows["event"].nunique(), rows["station"].nunique()
    title = "{:,} records of {:,} earthquakes at {:,} stations".format(*counts)
    figure, [panels] = style.grid(1, 3, title, (3.5, 2.6), sharey=True)
    mags = style.thinned(table.magnitudes())
    units = {table.distance: "km", "hypo_depth": "km", "vs30": "m/s"}
    for (name, unit), axes in zip(units.items(), panels, strict=True):
        values = style.thinned(table.column(name))
        axes.set_xlabel(style.with_unit(name, unit))
        if (values[mags.notna()] > 0).any():
            axes.scatter(values, mags, s=9, alpha=0.4, linewidths=0)
            style.finish(axes, "" if name == "hypo_depth" else "x")
        else:
            style.say_empty(axes)
    panels[0].set_ylabel("mag, or else mag_jma")
    yield "coverage", figure
