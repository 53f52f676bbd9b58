"""Values at single sites as dots, and the names of the highest."""

from typing import Any

import numpy as np

from oq_japan_gmpe.common.geography import Box
from oq_japan_gmpe.figures.landmarks import HALO
from oq_japan_gmpe.figures.scales import ColourScale
from oq_japan_gmpe.sites.table import SiteTable

#: Ours: so many of the highest places are named, in at most so many letters
NAMED_PLACES, _LONGEST_NAME = 5, 24
#: Smaller dots have no outline, which would hide their colour
_OUTLINED_FROM = 8
#: In shares of the map's sides: the room for the names, and their margin
_ROOM, _MARGIN = np.array([0.4, 0.3]), 0.02


def draw_dots(
    axes: Any, places: np.ndarray, values: np.ndarray, beyond: np.ndarray | None, scale: ColourScale
) -> None:
    """At these longitudes and latitudes, with the highest on top. A cross marks ``beyond``."""
    size, order = np.clip(8000 / len(values), 1.5, 60), np.argsort(values)
    look = {"edgecolors": "0.2", "linewidths": 0.4 if size >= _OUTLINED_FROM else 0, **scale.look}
    axes.scatter(*places[:, order], size, values[order], zorder=6, gid="values", **look)
    if beyond is not None:
        axes.scatter(*places[:, beyond], size / 2, "black", marker="x", linewidths=0.6, zorder=6)


def name_highest(
    axes: Any,
    places: np.ndarray,
    values: np.ndarray,
    sites: np.ndarray,
    table: SiteTable,
    view: Box,
) -> None:
    """List the highest of the ``table``'s ``sites`` in the emptiest corner, with lines to them."""
    highest = np.argsort(-values, kind="stable")[: min(NAMED_PLACES, np.isfinite(values).sum())]
    rows = [np.argmax(table.site_numbers == site) for site in sites[highest]]
    low, high = np.reshape(view, (2, 2))
    shares = (places.T - low) / (high - low)
    # The scale bar has the fourth corner.
    corners = np.array([[0, 1], [1, 1], [1, 0]])
    x, y = min(corners, key=lambda one: (np.abs(shares - one) < _ROOM).all(axis=1).sum())
    step = _ROOM[1] / NAMED_PLACES
    top = 1 - _MARGIN - step / 2 if y else _MARGIN + step * (len(highest) - 0.5)
    look = {"fontsize": 7.5, "path_effects": HALO, "zorder": 8, "gid": "name"}
    look |= {"textcoords": "axes fraction", "ha": "right" if x else "left", "va": "center"}
    line = {"arrowstyle": "-", "linewidth": 0.5, "color": "0.15", "relpos": (1 - x, 0.5)}
    for number, (site, name) in enumerate(
        zip(highest, table.names_at(np.array(rows)), strict=True)
    ):
        short = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        rank, at = 1 + np.sum(values > values[site]), (abs(x - _MARGIN), top - number * step)
        axes.annotate(f"{rank}. {short}", places[:, site], at, arrowprops=line, **look)
