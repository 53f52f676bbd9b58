"""Maps of values at sites, on land, with the rupture and any recorded stations."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from oq_japan_gmpe.common.geography import Box
from oq_japan_gmpe.common.intensity import INTENSITY, is_from_pgv
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.figures import coast, dots, landmarks, scales, style
from oq_japan_gmpe.files import jshis
from oq_japan_gmpe.files.jshis import cells
from oq_japan_gmpe.maps.gridding import SiteArrangement
from oq_japan_gmpe.maps.site_values import Field, MapAnnotation, SiteValues
from oq_japan_gmpe.notes import Text
from oq_japan_gmpe.scenario.medians import ShakeMapTables

PANELS_ACROSS = 3
PIXELS = 700
#: Ours: a map of more cells than this is drawn this many times larger
_LARGE_FROM, _LARGE_ZOOM = 1_000_000, 1.7
SEA, NO_DATA, LAND = "#d3e4f0", "#bdbdbd", "#e6e6e6"
HATCH = "//"


@style.collected
def draw_shakemap(
    result: ShakeMapTables | SiteValues, records: pd.DataFrame | None = None
) -> Iterator[tuple[str, Figure]]:
    """
    Maps of the medians, under the result of :func:`analysis.records_on_map` if it is given;
    and of their ratios to the first model's, or for intensity their differences. One site has none.
    """
    if isinstance(result, ShakeMapTables):
        records = result.records if records is None else records
        result = SiteValues.from_table(result.medians, result.scene)
    return field_figures(result, records) if len(result.sites) > 1 else iter(())


@style.collected
def draw_site_model(sites: pd.DataFrame) -> Iterator[tuple[str, Figure]]:
    """The Vs30 of the result of :func:`analysis.site_model`."""
    field = Field("", "Vs30", "m/s", "", sites["vs30"].to_numpy())
    scene = MapAnnotation("Site model", notes=(Text("ground_credit", credit=jshis.CREDIT),))
    atlas = Atlas(SiteValues(sites, [field], scene))
    yield "vs30", atlas.values([field], "Vs30 [m/s]", colours="YlOrBr_r")


def field_figures(
    site_values: SiteValues, records: pd.DataFrame | None = None
) -> Iterator[tuple[str, Figure]]:
    """For each IMT, the models side by side, and each against the first."""
    atlas = Atlas(site_values, records)
    for name, fields in site_values.by_quantity():
        first, *others = fields
        label = style.with_unit(f"Median {first.imt}", first.unit)
        yield f"map_{name}", atlas.values(fields, label)
        if others:
            kind = "difference" if first.imt == INTENSITY else "ratio"
            yield f"{kind}_{name}", atlas.against(first, others)


class Atlas:
    """Draws maps that share their sites, and so their view, their land and their pixels."""

    def __init__(self, site_values: SiteValues, records: pd.DataFrame | None = None) -> None:
        self.scene, self.records = site_values.scene, records
        self.arrangement = SiteArrangement(site_values.sites)
        self.view = view = _view(self.arrangement, self.scene)
        self.in_view = view.holds(self.arrangement.lon, self.arrangement.lat)
        self.stretch = np.cos(np.radians((view.south + view.north) / 2))
        self.tallness = (view.north - view.south) / ((view.east - view.west) * self.stretch)
        #: The size of a map of one field, over the usual one
        self.zoom = (
            _LARGE_ZOOM
            if len(site_values.sites) > _LARGE_FROM and self.arrangement.has_cells
            else 1
        )
        self.lons = _middles(view.west, view.east, self.zoom * PIXELS / max(self.tallness, 1))
        self.lats = _middles(view.south, view.north, self.zoom * PIXELS * min(self.tallness, 1))
        self.land = coast.is_land(self.lons, self.lats)
        self.sampler = None
        #: Whether the coast is that of J-SHIS's mesh
        self.has_shore = False
        self.sites = site_values.sites.index
        if self.scene._places:
            if (codes := coast.cells_around(self.scene._mesh, view)) is not None:
                self.land = coast.by_mesh(self.land, self.lons, self.lats, codes)
                self.has_shore = True
        elif self.arrangement.covers_an_area:
            self.sampler = self.arrangement.sampler(self.lons, self.lats)
            has_data = np.isfinite(self.sampler.weights[0])
            if self.arrangement.has_cells:  # the mesh knows the shore better than the outlines
                self.land = np.where(self._within_mesh(site_values.sites), has_data, self.land)
                self.has_shore = True
            #: With no land to scale on, the sea is coloured after all
            self.shown = has_data & self.land if (has_data & self.land).any() else has_data
        if not (self.in_view.any() or (self.sampler and self.shown.any())):
            raise InputError(f"there is no site to map in {view}")

    def _within_mesh(self, sites: pd.DataFrame) -> np.ndarray:
        x, y = np.meshgrid(self.lons, self.lats)
        in_tile = cells.in_tiles_of(cells.codes_at(x, y), sites["mesh_code"].to_numpy())
        return in_tile & _outer_edges(self.arrangement).holds(x, y)

    def values(self, fields: Sequence[Field], label: str, colours: str = "YlOrRd") -> Figure:
        """The fields on one scale, which is set by the values on land."""
        pictures = [self._picture(field) for field in fields]
        stations = [self._stations(field) for field in fields]
        if fields[0].is_intensity:
            scale = scales.intensity_scale()
        else:
            observations = [one["observed"].to_numpy() for one in stations if one is not None]
            every = np.concatenate([one.ravel() for one in (*pictures, *observations)])
            is_chance = fields[0].unit == "probability"
            scale = (scales.probability_scale if is_chance else scales.amplitude_scale)(
                every, colours
            )
        figure = self._figure(fields, pictures, stations, scale, label)
        for picture, axes in zip(pictures, figure.axes, strict=False):
            if table := self.scene._places:
                dots.name_highest(axes, self._positions, picture, self.sites, table)
        return figure

    @property
    def _positions(self) -> np.ndarray:
        return np.array([self.arrangement.lon, self.arrangement.lat])

    def against(self, first: Field, others: Sequence[Field]) -> Figure:
        """The others' ratios to the first, or their differences from it."""
        compare = np.subtract if first.imt == INTENSITY else np.divide
        pictures = [compare(self._picture(field), self._picture(first)) for field in others]
        if first.imt == INTENSITY:
            scale = scales.difference_scale(np.ravel(pictures))
            label = f"JMA intensity less that of {first.model}"
        else:
            # Each title names its own component, so the label names the divisor's.
            scale, held = scales.ratio_scale(np.ravel(pictures)), first.component
            label = f"{first.imt} over that of {first.model} "
            label += f"({style.component_words(held) or 'component unknown'})"
        if first.outside_data is not None:
            others = [
                replace(one, outside_data=first.outside_data | one.outside_data) for one in others
            ]
        return self._figure(others, pictures, [None] * len(others), scale, label)

    def _picture(self, field: Field) -> np.ndarray:
        """Pixels, or for dots the sites' own values."""
        values, is_intensity = field.median, field.is_intensity
        if field.unit == "probability":  # 0 is a result too, and takes the lowest colour
            values = np.maximum(values, scales.NO_CHANCE)
        if self.sampler is None:
            return np.where(self.in_view & (is_intensity | (values > 0)), values, np.nan)
        pixels = (self.sampler if is_intensity else self.sampler.geometric)(values)
        return np.where(self.shown, pixels, np.nan)

    def _stations(self, field: Field) -> pd.DataFrame | None:
        if self.records is None:
            return None
        rows = self.records
        is_alike = (rows["imt"] == field.imt) & (rows["component"] == field.component)
        rows = rows[is_alike & self.view.holds(rows["lon"], rows["lat"])]
        return rows.sort_values("observed") if len(rows) else None

    def _figure(
        self,
        fields: Sequence[Field],
        pictures: Sequence[np.ndarray],
        stations: Sequence[pd.DataFrame | None],
        scale: scales.ColourScale,
        label: str,
    ) -> Figure:
        columns = 2 if len(fields) == 4 else min(len(fields), PANELS_ACROSS)
        inches = (5.6 * self.zoom if len(fields) == 1 else 4.2) / max(self.tallness, 1) ** 0.5
        size = (
            inches + 0.3 + 1.3 / columns,
            inches * self.tallness + (1.45 if self.scene._places else 0.6),
        )
        rows = -(-len(fields) // columns)
        figure, grid = style.grid(rows, columns, self.scene.description, size, sharey=True)
        for axes in grid.flat[len(fields) :]:
            axes.remove()
        for field, picture, observations, axes in zip(
            fields, pictures, stations, grid.flat, strict=False
        ):
            self._draw_field(axes, field, picture, scale)
            if observations is not None:
                places = (
                    observations["lon"],
                    observations["lat"],
                    np.clip(6000 / len(observations), 12, 36),
                )
                look = {"marker": "^", "edgecolors": "black", "linewidths": 0.5, "zorder": 5}
                axes.scatter(
                    *places, observations["observed"], gid="stations", **look, **scale.look
                )
            cities = self._draw_landmarks(axes, inches)
            axes.set_title(
                "\n".join(textwrap.fill(line, int(13 * inches)) for line in _title(field))
            )
        figure.set_layout_engine("compressed")
        origin = "J-SHIS's mesh and geoBoundaries" if self.has_shore else "geoBoundaries"
        credits = [f"Coast: {origin}.", *(["Cities: GeoNames."] if cities else [])]
        notes = [*self.scene.notes, *credits]
        if self.scene.rupture and not _within(self.scene, self.view).rupture:
            notes.insert(0, "The rupture lies outside this map.")
        self._add_legend(figure, fields, pictures, stations, notes)
        scale.add_bar(figure, textwrap.fill(label, 55))
        return figure

    def _draw_field(
        self, axes: Any, field: Field, picture: np.ndarray, scale: scales.ColourScale
    ) -> None:
        west, south, east, north = self.view
        raster = {
            "extent": (west, east, south, north),
            "origin": "lower",
            "interpolation": "nearest",
        }
        ground = ListedColormap([SEA, LAND if self.scene._places else NO_DATA])
        axes.imshow(self.land, cmap=ground, vmin=0, vmax=1, **raster)
        beyond = field.outside_data
        if self.sampler is None:
            dots.draw_dots(axes, self._positions, picture, beyond, scale)
            return
        axes.imshow(picture, gid="values", **raster, **scale.look)
        inner = [edge for edge in scale.edges if (picture < edge).any() and (picture > edge).any()]
        if inner and not self.arrangement.has_cells:
            look = {"colors": "#00000055", "linewidths": 0.35, "linestyles": "solid"}
            axes.contour(self.lons, self.lats, picture, inner, **look)
        if beyond is not None and beyond.any():
            share = np.where(np.isfinite(picture), self.sampler(beyond), 0)
            look = {"colors": "none", "hatches": [HATCH]}
            hatched = axes.contourf(self.lons, self.lats, share, [0.5, 2], **look)
            hatched.set(edgecolor="#00000070", linewidth=0, gid="beyond the data")

    def _draw_landmarks(self, axes: Any, inches: float) -> int:
        view = self.view
        if self.has_shore:
            if self.land.any() and not self.land.all():
                axes.contour(self.lons, self.lats, self.land, [0.5], colors="0.3", linewidths=0.3)
        else:
            axes.add_collection(coast.coastlines(*view), autolim=False)
        landmarks.draw_rupture(axes, _within(self.scene, view))
        landmarks.draw_scale_bar(axes, view)
        axes.set(
            xlim=(view.west, view.east), ylim=(view.south, view.north), aspect=1 / self.stretch
        )
        for axis, sides in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(
                FuncFormatter(lambda x, _, s=sides: f"{abs(x):g}°{s[int(x < 0)]}")
            )
        return landmarks.draw_cities(axes, view, inches)

    def _add_legend(
        self,
        figure: Figure,
        fields: Sequence[Field],
        pictures: Sequence[np.ndarray],
        stations: Sequence[pd.DataFrame | None],
        notes: Sequence[str],
    ) -> None:
        axes: Any = figure.axes[0]
        handles, labels = axes.get_legend_handles_labels()
        entries: dict[str, Any] = dict(zip(labels, handles, strict=True))
        if any(one is not None for one in stations):
            entries["Recorded"] = axes.scatter([], [], 36, "white", marker="^", edgecolors="black")
        if any(one.outside_data is not None and one.outside_data.any() for one in fields):
            entries["Beyond the model's data"] = (
                Patch(facecolor="white", edgecolor="0.4", hatch=HATCH * 2)
                if self.sampler
                else axes.scatter([], [], 30, "black", marker="x")
            )
        has_gaps = self.sampler is None or any((self.land & np.isnan(x)).any() for x in pictures)
        if has_gaps and not self.scene._places:
            entries["No data"] = Patch(facecolor=NO_DATA)
        entries["Water" if self.has_shore else "Sea"] = Patch(facecolor=SEA)
        look = {"fontsize": 8, "title_fontsize": 7, "columnspacing": 1.2, "handletextpad": 0.5}
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=len(entries),
            title=textwrap.fill(" ".join(notes), int(figure.get_figwidth() * 18)),
            **look,
        )


