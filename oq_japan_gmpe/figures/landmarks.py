"""What tells a map's reader where and how far: cities, a scale bar and the rupture."""

from typing import Any

import numpy as np
from matplotlib import patheffects

from oq_japan_gmpe.common.geography import DEGREES_PER_KM, Box
from oq_japan_gmpe.maps.site_values import MapAnnotation

#: From GeoNames (CC BY 4.0): the largest city of most prefectures and a few more, largest first
CITIES = {
    "Tokyo": (139.69, 35.69),
    "Yokohama": (139.65, 35.43),
    "Osaka": (135.5, 34.69),
    "Nagoya": (136.91, 35.18),
    "Sapporo": (141.35, 43.07),
    "Fukuoka": (130.42, 33.6),
    "Kobe": (135.18, 34.69),
    "Kyoto": (135.75, 35.02),
    "Saitama": (139.66, 35.91),
    "Hiroshima": (132.45, 34.4),
    "Sendai": (140.87, 38.27),
    "Chiba": (140.12, 35.6),
    "Kitakyushu": (130.85, 33.85),
    "Niigata": (139.04, 37.92),
    "Hamamatsu": (137.73, 34.7),
    "Kumamoto": (130.69, 32.81),
    "Okayama": (133.93, 34.65),
    "Shizuoka": (138.38, 34.98),
    "Kagoshima": (130.55, 31.57),
    "Hachioji": (139.32, 35.66),
    "Himeji": (134.7, 34.82),
    "Utsunomiya": (139.88, 36.57),
    "Matsuyama": (132.77, 33.84),
    "Oita": (131.6, 33.23),
    "Kanazawa": (136.62, 36.6),
    "Takamatsu": (134.05, 34.33),
    "Toyama": (137.22, 36.7),
    "Nagasaki": (129.88, 32.75),
    "Gifu": (136.76, 35.42),
    "Miyazaki": (131.42, 31.92),
    "Takasaki": (139.02, 36.33),
    "Nagano": (138.18, 36.65),
    "Nara": (135.8, 34.69),
    "Iwaki": (140.88, 37.05),
    "Otsu": (135.87, 35.0),
    "Asahikawa": (142.36, 43.77),
    "Kochi": (133.53, 33.55),
    "Naha": (127.68, 26.21),
    "Akita": (140.12, 39.72),
    "Yokkaichi": (136.62, 34.97),
    "Aomori": (140.73, 40.82),
    "Morioka": (141.15, 39.7),
    "Hakodate": (140.74, 41.78),
    "Tokushima": (134.57, 34.07),
    "Shimonoseki": (130.94, 33.96),
    "Fukui": (136.22, 36.06),
    "Yamagata": (140.37, 38.23),
    "Saga": (130.3, 33.23),
    "Matsue": (133.05, 35.48),
    "Kofu": (138.57, 35.67),
    "Tottori": (134.23, 35.5),
    "Kushiro": (144.37, 42.98),
}
MOST_CITIES = 12

HALO = [patheffects.withStroke(linewidth=2, foreground="white")]


def draw_cities(axes: Any, view: Box, inches: float) -> int:
    """Name the largest whose names have room on a map this wide, and count them."""
    width, height = view.east - view.west, view.north - view.south
    taken: list[tuple[float, float]] = []
    for name, (lon, lat) in CITIES.items():
        x, y = (lon - view.west) / width * inches, (lat - view.south) / height * inches
        has_room = all(abs(x - u) > 0.8 or abs(y - v) > 0.2 for u, v in taken)
        has_room &= x > 0.32 * inches or y > 0.1 * inches  # the scale bar's corner
        if 0.03 < min(x, y) <= max(x, y) < inches - 0.12 and has_room and len(taken) < MOST_CITIES:
            taken.append((x, y))
            axes.plot(
                lon, lat, "s", color="black", markeredgecolor="white", markersize=4, zorder=3.5
            )
            side = -1 if x > inches - 0.7 else 1
            look = {"ha": "left" if side > 0 else "right", "fontsize": 7.5, "path_effects": HALO}
            axes.annotate(
                name, (lon, lat), (3 * side, 2), textcoords="offset points", zorder=3.5, **look
            )
    return len(taken)


def draw_scale_bar(axes: Any, view: Box) -> None:
    """About a fifth of the map's width, true at its own latitude."""
    width, height = view.east - view.west, view.north - view.south
    lon, lat = view.west + 0.05 * width, view.south + 0.04 * height
    km_per_degree = np.cos(np.radians(lat)) / DEGREES_PER_KM
    most = 0.25 * width * km_per_degree
    decade = 10 ** np.floor(np.log10(most))
    km = max(step * decade for step in (1, 2, 5) if step * decade <= most)
    ends = lon, lon + km / km_per_degree
    halo = [patheffects.withStroke(linewidth=4, foreground="white")]
    look = {"solid_capstyle": "butt", "linewidth": 2, "path_effects": halo, "zorder": 7}
    axes.plot(ends, (lat, lat), "k", gid="scale bar", **look)
    text = {"ha": "center", "fontsize": 7.5, "path_effects": HALO, "zorder": 7}
    axes.annotate(f"{km:g} km", (np.mean(ends), lat), (0, 4), textcoords="offset points", **text)


def draw_rupture(axes: Any, scene: MapAnnotation) -> None:
    """Its outline on the surface, with a plane's top edge thicker, and the epicentre."""
    halo = [patheffects.withStroke(linewidth=2.2, foreground="white")]
    for outline in scene.rupture:
        closed = np.vstack([outline, outline[:1]])
        axes.plot(*closed.T, "k", linewidth=1, path_effects=halo, zorder=4, label="Rupture")
        if len(outline) == 5:
            axes.plot(*outline[:2].T, "k", linewidth=2.2, zorder=4)
    if scene.hypocentre:
        look = {"color": "white", "markeredgecolor": "black", "markersize": 11, "zorder": 5}
        axes.plot(*scene.hypocentre[:2], "*", label="Epicentre", **look)
