"""The Vs30 of listed places, from their cells in J-SHIS's 250 m mesh."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from oq_japan_gmpe.common.geography import DEGREES_PER_KM, Box
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.jshis import cells
from oq_japan_gmpe.files.jshis.mesh import read_mesh
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.notes import note
from oq_japan_gmpe.sites.table import SiteTable

#: Ours: a point whose own cell has no Vs30, as on a quay, takes a cell's within this many km
NEAREST_CELL = 1.0

#: In degrees: more than that distance, even once it is rounded
_MARGIN = 0.02


def with_mesh_vs30(places: SiteTable, mesh: AnyPath) -> SiteTable:
    """Give the places that lack a Vs30 that of their cell, with the cell's ``mesh_code``."""
    values = places.values
    wanted = values[values["vs30"].isna() & values["lon"].notna()]
    if wanted.empty:
        return places
    corners = wanted[["lon", "lat"]].to_numpy() + _MARGIN * np.array([[[-1, -1]], [[1, 1]]])
    near = [Box(*low, *high) for low, high in np.unique(corners.round(2), axis=1).swapaxes(0, 1)]
    ground = read_mesh(mesh, Box(*corners[0].min(axis=0), *corners[1].max(axis=0)), near=near)
    rows = _cells_of(wanted, ground)
    if (rows < 0).all() and values["vs30"].isna().all():
        raise InputError(
            f"{places.path}: no point lies within {NEAREST_CELL:g} km of a cell with a Vs30"
        )
    taken = ground.iloc[rows[rows >= 0]].set_axis(wanted.index[rows >= 0])
    codes = taken["mesh_code"].astype("Int64")
    note("vs30_from_mesh", taken.index)
    return places.with_values(vs30=values["vs30"].fillna(taken["vs30"]), mesh_code=codes)


def _cells_of(sites: pd.DataFrame, ground: pd.DataFrame) -> np.ndarray:
    """The row of ``ground`` for each site, or -1."""
    known, wanted = ground["mesh_code"].to_numpy(), cells.codes_at(sites["lon"], sites["lat"])
    rows = np.searchsorted(known, wanted).clip(max=len(known) - 1)
    lacking = known[rows] != wanted
    if lacking.any():
        tree = KDTree(_on_sphere(ground), balanced_tree=False)
        distances, nearest = tree.query(
            _on_sphere(sites[lacking]), distance_upper_bound=NEAREST_CELL
        )
        rows[lacking] = np.where(np.isfinite(distances), nearest, -1)
        if len(borrowed := sites.index[lacking][np.isfinite(distances)]):
            note("nearest_cell_taken", borrowed, km=NEAREST_CELL)
    return rows


def _on_sphere(places: pd.DataFrame) -> np.ndarray:
    lon, lat = np.radians(places["lon"].to_numpy()), np.radians(places["lat"].to_numpy())
    directions = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    return np.column_stack(directions) / np.radians(DEGREES_PER_KM)
