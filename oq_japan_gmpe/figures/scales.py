"""The colour scales of maps. Each is in steps, so that its edges are contours."""

from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.ticker import MaxNLocator

from oq_japan_gmpe.common.intensity import CLASS_COLOURS, CLASS_LIMITS, CLASS_NAMES
from oq_japan_gmpe.figures.style import three_digits

MOST_STEPS = 12
#: Ours: stands for a probability of 0, which has no logarithm
NO_CHANCE = 1e-12
#: Ours: the colours tell probabilities apart over this ratio
_PROBABILITY_SPAN = 500
#: Within a decade, from the finest
_STEPS = ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
#: JMA rounds to two decimals before it takes the class
_ROUNDING = 0.005


class ColourScale(NamedTuple):
    """A colour for each step between edges, which are named unless the steps are."""

    edges: np.ndarray
    colours: Any
    names: tuple[str, ...] = ()

    @property
    def look(self) -> dict[str, Any]:
        """Keywords for anything that matplotlib colours by value."""
        norm = BoundaryNorm(self.edges, len(self.edges) - 1, clip=True)
        return {"cmap": ListedColormap(self.colours), "norm": norm}

    def add_bar(self, figure: Any, label: str) -> None:
        drawn = matplotlib.cm.ScalarMappable(**self.look)
        bar = figure.colorbar(drawn, ax=figure.axes, label=label, drawedges=True, aspect=25)
        ticks = (self.edges[:-1] + self.edges[1:]) / 2 if self.names else self.edges
        bar.set_ticks(ticks, labels=self.names or [three_digits(tick) for tick in ticks])
        bar.minorticks_off()


def intensity_scale() -> ColourScale:
    """JMA's classes in JMA's colours."""
    edges = np.array([-0.5, *CLASS_LIMITS, 7.5]) - _ROUNDING
    return ColourScale(edges, CLASS_COLOURS, CLASS_NAMES)


def amplitude_scale(values: np.ndarray, colours: str = "YlOrRd") -> ColourScale:
    """Round numbers, about evenly spaced in the logarithm."""
    positive = values[values > 0]
    edges = _round_edges(*((positive.min(), positive.max()) if len(positive) else (0.1, 1.0)))
    return ColourScale(
        edges, matplotlib.colormaps[colours](np.linspace(0.05, 0.95, len(edges) - 1))
    )


def probability_scale(values: np.ndarray, colours: str) -> ColourScale:
    """The same, but with one step from 0 for all the values that are far below the highest."""
    least = np.nanmax(values, initial=NO_CHANCE) / _PROBABILITY_SPAN
    scale = amplitude_scale(np.maximum(values, least), colours)
    return scale._replace(edges=np.append(0, scale.edges[1:])) if (values < least).any() else scale


def ratio_scale(values: np.ndarray) -> ColourScale:
    """Even about 1, with one colour for each side."""
    positive = values[values > 0]
    most = np.exp(np.abs(np.log(positive)).max(initial=np.log(1.1)))
    upper = _round_edges(1, most, MOST_STEPS // 2)
    return _diverging(np.concatenate([1 / upper[:0:-1], upper]))


def difference_scale(values: np.ndarray) -> ColourScale:
    """Even about 0."""
    most = np.abs(values[np.isfinite(values)]).max(initial=0.1)
    return _diverging(
        np.asarray(MaxNLocator(MOST_STEPS - 2, steps=[1, 2, 5]).tick_values(-most, most))
    )


def _diverging(edges: np.ndarray) -> ColourScale:
    """No step is white, grey or blue, which stand for no data and for the sea."""
    side = np.linspace(0.12, 0.47, (len(edges) - 1) // 2)
    places = np.concatenate([0.5 + side[::-1], 0.5 - side])
    return ColourScale(edges, matplotlib.colormaps["PiYG"](places))


def _round_edges(low: float, high: float, most: int = MOST_STEPS) -> np.ndarray:
    high = max(high, 1.01 * low)
    if high < 2.5 * low:
        return np.asarray(MaxNLocator(most - 2, steps=[1, 2, 5]).tick_values(low, high)).round(12)
    decades = 10 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    for steps in _STEPS:
        edges = np.outer(decades, steps).ravel()
        first = max(np.searchsorted(edges, low, side="right") - 1, 0)
        edges = edges[first : np.searchsorted(edges, high) + 1]
        if len(edges) <= most + 1:
            break
    return edges
