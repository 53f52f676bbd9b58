"""What the user says of the sites: the keywords that hazard, shake maps and site models share."""

import functools
from dataclasses import dataclass
from typing import Any

import pandas as pd

from oq_japan_gmpe.common.geography import checked_region
from oq_japan_gmpe.common.site_parameters import with_unit
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.jshis import mesh
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.notes import Text
from oq_japan_gmpe.sites.columns import SiteColumns

#: Ours, in km: how far a shake map reaches beyond its rupture
DEFAULT_RADIUS = 100.0


@dataclass
class SiteRequest:
    """The keywords for places and their ground. :func:`analysis.hazard` describes each."""

    at: Any = None
    points: AnyPath | pd.DataFrame | None = None
    #: Any four numbers, which become a :class:`Box`
    region: Any = None
    spacing: float | None = None
    site_model: AnyPath | None = None
    vs30: float | None = None
    deep_structure: AnyPath | None = None
    #: Site parameters by name; None becomes empty
    extras: Any = None
    site_columns: SiteColumns | None = None
    crs: str | None = None

    def __post_init__(self) -> None:
        self.region = None if self.region is None else checked_region(self.region)
        self.extras = dict(self.extras or {})
        if self.at is not None and self.points is not None:
            raise InputError("give either `--at` or `--points`")
        has_list = self.points is not None or self.has_own_site_model
        if self.site_columns and not has_list:
            raise InputError("`--site-columns` describes a list: give `--points`")
        if self.crs and not has_list and self.at is None:
            raise InputError("`--crs` describes `--points` or `--at`; an area is in degrees")
        if self.has_places and self.has_own_site_model:
            raise InputError(
                f"{self.site_model}: is not J-SHIS's mesh, the only site model that can give "
                "a Vs30 to other places"
            )

    @property
    def has_places(self) -> bool:
        """Whether the user gives the places one by one, and not as an area."""
        return self.at is not None or self.points is not None

    @functools.cached_property
    def has_mesh(self) -> bool:
        """Whether the site model is J-SHIS's 250 m mesh."""
        return self.site_model is not None and mesh.is_mesh(self.site_model)

    @property
    def has_own_site_model(self) -> bool:
        """Whether the site model is a table of the user's."""
        return self.site_model is not None and not self.has_mesh

    def describe(self, sites: pd.DataFrame) -> str:
        """The ground of these sites, for a caption."""
        if self.site_model is None:
            known = sites["vs30"].dropna().unique()
            ground = Text("one_vs30", vs30=known[0]) if len(known) == 1 else Text("listed_places")
        elif self.has_mesh:
            km = mesh.step_for(self.spacing) / 4
            ground = Text("mesh_every", km=km) if km > 0.25 else Text("whole_mesh")
        else:
            ground = Text("site_model")
        others = [
            Text(
                "set_value" if is_set.all() else "set_in_blanks",
                name=name,
                value=with_unit(name, x),
            )
            for name, x in self.extras.items()
            if name != "vs30" and (is_set := sites[name] == x).any()
        ]
        return ", ".join([ground, *others])
