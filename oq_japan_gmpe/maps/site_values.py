"""Values at sites, held as arrays, so that millions of sites take little memory."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.geography import Box
from oq_japan_gmpe.common.intensity import INTENSITY, intensity_class
from oq_japan_gmpe.files.staging import file_part
from oq_japan_gmpe.models.ranges import marks
from oq_japan_gmpe.sites.request import SiteRequest
from oq_japan_gmpe.sites.table import SITE_IDS, SiteTable

ROWS_PER_TABLE = 200_000


@dataclass(frozen=True)
class Field:
    """One model's values of one IMT at every site."""

    model: str
    imt: str
    unit: str
    component: str
    median: np.ndarray
    sigma: np.ndarray | None = None
    outside_data: np.ndarray | None = None
    #: Where an intensity comes from: the model, or its PGV and a relation
    intensity_from: str = ""
    #: If not, a site that ``outside_data`` does not mark may still be beyond the data
    knows_range: bool = True

    @property
    def is_intensity(self) -> bool:
        """Whether its values are intensities, and not the probability of one."""
        return self.imt == INTENSITY and self.unit != "probability"


@dataclass(frozen=True)
class MapAnnotation:
    """The caption, the notes and the outlines that a map shows beside its values."""

    description: str
    #: The surface projection of each part, as rows of longitude and latitude
    rupture: list[np.ndarray] = field(default_factory=list)
    hypocentre: tuple[float, float, float] | None = None
    #: Assumptions and credits
    notes: tuple[str, ...] = ()
    #: The frame; by default it holds all the sites, and unless they are a list the whole rupture
    region: Box | None = None
    #: The places of a list, which are drawn as dots
    _places: SiteTable | None = field(default=None, repr=False, compare=False)
    #: J-SHIS's mesh, for the coast around a list
    _mesh: Path | None = field(default=None, repr=False, compare=False)

    def of_list(self, places: SiteTable, request: SiteRequest) -> "MapAnnotation":
        """The annotation of a map of these places alone."""
        mesh = Path(request.site_model).resolve() if request.site_model else None
        return replace(self, region=None, _places=places, _mesh=mesh)


@dataclass(frozen=True)
class SiteValues:
    """Fields on common sites, which have ``lon``, ``lat`` and any of ``SITE_IDS``."""

    sites: pd.DataFrame
    fields: list[Field]
    scene: MapAnnotation
    #: The name of the column of values, such as ``median`` or ``level``
    value: str = "median"
    #: The user's list of places, if there is one
    listed: SiteTable | None = None

    @classmethod
    def from_table(
        cls, table: pd.DataFrame, scene: MapAnnotation, value: str = "median"
    ) -> "SiteValues":
        """The values of a long table with ``site``, ``model`` and ``imt``."""
        table = table.dropna(subset="site").drop_duplicates(["site", "model", "imt"])
        places = table.drop_duplicates("site").set_index("site")
        sites = places[["lon", "lat", *places.columns.intersection(SITE_IDS)]]
        fields = []
        for (model, imt), rows in table.groupby(["model", "imt"], sort=False):
            first, rows = rows.iloc[0], rows.set_index("site").reindex(sites.index)
            optional: dict[str, Any] = {}
            if "sigma" in rows:
                optional["sigma"] = rows["sigma"].to_numpy()
            if "outside_data" in rows:
                optional["outside_data"] = rows["outside_data"].to_numpy(bool, na_value=False)
                optional["knows_range"] = rows["outside_data"][rows[value].notna()].notna().all()
            names = model, imt, first["unit"], first.get("component", "")
            origin = first.get("intensity_from", "")
            fields.append(Field(*names, rows[value].to_numpy(), **optional, intensity_from=origin))
        return cls(sites, fields, scene, value)

    def by_quantity(self) -> Iterator[tuple[str, list[Field]]]:
        """The fields that can share a colour scale, with a name for their file. V/H has its own."""
        for imt in dict.fromkeys(one.imt for one in self.fields):
            own = [one for one in self.fields if one.imt == imt]
            for index, unit in enumerate(dict.fromkeys(one.unit for one in own)):
                name = file_part(f"{imt} {unit if index else ''}")
                yield name, [one for one in own if one.unit == unit]

    def tables(self, as_typed: bool = True) -> Iterator[pd.DataFrame]:
        """The long table, in parts that all have the same columns. A list keeps all its rows."""
        if self.listed is None:
            yield from self._tables_by_site()
            return
        places, numbers = self.listed, self.listed.site_numbers
        for one in self.fields:
            by_site = pd.concat(self._tables_by_site([one])).set_index("site", drop=False)
            labels = by_site[["model", "imt", "unit", "component"]].iloc[0].to_dict()
            rows = by_site.astype(dict.fromkeys(by_site.select_dtypes(int), "Int64")).reindex(
                numbers
            )
            known = places.values[rows.columns.intersection(["lon", "lat"])].set_axis(rows.index)
            yield places.before(rows.assign(**labels, **known), np.arange(len(numbers)), as_typed)

    def _tables_by_site(self, fields: list[Field] | None = None) -> Iterator[pd.DataFrame]:
        has_intensity = any(one.is_intensity for one in self.fields)
        for one in fields or self.fields:
            for start in range(0, len(self.sites), ROWS_PER_TABLE):
                rows = slice(start, start + ROWS_PER_TABLE)
                sites, median = self.sites.iloc[rows], one.median[rows]
                columns = {"site": sites.index, "lon": sites["lon"], "lat": sites["lat"]}
                columns.update(model=one.model, imt=one.imt, unit=one.unit)
                columns.update({"component": one.component, self.value: median})
                if one.sigma is not None:
                    columns["sigma"] = one.sigma[rows]
                if one.outside_data is not None:
                    columns["outside_data"] = marks(one.outside_data[rows], one.knows_range)
                if has_intensity:
                    classes = intensity_class(median) if one.is_intensity else ""
                    columns.update(jma_class=classes, intensity_from=one.intensity_from)
                columns.update({name: sites[name] for name in ("vs30", *SITE_IDS) if name in sites})
                yield pd.DataFrame(columns)
