"""The results of a hazard run, for each row of the user's list."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import SPECTRA, family_of, parse_quantity
from oq_japan_gmpe.hazard.curves.hazard_curves import Curves, CurveSet
from oq_japan_gmpe.hazard.design.findings import comparisons
from oq_japan_gmpe.hazard.design.request import DesignRequest
from oq_japan_gmpe.hazard.design.tables import tables_in_gal
from oq_japan_gmpe.hazard.sources.national_model import WEIGHTS_FILE
from oq_japan_gmpe.hazard.sources.types import Source
from oq_japan_gmpe.hazard.summary import HEADLINE_CLASS, Summary, summary_of
from oq_japan_gmpe.jobs.job_folder import JobFolder
from oq_japan_gmpe.maps.gal import fields_in_gal
from oq_japan_gmpe.maps.site_values import Field, MapAnnotation, SiteValues
from oq_japan_gmpe.notes import Text
from oq_japan_gmpe.notes.account import Account
from oq_japan_gmpe.sites.table import SiteTable, by_row, ranks_of

#: The classes of which the national maps give the probability
MAPPED_CLASSES = ("5-", "5+", "6-", "6+")
#: Those that a summary shows, where there are too many for a line
HEADLINE_IMTS = (INTENSITY, "PGV", "PGA", "SA(0.2)", "SA(1.0)")
#: Ours: the significant digits in the summary of a large run, which is accurate to about 1%
_COMPACT_DIGITS = 3

H = TypeVar("H", bound="HazardTables")


@dataclass(frozen=True, repr=False)
class HazardTables:
    """The tables of a hazard run, for each row of the list of places."""

    years: int
    #: The probabilities of ``levels`` and ``spectra``
    poes: Sequence[float]
    #: Every source and every file: ``used``, or skipped for a ``reason``
    sources: pd.DataFrame
    #: The notes of what was assumed, taken and missing
    account: Account
    #: The caption of its figures, with the credit
    scene: MapAnnotation
    #: The files and the models, in words
    inputs: Mapping[str, str]
    _places: SiteTable
    _sites: pd.DataFrame
    #: The site of each row of the list, or -1
    _site_numbers: np.ndarray
    _curves: Sequence[Curves]
    #: The design step's tables, by ``site``
    _design: Mapping[str, pd.DataFrame]
    #: Whether positions are text, as the list has them
    _as_typed: bool = False
    #: The curves of a logic tree's branches and fractiles
    _branches: Sequence[Curves] = ()
    #: The spectra on engineering bedrock
    _bedrock: Sequence[Curves] = ()
    #: The unfiltered sources, for a map
    _sources: Sequence[Source] = ()
    #: The patterns' weights, if we had to assume some
    _weights: pd.DataFrame | None = None
    #: The files of the engine's job
    _job: JobFolder | None = None
    #: The source model's edition and case, in words
    _edition: str = ""
    _request: DesignRequest = DesignRequest()
    #: The codes of the faults that the request names
    _named_faults: Sequence[str] = ()
    #: For design: where each row's ground came from
    _origins: pd.DataFrame | None = None
    #: The medians of the named faults, by their codes
    _scenarios: Mapping[str, Sequence[Field]] = field(default_factory=dict)
    #: Whether it has so many sites that it keeps only their summary
    _is_large: bool = False

    @functools.cached_property
    def summary(self) -> pd.DataFrame:
        """
        One row for each place: its ground, the chance of each intensity or more, the levels, the
        median of each scenario under its code, and a ``rank`` from 1 for the highest hazard.
        """
        if not self._curves:
            return pd.DataFrame()
        found, numbers = summary_columns(self), self._site_numbers
        columns: dict[str, Any] = {name: by_row(values, numbers) for name, values in found.every}
        if self._is_large:
            columns = {heading: _rounded(values) for heading, values in columns.items()}
        ranks = ranks_of(found.ranked_by.values, numbers)
        columns["rank"] = ranks.array
        if not self.scene.region:
            headings = pd.Series(found.ranked_by.heading, ranks.index)
            columns["ranked_by"] = headings.mask(ranks.isna()).array
        table = self._ground().assign(**columns)
        return self._places.before(table, np.arange(len(table)), self._as_typed)

    @functools.cached_property
    def curves(self) -> pd.DataFrame:
        """The probability ``poe`` that each ``level`` is exceeded in ``years``."""
        return self._table(self._curves, "level", "poe")

    @functools.cached_property
    def levels(self) -> pd.DataFrame:
        """The ``level`` that is exceeded with each probability ``poe``."""
        return self._table(self._curves, "poe", "level")

    @functools.cached_property
    def branch_curves(self) -> pd.DataFrame:
        """As ``curves``, for each branch of a logic tree and for its fractiles."""
        return self._table(self._branches, "level", "poe")

    @functools.cached_property
    def branch_levels(self) -> pd.DataFrame:
        """As ``levels``, for each branch of a logic tree and for its fractiles."""
        return self._table(self._branches, "poe", "level")

    @functools.cached_property
    def spectra(self) -> pd.DataFrame:
        """The ``levels`` of SA and SV with their ``period``: the uniform hazard spectra."""
        rows = self.levels[self.levels["imt"].map(family_of).isin(SPECTRA)]
        periods = rows["imt"].map(lambda imt: parse_quantity(imt).parameter)
        return rows.assign(period=periods).reset_index(drop=True)

    @functools.cached_property
    def sites(self) -> pd.DataFrame:
        """The number of each place's ``site`` in the job, with its position and ground."""
        numbers = pd.Series(self._site_numbers, dtype="Int64").mask(self._site_numbers < 0)
        found = self._ground()
        found.insert(0, "site", numbers.array)
        return self._places.before(found, np.arange(len(found)), self._as_typed)

    @functools.cached_property
    def design(self) -> dict[str, pd.DataFrame]:
        """
        With ``design=True``, the tables ``target_spectra``, ``design_values``, ``design_spectra``,
        ``controlling_earthquakes``, ``scenarios``, ``scenario_durations``, ``conditional_values``
        and ``envelopes``, by those names.
        """
        rows = pd.DataFrame({"row": range(len(self._site_numbers)), "site": self._site_numbers})
        joined = {name: rows.merge(table, "left", "site") for name, table in self._design.items()}
        return {
            name: self._places.before(x.iloc[:, 2:], x["row"].to_numpy(), self._as_typed)
            for name, x in joined.items()
        }

    def _ground(self) -> pd.DataFrame:
        values = self._places.values
        names = ["lon", "lat", "vs30", "z1pt4", "mesh_code"]
        return values.reindex(columns=values.columns.intersection(names))

    def _table(self, curves: Sequence[Curves], axis: str, value: str) -> pd.DataFrame:
        columns = ["model", "imt", axis, value, "unit", "component"]
        if not curves:
            return pd.DataFrame(columns=columns)
        parts = [
            (one, one.levels, one.poes) if axis == "level" else (one, self.poes, one.at_poes)
            for one in curves
        ]
        steps = [len(along) for _, along, _ in parts]
        count = len(self._site_numbers)
        labels = pd.DataFrame([one[:4] for one, _, _ in parts], columns=Curves._fields[:4])
        one_place = labels.loc[labels.index.repeat(steps)]
        one_place = one_place.assign(**{axis: np.concatenate([along for _, along, _ in parts])})
        by_site = np.hstack([values for _, _, values in parts])
        results = one_place.iloc[np.tile(np.arange(sum(steps)), count)]
        results = results.assign(**{value: by_row(by_site, self._site_numbers).ravel()})
        rows = np.arange(count).repeat(sum(steps))
        return self._places.before(results[columns], rows, self._as_typed)