def _title(field: Field) -> list[str]:
    if field.imt != INTENSITY:
        return list(filter(None, [field.model, style.component_words(field.component)]))
    origin = field.intensity_from
    return [field.model, f"from {origin}"] if is_from_pgv(origin) else [field.model]


def _middles(low: float, high: float, count: float) -> np.ndarray:
    edges = np.linspace(low, high, max(round(count), 2) + 1)
    return (edges[:-1] + edges[1:]) / 2


def _within(scene: MapAnnotation, view: Box) -> MapAnnotation:
    """Without the marks that the frame leaves out, so that the legend does not name them."""
    frame, place = shapely.box(*view), scene.hypocentre
    return replace(
        scene,
        rupture=[one for one in scene.rupture if frame.intersects(_area(one))],
        hypocentre=place if place and view.holds(*place[:2]) else None,
    )


def _area(outline: np.ndarray) -> Any:
    return shapely.MultiPoint(outline).convex_hull


def _outer_edges(arrangement: SiteArrangement) -> Box:
    """Those of all the cells, whose middles are the sites."""
    lon, lat, lattice = arrangement.lon, arrangement.lat, arrangement.lattice
    assert lattice is not None
    x, y = lattice.width / 2, lattice.height / 2
    return Box(lon.min() - x, lat.min() - y, lon.max() + x, lat.max() + y)


