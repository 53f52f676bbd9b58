"""Values at single sites as dots, and the names of the highest."""

from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.figures.landmarks import HALO
from oq_japan_gmpe.figures.scales import ColourScale
from oq_japan_gmpe.sites.table import SiteTable, ranks_of

#: Ours: so many of the highest places are named, in at most so many letters
NAMED_PLACES, _LONGEST_NAME = 5, 32
#: Smaller dots have no outline, which would hide their colour
_OUTLINED_FROM = 8
#: In points: from a dot to its number
_LEADER = 16


def draw_dots(
    axes: Any, places: np.ndarray, values: np.ndarray, beyond: np.ndarray | None, scale: ColourScale
) -> None:
    """
    At these longitudes and latitudes, with the highest on top. A dot without a value is hollow,
    and a cross marks those ``beyond`` the data.
    """
    size, order = np.clip(8000 / len(values), 1.5, 60), np.argsort(values)
    look = {"edgecolors": "0.2", "linewidths": 0.4 if size >= _OUTLINED_FROM else 0, **scale.look}
    axes.scatter(*places[:, order], size, values[order], zorder=6, gid="values", **look)
    axes.scatter(*places[:, np.isnan(values)], size, "none", edgecolors="0.2", linewidths=0.4)
    if beyond is not None:
        axes.scatter(*places[:, beyond], size / 2, "black", marker="x", linewidths=0.6, zorder=6)


def name_highest(
    axes: Any, places: np.ndarray, values: np.ndarray, sites: pd.Index, table: SiteTable
) -> None:
    """Number the ``table``'s highest rows on the map of its ``sites``, and list their names."""
    dots = sites.get_indexer(table.site_numbers)
    ranks = ranks_of(values, dots).dropna().nsmallest(NAMED_PLACES)
    look = {"fontsize": 8, "fontweight": "bold", "path_effects": HALO, "zorder": 8, "gid": "rank"}
    look |= {"textcoords": "offset points", "ha": "center", "va": "center"}
    line = {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0}
    for number, (row, rank) in enumerate(ranks.items()):
        # Each in its own direction, since the highest are often neighbours
        turn = 2 * np.pi * number / NAMED_PLACES
        offset = _LEADER * np.sin(turn), _LEADER * np.cos(turn)
        axes.annotate(str(rank), places[:, dots[row]], offset, arrowprops=line, **look)
    names = table.names_at(ranks.index.to_numpy())
    short = (x if len(x) <= _LONGEST_NAME else f"{x[: _LONGEST_NAME - 1]}…" for x in names)
    lines = (f"{rank}. {name}" for rank, name in zip(ranks, short, strict=True))
    axes.set_xlabel(
        "\n".join(["The highest on this map:", *lines]),
        loc="left",
        multialignment="left",
        fontsize=8,
    )