def _rounded(values: np.ndarray) -> np.ndarray:
    decades = np.floor(np.log10(values, out=np.zeros(len(values)), where=values > 0))
    scale = 10 ** (_COMPACT_DIGITS - 1 - decades)
    return np.rint(values * scale) / scale


def summary_columns(hazard: HazardTables) -> Summary:
    """The columns of the summary. Of a design run's many IMTs, it has the headline ones."""
    curves = headline_curves(hazard, hazard._curves) if hazard._design else hazard._curves
    return summary_of(curves, hazard._scenarios, hazard.poes, hazard.years)


def in_gal(hazard: H) -> H:
    """The result with its accelerations in gal."""
    means, branches, bedrock = CurveSet(hazard._curves, hazard._branches, hazard._bedrock).in_gal()
    hazard = replace(hazard, _curves=means, _branches=branches, _bedrock=bedrock)
    scenarios = {code: fields_in_gal(fields) for code, fields in hazard._scenarios.items()}
    return replace(hazard, _design=tables_in_gal(hazard._design), _scenarios=scenarios)


def tables_of(hazard: HazardTables, as_typed: bool = True) -> dict[str, pd.DataFrame]:
    """The tables by file name. Unless ``as_typed``, the list's positions and Vs30 are numbers."""
    typed = replace(hazard, _as_typed=as_typed)
    tables = {"hazard_summary": typed.summary, "hazard_curves": typed.curves}
    if not hazard._is_large:
        tables |= {
            "hazard_levels": typed.levels,
            "uniform_hazard_spectra": typed.spectra,
            "logic_tree_curves": typed.branch_curves,
            "logic_tree_levels": typed.branch_levels,
            "hazard_sites": typed.sites,
            **typed.design,
        }
    tables |= {"sources": hazard.sources, WEIGHTS_FILE.removesuffix(".csv"): hazard._weights}
    return {name: table for name, table in tables.items() if table is not None and len(table)}


