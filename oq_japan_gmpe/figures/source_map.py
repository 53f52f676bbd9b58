"""Where the sources that control a site's hazard lie."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from shapely.plotting import patch_from_polygon

from oq_japan_gmpe.common.geography import Box
from oq_japan_gmpe.figures import style
from oq_japan_gmpe.figures.coast import draw_coast
from oq_japan_gmpe.figures.design_words import named
from oq_japan_gmpe.figures.landmarks import draw_scale_bar
from oq_japan_gmpe.hazard.sources.merged_cells import CELL
from oq_japan_gmpe.hazard.sources.types import Background, Recurring, Source
from oq_japan_gmpe.notes import Text
from oq_japan_gmpe.ruptures.faults import planes_of

_MOST_PANELS, _ACROSS = 12, 4
#: In degrees: the least that a map shows around the site, and the width of a vertical fault
_MARGIN, _LINE = 1.5, 0.01


def sources_figure(sources: Sequence[Source], lon: float, lat: float) -> Figure:
    """A small map for each source, since the zones lie above one another."""
    areas = {named(one.name): _area(one) for one in sources[:_MOST_PANELS]}
    title = Text("sources_title")
    figure, panels = style.wrapped_grid(len(areas), title, (2.2, 2.15), _ACROSS)
    narrowing = np.cos(np.radians(lat))
    for (name, area), axes in zip(areas.items(), panels, strict=True):
        half = _MARGIN + shapely.distance(area, shapely.Point(lon, lat))
        view = Box(lon - half / narrowing, lat - half, lon + half / narrowing, lat + half)
        axes.add_patch(patch_from_polygon(area, facecolor="#D55E0070", edgecolor="#D55E00"))
        axes.plot(lon, lat, "^", color="#0072B2", markeredgecolor="w", markersize=8, zorder=5)
        axes.set(xlim=view[::2], ylim=view[1::2], xticks=[], yticks=[], aspect=1 / narrowing)
        axes.set_title(style.wrapped(name, 36, 3), fontsize=7.5)
        draw_coast(axes)
        draw_scale_bar(axes, view)
    return figure


def _area(source: Source) -> Any:
    if isinstance(source, Background):
        return _around(source.cells[["lon", "lat"]].to_numpy())
    ruptures = source.on_shapes if isinstance(source, Recurring) else source.ruptures  # type: ignore[attr-defined]
    shapes = [one.shape for one in ruptures]
    if shapes[0].depth is not None:
        return _around(np.concatenate([shape.parts[:, :2] for shape in shapes]))
    planes = (plane for shape in shapes for plane in planes_of(shape.parts))
    corners = [np.transpose([plane.corner_lons, plane.corner_lats]) for plane in planes]
    return shapely.union_all(
        shapely.buffer(shapely.convex_hull(shapely.multipoints(corners)), _LINE)
    )


def _around(points: np.ndarray) -> Any:
    """The cells that hold them."""
    lon, lat = np.unique(np.rint(points / CELL), axis=0).T
    cells = shapely.union_all(shapely.box(lon - 0.5, lat - 0.5, lon + 0.5, lat + 0.5))
    return shapely.transform(cells, lambda corners: corners * CELL)