def _view(arrangement: SiteArrangement, scene: MapAnnotation) -> Box:
    """The region; or a frame, not too narrow, of the sites and, but for a list, the rupture."""
    low = np.array([arrangement.lon.min(), arrangement.lat.min()])
    high = np.array([arrangement.lon.max(), arrangement.lat.max()])
    if scene.region and arrangement.has_cells and arrangement.lattice:
        # A region that cuts through cells would show a strip without data.
        cell = np.tile([arrangement.lattice.width, arrangement.lattice.height], 2)
        edges = np.array(_outer_edges(arrangement))
        return Box(*np.where(np.abs(edges - scene.region) < cell, edges, scene.region))
    if scene.region:
        return scene.region
    stretch = np.array([np.cos(np.radians((low[1] + high[1]) / 2)), 1])
    if scene._places or not arrangement.covers_an_area:
        least = 0.01 if scene._places else 0.15
        margin = max(0.08 * ((high - low) * stretch).max(), least) / stretch
        low, high = low - margin, high + margin
    marks: list[Any] = [*scene.rupture, *([[scene.hypocentre[:2]]] if scene.hypocentre else [])]
    if marks and not scene._places:
        points = np.concatenate(marks)
        margin = 0.04 * (np.maximum(high, points.max(axis=0)) - np.minimum(low, points.min(axis=0)))
        low = np.minimum(low, points.min(axis=0) - margin)
        high = np.maximum(high, points.max(axis=0) + margin)
    sides = (high - low) * stretch
    half = np.maximum(sides, (0.7 if scene._places else 0.5) * sides.max()) / stretch / 2
    return Box(*(low + high) / 2 - half, *(low + high) / 2 + half)