def has_results(hazard: HazardTables) -> bool:
    """Whether the job has been run, and not only written."""
    return bool(hazard._curves)


def site_names(hazard: HazardTables) -> pd.Series:
    """The name of each site, which is that of its first row in the list."""
    names = hazard._places.names.set_axis(hazard._site_numbers)
    return names[~names.index.duplicated()].drop(-1, errors="ignore")


def places_and_sites(hazard: HazardTables) -> pd.DataFrame:
    """Each row's ``name``, ``vs30`` and ``site``. A row with none has -1, and its name says why."""
    places, numbers = hazard._places, hazard._site_numbers
    gaps = [places.values[name].isna() for name in ("lon", "vs30")]
    remarks = [Text(x) for x in ("lacks_position", "lacks_vs30", "lacks_site_parameter")]
    names = places.names.replace("no position", Text("place_without_position"))
    names = names.mask(numbers < 0, names + np.select(gaps, remarks[:2], remarks[2]))
    return pd.DataFrame({"name": names, "vs30": places.values["vs30"], "site": numbers})


def design_at(hazard: HazardTables, site: int | None = None) -> dict[str, pd.DataFrame]:
    """The design tables by ``site``, for one site or for all."""
    return {
        name: table if site is None else table[table["site"] == site]
        for name, table in hazard._design.items()
    }


def spectra_at(hazard: HazardTables, site: int) -> dict[tuple[str, str], pd.DataFrame]:
    """One site's target spectra by model and ground, with the leading ones first."""
    targets = hazard._design.get("target_spectra")
    return {} if targets is None else comparisons(targets[targets["site"] == site])


def scenario_names(hazard: HazardTables) -> dict[str, str]:
    """The name of each scenario, by its code."""
    rows = hazard._design.get("scenarios")
    return {} if rows is None else dict(zip(rows["code"], rows["scenario"], strict=True))


def at_sites(hazard: HazardTables, sites: Sequence[int]) -> HazardTables:
    """The result for some sites alone, with its tables in the layout of a calculation's."""
    names = site_names(hazard)
    where = hazard._sites.loc[sites, ["lon", "lat", "vs30"]].assign(site=sites, place=names[sites])
    places = SiteTable("", where, where, {}, is_list=True)
    return replace(hazard, _places=places, _site_numbers=np.array(sites), _as_typed=True)


def sources_of(hazard: HazardTables) -> dict[str, Source]:
    """The unfiltered sources, by J-SHIS's code."""
    return {one.code: one for one in hazard._sources}


def maps_of(hazard: HazardTables, is_drawn: bool = False) -> dict[str, SiteValues]:
    """
    The levels at each probability, and the probability of each class, by the name of a file. A
    picture has only the headline class, and shows a level above the curve as the curve's highest.
    """
    classes = [HEADLINE_CLASS] if is_drawn else MAPPED_CLASSES
    curves = [one.at_least(hazard.poes) if is_drawn else one for one in hazard._curves]
    years = f"in {hazard.years} yr"
    levels = [
        Field(f"{one.model}, {100 * poe:g}% {years}", *one[1:4], values)
        for one in curves
        for poe, values in zip(hazard.poes, one.at_poes.T, strict=True)
    ]
    chances = [
        Field(f"{one.model}, {name} or more {years}", one.imt, "probability", one.component, poes)
        for one, name, poes in class_chances(hazard, classes)
    ]
    kinds = {"hazard_map": (levels, "level"), "probability_map": (chances, "poe")}
    listed = hazard._places if hazard._places.is_list else None
    return {
        name: SiteValues(hazard._sites, fields, hazard.scene, value, listed)
        for name, (fields, value) in kinds.items()
        if fields
    }


def class_chances(
    hazard: HazardTables, classes: Sequence[str]
) -> list[tuple[Curves, str, np.ndarray]]:
    """Each model's curves of intensity, with a class and its probability at each site."""
    found = ((one, name, one.of_class(name)) for one in hazard._curves for name in classes)
    return [(one, name, poes) for one, name, poes in found if poes is not None]


def headline_curves(hazard: HazardTables, curves: Sequence[Curves]) -> Sequence[Curves]:
    """Those of the curves that a line has room for."""
    if hazard._design:
        curves = [one for one in curves if one.component != "vertical"] or curves
    if len({one.imt for one in curves}) <= len(HEADLINE_IMTS):
        return curves
    return [one for one in curves if one.imt in {*HEADLINE_IMTS, *hazard._request.imts}] or curves


def ranked_sites(hazard: HazardTables) -> np.ndarray:
    """The sites that have a rank, from the highest."""
    values = pd.Series(summary_columns(hazard).ranked_by.values).dropna()
    return values.sort_values(ascending=False, kind="stable").index.to_numpy()
