"""The sites of a shake map or of hazard: a grid, a list of places, a site model or the mesh."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from openquake.hazardlib.geo.utils import KM_TO_DEGREES

from oq_japan_gmpe.analysis.prediction.medians import DEFAULT_VS30
from oq_japan_gmpe.checks import number
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import check_describing_columns
from oq_japan_gmpe.files.jshis import cells, mesh
from oq_japan_gmpe.files.jshis.site_models import with_mesh_vs30
from oq_japan_gmpe.files.points import Places, read_places, warn_of_rows
from oq_japan_gmpe.files.tables import read_table
from oq_japan_gmpe.files.tables.numbers import FLAG_COLUMNS
from oq_japan_gmpe.places import Box, checked_region, checked_vs30
from oq_japan_gmpe.progress import log

MAX_GRID_SITES = 1_000_000
DEFAULT_RADIUS = 100.0


@dataclass(frozen=True)
class Ground:
    """The keywords of :func:`shakemap` that say where the sites are."""

    site_model: str | os.PathLike[str] | None = None
    vs30: float | None = None
    radius: float = DEFAULT_RADIUS
    spacing: float | None = None
    region: Sequence[float] | None = None
    #: A file or a DataFrame
    points: Any = None

    def places(
        self,
        needed: Collection[str],
        extras: Mapping[str, Any],
        typed: Places | None = None,
        default_vs30: float | None = None,
    ) -> Places:
        """The list of ``points``, or else those ``typed``, with what is known of their ground."""
        places = typed or read_places(self.points, set(needed) - set(extras))
        if self.site_model is not None:
            if not self.is_national:
                raise InputError(
                    f"{self.site_model}: is not J-SHIS's mesh, the only site model that can give "
                    "a Vs30 to other places"
                )
            places = with_mesh_vs30(places, self.site_model)
        if default_vs30 and not (self.site_model or self.vs30 or "vs30" in places.headings):
            log.info(
                "The list has no Vs30, so every place takes %g m/s; --vs30 sets it", default_vs30
            )
            places = places.with_values(vs30=default_vs30)
        if self.vs30 is not None:
            places = places.with_values(vs30=places.values["vs30"].fillna(checked_vs30(self.vs30)))
        own = places.values["own_vs30"] > 0
        if own.any() and (self.vs30 or self.site_model):
            other = "the mesh's" if self.site_model else f"{self.vs30:g} m/s"
            log.info(
                f"{own.sum():,} places keep the list's own Vs30, and {(~own).sum():,} take {other}"
            )
        places = places.with_values(**_site_parameters(extras, needed))
        names = sorted(set(needed) - {"lon", "lat"})
        if missing := [x for x in names if x not in places.values.dropna(axis=1, how="all")]:
            flags = [
                "--vs30 or --site-model" if x == "vs30" else f"--set {x}=VALUE" for x in missing
            ]
            raise InputError(
                f"the models need {' and '.join(missing)}: give {', and '.join(flags)}, or a list "
                "with such a column"
            )
        for name in names:
            lacking = places.values[name].isna() & places.values["lon"].notna()
            hint = "; --vs30 gives them one" if name == "vs30" and not self.site_model else ""
            warn_of_rows(places.path, lacking, f"have no {name}, and so no result{hint}")
        return places

    def sites(
        self, outlines: list[np.ndarray], needed: Collection[str], extras: Mapping[str, Any]
    ) -> pd.DataFrame:
        """``lon``, ``lat``, ``vs30``, what else is ``needed`` and at hand, and any names."""
        if self.site_model is None:
            vs30 = checked_vs30(DEFAULT_VS30 if self.vs30 is None else self.vs30)
            sites = _grid(self._box(outlines), self.spacing).assign(vs30=vs30)
        elif mesh.is_mesh(self.site_model):
            sites = mesh.read_mesh(
                self.site_model, self._box(outlines), mesh.step_for(self.spacing)
            )
        else:
            sites = _read_site_model(self.site_model, set(needed) - set(extras))
            sites = self._within_region(sites)
        for name, value in _site_parameters(extras, needed).items():
            sites[name] = value
        return sites

    def describe(self, sites: pd.DataFrame, extras: Mapping[str, Any]) -> str:
        """For a caption."""
        if self.site_model is None or "vs30" in extras:
            known = sites["vs30"].dropna().unique()
            ground = f"Vs30 {known[0]:g} m/s" if len(known) == 1 else "listed places"
        elif self.is_national:
            km = mesh.step_for(self.spacing) / 4
            ground = "250 m mesh" + (f" sampled every {km:g} km" if km > 0.25 else "")
        else:
            ground = "site model"
        others = [f"{name} {value:g}" for name, value in extras.items() if name != "vs30"]
        return ", ".join([ground, *others])

    def with_steps(self, count: int) -> "Ground":
        """With a spacing, if it has none, that makes about this many steps across its region."""
        if self.spacing is not None:
            return self
        return replace(self, spacing=max(_extent(self._box([])).max() / count, 0.25))

    @property
    def is_national(self) -> bool:
        return self.site_model is not None and mesh.is_mesh(self.site_model)

    def _box(self, outlines: list[np.ndarray]) -> Box:
        if self.region:
            return checked_region(self.region)
        corners = np.concatenate(outlines)
        radius = number("the radius", self.radius, high=1500, above=True)
        margin = radius * _degrees_per_km(corners[:, 1].mean())
        return Box(*corners.min(axis=0) - margin, *corners.max(axis=0) + margin)

    def _within_region(self, sites: pd.DataFrame) -> pd.DataFrame:
        if not self.region:
            return sites
        box = checked_region(self.region)
        inside = box.holds(sites["lon"], sites["lat"])
        if not inside.any():
            raise InputError(f"{self.site_model}: has no site in {box}")
        log.info("%d of %d sites lie in %s", inside.sum(), len(sites), box)
        return sites[inside].reset_index(drop=True)


def sites_for(places: Places, needed: Collection[str]) -> tuple[pd.DataFrame, np.ndarray]:
    """As :meth:`Places.sites`, with only the columns that models and maps read."""
    sites, numbers = places.sites(needed)
    kept = sites.columns.intersection(["lon", "lat", "vs30", *needed, "mesh_code"])
    sites = sites[kept].astype(dict.fromkeys(kept.intersection(FLAG_COLUMNS), int))
    if "mesh_code" in sites:
        sites = (
            sites.dropna(axis=1)
            if sites["mesh_code"].hasnans
            else sites.astype({"mesh_code": np.int64})
        )
    return sites.assign(vs30=sites.get("vs30", np.nan)), numbers


def _site_parameters(extras: Mapping[str, Any], needed: Collection[str]) -> Mapping[str, Any]:
    for name in extras:
        if name not in needed or name in ("lon", "lat"):
            raise InputError(
                f"{name} comes from the rupture or the sites; only site parameters can be set"
            )
    return extras


def _degrees_per_km(lat: float) -> np.ndarray:
    return KM_TO_DEGREES / np.array([np.cos(np.radians(lat)), 1])


def _extent(box: Box) -> np.ndarray:
    """In km, eastwards and northwards."""
    low, high = np.reshape(box, (2, 2))
    return (high - low) / _degrees_per_km((box.south + box.north) / 2)


def _grid(box: Box, spacing: float | None) -> pd.DataFrame:
    low, high = np.reshape(box, (2, 2))
    if low[0] < -180 or high[0] > 180 or low[1] < -90 or high[1] > 90:
        raise InputError("the grid would cross the date line or a pole: give a site model")
    extent = _extent(box)
    step = extent.max() / 100 if spacing is None else number("the spacing", spacing, above=True)
    counts = np.ceil(extent / step) + 1
    if counts.prod() > MAX_GRID_SITES:
        raise InputError(f"a spacing of {step:g} km gives more than {MAX_GRID_SITES:,} sites")
    lons, lats = np.meshgrid(*map(np.linspace, low, high, counts.astype(int)))
    return pd.DataFrame({"lon": lons.ravel().round(5), "lat": lats.ravel().round(5)})


def _read_site_model(path: str | os.PathLike[str], needed: set[str]) -> pd.DataFrame:
    columns = ["lon", "lat", *sorted(needed - {"lon", "lat"})]
    names = ["custom_site_id", "mesh_code"]
    table = read_table(path, columns, optional=["vs30", *names], text=names)
    table.require_filled(*columns)
    sites = table.frame
    table.require("lat", sites["lat"].abs() <= 90, "that is no latitude: is it swapped?")
    check_describing_columns(table)
    for name in needed.intersection(FLAG_COLUMNS):
        table.require(name, sites[name].isin([0, 1, 2]), "a flag is 0 or 1")
        sites[name] = sites[name].astype(int)
    sites[["lon", "lat"]] = sites[["lon", "lat"]].round(5)  # as a job does
    repeated = sites.duplicated(["lon", "lat"])
    table.require("lon", ~repeated, "an earlier row has the same position")
    # The engine's site models cannot hold a mesh code, but the middle of a cell tells it.
    codes = cells.codes_at(sites["lon"], sites["lat"])
    if np.abs(np.transpose(cells.centres(codes)) - sites[["lon", "lat"]].to_numpy()).max() < 2e-5:
        sites["mesh_code"] = codes
    return sites.dropna(axis=1).reset_index(drop=True)
